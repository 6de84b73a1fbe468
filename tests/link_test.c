/* Which definitions a name may stand for, and which fences may be rewritten, across files. */
#include "tests/support/command.h"
#include "tests/support/parse.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

/* It is robust only if every `order` that may run is a fence. */
static const char publisher[] =
    "#include <pthread.h>\n"
    "volatile int data, ready;\n"
    "void *reader(void *p) { int seen = ready; FENCE; return seen && data ? p : 0; }\n"
    "int main(void) { pthread_t t; pthread_create(&t, 0, reader, 0);\n"
    "  data = 1; order(1); ready = 1; }\n";

typedef struct {
    const char *name;
    const char *own, *other; /* before the publisher, and in a second file */
} Definitions;

/* Each has BODY where the definition that is easily overlooked does its work. */
static const Definitions cases[] = {
    {"an inline definition beside an external one", "inline void order(int n) { BODY; }",
     "void order(int n) { FENCE; }"},
    {"an external definition beside an inline one", "inline void order(int n) { FENCE; }",
     "void order(int n) { BODY; }"},
    {"two inline definitions", "inline void order(int n) { FENCE; }",
     "extern inline void order(int n) { BODY; }"},
    {"gnu_inline", "extern inline __attribute__((gnu_inline)) void order(int n) { BODY; }",
     "void order(int n) { FENCE; }"},
    {"gnu_inline, redefined in its file",
     "extern inline __attribute__((gnu_inline)) void order(int n) { FENCE; }\n"
     "void order(int n) { BODY; }",
     ""},
    {"two weak definitions", "__attribute__((weak)) void order(int n) { FENCE; }",
     "__attribute__((weak)) void order(int n) { BODY; }"},
    {"#pragma weak", "#pragma weak order\nvoid order(int n) { FENCE; }",
     "void order(int n) { BODY; }"},
    {"a weak definition that has an alias",
     "__attribute__((weak)) void order(int n) { FENCE; }\n"
     "void usual(int) __attribute__((alias(\"order\")));",
     "void order(int n) { BODY; }"},
    {"an alias of an alias", "void order(int);",
     "static void real(int n) { BODY; } void middle(int) __attribute__((alias(\"real\")));\n"
     "void order(int) __attribute__((alias(\"middle\")));"},
    {"an ifunc", "void order(int);",
     "int fast; static void a(int n) { FENCE; } static void b(int n) { BODY; }\n"
     "static void *pick(void) { return fast ? a : b; }\n"
     "void order(int) __attribute__((ifunc(\"pick\")));"},
#ifdef __x86_64__
    {"a version for each processor",
     "__attribute__((target(\"avx2\"))) static void order(int n) { BODY; }\n"
     "__attribute__((target(\"default\"))) static void order(int n) { FENCE; }",
     ""},
#endif
    {"an overloaded name",
     "__attribute__((overloadable)) void order(int n) { BODY; }\n"
     "__attribute__((overloadable)) void order(char *n) { FENCE; }",
     ""},
};

static void every_definition_that_may_run_is_checked(void **state)
{
    const Definitions *definitions = *state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    g_autofree char *own = g_strconcat(definitions->own, "\n", publisher, NULL);
    sandbox_write(sandbox, "a.c", own);
    sandbox_write(sandbox, "b.c", definitions->other);
    const char *check = "picket check --no-db --strict";
    const char *fence = "-- '-DFENCE=__sync_synchronize()'";
    sandbox_expect(sandbox, 0, "%s a.c b.c %s -DBODY=FENCE", check, fence);
    sandbox_expect(sandbox, 1, "%s a.c b.c %s -DBODY=", check, fence);
    sandbox_expect(sandbox, 1, "%s b.c a.c %s -DBODY=", check, fence);
}

/* Returns how many functions of the linked program are called `f`. */
static unsigned count_definitions(const char *first, const char *second, bool are_weak)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "f.h", "KIND int f(void) { return VALUE; }");
    g_autofree char *a = sandbox_path(sandbox, "a.c"), *b = sandbox_path(sandbox, "b.c");
    g_autofree char *a_text = g_strconcat(first, "\n#include \"f.h\"", NULL);
    g_autofree char *b_text = g_strconcat(second, "\n#include \"f.h\"", NULL);
    sandbox_write(sandbox, "a.c", a_text);
    sandbox_write(sandbox, "b.c", b_text);
    Program *program = parse_request(&(ParseRequest){.files = (const char *[]){a, b, NULL}});
    unsigned count = 0;
    VEC_EACH (function, program->functions) {
        bool is_f = g_str_equal(function->name, "f");
        assert_int_equal(function->is_weak, is_f && are_weak);
        count += is_f;
    }
    program_free(program);
    return count;
}

static void a_header_gives_one_definition_unless_macros_change_it(void **state)
{
    (void)state;
    const char *usual = "#define KIND inline\n#define VALUE 1";
    const char *weak = "#define KIND __attribute__((weak))\n#define VALUE 1";
    assert_int_equal(count_definitions(usual, "#define KIND extern inline\n#define VALUE 1", false),
                     1);
    assert_int_equal(count_definitions(usual, "#define KIND inline\n#define VALUE 2", false), 2);
    assert_int_equal(count_definitions(weak, weak, true), 1);
    assert_int_equal(count_definitions(weak, "#define KIND\n#define VALUE 1", false), 1);
}

static bool can_rewrite_fence(const char *target, const char *statement)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    g_autofree char *text = g_strdup_printf("int x; void f(void) { %s; }", statement);
    g_autofree char *path = sandbox_path(sandbox, "a.c");
    sandbox_write(sandbox, "a.c", text);
    Program *program = parse_request(&(ParseRequest){.files = (const char *[]){path, NULL},
                                                     .flags = (const char *[]){target, NULL},
                                                     .record_sites = true});
    bool has_site = VEC_LAST(program->accesses).site != NO_ID;
    program_free(program);
    return has_site;
}

static void only_fences_for_ordinary_memory_can_be_rewritten(void **state)
{
    (void)state;
    const char *arm = "--target=aarch64-linux-gnu", *x86 = "--target=x86_64-linux-gnu";
    assert_true(can_rewrite_fence(arm, "__asm__(\"dmb ishld\")"));
    assert_true(can_rewrite_fence(arm, "__builtin_arm_dmb(11)"));
    assert_true(can_rewrite_fence(x86, "__asm__(\"mfence\")"));
    assert_false(can_rewrite_fence(arm, "__asm__(\"dmb sy\")"));
    assert_false(can_rewrite_fence(arm, "__asm__(\"dsb ish\")"));
    assert_false(can_rewrite_fence(arm, "__asm__(\"dmb ish; isb\")"));
    assert_false(can_rewrite_fence(arm, "__builtin_arm_dmb(15)"));
}

int main(void)
{
    struct CMUnitTest tests[G_N_ELEMENTS(cases) + 2] = {
        cmocka_unit_test(a_header_gives_one_definition_unless_macros_change_it),
        cmocka_unit_test(only_fences_for_ordinary_memory_can_be_rewritten),
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        tests[i + 2] = (struct CMUnitTest){.name = cases[i].name,
                                           .test_func = every_definition_that_may_run_is_checked,
                                           .initial_state = (void *)&cases[i]};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
