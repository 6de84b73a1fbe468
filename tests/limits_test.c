/* Extreme input, given to the real binary under caps on memory and processor time. The caps are far
 * above what is needed: they catch a blow-up, not a slow machine. */
#include "cli/commands.h"
#include "cli/output.h"
#include "tests/support/command.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support/pattern.h"
#include <cmocka.h>

/* AddressSanitizer reserves terabytes, so it has to watch the resident size itself. */
#ifdef __has_feature
#if __has_feature(address_sanitizer)
#define __SANITIZE_ADDRESS__ 1 /* NOLINT(bugprone-reserved-identifier): as GCC has it */
#endif
#endif
#ifdef __SANITIZE_ADDRESS__
#define CAPS "ulimit -t 120; export ASAN_OPTIONS=$ASAN_OPTIONS:hard_rss_limit_mb=3000; "
#define SIZE(count) ((count) / 10)
#else
#define CAPS "ulimit -t 30; ulimit -v 3000000; "
#define SIZE(count) (count)
#endif

/* See Pattern. */
typedef struct {
    const char *name;
    int count;
    const char *head, *item, *middle, *closer, *tail;
    const char *refusal; /* NULL if there is to be a verdict */
} Case;

static const Case cases[] = {
    {"an expression of 400,000 terms", 400000, WORK "data = x", "+x", .tail = "; }",
     .refusal = "big.c:5: code is nested more than 50000 levels deep"},
    {"an expression of 40,000 terms", SIZE(40000), WORK "data = x", "+x", .tail = "; }"},
    {"20,000 else ifs", 20000, WORK, "if (x == @) { data = @; }\nelse ", .tail = "; }",
     .refusal = "big.c:10006: a chain of 'else if' is longer than the limit of 10000"},
    {"5,000 else ifs", SIZE(5000), WORK, "if (x == @) data = @;\nelse ", .tail = "; }"},
    {"20,000 short chains of else if", SIZE(20000), WORK, "if (x == @) x++; else if (x) x--;\n",
     .tail = "data = x; }"},
    {"a chain of 20,000 conditional operators", SIZE(20000), WORK "data = ", "x == @ ? other :\n",
     .tail = "0; }"},
    {"a switch of 20,000 cases", SIZE(20000), WORK "switch (x) {", "case @: data = @; break;\n",
     .tail = "} }"},
    {"recursion through 10,000 functions", SIZE(10000),
     "void work(int); void f0(int x) { data = 1; if (x) work(x - 1); }\n#define LAST f0\n",
     "void f^(int x) { f@(x); }\n#undef LAST\n#define LAST f^\n", .tail = WORK "LAST(x); }"},
    {"a call tree that doubles 40 times", 40, "void f0(void) { data = 1; }",
     "void f^(void) { f@(); f@(); }\n", .tail = WORK "f40(); }"},
    {"1,000 threads", 1000, WORK "pthread_t t[1000];", "pthread_create(&t[@], 0, reader, 0);\n",
     "data = 1;", "pthread_join(t[@], 0);\n", "data = 2; }", NULL},
    {"1,000 thread functions", SIZE(1000), "pthread_t t[1000];",
     "void *r@(void *p) { return reader(p); }\n", WORK, "pthread_create(&t[@], 0, r@, 0);\n",
     "data = 1; }", NULL},
    {"blocks 250 deep", 250, WORK, "while (x--) {\n", "data = 1;", "}", "}", NULL},
    {"blocks 100,000 deep", 100000, WORK, "{", "data = 1;", "}", "}",
     "bracket nesting level exceeded maximum of"},
    {"parentheses 100,000 deep", 100000, WORK "data = ", "(", "x", ")", "; }",
     "bracket nesting level exceeded maximum of"},
    {"a table of 1,000,000 numbers", SIZE(250000), "int table[] = {", "1, 2, 3, 4,\n",
     .tail = "};" WORK "data = table[x]; }"},
    {"a table of 50,000 addresses", SIZE(50000), "int *table[] = {", "&other,\n",
     .tail = "&data };" WORK "*table[x] = 1; }"},
    {"3,000 loops whose header is a macro's argument", SIZE(3000), "#define FOR(h) for (h)\n" WORK,
     "FOR(; other;) x++;\n", .tail = "data = x; }"},
    {"500 setjmps", SIZE(500),
     "jmp_buf back; void leave(void) { if (other) longjmp(back, 1); }" WORK,
     "if (!setjmp(back)) leave();\n", .tail = "data = 1; }"},
};

static void run_capped(Sandbox *sandbox, int status, const char *command)
{
    sandbox_expect(sandbox, status, CAPS "picket %s --no-db big.c >out.txt", command);
}

static void expect_refusal(Sandbox *sandbox, const char *cause)
{
    run_capped(sandbox, 2, "check");
    assert_contains(sandbox->err, "big.c");
    assert_contains(sandbox->err, cause);
    sandbox_expect(sandbox, 0, "test ! -s out.txt");
}

/* `fix` succeeds only if its result is robust, so this tries both verdicts. */
static void input_is_decided_or_refused(void **state)
{
    const Case *input = *state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    pattern_write(sandbox,
                  (Pattern){input->head, input->item, input->middle, input->closer, input->tail},
                  input->count);
    if (input->refusal) {
        expect_refusal(sandbox, input->refusal);
        return;
    }
    run_capped(sandbox, 1, "check");
    run_capped(sandbox, 0, "fix");
    sandbox_expect(sandbox, 0, "test $(grep -c '^+.*thread_fence' out.txt) = 1");
}

static void an_oversized_file_is_refused(void **state)
{
    (void)state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "big.c", "int data;\n");
    sandbox_expect(sandbox, 0, "truncate -s 257M big.c");
    expect_refusal(sandbox, "larger than the limit of 256 MB");
}

static void a_crash_in_libclang_gives_no_verdict(void **state)
{
    (void)state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "big.c", "#pragma clang __debug crash\n");
    expect_refusal(sandbox, "libclang crashed");
}

static void a_lack_of_memory_gives_no_verdict(void **state)
{
    (void)state;
    pid_t child = fork();
    if (child == 0) {
        volatile size_t huge = SIZE_MAX / 2;
        output_fatal_errors();
        _exit(g_malloc_n(huge, huge) != NULL);
    }
    int status = 0;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(WIFEXITED(status));
    assert_int_equal(WEXITSTATUS(status), CODE_ERROR);
}

int main(void)
{
    struct CMUnitTest tests[G_N_ELEMENTS(cases) + 3] = {
        cmocka_unit_test(an_oversized_file_is_refused),
        cmocka_unit_test(a_crash_in_libclang_gives_no_verdict),
        cmocka_unit_test(a_lack_of_memory_gives_no_verdict),
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        tests[i + 3] = (struct CMUnitTest){.name = cases[i].name,
                                           .test_func = input_is_decided_or_refused,
                                           .initial_state = (void *)&cases[i]};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
