/* One program past each limit on the work of the analysis. Giving up must keep the finding that
 * the program has, or bring one that it has not; it must never make the program robust. */
#include "tests/support/pattern.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>
#include <string.h>

#define FENCE "__atomic_thread_fence(__ATOMIC_ACQUIRE);\n"
#define RELEASE "__atomic_store_n(&ready, 2, __ATOMIC_RELEASE);\n"
#define HEAP "#include <stdlib.h>\n"
#define THREAD(name, text) "void *" name "(void *p) { " text " return p; }\n"
#define START(name) "pthread_t t; pthread_create(&t, 0, " name ", 0);"
#define WRITER "volatile int a, b;" THREAD("writer", "a = 1; b = 1;")
#define READ_BOTH "other = b ? a : 0;"

typedef struct {
    const char *name;
    int past;   /* a count at which the program is not called robust */
    int within; /* one at which it is; 0 if it has a real fault */
    Pattern pattern;
    const char *says; /* in the JSON, past the limit; may be NULL */
    const char *flags;
} Case;

static const Case cases[] = {
    {"like allocations in one pointer", 20, 5,
     .pattern = {.head = HEAP WORK "int **own = malloc(8), **p = own; *own = &data;",
                 "int **p@ = malloc(8); *p@ = &other; if (x == @) p = p@;\n",
                 .tail = " other = *p != 0; **p0 = 1; }"}},
    {"words in one copy", 100, 10,
     .pattern = {.head = "struct s { ",
                 "int *m@;",
                 .tail =
                     "int *last; } a = {&other, .last = &data}, b;" WORK "b = a; *b.m0 = 1; }"}},
    {"places in one object", 1500, 10,
     .pattern = {.head = "int *t[2000];" WORK,
                 "t[@] = &other;\n",
                 .tail = "t[1999] = &data; *t[0] = 1; }"}},
    {"targets of one pointer", 3000, 0,
     .pattern = {.head = "", "int v@;\n", "int *t[] = {", "&v@,\n", "&data};" WORK "*t[x] = 1; }"},
     .says = "too many ways"},
    {"work on pointers", 2000, 0,
     .pattern = {.head = "struct s { int a, *b; } last = {0, &data};",
                 "static struct s v@;\n",
                 WORK "struct s *p = &last; while (x--) {",
                 "p = x == @ ? &v@ : p;\n other = p->a;",
                 "} *p->b = 1; }"},
     .says = "too many ways"},
    {"steps of an address", 100, 0,
     .pattern = {.head = WORK "char *p = (char *)&data;", "p++;", "", "p--;", "*(int *)p = 1; }"}},
    {"a step far ahead", 1, 0,
     .pattern = {.head = WORK "char *p = (char *)&data + 2000000000L;",
                 .tail = "*(int *)(p - 2000000000L) = 1; }"}},
    {"a step far back", 1, 0,
     .pattern = {.head = WORK "char *p = (char *)&data - 10000;",
                 .tail = "*(int *)(p + 10000) = 1; }"}},
    {"nesting of arrays", 12, 0,
     .pattern =
         {.head = "int *t", "[2]", ";\n#define AT t", "[x]", "\n" WORK "AT = &data; *AT = 1; }"}},
    {"copies of a local's address", 20, 2,
     .pattern = {.head = WORK "long l, *p0 = &l;\n#define LAST p0\n",
                 "long *p^ = p@;\n#undef LAST\n#define LAST p^\n",
                 .tail = "*LAST = 0; if (l) data = 1; }"}},
    {"the way from a result to its test", 100, 2,
     .pattern = {.head = WORK "int r; if (x > 1) r = 1; else r = 0;",
                 "x += @;",
                 .tail = "if (r == 2) data = x; }"}},
    {"rounds of folding branches", 10, 0,
     .pattern = {.head = WORK "int a0 = 1;",
                 "int a^; if (a@) a^ = 1; else a^ = 0; other = 1;",
                 .tail = "if (a10) data = 1; }"}},
    {"the life of a variable", 400, 0,
     .pattern = {.head = WORK "int *p = &other; if (x) p = &data;",
                 "x += other;\n",
                 .tail = "*p = x; }"}},
    {"arguments of a function without source", 12, 0,
     .pattern = {.head = "void unseen(); void (*volatile call)() = unseen;" WORK "call(",
                 "&other, ",
                 .tail = "&data); }"}},
    {"steps in following new memory", 1500, 0,
     .pattern = {.head = HEAP "int *_Atomic kept;" THREAD("watch", "other = *kept;")
                     WORK START("watch"),
                 "int *p@ = malloc(4); *p@ = 0; kept = p@;\n",
                 .tail = "int *p = malloc(4); *p = 1; __atomic_store_n((int **)&kept, p, "
                         "__ATOMIC_RELAXED); }"}},
    {"rounds of exposing new memory", 12, 0,
     .pattern = {.head = HEAP "struct n { struct n *next; } *volatile top;" THREAD(
                     "walk", "for (struct n *n = top; n; n = n->next) {}")
                     WORK START("walk") "struct n *n0 = 0;",
                 "struct n *n^ = malloc(8); n^->next = n@;",
                 .tail = "top = n12; }"}},
    {"a chain of dependent loads", 100, 5,
     .pattern = {.head =
                     "struct n { struct n *next; int value; } node = {&node}, *volatile "
                     "top;" THREAD("fill",
                                   "node.value = 1; __atomic_store_n(&top, &node, "
                                   "__ATOMIC_RELEASE);") "void *deep(void *p) { struct n *n = top;",
                 "n = n->next;",
                 .tail = "other = n->value; return p; }" WORK
                         "{" START("fill") "} {" START("deep") "} }"},
     .flags = "--trust-deps"},
    {"the distance to an ordered store to one location", 100, 5,
     .pattern = {.head = WORK "data = 1;" RELEASE, FENCE, .tail = "}"}},
    {"steps in search of such a store", 5000, 5,
     .pattern = {.head = WORK "data = 1;", FENCE, .tail = RELEASE "}"}},
    {"threads that start and join threads", 8, 1,
     .pattern = {.head = WRITER "\n#define t0 writer\n#define LAST t0\n",
                 THREAD("t^", START("t@") "pthread_join(t, 0);") "#undef LAST\n#define LAST t^\n",
                 .tail = WORK START("LAST") "pthread_join(t, 0);" READ_BOTH "}"}},
    {"the depth of a count of joins", 12, 2,
     .pattern = {.head = WRITER WORK "pthread_t t[9]; int n = x; for (int i = 0; i < x; i++) "
                                     "pthread_create(t + i, 0, writer, 0);",
                 "n++; n--;",
                 .tail = "for (int i = 0; i < n; i++) pthread_join(t[i], 0);" READ_BOTH "}"}},
    {"the terms of a count of joins", 8, 2,
     .pattern = {.head = WRITER "int get(void) { return other; }" WORK "pthread_t t[9];",
                 "int n@ = get();",
                 "\n#define N 0",
                 " + n@",
                 "\nfor (int i = 0; i < N; i++) pthread_create(t + i, 0, writer, 0);for (int i = "
                 "0; i < N; i++) pthread_join(t[i], 0);" READ_BOTH "}"}},
    {"counters and steps in proofs about joins", 300, 0,
     .pattern = {.head = WRITER "pthread_t t[300]; int n[300];" WORK,
                 "n[@] = x > @; if (n[@]) pthread_create(t + @, 0, writer, 0);\n",
                 "n[0] = 0;",
                 "if (n[@]) pthread_join(t[@], 0);\n",
                 READ_BOTH "}"}},
    {"steps in search of a second visit", 3000, 0,
     .pattern = {.head = "volatile int a, b, c;" THREAD(
                     "relay", "if (__atomic_load_n(&a, __ATOMIC_ACQUIRE)) b = 1;")
                     THREAD("rival", "c = 1; __atomic_thread_fence(__ATOMIC_SEQ_CST); other = a;")
                         WORK "{" START("relay") "} {" START("rival") "} a = 1;",
                 FENCE,
                 .tail = "x = b; x = c; }"}},
    {"steps in search of partners", 6000, 0, .pattern = {.head = WORK, "data = @;\n", .tail = "}"},
     .says = "the search ran out of steps", .flags = "--assume-race-free"},
    {"steps in search of cycles", 900, 0,
     .pattern = {.head = "int a[900]; void *reads(void *p) {",
                 "if (__atomic_load_n(&ready, __ATOMIC_RELAXED)) other = a[@];\n",
                 "return p; }" WORK START("reads"),
                 "a[@] = 1;\n",
                 "}"},
     .says = "\"confirmed\": false"},
    {"operations that the exact engine takes", 100, 0,
     .pattern = {.head = WORK, "data = @;\n", .tail = "}"}, .says = "\"exact\": false"},
};

static void check_with(Sandbox *sandbox, const Case *input, int count, int status)
{
    pattern_write(sandbox, input->pattern, count);
    sandbox_expect(sandbox, status,
                   "picket check --no-db --no-explore --format json %s big.c >out.json",
                   input->flags ? input->flags : "");
}

static void a_limit_gives_up_on_the_safe_side(void **state)
{
    const Case *input = *state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    if (input->within)
        check_with(sandbox, input, input->within, 0);
    check_with(sandbox, input, input->past, 1);
    if (input->says)
        sandbox_expect(sandbox, 0, "grep -q '%s' out.json", input->says);
}

int main(void)
{
    struct CMUnitTest tests[G_N_ELEMENTS(cases)];
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        tests[i] = (struct CMUnitTest){.name = cases[i].name,
                                       .test_func = a_limit_gives_up_on_the_safe_side,
                                       .initial_state = (void *)&cases[i]};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
