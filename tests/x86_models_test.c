/* The paper has two models of x86: one by a total order `mo` of writes and fences, and x86A, which
 * the engine uses. This holds the first, by brute force, against the second. */
#include "tests/support/listing_text.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

/* The first model's events: fences are among them, and an update is a single one. */
typedef struct {
    ListingText parsed;
    Machine x86a;
    unsigned count;
    unsigned of_access[MAX_EVENTS];
    EventSet ordered;  /* by mo */
    EventSet draining; /* updates and fences */
    Relation po, rfe, co, fr, xhb, mo;
    unsigned allowed, forbidden;
} Trial;

static void number_events(Trial *trial)
{
    const Listing *listing = &trial->parsed.listing;
    unsigned access = 0;
    EventSet earlier = 0;
    for (const Instruction *at = listing->at; at < listing->at + listing->count; at++) {
        if (at > listing->at && at[-1].thread != at->thread)
            earlier = 0;
        unsigned event = at->is_paired ? trial->count - 1 : trial->count++;
        for (EventSet left = earlier & ~event_bit(event); left;)
            trial->po.from[event_take(&left)] |= event_bit(event);
        earlier |= event_bit(event);
        trial->ordered |= insn_reads(at->insn) ? 0 : event_bit(event);
        trial->draining |= at->is_paired || at->insn == INSN_FENCE ? event_bit(event) : 0;
        if (at->insn != INSN_FENCE)
            trial->of_access[access++] = event;
    }
}

static EventSet translate(const Trial *trial, EventSet accesses)
{
    EventSet events = 0;
    while (accesses)
        events |= event_bit(trial->of_access[event_take(&accesses)]);
    return events;
}

static bool axioms_hold(const Trial *trial)
{
    for (unsigned a = 0; a < trial->count; a++) {
        EventSet fr_mo = relation_image(&trial->mo, trial->fr.from[a]);
        EventSet back = trial->xhb.from[a] | fr_mo;
        back |= relation_image(&trial->xhb, trial->mo.from[a] | trial->fr.from[a]);
        back |= relation_image(&trial->po, relation_image(&trial->rfe, fr_mo));
        back |= relation_image(&trial->po, fr_mo & trial->draining);
        if (back & event_bit(a))
            return false;
    }
    return true;
}

/* Tries each order of the events `left` that agrees with co, and with po as irrMOHB asks. */
static bool some_mo_fits(Trial *trial, EventSet left)
{
    EventSet later = relation_image(&trial->co, left) | relation_image(&trial->po, left);
    for (EventSet ready = left & ~later; ready;) {
        unsigned event = event_take(&ready);
        trial->mo.from[event] = left & ~event_bit(event);
        if (some_mo_fits(trial, trial->mo.from[event]))
            return true;
    }
    return !left && axioms_hold(trial);
}

static bool compare(void *context, const Execution *execution)
{
    Trial *trial = context;
    const EventGraph *events = &trial->parsed.events;
    Relation step = trial->po;
    trial->rfe = trial->co = trial->fr = (Relation){0};
    for (unsigned access = 0; access < events->count; access++) {
        unsigned a = trial->of_access[access];
        EventSet readers = execution->rf.from[access];
        step.from[a] |= translate(trial, readers);
        trial->rfe.from[a] |= translate(trial, readers & ~events->same_thread.from[access]);
        (event_bit(access) & events->reads ? &trial->fr : &trial->co)->from[a] =
            translate(trial, execution->ca.from[access]) & ~event_bit(a);
    }
    for (unsigned a = 0; a < trial->count; a++)
        trial->xhb.from[a] = relation_reach(&step, step.from[a]);

    bool is_allowed = machine_allows(&trial->x86a, execution);
    assert_int_equal(some_mo_fits(trial, trial->ordered), is_allowed);
    ++*(is_allowed ? &trial->allowed : &trial->forbidden);
    return true;
}

static char *random_text(GRand *random)
{
    static const char *const words[] = {"Rx", "Ry", "Rx", "Ry",     "Wx",    "Wy",
                                        "Wx", "Wy", "F",  "Rx Wx+", "Ry Wy+"};
    GString *text = g_string_new(NULL);
    for (int threads = g_rand_int_range(random, 2, 4); threads > 0; threads--) {
        for (int length = g_rand_int_range(random, 2, 4); length > 0; length--)
            g_string_append_printf(text, "%s ",
                                   words[g_rand_int_range(random, 0, G_N_ELEMENTS(words))]);
        g_string_append(text, "| ");
    }
    return g_string_free(text, FALSE);
}

static void both_allow_the_same(void **state)
{
    (void)state;
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    unsigned allowed = 0;
    unsigned forbidden = 0;
    for (int i = 0; i < 500; i++) {
        Trial trial = {0};
        g_autofree char *text = random_text(random);
        listing_text_parse(text, &trial.parsed);
        machine_init(&trial.x86a, MODEL_X86, &trial.parsed.listing, &trial.parsed.events);
        number_events(&trial);
        listing_text_visit(&trial.parsed, compare, &trial);
        allowed += trial.allowed;
        forbidden += trial.forbidden;
    }
    assert_true(allowed > 1000 && forbidden > 1000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(both_allow_the_same)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
