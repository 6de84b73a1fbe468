/* A cycle as a herd7 test in the target's assembly language. Each access is lowered through the
 * model table; a synchronisation is an exchange on a location of its own, and an access that covers
 * two locations is two, with a fence between. The final condition is the cycle's outcome, so herd7
 * should answer "Sometimes". */
#include "report/formats/formats.h"

#include "base/error.h"
#include "report/terminal.h"
#include "report/values.h"

#include <string.h>

typedef enum {
    DIALECT_X86,
    DIALECT_AARCH64,
    DIALECT_ARM,
} HerdDialect;

static const struct {
    const char *name;
    uint32_t registers;
    const char *fences[INSN_DMB_ST + 1];
} dialects[] = {
    [DIALECT_X86] = {"X86", 6, {[INSN_FENCE] = "MFENCE"}},
    [DIALECT_AARCH64] = {"AArch64",
                         29,
                         {[INSN_FENCE] = "DMB SY",
                          [INSN_DMB_LD] = "DMB LD",
                          [INSN_DMB_ST] = "DMB ST"}},
    [DIALECT_ARM] = {"ARM", 13, {[INSN_FENCE] = "DMB", [INSN_DMB_ST] = "DMB ST"}},
};

typedef struct {
    GPtrArray *code;
    uint32_t registers;
} Processor;

typedef struct {
    const FindingView *view;
    Outcome outcome;
    HerdDialect dialect;
    VEC(Processor) processors;
    GString *initial, *condition;
} Test;

/* What one access needs: its location, and a register for each of address, store and load. */
typedef struct {
    char location;
    uint32_t address, stored, loaded;
    EventValues values;
} Operands;

G_GNUC_PRINTF(2, 3) static void emit(Test *test, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_ptr_array_add(VEC_LAST(test->processors).code, g_strdup_vprintf(format, arguments));
    va_end(arguments);
}

static uint32_t new_register(Test *test)
{
    return VEC_LAST(test->processors).registers++;
}

static const char *x86_register(uint32_t number)
{
    static const char *const names[] = {"EAX", "EBX", "ECX", "EDX", "ESI", "EDI"};
    return names[number % G_N_ELEMENTS(names)];
}

static char location_name(uint32_t location)
{
    return "xyzabcdefghi"[location % OUTCOME_MAX_VISITS];
}

static void require_value(Test *test, uint32_t reg, uint32_t value)
{
    g_string_append_printf(test->condition, "%s%u:", test->condition->len ? " /\\ " : "",
                           test->processors.count - 1);
    if (test->dialect == DIALECT_X86)
        g_string_append_printf(test->condition, "%s=%u", x86_register(reg), value);
    else
        g_string_append_printf(test->condition, "%c%u=%u", test->dialect == DIALECT_ARM ? 'R' : 'X',
                               reg, value);
}

/* In these three, `read` or `write` is INSN_END if the access lacks that half. */
static void emit_x86(Test *test, Insn read, Insn write, const Operands *at)
{
    if (read && write) {
        emit(test, "MOV %s,$%u", x86_register(at->loaded), at->values.written);
        emit(test, "XCHG [%c],%s", at->location, x86_register(at->loaded));
    } else if (read) {
        emit(test, "MOV %s,[%c]", x86_register(at->loaded), at->location);
    } else {
        emit(test, "MOV [%c],$%u", at->location, at->values.written);
    }
}

/* An update is an exclusive pair, as in the model: SWPAL would order more. */
static void emit_aarch64(Test *test, Insn read, Insn write, const Operands *at)
{
    static const char *const plain[] = {[INSN_READ] = "LDR",
                                        [INSN_LDAR] = "LDAR",
                                        [INSN_LDAPR] = "LDAPR",
                                        [INSN_WRITE] = "STR",
                                        [INSN_STLR] = "STLR"};
    if (write)
        emit(test, "MOV W%u,#%u", at->stored, at->values.written);
    if (read && write) {
        uint32_t status = new_register(test);
        emit(test, "%s W%u,[X%u]", read == INSN_READ ? "LDXR" : "LDAXR", at->loaded, at->address);
        emit(test, "%s W%u,W%u,[X%u]", write == INSN_WRITE ? "STXR" : "STLXR", status, at->stored,
             at->address);
        require_value(test, status, 0);
    } else {
        emit(test, "%s W%u,[X%u]", plain[read ? read : write], read ? at->loaded : at->stored,
             at->address);
    }
}

static void emit_arm(Test *test, Insn read, Insn write, const Operands *at)
{
    if (write)
        emit(test, "MOV R%u,#%u", at->stored, at->values.written);
    if (read)
        emit(test, "%s R%u,[R%u]", write ? "LDREX" : "LDR", at->loaded, at->address);
    if (read && write) {
        uint32_t status = new_register(test);
        emit(test, "STREX R%u,R%u,[R%u]", status, at->stored, at->address);
        require_value(test, status, 0);
    } else if (write) {
        emit(test, "STR R%u,[R%u]", at->stored, at->address);
    }
}

static void emit_access(Test *test, Insn read, Insn write, EventValues values)
{
    Operands at = {.location = location_name(values.location), .values = values};
    if (test->dialect != DIALECT_X86) {
        at.address = new_register(test);
        at.stored = write ? new_register(test) : 0;
        g_string_append_printf(test->initial, " %u:%c%u=%c;", test->processors.count - 1,
                               test->dialect == DIALECT_ARM ? 'R' : 'X', at.address, at.location);
    }
    if (read) {
        at.loaded = new_register(test);
        require_value(test, at.loaded, values.read);
    }
    static void (*const emitters[])(Test *, Insn, Insn, const Operands *) = {
        [DIALECT_X86] = emit_x86, [DIALECT_AARCH64] = emit_aarch64, [DIALECT_ARM] = emit_arm};
    emitters[test->dialect](test, read, write, &at);
}

static void emit_lowered(Test *test, Operation operation, MemoryOrder order, EventValues values)
{
    Lowering lowering = model_lower(test->view->models.target, operation, order);
    Insn read = INSN_END;
    for (const Insn *insn = lowering.at; *insn != INSN_END; insn++) {
        const char *fence = dialects[test->dialect].fences[*insn];
        if (fence && !(test->dialect == DIALECT_X86 && operation == OPERATION_UPDATE))
            emit(test, "%s", fence); /* XCHG is its own fence */
        else if (*insn == INSN_WRITE || *insn == INSN_STLR)
            emit_access(test, read, *insn, values);
        else if (!fence && operation == OPERATION_UPDATE)
            read = *insn;
        else if (!fence)
            emit_access(test, *insn, INSN_END, values);
    }
}

/* `implied` is the order that the visit's rule gives a relaxed access. */
static void emit_event(Test *test, EndpointId id, MemoryOrder implied, EventValues values)
{
    static const MemoryOrder synchronising[EVENT_JOIN + 1] = {
        [EVENT_LOCK] = ORDER_ACQUIRE,    [EVENT_WAIT] = ORDER_ACQUIRE,
        [EVENT_START] = ORDER_ACQUIRE,   [EVENT_JOIN] = ORDER_ACQUIRE,
        [EVENT_UNLOCK] = ORDER_RELEASE,  [EVENT_POST] = ORDER_RELEASE,
        [EVENT_CREATE] = ORDER_RELEASE,  [EVENT_EXIT] = ORDER_RELEASE,
        [EVENT_BARRIER] = ORDER_ACQ_REL,
    };
    const Endpoint *endpoint = &test->view->report->endpoints.at[id];
    MemoryOrder order =
        synchronising[endpoint->kind] ? synchronising[endpoint->kind] : endpoint->order;
    Operation operation = OPERATION_UPDATE;
    if (endpoint->kind == EVENT_LOAD)
        operation = OPERATION_LOAD;
    else if (endpoint->kind == EVENT_STORE)
        operation = OPERATION_STORE;
    else if (endpoint->kind == EVENT_FAILED_CAS)
        operation = OPERATION_FAILED_CAS;
    emit_lowered(test, operation, order == ORDER_RELAXED ? implied : order, values);
}

static void emit_visit(Test *test, uint32_t index)
{
    const Visit *visit = &test->view->visits[index];
    bool is_wide = values_are_wide(test->view, &test->outcome, index);
    Rule rule = is_wide ? RULE_FENCE : visit->on_target;
    emit_event(test, visit->entry, rule == RULE_ACQUIRE ? ORDER_ACQUIRE : ORDER_RELAXED,
               test->outcome.visits[index].entry);
    if (visit_is_single(test->view, index) && !is_wide)
        return;
    if (rule == RULE_FENCE || rule == RULE_SYNCHRONISATION)
        emit_lowered(test, OPERATION_FENCE, ORDER_SEQ_CST, (EventValues){0});
    else if (rule == RULE_DEPENDENCY) /* orders at least what the dependency does */
        emit_lowered(test, OPERATION_FENCE, ORDER_ACQUIRE, (EventValues){0});
    emit_event(test, visit->exit, rule == RULE_RELEASE ? ORDER_RELEASE : ORDER_RELAXED,
               test->outcome.visits[index].exit);
}

/* False if some processor runs out of registers. */
static bool emit_processors(Test *test)
{
    uint32_t count = test->view->finding->cycle.count;
    for (uint32_t first = 0; first < count; first++) {
        if (visit_first_of_thread(test->view, first) != first)
            continue;
        VEC_PUSH(test->processors, (Processor){g_ptr_array_new_with_free_func(g_free), 0});
        emit(test, "P%u", test->processors.count - 1);
        for (uint32_t i = 0; i < count; i++) {
            uint32_t visit = test->outcome.is_backwards ? count - 1 - i : i;
            if (visit_first_of_thread(test->view, visit) == first)
                emit_visit(test, visit);
        }
        if (VEC_LAST(test->processors).registers > dialects[test->dialect].registers)
            return false;
    }
    for (uint32_t location = 0; location < test->outcome.location_count; location++)
        if (test->outcome.final[location] > 1)
            g_string_append_printf(test->condition, "%s%c=%u", test->condition->len ? " /\\ " : "",
                                   location_name(location), test->outcome.final[location]);
    return true;
}

static void write_legend(FILE *out, const Test *test)
{
    const FindingView *view = test->view;
    g_auto(Steps) steps = story_steps(view);
    g_autoptr(GString) legend = g_string_new(NULL);
    g_string_printf(legend, "allowed on %s, forbidden on %s", model_name(view->models.target),
                    model_name(view->models.reference));
    uint32_t named = 0;
    VEC_EACH (step, steps) {
        uint32_t location = values_at(&test->outcome, step).location;
        if (!(named >> location & 1))
            g_string_append_printf(legend, "; %c is %s", location_name(location),
                                   view->report->endpoints.at[step->endpoint].object);
        named |= 1U << location;
    }
    g_autofree char *printable = text_printable(legend->str);
    g_string_assign(legend, g_strdelimit(printable, "\"\\{}", '?'));
    g_string_replace(legend, "(*", "( *", 0); /* which would open a comment */
    fprintf(out, "\"%s\"\n", legend->str);
}

static void write_test(FILE *out, const Test *test)
{
    fprintf(out, "%s picket-%" PRI_FINDING "\n", dialects[test->dialect].name,
            test->view->label.id);
    write_legend(out, test);
    fprintf(out, "{%s }\n", test->initial->str);
    guint rows = 0;
    VEC_EACH (processor, test->processors)
        rows = MAX(rows, processor->code->len);
    for (guint row = 0; row < rows; row++)
        VEC_EACH (processor, test->processors)
            fprintf(out, " %-18s %s",
                    row < processor->code->len ? (const char *)processor->code->pdata[row] : "",
                    processor == &VEC_LAST(test->processors) ? ";\n" : "|");
    fprintf(out, "exists (%s)\n", test->condition->str);
}

bool litmus_write(FILE *out, const FindingView *view, GError **error)
{
    g_autoptr(GString) initial = g_string_new(NULL);
    g_autoptr(GString) condition = g_string_new(NULL);
    Test test = {.view = view, .initial = initial, .condition = condition};
    const char *architecture = model_architecture(view->models.target);
    if (g_strcmp0(architecture, "aarch64") == 0)
        test.dialect = DIALECT_AARCH64;
    else if (g_strcmp0(architecture, "arm") == 0)
        test.dialect = DIALECT_ARM;
    bool ok = values_find(view, &test.outcome) && emit_processors(&test);
    if (ok)
        write_test(out, &test);
    VEC_EACH (processor, test.processors)
        g_ptr_array_unref(processor->code);
    VEC_FREE(test.processors);
    return ok || error_set(error, "finding %" PRI_FINDING " makes no litmus test: its cycle is %s",
                           view->label.id,
                           view->finding->is_confirmed
                               ? "too long, or its accesses alone do not show the outcome"
                               : "unconfirmed");
}
