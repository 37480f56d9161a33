/* Computes the formulas that deferred.py has noted down.
 *
 * A formula becomes a list of steps, which is run on one tile of a line after another. The value in
 * hand stays in the processor's registers, and each step combines it with one value in memory.
 * Each operation is rounded to float32 as it is in NumPy, so the results are the same.
 * Booleans and small integers are held as floats, which is exact.
 */
#define Py_LIMITED_API 0x030B0000
#include <Python.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

#define TILE 64 /* no line is shorter */

#ifdef __x86_64__
#define LANES 8
#define WITH_VECTORS __attribute__((target("avx2")))
#define HAS_VECTORS __builtin_cpu_supports("avx2")
#else
#define LANES 4
#define WITH_VECTORS
#define HAS_VECTORS 1
#endif

typedef float Vector __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
typedef int32_t Mask __attribute__((vector_size(4 * LANES)));

#define EACH_VECTOR _Pragma("GCC unroll 16") for (int v = 0; v < TILE / LANES; v++)
#define EACH_ITEM for (int i = 0; i < TILE; i++)
#define ALL(value) ((value) - (Vector){0})
#define CHOOSE(mask, yes, no) (Vector)(((mask) & (Mask)(yes)) | (~(mask) & (Mask)(no)))
#define TRUTH(mask) (Vector)((mask) & (Mask)ALL(1.0f))
#define LANE_BY_LANE(function) \
    ({ Vector made; for (int n = 0; n < LANES; n++) made[n] = function(x[n]); made; })

/* By NumPy's names for them, where it has them. */
#define UNARY(DO)                                                                  \
    DO(negative, -x)                                                               \
    DO(absolute, (Vector)((Mask)x & INT32_MAX))                                    \
    DO(square, x * x)                                                              \
    DO(sqrt, LANE_BY_LANE(sqrtf))                                                  \
    DO(rint, LANE_BY_LANE(rintf))                                                  \
    DO(floor, LANE_BY_LANE(floorf))                                                \
    DO(trunc, LANE_BY_LANE(truncf))                                                \
    DO(integer, __builtin_convertvector(__builtin_convertvector(x, Mask), Vector)) \
    DO(isnan, TRUTH(x != x))                                                       \
    DO(isfinite, TRUTH(x - x == 0.0f))                                             \
    DO(invert, 1.0f - x)                                                           \
    DO(exponent, __builtin_convertvector(((Mask)x >> 23) - 127, Vector))           \
    DO(mantissa, (Vector)(((Mask)x & 0x7FFFFF) | 0x3F800000))
#define BINARY(DO)                                \
    DO(add, x + y)                                \
    DO(subtract, x - y)                           \
    DO(multiply, x * y)                           \
    DO(divide, x / y)                             \
    DO(minimum, CHOOSE((x < y) | (x != x), x, y)) \
    DO(maximum, CHOOSE((x > y) | (x != x), x, y)) \
    DO(fmin, CHOOSE((x < y) | (y != y), x, y))    \
    DO(fmax, CHOOSE((x > y) | (y != y), x, y))    \
    DO(less, TRUTH(x < y))                        \
    DO(less_equal, TRUTH(x <= y))                 \
    DO(greater, TRUTH(x > y))                     \
    DO(greater_equal, TRUTH(x >= y))              \
    DO(equal, TRUTH(x == y))                      \
    DO(bitwise_and, (Vector)((Mask)x & (Mask)y))  \
    DO(bitwise_or, (Vector)((Mask)x | (Mask)y))
#define OPERATIONS(DO) \
    DO(load, ) DO(store, ) DO(take, ) DO(save, ) DO(look_up, ) DO(where, ) DO(add_product, ) UNARY(DO) BINARY(DO)

/* By the codes of the buffer protocol. */
#define INTEGERS(DO) \
    DO('?', uint8_t) DO('B', uint8_t) DO('b', int8_t) DO('H', uint16_t) DO('h', int16_t)
#define TYPES(DO) INTEGERS(DO) DO('f', float)

#define AS_NUMBER(name, formula) DO_##name,
#define AS_TEXT(name, formula) #name " "
enum { OPERATIONS(AS_NUMBER) };

/* A step's code is its operation and these: the value in memory is one for the whole tile, and it
 * is the operation's first input. */
enum { SINGLE = 1, FIRST = 2 };
#define CODE(operation) (4 * (operation))

/* An array; or a slot, which holds one tile and so stays where it is. */
typedef struct { char *data; Py_ssize_t line_bytes, item_bytes, count; char type, is_single; } Place;
typedef struct { void *target; char *line; Py_ssize_t item_bytes; float *slot; Place place; int code; } Step;

/* ---- Running the steps ---- */

#define LOAD(code, type)                                                   \
    case code:                                                             \
        if (!bytes) *slot = (float)*(type *)at;                            \
        else if (bytes == sizeof(type)) EACH_ITEM slot[i] = ((type *)at)[i]; \
        else EACH_ITEM slot[i] = *(type *)(at + i * bytes);                \
        break;
#define STORE(code, type) case code: EACH_ITEM((type *)at)[i] = (type)(int32_t)slot[i]; break;
#define LOOK_UP(code, type) case code: EACH_ITEM slot[i] = ((type *)at)[indices[i]]; break;

WITH_VECTORS static inline void load(const Step *step, const char *restrict at, float *restrict slot)
{
    const Py_ssize_t bytes = step->item_bytes;
    switch (step->place.type) { TYPES(LOAD) }
}

WITH_VECTORS static inline void store(const Step *step, char *restrict at, float *restrict slot)
{
    switch (step->place.type) { INTEGERS(STORE) }
}

WITH_VECTORS static inline void look_up(const Step *step, const char *restrict at, float *restrict slot)
{
    int32_t indices[TILE];
    const float last = (float)(step->place.count - 1);
    EACH_ITEM {
        const float index = slot[i] > 0.0f ? slot[i] : 0.0f; /* NaN becomes zero too */
        indices[i] = (int32_t)(index < last ? index : last);
    }
    switch (step->place.type) { TYPES(LOOK_UP) }
}

/* Each step jumps straight to the next one's code: processors foresee that far better than they do
 * the one jump of a `switch`. */
#define NEXT goto *(++step)->target;
#define AT (step->line + first * step->item_bytes)
#define FETCH_AHEAD \
    if (step->item_bytes) for (int n = 0; n < 4; n++) __builtin_prefetch(at + 1024 + 64 * n);
#define WIDE ((Vector *)at)[v]
#define ON_ONE(name, formula) \
    name##_wide: EACH_VECTOR { const Vector x = held[v]; held[v] = formula; } NEXT
#define ON(label, first, second, formula)                                \
    label: {                                                             \
        at = AT; FETCH_AHEAD \
        const Vector single __attribute__((unused)) = ALL(*(float *)at); \
        EACH_VECTOR {                                                    \
            const Vector x __attribute__((unused)) = first, y = second;  \
            held[v] = formula;                                           \
        }                                                                \
    } NEXT
#define WITH_MEMORY(name, formula) \
    ON(name##_wide, held[v], WIDE, formula) ON(name##_single, held[v], single, formula)
#define ON_THREE(label, second, formula) \
    label: { \
        at = AT; FETCH_AHEAD \
        const Vector single __attribute__((unused)) = ALL(*(float *)at), *ys __attribute__((unused)) = (Vector *)at; \
        step++, at = AT; FETCH_AHEAD \
        EACH_VECTOR { const Vector x = held[v], y = second, z = WIDE; held[v] = formula; } \
    } NEXT
#define WITH_TWO(name, formula) ON_THREE(name##_wide, ys[v], formula) ON_THREE(name##_single, single, formula)
#define ON_TWO(name, formula)                     \
    WITH_MEMORY(name, formula)                    \
    ON(name##_wide_first, WIDE, held[v], formula) \
    ON(name##_single_first, single, held[v], formula)
#define ONE_TARGET(name, formula) [DO_##name] = {&&name##_wide},
#define TWO_TARGETS(name, formula) [DO_##name] = {&&name##_wide, &&name##_single},
#define FOUR_TARGETS(name, formula) \
    [DO_##name] = {&&name##_wide, &&name##_single, &&name##_wide_first, &&name##_single_first},

/* The first step does nothing, and the last is `end`. */
WITH_VECTORS static void run_steps(Step *steps, Step *end, Py_ssize_t lines, Py_ssize_t width)
{
    static void *const targets[][4] = {
        ONE_TARGET(load, ) ONE_TARGET(store, ) ONE_TARGET(save, ) ONE_TARGET(look_up, )
        TWO_TARGETS(take, ) TWO_TARGETS(where, ) TWO_TARGETS(add_product, ) UNARY(ONE_TARGET) BINARY(FOUR_TARGETS)};
    for (Step *step = steps + 1; step < end; step++) step->target = targets[step->code / 4][step->code % 4];
    *end = (Step){.target = &&tile_done};
    Vector held[TILE / LANES];
    EACH_VECTOR held[v] = ALL(0.0f);
    for (Py_ssize_t line = 0; line < lines; line++) {
        for (Step *step = steps + 1; step < end; step++)
            step->line = step->place.data + line * step->place.line_bytes;
        for (Py_ssize_t next = 0; next < width; next += TILE) {
            const Py_ssize_t first = next + TILE <= width ? next : width - TILE; /* may overlap */
            const Step *step = steps;
            char *at;
            NEXT
        load_wide: load(step, AT, step->slot); NEXT
        store_wide: store(step, AT, step->slot); NEXT
        save_wide: at = AT; FETCH_AHEAD EACH_VECTOR WIDE = held[v]; NEXT
        look_up_wide:
            EACH_VECTOR((Vector *)step->slot)[v] = held[v];
            look_up(step, AT, step->slot);
            EACH_VECTOR held[v] = ((Vector *)step->slot)[v];
            NEXT
            WITH_MEMORY(take, y)
            WITH_TWO(where, CHOOSE(z != 0.0f, x, y))
            WITH_TWO(add_product, x + y * z)
            UNARY(ON_ONE)
            BINARY(ON_TWO)
        tile_done:;
        }
    }
}

/* ---- From the values of a formula to steps ---- */

typedef struct {
    int operation, inputs[3], uses, is_in_memory;
    Place place; /* its array or table, until it is in memory; and then where it is */
    float constant, *slot;
} Value;

typedef struct { Value *values, *held; Step *end; } Plan;

static void add_step(Plan *plan, int operation, int flags, Place place, float *slot)
{
    *plan->end++ = (Step){NULL, NULL, place.item_bytes, slot, place, CODE(operation) + flags};
}

static Place slot_of(const Value *value) { return (Place){.data = (char *)value->slot}; }

static void compute(Plan *plan, Value *value);

static void save(Plan *plan, Value *value)
{
    add_step(plan, DO_save, 0, value->place = slot_of(value), NULL);
    value->is_in_memory = 1;
}

static Place put_in_memory(Plan *plan, Value *value)
{
    const Place given = value->place;
    if (value->is_in_memory) return given;
    if (value->operation != DO_load) {
        compute(plan, value);
        save(plan, value);
    } else if (given.type != 'f' || !(given.is_single || given.item_bytes == sizeof(float))) {
        add_step(plan, DO_load, 0, given, value->slot);
        value->place = slot_of(value), value->place.is_single = given.is_single;
    }
    value->is_in_memory = 1;
    return value->place;
}

static int needs_no_hand(const Value *value) { return value->is_in_memory || value->operation == DO_load; }

static void take_in_hand(Plan *plan, Value *value)
{
    if (!needs_no_hand(value) && value->uses == 1) return compute(plan, value);
    const Place place = put_in_memory(plan, value);
    if (plan->held != value) add_step(plan, DO_take, place.is_single, place, NULL);
    plan->held = value;
}

/* The step takes up two places in the list, one for each value in memory. */
static void with_two(Plan *plan, int operation, Value *x, Value *y, Value *z)
{
    const Place second = put_in_memory(plan, y);
    Place third = put_in_memory(plan, z);
    if (third.is_single) { /* only the second may be */
        take_in_hand(plan, z);
        save(plan, z);
        third = z->place;
    }
    take_in_hand(plan, x);
    add_step(plan, operation, second.is_single, second, NULL);
    add_step(plan, operation, 0, third, NULL);
}

static int is_lone_product(const Value *value) { return value->operation == DO_multiply && value->uses == 1; }

static void compute(Plan *plan, Value *value)
{
    const int operation = value->operation, *inputs = value->inputs;
    Value *x = plan->values + inputs[0], *y = plan->values + inputs[1];
    if (operation == DO_add && (is_lone_product(y) || is_lone_product(x))) {
        const int *factors = (is_lone_product(y) ? y : x)->inputs;
        Value *a = plan->values + factors[0], *b = plan->values + factors[1];
        const int swapped = b->place.is_single;
        with_two(plan, DO_add_product, is_lone_product(y) ? x : y, swapped ? b : a, swapped ? a : b);
    } else if (operation >= DO_add) {
        const int x_waits = !needs_no_hand(y) || (plan->held == y && needs_no_hand(x));
        const Place other = put_in_memory(plan, x_waits ? x : y);
        take_in_hand(plan, x_waits ? y : x);
        add_step(plan, operation, other.is_single + FIRST * x_waits, other, NULL);
    } else if (operation == DO_where) {
        with_two(plan, operation, y, plan->values + inputs[2], x);
    } else {
        take_in_hand(plan, x);
        add_step(plan, operation, 0, value->place, value->slot);
    }
    plan->held = value;
}

static void deliver(Plan *plan, Value *value, Place result)
{
    if (result.type == 'f') {
        take_in_hand(plan, value);
        add_step(plan, DO_save, 0, result, NULL);
    } else {
        put_in_memory(plan, value);
        add_step(plan, DO_store, 0, result, value->slot);
    }
}

/* ---- From Python's objects to values ---- */

typedef struct {
    PyObject *kind, *numbers, *kept; /* the class of formulas; by id; alive while they are read */
    Value *values;
    int count;
} Formula;

static PyObject *OPERATION, *INPUTS, *ARRAY;

static int find_place(PyObject *array, Place *place)
{
    Py_buffer view;
    if (PyObject_GetBuffer(array, &view, PyBUF_RECORDS_RO)) return -1;
    const int last = view.ndim - 1;
    *place = (Place){
        .data = view.buf,
        .line_bytes = last == 1 && view.shape[0] > 1 ? view.strides[0] : 0,
        .item_bytes = last >= 0 && view.shape[last] > 1 ? view.strides[last] : 0,
        .count = view.len / view.itemsize,
        .type = view.format[strlen(view.format) - 1], /* after any mark of the byte order */
    };
    place->is_single = !place->item_bytes;
    PyBuffer_Release(&view);
    return 0;
}

static PyObject *kept_attribute(Formula *formula, PyObject *object, PyObject *name)
{
    PyObject *found = PyObject_GetAttr(object, name);
    const int failed = !found || PyList_Append(formula->kept, found);
    Py_XDECREF(found);
    return failed ? NULL : found;
}

static int number_of(Formula *formula, PyObject *object);

/* Of an operation, an array or a number. */
static int describe(Formula *formula, PyObject *object, Value *value)
{
    *value = (Value){.operation = DO_load};
    if ((PyObject *)Py_TYPE(object) != formula->kind) {
        if (PySequence_Check(object)) return find_place(object, &value->place);
        value->constant = (float)PyFloat_AsDouble(object);
        value->is_in_memory = value->place.is_single = 1;
        return PyErr_Occurred() ? -1 : 0;
    }
    PyObject *operation = kept_attribute(formula, object, OPERATION);
    PyObject *inputs = operation ? kept_attribute(formula, object, INPUTS) : NULL;
    PyObject *array = inputs ? kept_attribute(formula, object, ARRAY) : NULL;
    if (!array || (array != Py_None && find_place(array, &value->place))) return -1;
    if ((value->operation = PyLong_AsLong(operation)) == DO_look_up) value->place.line_bytes = value->place.item_bytes = 0;
    for (Py_ssize_t n = 0; n < PyTuple_Size(inputs); n++)
        if ((value->inputs[n] = number_of(formula, PyTuple_GetItem(inputs, n))) < 0) return -1;
    return 0;
}

static int added(Formula *formula, PyObject *object, PyObject *id)
{
    Value value, *values = formula->values;
    if (Py_EnterRecursiveCall(" in a deferred formula")) return -1;
    const int failed = describe(formula, object, &value);
    Py_LeaveRecursiveCall();
    if (failed) return -1;
    if (formula->count % 256 == 0) {
        if (!(values = PyMem_Realloc(formula->values, (formula->count + 256) * sizeof(Value))))
            return PyErr_NoMemory(), -1;
        formula->values = values;
    }
    formula->values[formula->count] = value;
    PyObject *number = PyLong_FromLong(formula->count);
    const int is_noted = number && !PyDict_SetItem(formula->numbers, id, number);
    Py_XDECREF(number);
    return is_noted ? formula->count++ : -1;
}

/* Its place among the values, where its uses are counted; or -1, with an exception. */
static int number_of(Formula *formula, PyObject *object)
{
    PyObject *id = PyLong_FromVoidPtr(object);
    if (!id) return -1;
    PyObject *known = PyDict_GetItem(formula->numbers, id);
    const int number = known ? (int)PyLong_AsLong(known) : added(formula, object, id);
    Py_DECREF(id);
    if (number >= 0) formula->values[number].uses++;
    return number;
}

/* ---- The module ---- */

typedef struct { int number; Place place; } Result;

static void run_formula(const Formula *formula, const Result *results, Py_ssize_t count,
                        Py_ssize_t lines, Py_ssize_t width)
{
    /* At the most, a value is computed, is saved twice, and takes each input in hand. */
    Step *steps = PyMem_Malloc((8 * formula->count + 2 * count + 2) * sizeof(Step));
    float *room = PyMem_Malloc((formula->count + 1) * TILE * sizeof(float));
    if (steps && room) {
        Plan plan = {formula->values, NULL, steps + 1};
        float *slot = (float *)(((uintptr_t)room + 63) & ~(uintptr_t)63);
        for (Value *value = plan.values; value < plan.values + formula->count; value++, slot += TILE) {
            *(value->slot = slot) = value->constant;
            if (value->is_in_memory) value->place.data = (char *)slot;
        }
        for (const Result *result = results; result < results + count; result++)
            deliver(&plan, plan.values + result->number, result->place);
        Py_BEGIN_ALLOW_THREADS
        run_steps(steps, plan.end, lines, width);
        Py_END_ALLOW_THREADS
    } else
        PyErr_NoMemory();
    PyMem_Free(steps), PyMem_Free(room);
}

/* run(formulas, arrays for their results, lines, width). The caller checks shapes and types. */
static PyObject *run(PyObject *module, PyObject *arguments)
{
    PyObject *wanted, *arrays;
    Py_ssize_t lines, width, done = 0;
    if (!PyArg_ParseTuple(arguments, "O!O!nn", &PyList_Type, &wanted, &PyList_Type, &arrays, &lines, &width))
        return NULL;
    const Py_ssize_t count = PyList_Size(wanted);
    if (!count || count != PyList_Size(arrays) || width < TILE)
        return PyErr_Format(PyExc_ValueError, "give an array at least %d wide for each formula", TILE);
    Formula formula = {(PyObject *)Py_TYPE(PyList_GetItem(wanted, 0)), PyDict_New(), PyList_New(0)};
    Result *results = PyMem_Calloc(count, sizeof(Result));
    if (!formula.numbers || !formula.kept || !results) PyErr_NoMemory();
    for (; done < count && !PyErr_Occurred(); done++)
        if ((results[done].number = number_of(&formula, PyList_GetItem(wanted, done))) >= 0)
            find_place(PyList_GetItem(arrays, done), &results[done].place);
    if (!PyErr_Occurred()) run_formula(&formula, results, count, lines, width);
    Py_XDECREF(formula.numbers), Py_XDECREF(formula.kept);
    PyMem_Free(formula.values), PyMem_Free(results);
    return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);
}

static PyMethodDef functions[] = {{"run", run, METH_VARARGS, NULL}, {NULL}};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "_deferred", NULL, 0, functions};

PyMODINIT_FUNC PyInit__deferred(void)
{
    if (!HAS_VECTORS) return PyErr_Format(PyExc_ImportError, "this processor has no AVX2");
    OPERATION = PyUnicode_InternFromString("operation"), INPUTS = PyUnicode_InternFromString("inputs");
    ARRAY = PyUnicode_InternFromString("array");
    PyObject *module = OPERATION && INPUTS && ARRAY ? PyModule_Create(&definition) : NULL;
    if (module && PyModule_AddStringConstant(module, "OPERATIONS", OPERATIONS(AS_TEXT)))
        Py_CLEAR(module);
    return module;
}
