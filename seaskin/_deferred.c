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

#if defined(__x86_64__) && !defined(PORTABLE) /* which a test defines */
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
#define TERNARY(DO) DO(where, CHOOSE(z != 0.0f, x, y)) DO(add_product, x + y * z)
#define OPERATIONS(DO)                                                       \
    DO(load, ) DO(store, ) DO(take, ) DO(save, ) DO(finish, ) DO(look_up, ) \
    UNARY(DO) TERNARY(DO) BINARY(DO)

/* By the codes of the buffer protocol. */
#define INTEGERS(DO) \
    DO('?', uint8_t) DO('B', uint8_t) DO('b', int8_t) DO('H', uint16_t) DO('h', int16_t)
#define TYPES(DO) INTEGERS(DO) DO('f', float)

#define AS_NUMBER(name, formula) DO_##name,
#define AS_TEXT(name, formula) #name " "
enum { OPERATIONS(AS_NUMBER) };

/* An array; or a slot, which holds one tile and so stays where it is. */
typedef struct { char *data; Py_ssize_t line_bytes, item_bytes, count; char type, is_single; } Place;

typedef struct {
    void *target; /* its code */
    char *line;   /* where the current line starts in its place */
    Place place;
    float *slot;
    int operation, is_first; /* whether the value in memory is the operation's first input */
} Step;

/* ---- Running the steps ---- */

#define LOAD(code, type)                                                     \
    case code:                                                               \
        if (!bytes) *slot = *(type *)at;                                     \
        else if (bytes == sizeof(type)) EACH_ITEM slot[i] = ((type *)at)[i]; \
        else EACH_ITEM slot[i] = *(type *)(at + i * bytes);                  \
        break;
#define STORE(code, type) case code: EACH_ITEM((type *)at)[i] = (type)(int32_t)slot[i]; break;
#define LOOK_UP(code, type) case code: EACH_ITEM slot[i] = ((type *)at)[indices[i]]; break;
#define ON_SLOT(name)                                                           \
    WITH_VECTORS static inline void name(const Place *place, char *restrict at, \
                                         float *restrict slot)

ON_SLOT(load)
{
    const Py_ssize_t bytes = place->item_bytes;
    switch (place->type) { TYPES(LOAD) }
}

ON_SLOT(store)
{
    switch (place->type) { INTEGERS(STORE) }
}

ON_SLOT(look_up)
{
    int32_t indices[TILE];
    const float last = (float)(place->count - 1);
    EACH_ITEM {
        const float index = slot[i] > 0.0f ? slot[i] : 0.0f; /* NaN becomes zero too */
        indices[i] = (int32_t)(index < last ? index : last);
    }
    switch (place->type) { TYPES(LOOK_UP) }
}

/* The step's tile. Memory is asked for four tiles ahead, or each step would wait for it. */
static inline Vector *tile_of(const Step *step, Py_ssize_t first)
{
    char *at = step->line + first * step->place.item_bytes;
    if (step->place.item_bytes)
        for (int byte = 0; byte < 4 * TILE; byte += 64) __builtin_prefetch(at + 16 * TILE + byte);
    return (Vector *)at;
}

#define AT (step->line + first * step->place.item_bytes)
#define WIDE tile[v]
#define SINGLE single
#define FIND_WIDE const Vector *tile = tile_of(step, first);
#define FIND_SINGLE const Vector single = ALL(*(float *)step->line);

/* Each step jumps straight to the next one's code: processors foresee that far better than they do
 * the one jump of a `switch`. */
#define NEXT goto *(++step)->target;
#define ON(label, before, inputs, formula) \
    label: { before EACH_VECTOR { const Vector inputs; held[v] = formula; } } NEXT
#define AND ,
#define ON_ONE(name, formula) ON(name##_WIDE, , x = held[v], formula)
#define ON_TWO_WITH(FORM, name, formula)                              \
    ON(name##_##FORM, FIND_##FORM, x = held[v] AND y = FORM, formula) \
    ON(name##_##FORM##_FIRST, FIND_##FORM, x = FORM AND y = held[v], formula)
#define ON_THREE_WITH(FORM, name, formula)                                   \
    ON(name##_##FORM, FIND_##FORM const Vector *zs = tile_of(++step, first);, \
       x = held[v] AND y = FORM AND z = zs[v], formula)
#define ON_TWO(name, formula) ON_TWO_WITH(WIDE, name, formula) ON_TWO_WITH(SINGLE, name, formula)
#define ON_THREE(name, formula) \
    ON_THREE_WITH(WIDE, name, formula) ON_THREE_WITH(SINGLE, name, formula)

#define ONE_TARGET(name, formula) [DO_##name] = {{&&name##_WIDE}},
#define TWO_TARGETS(name, formula) [DO_##name] = {{&&name##_WIDE, &&name##_SINGLE}},
#define FOUR_TARGETS(name, formula) \
    [DO_##name] = {{&&name##_WIDE, &&name##_SINGLE}, {&&name##_WIDE_FIRST, &&name##_SINGLE_FIRST}},

/* There must be room for one more step at the `end`. */
WITH_VECTORS static void run_steps(Step *steps, Step *end, Py_ssize_t lines, Py_ssize_t width)
{
    static void *const targets[][2][2] = {
        ONE_TARGET(load, ) ONE_TARGET(store, ) ONE_TARGET(save, ) ONE_TARGET(look_up, )
        ONE_TARGET(finish, ) TWO_TARGETS(take, )
        UNARY(ONE_TARGET) BINARY(FOUR_TARGETS) TERNARY(TWO_TARGETS)};
    *end = (Step){.operation = DO_finish};
    for (Step *step = steps; step <= end; step++) {
        void *const *forms = targets[step->operation][step->is_first];
        step->target = step->place.is_single && forms[1] ? forms[1] : forms[0];
    }
    Vector held[TILE / LANES];
    EACH_VECTOR held[v] = ALL(0.0f);
    for (Py_ssize_t line = 0; line < lines; line++) {
        for (Step *step = steps; step < end; step++)
            step->line = step->place.data + line * step->place.line_bytes;
        for (Py_ssize_t next = 0; next < width; next += TILE) {
            const Py_ssize_t first = next + TILE <= width ? next : width - TILE; /* may overlap */
            const Step *step = steps;
            goto *step->target;
        load_WIDE: load(&step->place, AT, step->slot); NEXT
        store_WIDE: store(&step->place, AT, step->slot); NEXT
        save_WIDE: { Vector *tile = tile_of(step, first); EACH_VECTOR tile[v] = held[v]; } NEXT
        look_up_WIDE:
            EACH_VECTOR((Vector *)step->slot)[v] = held[v];
            look_up(&step->place, step->place.data, step->slot);
            EACH_VECTOR held[v] = ((Vector *)step->slot)[v];
            NEXT
            ON(take_WIDE, FIND_WIDE, x = WIDE, x)
            ON(take_SINGLE, FIND_SINGLE, x = SINGLE, x)
            UNARY(ON_ONE) BINARY(ON_TWO) TERNARY(ON_THREE)
        finish_WIDE:;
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

static Step *add_step(Plan *plan, int operation, Place place, float *slot)
{
    *plan->end = (Step){.place = place, .slot = slot, .operation = operation};
    return plan->end++;
}

static void compute(Plan *plan, Value *value);

static void save(Plan *plan, Value *value)
{
    add_step(plan, DO_save, value->place = (Place){(char *)value->slot}, NULL);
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
        add_step(plan, DO_load, given, value->slot);
        value->place = (Place){(char *)value->slot, .is_single = given.is_single};
    }
    value->is_in_memory = 1;
    return value->place;
}

static int is_ready(const Value *it) { return it->is_in_memory || it->operation == DO_load; }

static void take_in_hand(Plan *plan, Value *value)
{
    if (!is_ready(value) && value->uses == 1) {
        compute(plan, value);
        return;
    }
    const Place place = put_in_memory(plan, value);
    if (plan->held != value) add_step(plan, DO_take, place, NULL);
    plan->held = value;
}

/* It takes up two steps, one for each value in memory. */
static void compute_from_three(Plan *plan, int operation, Value *x, Value *y, Value *z)
{
    put_in_memory(plan, y);
    if (put_in_memory(plan, z).is_single) { /* only the second may be */
        take_in_hand(plan, z);
        save(plan, z);
    }
    take_in_hand(plan, x);
    add_step(plan, operation, y->place, NULL);
    add_step(plan, operation, z->place, NULL);
}

static int is_term(const Value *it) { return it->operation == DO_multiply && it->uses == 1; }

static void compute(Plan *plan, Value *value)
{
    const int operation = value->operation, *inputs = value->inputs;
    Value *x = plan->values + inputs[0], *y = plan->values + inputs[1];
    if (operation == DO_add && (is_term(y) || is_term(x))) { /* most formulas are sums of these */
        const int *factors = (is_term(y) ? y : x)->inputs;
        const int second = plan->values[factors[1]].place.is_single;
        compute_from_three(plan, DO_add_product, is_term(y) ? x : y, plan->values + factors[second],
                           plan->values + factors[!second]);
    } else if (operation == DO_where) {
        compute_from_three(plan, operation, y, plan->values + inputs[2], x);
    } else if (operation >= DO_add) {
        const int x_waits = !is_ready(y) || (plan->held == y && is_ready(x));
        Value *other = x_waits ? x : y;
        put_in_memory(plan, other);
        take_in_hand(plan, x_waits ? y : x);
        add_step(plan, operation, other->place, NULL)->is_first = x_waits;
    } else {
        take_in_hand(plan, x);
        add_step(plan, operation, value->place, value->slot);
    }
    plan->held = value;
}

static void deliver(Plan *plan, Value *value, Place result)
{
    if (result.type == 'f') {
        take_in_hand(plan, value);
        add_step(plan, DO_save, result, NULL);
    } else {
        put_in_memory(plan, value);
        add_step(plan, DO_store, result, value->slot);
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
    value->operation = (int)PyLong_AsLong(operation);
    for (Py_ssize_t n = 0; n < PyTuple_Size(inputs); n++)
        if ((value->inputs[n] = number_of(formula, PyTuple_GetItem(inputs, n))) < 0) return -1;
    return 0;
}

static int added(Formula *formula, PyObject *object, PyObject *id)
{
    Value value;
    if (Py_EnterRecursiveCall(" in a deferred formula")) return -1;
    const int failed = describe(formula, object, &value);
    Py_LeaveRecursiveCall();
    if (failed) return -1;
    if (formula->count % 256 == 0) {
        Value *values = PyMem_Realloc(formula->values, (formula->count + 256) * sizeof(Value));
        if (!values) return PyErr_NoMemory(), -1;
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
    /* At the most a value takes two steps, three to take its inputs in hand, and three to be saved,
     * taken and saved again. */
    Step *steps = PyMem_Malloc((8 * formula->count + 2 * count + 1) * sizeof(Step));
    float *room = PyMem_Malloc((formula->count + 1) * TILE * sizeof(float));
    if (steps && room) {
        Plan plan = {formula->values, NULL, steps};
        float *slot = (float *)(((uintptr_t)room + 63) & ~(uintptr_t)63);
        for (int n = 0; n < formula->count; n++, slot += TILE) {
            Value *value = plan.values + n;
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
    if (!PyArg_ParseTuple(arguments, "O!O!nn", &PyList_Type, &wanted, &PyList_Type, &arrays, &lines,
                          &width))
        return NULL;
    const Py_ssize_t count = PyList_Size(wanted);
    if (!count || count != PyList_Size(arrays) || width < TILE)
        return PyErr_Format(PyExc_ValueError, "each formula needs an array %d wide", TILE);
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
    OPERATION = PyUnicode_InternFromString("operation");
    INPUTS = PyUnicode_InternFromString("inputs");
    ARRAY = PyUnicode_InternFromString("array");
    PyObject *module = OPERATION && INPUTS && ARRAY ? PyModule_Create(&definition) : NULL;
    if (module && PyModule_AddStringConstant(module, "OPERATIONS", OPERATIONS(AS_TEXT)))
        Py_CLEAR(module);
    return module;
}
