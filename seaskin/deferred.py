"""Arithmetic on large arrays that is noted down, and then done in one pass by a compiled kernel.

NumPy sends every intermediate array through memory. Here a formula is written as usual, but starts
from `deferred(array)` and ends in `np.asarray` or `computed`. The values are exactly NumPy's.
What the kernel cannot do is handed to NumPy; so is everything, where the kernel was not built.

Between the start and the end, do not change an array in place, and do not let an integer overflow.
"""

import os
from collections.abc import Callable, Iterable
from functools import cache, lru_cache
from importlib import import_module
from typing import Any, cast

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import NDArray

try:
    _deferred = import_module("seaskin._deferred")
    _OPERATIONS = {name: code for code, name in enumerate(_deferred.OPERATIONS.split())}
except ImportError:
    _OPERATIONS = {}

HAS_KERNEL = bool(_OPERATIONS) and os.environ.get("SEASKIN_KERNEL") != "0"
_LOAD = _OPERATIONS.get("load", 0)
_LEAST_SIZE = 4000  # with less, noting the steps down costs more than it saves
_LEAST_WIDTH = 64  # the kernel's tile
_FLOAT, _BOOL = np.dtype(np.float32), np.dtype(bool)
_TYPES = frozenset(map(np.dtype, "?bBhHf"))  # those that float32 holds exactly
MOST_ENTRIES = _EXACT = 2**24  # of a table; and the whole numbers that float32 holds
_LOG_2 = float(np.log(2))
_LOGICAL = {"bitwise_and", "bitwise_or", "invert"}
_COMPARISONS = {"less", "less_equal", "greater", "greater_equal", "equal"}
_ON_INTEGERS = {"add", "subtract", "multiply"}

_Array = NDArray[Any]


def deferred(values: Any) -> _Array:
    """An array whose arithmetic waits, if that pays. Anything else comes back as it is."""
    pays = HAS_KERNEL and _is_loadable(values) and values.size >= _LEAST_SIZE
    if pays and values.shape[-1] >= _LEAST_WIDTH:
        values = _Deferred("load", (), values.dtype, values.shape, values)
    return cast(_Array, values)


def is_deferred(values: object) -> bool:
    return type(values) is _Deferred


def computed(*values: Any, into: Iterable[_Array] = ()) -> list[Any]:
    """Several results in one pass, so that what they share is computed once.

    The first ones are also put `into` those arrays, which the formulas must not read.
    """
    rooms = list(into)
    by_id = {id(value): room for value, room in zip(values, rooms, strict=False)}
    waiting = {id(one): one for one in values if type(one) is _Deferred and one.operation != _LOAD}
    for shape in {each.shape for each in waiting.values()}:
        wanted = [each for each in waiting.values() if each.shape == shape]
        arrays = [_room_for(each, by_id.get(id(each))) for each in wanted]
        _deferred.run(wanted, arrays, *(1, *shape)[-2:])
        for each, array in zip(wanted, arrays, strict=True):
            each.operation, each.inputs, each.array = _LOAD, (), array
    results = [each.array if type(each) is _Deferred else each for each in values]
    for result, room in zip(results, rooms, strict=False):
        if result is not room:
            room[...] = result
    return results


def _room_for(value: "_Deferred", offered: _Array | None) -> _Array:
    if offered is not None and offered.flags.behaved:
        layout = offered.shape, offered.dtype, offered.strides[-1:]
        if layout == (value.shape, value.dtype, (offered.itemsize,)):
            return offered
    return np.empty(value.shape, value.dtype)


def log(values: _Array) -> _Array:
    """As `np.log` of finite values from 1 up. For float32 it is a formula, which can wait."""
    if (values := deferred(values)).dtype != _FLOAT:
        return np.asarray(np.log(values))
    twos, rest = _in_binary(values)
    ratio = (rest - 2**0.5) / (rest + 2**0.5)  # whose inverse tanh is half a logarithm
    square = ratio * ratio
    series = ratio * (2 + square * (2 / 3 + square * (2 / 5 + square * (2 / 7))))
    return cast(_Array, (twos + 0.5) * _LOG_2 + (series + (values - values)))  # NaN stays NaN


def _in_binary(values: Any) -> list[Any]:
    """The exponent, and the mantissa from 1 to 2, of positive float32."""
    if is_deferred(values):
        parts = "exponent", "mantissa"
        return [_Deferred(part, (values,), _FLOAT, values.shape) for part in parts]
    bits = values.view(np.int32)
    return [((bits >> 23) - 127).astype(_FLOAT), (bits & 0x7FFFFF | 0x3F800000).view(_FLOAT)]


def look_up(table: _Array, index: _Array) -> _Array:
    """As `table.take`, but the index may be a float. It is held within the table; NaN is 0."""
    if isinstance(index, _Deferred) and _is_loadable(table) and 0 < table.size <= MOST_ENTRIES:
        table = np.ascontiguousarray(table)
        return cast(_Array, _Deferred("look_up", (index,), table.dtype, index.shape, table))
    if (index := np.asarray(index)).dtype.kind == "f":
        index = np.fmin(np.fmax(index, 0), table.size).astype(np.intp)
    return table.take(index, mode="clip")


def _operators(ufunc: np.ufunc) -> tuple[Callable[[Any, Any], Any], ...]:
    """As the mixin's plain, reflected and in-place ones, with a short cut for the usual case."""
    name = ufunc.__name__
    usual = _BOOL if name in _LOGICAL else _FLOAT

    def is_usual(self: "_Deferred", other: Any) -> bool:
        if type(other) is _Deferred:
            return self.dtype is other.dtype is usual and other.shape == self.shape
        return self.dtype is usual is _FLOAT and (
            type(other) in (float, np.float32) or (type(other) is int and abs(other) < _EXACT)
        )

    def plain(self: "_Deferred", other: Any) -> Any:
        if is_usual(self, other):
            return _Deferred(name, (self, other), usual, self.shape)
        return ufunc(self, other)

    def reflected(self: "_Deferred", other: Any) -> Any:
        if is_usual(self, other):
            return _Deferred(name, (other, self), usual, self.shape)
        return ufunc(other, self)

    def in_place(self: "_Deferred", other: Any) -> Any:
        return plain(self, other).astype(self.dtype, copy=False)

    return plain, reflected, in_place


class _Deferred(NDArrayOperatorsMixin):
    """An operation on its `inputs`. Once it is computed, it is the loading of its `array`."""

    __slots__ = ("array", "dtype", "inputs", "operation", "shape")
    __add__, __radd__, __iadd__ = _operators(np.add)
    __sub__, __rsub__, __isub__ = _operators(np.subtract)
    __mul__, __rmul__, __imul__ = _operators(np.multiply)
    __and__, __rand__, __iand__ = _operators(np.bitwise_and)
    __or__, __ror__, __ior__ = _operators(np.bitwise_or)
    __truediv__, __rtruediv__, __itruediv__ = _operators(np.divide)

    def __init__(
        self,
        name: str,
        inputs: tuple[Any, ...],
        dtype: np.dtype[Any],
        shape: tuple[int, ...],
        array: Any = None,
    ) -> None:
        self.operation, self.inputs, self.array = _OPERATIONS[name], inputs, array
        self.dtype, self.shape = dtype, shape

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **more: Any) -> Any:
        if any(isinstance(each, _Deferred) for each in more.get("out", ())):
            raise TypeError("a deferred array cannot be changed in place")
        if method == "__call__" and not more:
            dtype = _result_type(ufunc, *map(_type_of, inputs))
            if dtype is not None:
                return _Deferred(ufunc.__name__, inputs, dtype, _shape_of(inputs))
        return _by_numpy(getattr(ufunc, method), inputs, more)

    def __array_function__(
        self, function: Callable[..., Any], _: Any, given: tuple[Any, ...], named: dict[str, Any]
    ) -> Any:
        if function is np.clip and len(given) == 3 and not named and given[0].dtype == _FLOAT:
            return np.minimum(np.maximum(given[0], given[1]), given[2])
        if function is np.where and len(given) == 3 and _type_of(given[0]) == _BOOL:
            dtype = _result_type(np.add, _type_of(given[1]), _type_of(given[2]))
            if dtype is not None:
                return _Deferred("where", given, dtype, _shape_of(given))
        return _by_numpy(function, given, named)

    def __pow__(self, power: Any) -> Any:
        return np.square(self) if type(power) is int and power == 2 else np.asarray(self) ** power

    def astype(self, dtype: Any, **more: Any) -> Any:
        if (dtype := np.dtype(dtype)) == self.dtype:
            return self
        if dtype == _FLOAT:
            return _Deferred("multiply", (self, 1), dtype, self.shape)
        if dtype in _TYPES and dtype != _BOOL:
            return _Deferred("integer", (self,), dtype, self.shape)
        return np.asarray(self).astype(dtype, **more)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> _Array:
        return np.array(computed(self)[0], dtype, copy=copy)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(np.asarray(self), name)

    def __getitem__(self, where: Any) -> Any:
        return np.asarray(self)[where]

    def __len__(self) -> int:
        return self.shape[0]

    def __bool__(self) -> bool:
        return bool(np.asarray(self))


def _by_numpy(function: Callable[..., Any], given: tuple[Any, ...], named: dict[str, Any]) -> Any:
    def plain(each: Any) -> Any:
        return type(each)(computed(*each)) if type(each) in (list, tuple) else computed(each)[0]

    named = {name: plain(each) for name, each in named.items()}
    return function(*map(plain, computed(*given)), **named)


def _is_loadable(values: Any) -> bool:
    is_plain = type(values) is np.ndarray and values.ndim <= 2 and values.flags.aligned
    return is_plain and values.dtype in _TYPES


def _type_of(value: Any) -> Any:
    """As NumPy's promotion takes it. None, if the kernel cannot load it."""
    kind = type(value)
    if kind is float or (kind is int and abs(value) < _EXACT):
        return kind
    if kind is _Deferred or _is_loadable(value) or isinstance(value, np.generic):
        return value.dtype
    return _BOOL if kind is bool else None


@cache
def _result_type(ufunc: np.ufunc, *types: Any) -> np.dtype[Any] | None:
    """None, if the kernel would not do as NumPy does."""
    if (name := ufunc.__name__) not in _OPERATIONS or any(each is None for each in types):
        return None
    try:
        taken, *others, result = ufunc.resolve_dtypes((*types, None))
    except TypeError:
        return None
    if not _TYPES.issuperset((taken, *others, result)):
        return None
    if name in _LOGICAL:
        return result if taken == _BOOL else None
    if taken == _FLOAT or name in _COMPARISONS:
        return result
    return result if name in _ON_INTEGERS and taken != _BOOL else None


def _shape_of(inputs: tuple[Any, ...]) -> tuple[int, ...]:
    return _broadcast(*[getattr(each, "shape", ()) for each in inputs])


_broadcast = lru_cache(256)(np.broadcast_shapes)
