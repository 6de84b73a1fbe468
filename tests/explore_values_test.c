/* The interpreter against the compiler: both run seeded programs of arithmetic, conversions and
 * layout, and must come to the same checksum. */
#include "tests/support/command.h"

#include <setjmp.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

enum { SEEDS = 12, MEMBERS = 10, LOCALS = 6, STATEMENTS = 120, DEPTH = 3 };

typedef struct {
    GRand *random;
    GString *text;
} Writer;

static const struct {
    const char *name;
    int bits;
} types[] = {{"_Bool", 1},     {"signed char", 8},     {"unsigned char", 8},
             {"short", 16},    {"unsigned short", 16}, {"int", 32},
             {"unsigned", 32}, {"long", 64},           {"unsigned long", 64}};

static int below(const Writer *w, size_t limit)
{
    return g_rand_int_range(w->random, 0, (int)limit);
}

static void write_lvalue(const Writer *w)
{
    int choice = below(w, 6), member = below(w, MEMBERS), index = below(w, 2);
    if (choice < 2)
        g_string_append_printf(w->text, "v%d", member % LOCALS);
    else if (choice < 5)
        g_string_append_printf(w->text, choice == 2 ? "p[%d].m%d" : "u.records[%d].m%d", index,
                               member);
    else
        g_string_append_printf(w->text, "u.halves[%d]", member);
}

/* Nothing in it is undefined, given that signed numbers wrap. */
static void write_expression(const Writer *w, int depth)
{
    static const char *const forms[] = {"(@ + @)",
                                        "(@ - @)",
                                        "(@ * @)",
                                        "(@ & @)",
                                        "(@ | @)",
                                        "(@ ^ @)",
                                        "(@ < @)",
                                        "(@ >= @)",
                                        "(@ == @)",
                                        "(@ && @)",
                                        "(@ || @)",
                                        "(@ / ((@ & 63) + 1))",
                                        "(@ % ((@ & 63) + 1))",
                                        "(@ << (@ & 15))",
                                        "(@ >> (@ & 15))",
                                        "(@ ? @ : @)",
                                        "(- @)",
                                        "(~@)",
                                        "(!@)",
                                        "((#)@)",
                                        "((#)@)"};
    if (depth == 0 && below(w, 3) == 0)
        g_string_append_printf(w->text, "(%s)%d", types[below(w, G_N_ELEMENTS(types))].name,
                               (int)g_rand_int(w->random));
    else if (depth == 0)
        write_lvalue(w);
    for (const char *at = depth ? forms[below(w, G_N_ELEMENTS(forms))] : ""; *at; at++)
        if (*at == '@')
            write_expression(w, below(w, (size_t)depth));
        else if (*at == '#')
            g_string_append(w->text, types[below(w, G_N_ELEMENTS(types))].name);
        else
            g_string_append_c(w->text, *at);
}

/* A _Bool is left out, since the union may give it any bits. */
static void write_record(const Writer *w)
{
    g_string_append_printf(w->text, "struct %s record {\n",
                           below(w, 4) ? "" : "__attribute__((packed))");
    for (int i = 0; i < MEMBERS; i++) {
        int type = 1 + below(w, G_N_ELEMENTS(types) - 1);
        g_string_append_printf(w->text, "%s m%d", types[type].name, i);
        /* A run of them that is wider than 8 bytes cannot be run. */
        if (types[type].bits <= 32 && i % 3 != 2 && below(w, 3))
            g_string_append_printf(w->text, " : %d", 1 + below(w, (size_t)types[type].bits));
        else if (i % 3 == 2 && below(w, 3) == 0)
            g_string_append(w->text, " __attribute__((aligned(16)))");
        g_string_append(w->text, ";\n");
    }
    g_string_append(w->text, "};\nunion { struct record records[2]; short halves[10]; } u = {{{1, "
                             "-2, 3}, {.m5 = 77}}};\n");
}

static char *random_text(uint32_t seed)
{
    static const char *const assignments[] = {"=", "=", "+=", "-=", "*=", "^=", "|="};
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    Writer w = {random, g_string_new("int printf(const char *, ...);\n")};
    write_record(&w);
    g_string_append(w.text, "int main(void) {\nunsigned long sum = sizeof u; struct record own[2] "
                            "= {u.records[1], {.m2 = -9}}, *p = own;\n");
    for (int i = 0; i < LOCALS; i++)
        g_string_append_printf(w.text, "%s v%d = %d;\n", types[below(&w, G_N_ELEMENTS(types))].name,
                               i, (int)g_rand_int(random));
    for (int i = 0; i < STATEMENTS; i++) {
        g_string_append(w.text, "sum = sum * 1000003 + (");
        write_lvalue(&w);
        g_string_append_printf(w.text, " %s ", assignments[below(&w, G_N_ELEMENTS(assignments))]);
        write_expression(&w, DEPTH);
        g_string_append(w.text,
                        below(&w, 8) ? ");\n" : "); v0++; --p->m1; own[1] = u.records[0];\n");
    }
    g_string_append(w.text, "printf(\"%lu\", sum);\nreturn SUM && sum != SUM; }\n");
    return g_string_free(w.text, FALSE);
}

static void the_interpreter_computes_what_the_compiler_does(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    for (uint32_t seed = 0; seed < SEEDS; seed++) {
        g_autofree char *text = random_text(seed);
        sandbox_write(sandbox, "a.c", text);
        sandbox_expect(
            sandbox, 0,
            "cc -w -fwrapv -DSUM=0 a.c && picket explore --no-db a.c -- -w -DSUM=$(./a.out)UL");
        assert_string_equal(sandbox->out,
                            "no failure on armv8 that x86 does not have: 1 execution, none new\n");
    }
    sandbox_expect(sandbox, 0, "picket explore --no-db a.c -- -w -DSUM=1");
    assert_contains(sandbox->out, "the program ends with an error code on x86 too");
}

static void a_string_fills_an_array_of_any_length(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(
        sandbox, "a.c",
        "#include <assert.h>\n"
        "struct { char roomy[40], exact[3], odd[9]; } s = {\"x\", \"abc\", "
        "\"\\a\\0007\\\"\\\\\\377\"};\n"
        "int main(void)\n{\n"
        "    assert(s.roomy[0] == 'x' && !s.roomy[1] && !s.roomy[39] && s.exact[2] == 'c');\n"
        "    assert(s.odd[0] == 7 && !s.odd[1] && s.odd[2] == '7' && s.odd[3] == '\"');\n"
        "    assert(s.odd[4] == '\\\\' && s.odd[5] == '\\377' && !s.odd[6]);\n"
        "    return 0;\n}\n");
    sandbox_expect(sandbox, 0, "cc a.c && ./a.out && picket explore --no-db a.c");
    assert_string_equal(sandbox->out,
                        "no failure on armv8 that x86 does not have: 1 execution, none new\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_interpreter_computes_what_the_compiler_does),
        cmocka_unit_test(a_string_fills_an_array_of_any_length),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
