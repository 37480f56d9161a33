"""The compiled kernel gives what NumPy gives."""

import gc
import importlib.util
import operator
import shutil
import subprocess
import sysconfig
import tomllib
import weakref
from pathlib import Path
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import seaskin
from seaskin import deferred as module
from seaskin.deferred import computed, deferred, log, look_up
from seaskin.physics.grids import bilinear

pytestmark = pytest.mark.skipif(not module.HAS_KERNEL, reason="it was installed without a compiler")

SHAPE = 29, 1061  # whole tiles, and an odd remainder
AWKWARD = [np.nan, np.inf, -np.inf, 0.0, -0.0, 0.5, -1.5, 2.5, 1e-42, 3e38]


def arrays_of(seed):
    random = np.random.default_rng(seed)

    def floats(*shape):
        values = random.normal(0, 30, shape)
        awkward = random.choice(AWKWARD, shape)
        return np.where(random.random(shape) < 0.1, awkward, values).astype(np.float32)

    lines, width = SHAPE
    return [
        floats(*SHAPE),
        floats(lines, 2 * width)[:, ::2],
        floats(width, lines).T[::-1],
        np.broadcast_to(floats(lines, 1), SHAPE),
        floats(lines, 1),
        floats(width),
        floats(*SHAPE).astype(float),
        floats(*SHAPE).astype(">f4"),
        floats(*SHAPE).astype(np.dtype("f4").newbyteorder("<")),
        random.integers(0, 2, SHAPE).astype(bool),
        *(random.integers(0, 4, SHAPE).astype(kind) for kind in "BHi"),
        *(random.integers(-3, 4, SHAPE).astype(kind) for kind in "bh"),
        *(0.1, 3, True, np.nan, np.float32(0.7), np.float64(0.7), np.int16(2)),
    ]


def as_type(values, kind):
    return np.fmin(np.fmax(values * np.float32(1), 0), 3).astype(kind)


def in_place(first, second):
    total = first * np.float32(1)
    total += second
    return total


UNARY = [np.negative, np.abs, np.sqrt, np.rint, np.trunc, np.floor, np.isnan, np.isfinite, np.log]
UNARY += [operator.invert, lambda x: x**2, lambda x: x**0.5, lambda x: x.astype(np.float32)]
UNARY += [lambda x: np.clip(x, -5, 7.5), lambda x: x - x.max(), lambda x: x[::-1]]
UNARY += [lambda x, kind=kind: as_type(x, kind) for kind in "?bBhHi"]
UNARY += [lambda x, kind=kind: look_up(np.arange(9).astype(kind), x) for kind in "?bHfd"]
BINARY = [operator.add, operator.sub, operator.mul, operator.truediv, operator.and_, operator.or_]
BINARY += [operator.lt, operator.le, operator.gt, operator.ge, operator.eq, operator.ne]
BINARY += [np.minimum, np.maximum, np.fmin, np.fmax, np.hypot, in_place]
FUNCTIONS = [*((f, 1) for f in UNARY), *((f, 2) for f in BINARY), (np.where, 3)]
VALUES = arrays_of(0)


def attempt(function, inputs):
    """None for what NumPy refuses, and for what the kernel is not to be asked."""
    try:
        result = function(*inputs)
    except (TypeError, AttributeError, IndexError, ValueError, ArithmeticError):
        return None
    if not isinstance(result, np.ndarray):
        return None
    may_overflow = result.dtype.kind in "iu" and np.abs(result.astype(int)).max() > 11
    return None if may_overflow else result


def assert_same(found, expected):
    assert type(found) is np.ndarray
    assert (found.dtype, found.shape) == (expected.dtype, expected.shape)
    assert np.array_equal(found, expected, equal_nan=found.dtype.kind == "f")


@np.errstate(all="ignore")
@pytest.mark.parametrize(("function", "count"), FUNCTIONS)
def test_each_operation_gives_numpys_result_on_each_kind_of_input(function, count):
    random, tried = np.random.default_rng(1), 0
    cases = [[value] * count for value in VALUES]
    cases += [[VALUES[i] for i in random.integers(len(VALUES), size=count)] for _ in range(20)]
    for inputs in cases if count > 1 else cases[: len(VALUES)]:
        if (expected := attempt(function, inputs)) is not None:
            assert_same(*computed(function(*map(deferred, inputs))), expected)
            tried += 1
    assert tried >= 3


@settings(max_examples=15)
@given(st.randoms(use_true_random=False))
def test_any_formula_gives_numpys_result(random):
    plain, waiting = VALUES[:6] + VALUES[-7:-2], [*map(deferred, VALUES[:6]), *VALUES[-7:-2]]
    given_count = len(plain)
    with np.errstate(all="ignore"):
        for _ in range(40):
            function, count = random.choice(FUNCTIONS)
            chosen = [random.randrange(len(plain)) for _ in range(count)]
            # Which of two zeros is the lesser is not defined, and a division would show it.
            if function is operator.truediv:
                chosen[1] = random.randrange(given_count)
            if (result := attempt(function, [plain[i] for i in chosen])) is not None:
                plain.append(result)
                waiting.append(function(*(waiting[i] for i in chosen)))
        found = computed(*waiting[given_count:])
    for each, expected in zip(found, plain[given_count:], strict=True):
        assert_same(each, expected)


def tangle(random, leaves):
    """Only what the kernel does itself, so that all of it is one pass, with much that is shared."""
    values = list(leaves)
    for _ in range(60):
        a, b, c = (random.choice(random.choice([values[-4:], values])) for _ in range(3))
        a = a if np.ndim(a) == 2 else values[0]
        forms = [
            lambda a, b, c: a * b + c,
            lambda a, b, c: c + b * a,
            lambda a, b, c: b - a,
            lambda a, b, c: np.where(a > b, c, a),
            lambda a, b, c: np.where(leaves[4] > 0, a, b),
            lambda a, b, c: np.fmin(np.fmax(a, -9), 9) / 3,
            lambda a, b, c: look_up(np.arange(9, dtype="i2"), a) * np.float32(1),
        ]
        values.append(random.choice(forms)(a, b, c))
    return [*values[-6:], values[-1] > 0, np.isnan(values[-2])]


def assert_tangles_agree(seeds):
    leaves = [*VALUES[:6], 0.1, np.float32(0.7)]
    with np.errstate(all="ignore"):
        for seed in seeds:
            found = computed(*tangle(Random(seed), [*map(deferred, leaves)]))
            for each, expected in zip(found, tangle(Random(seed), leaves), strict=True):
                assert_same(each, expected)


def test_long_formulas_that_share_their_parts_give_numpys_result():
    assert_tangles_agree(range(25))


@pytest.mark.slow
@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_the_kernel_for_other_processors_gives_numpys_result(compiler, tmp_path, monkeypatch):
    if not shutil.which(compiler):
        pytest.skip(f"{compiler} is not installed")
    root, built = Path(__file__).parents[1], tmp_path / "_deferred.so"
    project = tomllib.loads((root / "pyproject.toml").read_text())
    (extension,) = project["tool"]["setuptools"]["ext-modules"]
    flags = ["-shared", "-fPIC", "-DPORTABLE", *extension["extra-compile-args"]]
    flags += ["-I", sysconfig.get_paths()["include"], "-o", built]
    subprocess.run([compiler, *flags, *extension["sources"]], cwd=root, check=True)
    spec = importlib.util.spec_from_file_location("_deferred", built)
    monkeypatch.setattr(module, "_deferred", importlib.util.module_from_spec(spec))
    assert_tangles_agree(range(25))
    for function, count in FUNCTIONS:
        test_each_operation_gives_numpys_result_on_each_kind_of_input(function, count)


def test_results_go_into_the_arrays_that_are_offered_whatever_their_layout():
    framed = np.zeros((SHAPE[0] + 2, SHAPE[1] + 2), np.float32)
    rooms = [framed[1:-1, 1:-1], np.zeros(SHAPE[::-1], np.float32).T, np.zeros(SHAPE)]
    computed(*(deferred(VALUES[0]) + n for n in range(3)), into=rooms)
    for n, room in enumerate(rooms):
        assert np.array_equal(room, VALUES[0] + n, equal_nan=True)
    assert not framed[[0, -1]].any()
    assert not framed[:, [0, -1]].any()


@np.errstate(invalid="ignore")
def test_the_logarithm_is_right_to_its_rounding_with_and_without_the_kernel(monkeypatch):
    values = np.geomspace(1, 3e38, 100_000, dtype=np.float32)
    values[::1000] = np.nan
    found, expected = np.asarray(log(values)), np.log(values, dtype=float)
    np.testing.assert_allclose(found, expected, rtol=1.5e-7, atol=1.5e-7)
    monkeypatch.setattr(module, "HAS_KERNEL", False)
    assert_same(log(values), found)


def test_a_formula_is_one_pass_that_changes_and_keeps_no_input(monkeypatch):
    passes, run = [], module._deferred.run
    monkeypatch.setattr(module._deferred, "run", lambda *given: passes.append(run(*given)))
    values = np.full(SHAPE, 3, np.float32)
    held, total = weakref.ref(values), deferred(values)
    total += 1
    root, large = computed(np.sqrt(total), total > 3.5)
    assert (len(passes), root.max(), large.all(), values.max()) == (1, 2, True, 3)
    with pytest.raises(TypeError, match="in place"):
        np.sqrt(total, out=total)
    gc.disable()
    del values, total
    is_freed = held() is None
    gc.enable()
    assert is_freed


@pytest.mark.parametrize(
    ("scenario", "format"),
    [
        ("gulf-stream", "hrpt"),
        *(
            pytest.param(*each, marks=pytest.mark.slow)
            for each in [("tropical-day", "hrpt"), ("dual-view-pass", "ccsds")]
        ),
    ],
)
def test_telemetry_and_product_are_the_same_without_the_kernel(scenario, format, monkeypatch):
    def made():
        flown = seaskin.simulate(scenario, duration="5s", format=format)
        return flown.dataset, seaskin.retrieve(flown).dataset

    with_kernel = made()
    monkeypatch.setattr(module, "HAS_KERNEL", False)
    for one, other in zip(with_kernel, made(), strict=True):
        assert one.equals(other)


@pytest.mark.parametrize("planes", [(), (3,)])
def test_interpolation_is_the_same_without_the_kernel(planes, monkeypatch):
    random = np.random.default_rng(2)
    grid = random.normal(size=(*planes, 40, 70)).astype(np.float32)
    row, column = (random.uniform(-1, n, SHAPE).clip(0, n - 1).astype("f4") for n in (40, 70))
    found = bilinear(grid, row, column)
    monkeypatch.setattr(module, "HAS_KERNEL", False)
    assert_same(found, bilinear(grid, row, column))
