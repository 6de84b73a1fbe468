/* The paper's table of ARMv8 transformations. One is unsafe if it adds a behaviour in some context:
 * an access before, one after, dependencies on or of those, and a thread that watches two
 * locations. */
#include "tests/support/listing_text.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

/* The instructions that the transformation replaces or leaves; "" for none. */
typedef struct {
    const char *at[2];
    int stands_for[2]; /* by instruction of the source: its place here */
} Form;

typedef struct {
    const char *before, *after;
    int dependent; /* the source's instruction whose address depends on `before`, or -1 */
    int feeding;   /* the one that the address of `after` depends on, or -1 */
    char watched[2];
} Context;

enum {
    BEFORE,
    AFTER = 3,
    WATCHER,
    ROLES = WATCHER + 2,
};

typedef struct {
    ListingText parsed;
    Machine machine;
    int events[ROLES]; /* -1 for a fence */
    GHashTable *behaviours;
} Run;

static bool is_access(const char *word)
{
    return g_ascii_islower(word[strlen(word) > 0]);
}

static bool is_read(const char *word)
{
    return word[0] == 'R' || word[0] == 'A';
}

static char *spell(const Form *form, const Context *context, int *events)
{
    GString *text = g_string_new(context->before);
    int next = 1;
    int places[2];
    for (int i = 0; i < 2; i++) {
        bool depends = context->dependent >= 0 && form->stands_for[context->dependent] == i;
        g_string_append_printf(text, " %s%s", form->at[i], depends ? "@0" : "");
        places[i] = is_access(form->at[i]) ? next++ : -1;
    }
    g_string_append_printf(text, " %s", context->after);
    if (context->feeding >= 0)
        g_string_append_printf(text, "@%d", places[form->stands_for[context->feeding]]);
    g_string_append_printf(text, " | W%c F W%c", context->watched[0], context->watched[1]);

    events[BEFORE] = 0;
    for (int i = 0; i < 2; i++)
        events[1 + i] = places[form->stands_for[i]];
    for (int role = AFTER; role < ROLES; role++)
        events[role] = next++;
    return g_string_free(text, FALSE);
}

static bool note_behaviour(void *context, const Execution *execution)
{
    Run *run = context;
    unsigned behaviour = 0;
    for (int role = 0; role < ROLES; role++)
        if (run->events[role] >= 0)
            behaviour = behaviour * 8 + execution_version(&run->parsed.events, execution,
                                                          (unsigned)run->events[role]);
    if (machine_allows(&run->machine, execution))
        g_hash_table_add(run->behaviours, GUINT_TO_POINTER(behaviour));
    return true;
}

static GHashTable *behaviours_of(const Form *form, const Context *context)
{
    Run run;
    run.behaviours = g_hash_table_new(NULL, NULL);
    g_autofree char *text = spell(form, context, run.events);
    listing_text_parse(text, &run.parsed);
    machine_init(&run.machine, MODEL_ARMV8_0, &run.parsed.listing, &run.parsed.events);
    listing_text_visit(&run.parsed, note_behaviour, &run);
    return run.behaviours;
}

static bool adds_behaviour(const Form *source, const Form *result, const Context *context)
{
    g_autoptr(GHashTable) old = behaviours_of(source, context);
    g_autoptr(GHashTable) new = behaviours_of(result, context);
    GHashTableIter iterator;
    g_hash_table_iter_init(&iterator, new);
    for (void *behaviour; g_hash_table_iter_next(&iterator, &behaviour, NULL);)
        if (!g_hash_table_contains(old, behaviour))
            return true;
    return false;
}

static bool is_safe_between(const Form *source, const Form *result, Context context)
{
    static const char *const watched[] = {"xp", "yp", "qp", "yx", "xy", "qx", "qy"};
    for (context.dependent = -1; context.dependent < 2; context.dependent++)
        for (context.feeding = -1; context.feeding < 2; context.feeding++) {
            if ((context.dependent >= 0 &&
                 !(is_read(context.before) && is_access(source->at[context.dependent]))) ||
                (context.feeding >= 0 && !is_read(source->at[context.feeding])))
                continue;
            for (size_t i = 0; i < G_N_ELEMENTS(watched); i++) {
                memcpy(context.watched, watched[i], sizeof context.watched);
                if (adds_behaviour(source, result, &context))
                    return false;
            }
        }
    return true;
}

static bool is_safe(Form source, Form result)
{
    static const char *const before[] = {"Rp", "Wp", "Ap", "Lp"};
    static const char *const after[] = {"Rq", "Wq", "Aq", "Lq"};
    for (size_t b = 0; b < G_N_ELEMENTS(before); b++)
        for (size_t a = 0; a < G_N_ELEMENTS(after); a++)
            if (!is_safe_between(&source, &result,
                                 (Context){.before = before[b], .after = after[a]}))
                return false;
    return true;
}

static void reorderings(void **state)
{
    (void)state;
    static const char *const first[] = {"Wx", "Rx", "Lx", "Ax", "F", "LD", "ST"};
    static const char *const second[] = {"Wy", "Ry", "Ly", "Ay", "F", "LD", "ST"};
    static const char *const safe[] = {"nynynyn", "nynynny", "nynnnyn", "nnnnyyy",
                                       "nnynyyy", "nnynyyy", "nyyyyyy"};
    for (size_t a = 0; a < G_N_ELEMENTS(first); a++)
        for (size_t b = 0; b < G_N_ELEMENTS(second); b++)
            if (is_safe((Form){{first[a], second[b]}, {0, 1}},
                        (Form){{second[b], first[a]}, {1, 0}}) != (safe[a][b] == 'y'))
                fail_msg("%s %s: expected %c", first[a], second[b], safe[a][b]);
}

static bool may_drop_second(const char *first, const char *second)
{
    return is_safe((Form){{first, second}, {0, 1}}, (Form){{first, ""}, {0, 0}});
}

static void eliminations(void **state)
{
    (void)state;
    assert_true(may_drop_second("Rx", "Rx"));
    assert_true(may_drop_second("Ax", "Rx"));
    assert_true(may_drop_second("Ax", "Ax"));
    assert_false(may_drop_second("Rx", "Ax"));
}

static bool may_replace(const char *old, const char *new)
{
    return is_safe((Form){{old, ""}, {0, 1}}, (Form){{new, ""}, {0, 1}});
}

static void strengthenings(void **state)
{
    (void)state;
    static const char *const steps[][2] = {{"Rx", "Ax"}, {"Wx", "Lx"}, {"LD", "F"}, {"ST", "F"}};
    for (size_t i = 0; i < G_N_ELEMENTS(steps); i++) {
        assert_true(may_replace(steps[i][0], steps[i][1]));
        assert_false(may_replace(steps[i][1], steps[i][0]));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reorderings),
        cmocka_unit_test(eliminations),
        cmocka_unit_test(strengthenings),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
