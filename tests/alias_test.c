/* Points-to, sharing and guards, read off `dump alias`. */
#include "tests/support/analyse.h"

#include <setjmp.h>
#include <string.h>

#include <cmocka.h>

/* The dump's line for the last access of that name; empty if it touches no shared memory. */
static char *describe(const char *text, const char *access)
{
    Analysed a = analyse(text, (AnalysisOptions){0});
    g_autoptr(GString) dump = g_string_new(NULL);
    analysis_dump_alias(a.analysis, dump);
    analysed_clear(&a);
    const char *line = g_strrstr(dump->str, access);
    return line ? g_strndup(line + strlen(access), strcspn(line + strlen(access), "\n"))
                : g_strdup("");
}

static void expect(const char *text, const char *access, const char *description)
{
    g_autofree char *found = describe(text, access);
    assert_string_equal(found, description);
}

static void members_are_told_apart(void **state)
{
    (void)state;
    const char *text = "struct { int head, slot[4], tail; } ring;"
                       "int main(int i, char **v) { ring.slot[i] = 1; ring.tail = 2; }";
    expect(text, "store 'ring.slot[]'", " -> ring+4+4n:4");
    expect(text, "store 'ring.tail'", " -> ring+20:4; one location");
}

static void each_call_of_a_helper_has_its_own_target(void **state)
{
    (void)state;
    const char *text =
        "int x, y; static void set(int *p) { *p = 1; } int main(void) { set(&x); set(&y); }";
    expect(text, "store 'x'", " -> x+0:4; one location");
    expect(text, "store 'y'", " -> y+0:4; one location");
}

static void pointers_survive_copies_casts_and_container_of(void **state)
{
    (void)state;
    expect("struct item { int key, link; } item; struct { int *a, *b; } from, to; int other;"
           "int main(void) { from.a = &other; from.b = &item.link; memcpy(&to, &from, sizeof to);"
           "  unsigned long word = (unsigned long)to.b; struct item *p = (struct item *)((char "
           "*)word - 4);"
           "  p->key = 1; }",
           "store 'p->key'", " -> item+0:4; one location");
}

static void private_memory_is_left_out(void **state)
{
    (void)state;
    const char *text = "int *seen; int main(void) { int *mine = malloc(4), *given = malloc(4);"
                       "*mine = 1; *given = 2; seen = given; }";
    g_autofree char *given = describe(text, "store '*given'");
    expect(text, "store '*mine'", "");
    assert_non_null(strstr(given, "not yet published"));
}

static void memory_allocated_in_a_loop_is_not_one_location(void **state)
{
    (void)state;
    g_autofree char *found =
        describe("int *p; int main(void) { for (;;) { p = malloc(4); *p = 1; } }", "store '*p'");
    assert_non_null(strstr(found, "malloc"));
    assert_null(strstr(found, "one location"));
}

static void a_lock_is_held_only_where_the_try_succeeded(void **state)
{
    (void)state;
    const char *text = "pthread_mutex_t m; int won, lost;"
                       "static int try(void) { return pthread_mutex_trylock(&m) == 0; }"
                       "int main(void) { if (try()) won = 1; else lost = 1; }";
    expect(text, "store 'won'", " -> won+0:4; one location; holds m+0:1");
    expect(text, "store 'lost'", " -> lost+0:4; one location");
}

static void a_records_lock_guards_that_record_only(void **state)
{
    (void)state;
    const char *text = "struct r { pthread_mutex_t m; int n; } all[4];"
                       "int main(int i, char **v) { struct r *p = &all[i], *q = &all[i / 2];"
                       "  pthread_mutex_lock(&p->m); p->n = 1; q->n = 2; }";
    g_autofree char *own = describe(text, "store 'p->n'");
    g_autofree char *other = describe(text, "store 'q->n'");
    assert_non_null(strstr(own, "holds the record's lock"));
    assert_true(*other && !strstr(other, "holds"));
}

static void a_like_objects_of_private_objects_stays_private(void **state)
{
    (void)state;
    g_autoptr(GString) text =
        g_string_new("struct job { int a, b; };"
                     "static void run(struct job *job) { job->b = 1; if (job->a) run(job); }"
                     "int main(void) {");
    for (int i = 0; i < 3000; i++)
        g_string_append(text, "{ struct job job; run(&job); }\n");
    g_string_append(text, "}");
    expect(text->str, "store 'job->b'", "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(members_are_told_apart),
        cmocka_unit_test(each_call_of_a_helper_has_its_own_target),
        cmocka_unit_test(pointers_survive_copies_casts_and_container_of),
        cmocka_unit_test(private_memory_is_left_out),
        cmocka_unit_test(memory_allocated_in_a_loop_is_not_one_location),
        cmocka_unit_test(a_lock_is_held_only_where_the_try_succeeded),
        cmocka_unit_test(a_records_lock_guards_that_record_only),
        cmocka_unit_test(a_like_objects_of_private_objects_stays_private),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
