/* The model table, and fixed programs, against what Clang and GCC really emit. */
#include "analyzer/models/model.h"
#include "tests/support/command.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

typedef struct {
    Model model;
    const char *command;
} Compiler;

/* Atomics are inline, so that their instructions can be seen. */
static const Compiler compilers[] = {
    {MODEL_X86, "clang-22 --target=x86_64-linux-gnu"},
    {MODEL_X86, "x86_64-linux-gnu-gcc"},
    {MODEL_ARMV8_0, "clang-22 --target=aarch64-linux-gnu -march=armv8-a -mno-outline-atomics"},
    {MODEL_ARMV8_0, "aarch64-linux-gnu-gcc -march=armv8-a -mno-outline-atomics"},
    {MODEL_ARMV8, "clang-22 --target=aarch64-linux-gnu -mcpu=neoverse-v1"},
    {MODEL_ARMV7, "clang-22 --target=arm-linux-gnueabihf -march=armv7-a"},
    {MODEL_ARMV7, "arm-linux-gnueabihf-gcc -march=armv7-a+fp"},
};

/* The first that matches a line gives its letters, which are those of the model table. x86 needs no
 * more than a test for (%rdi) or (%rip), since the sources keep nothing on the stack. */
static const struct {
    const char *pattern, *letters;
} mnemonics[] = {
    {"^(mfence|lock\\s+or[lq]?\\s+\\$0, .*%rsp)", "F"},
    {"^(lock\\s+\\w|xchg)", "FRWF"},
    {"^mov\\w*\\s+[^,]*\\(%r(di|ip)\\),", "R"},
    {"^mov\\w*\\s+[^,]*, .*\\(%r(di|ip)\\)", "W"},
    {"^dmb\\s+ishld", "l"},
    {"^dmb\\s+ishst", "s"},
    {"^dmb", "F"},
    {"^(swp|cas)al\\s", "AL"},
    {"^(swp|cas)a\\s", "AW"},
    {"^(swp|cas)l\\s", "RL"},
    {"^(swp|cas)\\s", "RW"},
    {"^ldapu?r\\s", "Q"},
    {"^ldax?r\\s", "A"},
    {"^stlx?r\\s", "L"},
    {"^(ldr|ldrsw|ldxr|ldrex)\\s[^[]*\\[[xr]\\d", "R"},
    {"^(str|stxr|strex)\\s[^[]*\\[[xr]\\d", "W"},
};

/* The accesses and barriers of one function of an assembly file. Free the result. */
static char *letters_in(const char *assembly, const char *function)
{
    g_autofree char *label = g_strdup_printf("\n%s:", function);
    const char *start = strstr(assembly, label);
    assert_non_null(start);
    const char *end = strstr(start, "\t.size");
    assert_non_null(end);
    g_autofree char *body = g_strndup(start, (gsize)(end - start));
    g_auto(GStrv) lines = g_strsplit(body, "\n", -1);
    GString *letters = g_string_new(NULL);
    for (char **line = lines; *line; line++)
        for (size_t i = 0; i < G_N_ELEMENTS(mnemonics); i++)
            if (g_regex_match_simple(mnemonics[i].pattern, g_strstrip(*line), 0, 0)) {
                g_string_append(letters, mnemonics[i].letters);
                break;
            }
    return g_string_free(letters, FALSE);
}

static char *compile(Sandbox *sandbox, const Compiler *compiler, const char *file)
{
    sandbox_expect(sandbox, 0, "%s -O2 -fno-pic -ffreestanding -Werror -S -o out.s %s",
                   compiler->command, file);
    return sandbox_read(sandbox, "out.s");
}

static char *letters_of(Lowering lowering)
{
    static const char letters[] = {[INSN_READ] = 'R',   [INSN_WRITE] = 'W', [INSN_LDAR] = 'A',
                                   [INSN_LDAPR] = 'Q',  [INSN_STLR] = 'L',  [INSN_FENCE] = 'F',
                                   [INSN_DMB_LD] = 'l', [INSN_DMB_ST] = 's'};
    GString *text = g_string_new(NULL);
    for (const Insn *insn = lowering.at; *insn != INSN_END; insn++)
        g_string_append_c(text, letters[*insn]);
    return g_string_free(text, FALSE);
}

static const struct {
    Operation operation;
    const char *orders; /* the values of the __ATOMIC_ constants that it takes */
    const char *body;   /* in which `ORDER` is one of them */
} rows[] = {
    {OPERATION_LOAD, "0125", "return __atomic_load_n(p, ORDER)"},
    {OPERATION_STORE, "035", "__atomic_store_n(p, v, ORDER); return 0"},
    {OPERATION_UPDATE, "02345", "return __atomic_exchange_n(p, v, ORDER)"},
    {OPERATION_FENCE, "012345", "__atomic_thread_fence(ORDER); return 0"},
};

static void write_rows(const Sandbox *sandbox)
{
    g_autoptr(GString) text = g_string_new(NULL);
    for (size_t r = 0; r < G_N_ELEMENTS(rows); r++)
        for (const char *order = rows[r].orders; *order; order++)
            g_string_append_printf(text,
                                   "#undef ORDER\n#define ORDER %c\n"
                                   "int row%zu_%c(int *p, int v) { %s; }\n",
                                   *order, r, *order, rows[r].body);
    sandbox_write(sandbox, "rows.c", text->str);
}

/* Where compilers differ the table has the weaker form; these are the stronger ones. */
static bool is_rendering(Operation operation, MemoryOrder order, const char *listed,
                         const char *emitted)
{
    if (order == ORDER_SEQ_CST && operation == OPERATION_STORE && g_str_equal(emitted, "FRWF"))
        return g_str_equal(listed, "WF"); /* x86: an exchange */
    if (order == ORDER_SEQ_CST && operation == OPERATION_LOAD && g_str_equal(emitted, "FRF"))
        return g_str_equal(listed, "RF"); /* GCC for ARMv7 */
    return g_str_equal(emitted, listed);
}

static void the_table_is_what_compilers_emit(void **state)
{
    (void)state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    write_rows(sandbox);
    for (const Compiler *c = compilers; c < compilers + G_N_ELEMENTS(compilers); c++) {
        g_autofree char *assembly = compile(sandbox, c, "rows.c");
        for (size_t r = 0; r < G_N_ELEMENTS(rows); r++)
            for (const char *digit = rows[r].orders; *digit; digit++) {
                MemoryOrder order = (MemoryOrder)(*digit - '0');
                g_autofree char *name = g_strdup_printf("row%zu_%c", r, *digit);
                g_autofree char *emitted = letters_in(assembly, name);
                g_autofree char *listed =
                    letters_of(model_lower(c->model, rows[r].operation, order));
                if (!is_rendering(rows[r].operation, order, listed, emitted))
                    fail_msg("%s: %s with %s is %s, but the table has %s", c->command, rows[r].body,
                             order_name(order), emitted, listed);
            }
    }
}

static void a_failed_exchange_shares_the_acquire_only_on_armv8(void **state)
{
    (void)state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(
        sandbox, "cas.c",
        "int f(int *p, int v) { return __atomic_compare_exchange_n(p, &v, 1, 0, 2, 0); }");
    for (const Compiler *c = compilers; c < compilers + G_N_ELEMENTS(compilers); c++) {
        if (c->model == MODEL_X86)
            continue;
        g_autofree char *assembly = compile(sandbox, c, "cas.c");
        g_autofree char *emitted = letters_in(assembly, "f");
        MemoryOrder order = order_of_outcome(c->model, false, ORDER_RELAXED, ORDER_ACQUIRE);
        g_autofree char *listed = letters_of(model_lower(c->model, OPERATION_FAILED_CAS, order));
        assert_int_equal(strlen(listed), 1);
        assert_int_equal(emitted[0], listed[0]);
    }
}

/* If they did, DMB LD would not order such an update, and the table would be wrong. */
static void compilers_make_no_blind_updates(void **state)
{
    (void)state;
    static const char *const commands[] = {
        "clang-22 --target=aarch64-linux-gnu -march=armv8.1-a",
        "aarch64-linux-gnu-gcc -march=armv8.1-a",
    };
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "unused.c",
                  "#define ALL(p, o) __atomic_fetch_add(p, 1, o); __atomic_fetch_or(p, 1, o); "
                  "__atomic_fetch_and(p, 1, o); __atomic_exchange_n(p, 1, o);\n"
                  "void f(int *p) { ALL(p, 0) ALL(p + 1, 3) ALL(p + 2, 2) }");
    for (size_t i = 0; i < G_N_ELEMENTS(commands); i++) {
        g_autofree char *assembly =
            compile(sandbox, &(Compiler){MODEL_ARMV8, commands[i]}, "unused.c");
        assert_contains(assembly, "ldadd");
        assert_false(g_regex_match_simple("\\sst(add|set|clr)|, [wx]zr, \\[", assembly, 0, 0));
    }
}

/* Two threads, with these bodies. */
static void write_program(const Sandbox *sandbox, const char *a, const char *b)
{
    g_autofree char *text = g_strdup_printf(
        "int pthread_create(unsigned long *, const void *, void *(*)(void *), void *);\n"
        "volatile int x, y;\n"
        "void *a(void *arg)\n{\n    long r = 0;\n%s    return (void *)r;\n}\n"
        "void *b(void *arg)\n{\n    long r = 0;\n%s    return (void *)r;\n}\n"
        "int main(void)\n{\n    unsigned long id;\n    pthread_create(&id, 0, a, 0);\n"
        "    pthread_create(&id, 0, b, 0);\n    return 0;\n}\n",
        a, b);
    sandbox_write(sandbox, "program.c", text);
}

/* `expected` has the letters of both threads by model. */
static void assert_fix_emits(const char *flags, const char *a, const char *b,
                             const char *const expected[MODEL_COUNT])
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    write_program(sandbox, a, b);
    sandbox_expect(sandbox, 0, "picket fix --no-db --in-place %s program.c", flags);
    for (const Compiler *c = compilers; c < compilers + G_N_ELEMENTS(compilers); c++) {
        g_autofree char *assembly = compile(sandbox, c, "program.c");
        g_autofree char *first = letters_in(assembly, "a");
        g_autofree char *second = letters_in(assembly, "b");
        g_autofree char *both = g_strconcat(first, " ", second, NULL);
        if (!g_str_equal(both, expected[c->model]))
            fail_msg("fix %s, then %s: %s, not %s", flags, c->command, both, expected[c->model]);
    }
}

static const char writer[] = "    x = 1;\n    y = 1;\n";
static const char reader[] = "    r += y;\n    r += x;\n";

static void message_passing_costs_nothing_on_x86(void **state)
{
    (void)state;
    assert_fix_emits("", writer, reader,
                     (const char *[MODEL_COUNT]){[MODEL_X86] = "WW RR",
                                                 [MODEL_ARMV8_0] = "WFW RlR",
                                                 [MODEL_ARMV8] = "WFW RlR",
                                                 [MODEL_ARMV7] = "WFW RFR"});
    assert_fix_emits("--prefer orders", writer, reader,
                     (const char *[MODEL_COUNT]){[MODEL_X86] = "WW RR",
                                                 [MODEL_ARMV8_0] = "WL AR",
                                                 [MODEL_ARMV8] = "WL QR",
                                                 [MODEL_ARMV7] = "WFW RFR"});
}

static void the_mapping_emits_store_and_load_barriers(void **state)
{
    (void)state;
    assert_fix_emits("--strategy mapping", writer, reader,
                     (const char *[MODEL_COUNT]){[MODEL_X86] = "WW RR",
                                                 [MODEL_ARMV8_0] = "sWsW RlRl",
                                                 [MODEL_ARMV8] = "sWsW RlRl",
                                                 [MODEL_ARMV7] = "sWsW RFRF"});
}

static void store_buffering_gets_full_barriers(void **state)
{
    (void)state;
    const char *all = "WFR WFR";
    assert_fix_emits("--from sc --to x86", "    x = 1;\n    r += y;\n", "    y = 1;\n    r += x;\n",
                     (const char *[MODEL_COUNT]){all, all, all, all, all, all});
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_table_is_what_compilers_emit),
        cmocka_unit_test(a_failed_exchange_shares_the_acquire_only_on_armv8),
        cmocka_unit_test(compilers_make_no_blind_updates),
        cmocka_unit_test(message_passing_costs_nothing_on_x86),
        cmocka_unit_test(the_mapping_emits_store_and_load_barriers),
        cmocka_unit_test(store_buffering_gets_full_barriers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
