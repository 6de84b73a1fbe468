/* The exact engine on C operations, and the outcomes that it gives to cycles. */
#include "analyzer/models/litmus.h"
#include "analyzer/models/outcome.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

enum { X, Y, M, N };

/* The result points at the operation. */
static LitmusOp *add(Litmus *litmus, uint32_t thread, LitmusKind kind, uint32_t location)
{
    MemoryOrder order = kind == LITMUS_LOCK     ? ORDER_ACQUIRE
                        : kind == LITMUS_UNLOCK ? ORDER_RELEASE
                                                : ORDER_RELAXED;
    LitmusOp op = {kind, thread, location, .reference.order = order, .target.order = order};
    assert_true(litmus_add(litmus, &op));
    return &litmus->ops[litmus->count - 1];
}

static LitmusResult decide(const Litmus *litmus, Model reference, Model target)
{
    return litmus_decide(litmus, (ModelPair){reference, target}, LITMUS_DEFAULT_WORK);
}

#define assert_answer(litmus, reference, target, expected)                                         \
    assert_int_equal(decide(litmus, reference, target).answer, expected)

/* Its operations 1 and 4 are relaxed fences, which tests may strengthen. */
static Litmus two_threads(LitmusKind a, LitmusKind b, LitmusKind c, LitmusKind d)
{
    Litmus litmus = {0};
    add(&litmus, 0, a, X);
    add(&litmus, 0, LITMUS_FENCE, 0);
    add(&litmus, 0, b, Y);
    add(&litmus, 1, c, Y);
    add(&litmus, 1, LITMUS_FENCE, 0);
    add(&litmus, 1, d, X);
    return litmus;
}

static void message_passing_has_a_witness_on_arm(void **state)
{
    (void)state;
    Litmus litmus = two_threads(LITMUS_STORE, LITMUS_STORE, LITMUS_LOAD, LITMUS_LOAD);
    assert_answer(&litmus, MODEL_SC, MODEL_X86, LITMUS_ROBUST);
    assert_answer(&litmus, MODEL_ARMV8, MODEL_ARMV7, LITMUS_ROBUST);
    LitmusResult result = decide(&litmus, MODEL_X86, MODEL_ARMV8);
    assert_int_equal(result.answer, LITMUS_NOT_ROBUST);
    assert_int_equal(result.witness.read[3], 1);
    assert_int_equal(result.witness.read[5], 0);
}

static void doubts_favour_the_reference(void **state)
{
    (void)state;
    Litmus litmus = two_threads(LITMUS_STORE, LITMUS_LOAD, LITMUS_STORE, LITMUS_LOAD);
    assert_answer(&litmus, MODEL_X86, MODEL_ARMV8, LITMUS_ROBUST);
    for (int i = 1; i <= 4; i += 3)
        litmus.ops[i].reference.order = litmus.ops[i].target.order = ORDER_POSSIBLE;
    assert_answer(&litmus, MODEL_X86, MODEL_ARMV8, LITMUS_NOT_ROBUST);
}

static void dependencies_count_where_they_are_given(void **state)
{
    (void)state;
    Litmus litmus = two_threads(LITMUS_STORE, LITMUS_STORE, LITMUS_LOAD, LITMUS_LOAD);
    litmus.ops[1].reference.order = litmus.ops[1].target.order = ORDER_STORES;
    litmus.ops[5].reference.address = 1 << 3;
    assert_answer(&litmus, MODEL_ARMV8, MODEL_ARMV7, LITMUS_NOT_ROBUST);
    litmus.ops[5].target.address = 1 << 3;
    assert_answer(&litmus, MODEL_SC, MODEL_ARMV7, LITMUS_ROBUST);
}

/* The compare-exchange publishes X, but only if it can succeed. */
static void values_decide_whether_a_cas_succeeds(void **state)
{
    (void)state;
    Litmus litmus = two_threads(LITMUS_STORE, LITMUS_CAS, LITMUS_LOAD, LITMUS_LOAD);
    assert_answer(&litmus, MODEL_X86, MODEL_ARMV8, LITMUS_NOT_ROBUST);
    litmus.initial[Y] = (LitmusValue){true, 0};
    litmus.ops[2].expected = (LitmusValue){true, 5};
    assert_answer(&litmus, MODEL_X86, MODEL_ARMV8, LITMUS_ROBUST);
}

/* The compare-exchange acquires X; on ARMv7, only if it succeeds. */
static void a_weak_cas_may_always_fail(void **state)
{
    (void)state;
    Litmus litmus = two_threads(LITMUS_STORE, LITMUS_STORE, LITMUS_CAS, LITMUS_LOAD);
    litmus.ops[2].target.order = ORDER_RELEASE;
    litmus.ops[3].target.order = ORDER_ACQUIRE;
    litmus.initial[Y] = litmus.ops[2].stored = litmus.ops[3].expected = (LitmusValue){true, 0};
    assert_answer(&litmus, MODEL_X86, MODEL_ARMV7, LITMUS_ROBUST);
    litmus.ops[3].is_weak = true;
    assert_answer(&litmus, MODEL_X86, MODEL_ARMV7, LITMUS_NOT_ROBUST);
    assert_answer(&litmus, MODEL_X86, MODEL_ARMV8, LITMUS_ROBUST);
}

static Litmus store_buffering_under(uint32_t first_lock, uint32_t second_lock)
{
    Litmus litmus = {0};
    for (uint32_t t = 0; t < 2; t++) {
        add(&litmus, t, LITMUS_LOCK, t ? second_lock : first_lock);
        add(&litmus, t, LITMUS_STORE, t ? Y : X);
        add(&litmus, t, LITMUS_LOAD, t ? X : Y);
        add(&litmus, t, LITMUS_UNLOCK, t ? second_lock : first_lock);
    }
    return litmus;
}

static void only_a_common_lock_excludes(void **state)
{
    (void)state;
    Litmus common = store_buffering_under(M, M);
    Litmus apart = store_buffering_under(M, N);
    assert_answer(&common, MODEL_SC, MODEL_ARMV7, LITMUS_ROBUST);
    assert_answer(&apart, MODEL_SC, MODEL_X86, LITMUS_NOT_ROBUST);
}

/* Both loads may miss both stores only if the threads then wait for each other. */
static void a_deadlock_is_not_robust_by_default(void **state)
{
    (void)state;
    Litmus litmus = {0};
    for (uint32_t t = 0; t < 2; t++) {
        add(&litmus, t, LITMUS_LOCK, t ? N : M);
        add(&litmus, t, LITMUS_STORE, t ? Y : X);
        add(&litmus, t, LITMUS_LOAD, t ? X : Y);
        add(&litmus, t, LITMUS_LOCK, t ? M : N);
        add(&litmus, t, LITMUS_UNLOCK, M);
        add(&litmus, t, LITMUS_UNLOCK, N);
    }
    assert_answer(&litmus, MODEL_SC, MODEL_X86, LITMUS_UNDECIDED);
}

static void large_programs_are_undecided(void **state)
{
    (void)state;
    static const LitmusKind kinds[] = {LITMUS_STORE, LITMUS_UPDATE, LITMUS_CAS};
    for (size_t k = 0; k < G_N_ELEMENTS(kinds); k++) {
        Litmus litmus = {0};
        for (uint32_t i = 0; i < LITMUS_MAX_OPS; i++)
            add(&litmus, i / 8, kinds[k], X);
        assert_false(litmus_add(&litmus, &litmus.ops[0]));
        assert_answer(&litmus, MODEL_SC, MODEL_X86, LITMUS_UNDECIDED);
    }
}

static CycleVisit visit(uint32_t thread, EventKind entry, EventKind exit, Rule reference,
                        Rule target)
{
    return (CycleVisit){thread,    0,     {entry, ORDER_RELAXED}, {exit, ORDER_RELAXED},
                        reference, target};
}

static void a_stale_read_is_an_outcome(void **state)
{
    (void)state;
    CycleVisit cycle[] = {visit(0, EVENT_STORE, EVENT_STORE, RULE_PROGRAM_ORDER, RULE_NONE),
                          visit(1, EVENT_LOAD, EVENT_LOAD, RULE_PROGRAM_ORDER, RULE_FENCE)};
    Outcome outcome;
    assert_true(outcome_find(cycle, 2, (ModelPair){MODEL_X86, MODEL_ARMV8}, &outcome));
    assert_int_equal(outcome.location_count, 2);
    assert_int_equal(outcome.visits[0].exit.written, 1);
    assert_int_equal(outcome.visits[1].entry.location, outcome.visits[0].exit.location);
    assert_int_equal(outcome.visits[1].entry.read, 1);
    assert_int_equal(outcome.visits[1].exit.read, 0);

    cycle[0].on_target = RULE_RELEASE;
    assert_false(outcome_find(cycle, 2, (ModelPair){MODEL_X86, MODEL_ARMV8}, &outcome));
}

static void final_values_tell_which_store_won(void **state)
{
    (void)state;
    CycleVisit cycle[] = {visit(0, EVENT_STORE, EVENT_STORE, RULE_PROGRAM_ORDER, RULE_NONE),
                          visit(1, EVENT_STORE, EVENT_STORE, RULE_PROGRAM_ORDER, RULE_NONE)};
    Outcome outcome;
    assert_true(outcome_find(cycle, 2, (ModelPair){MODEL_X86, MODEL_ARMV7}, &outcome));
    for (int i = 0; i < 2; i++) {
        assert_int_equal(outcome.visits[i].exit.written, 1);
        assert_int_equal(outcome.visits[i].entry.written, 2);
        assert_int_equal(outcome.final[i], 2);
    }
}

static void cycles_pass_locks_failures_and_single_accesses(void **state)
{
    (void)state;
    CycleVisit cycle[] = {
        visit(0, EVENT_STORE, EVENT_FAILED_CAS, RULE_FENCE, RULE_NONE),
        visit(1, EVENT_STORE, EVENT_STORE, RULE_SINGLE_ACCESS, RULE_SINGLE_ACCESS),
        visit(2, EVENT_LOAD, EVENT_UNLOCK, RULE_SYNCHRONISATION, RULE_SYNCHRONISATION),
        visit(3, EVENT_LOCK, EVENT_LOAD, RULE_SYNCHRONISATION, RULE_SYNCHRONISATION),
    };
    Outcome outcome;
    assert_true(outcome_find(cycle, 4, (ModelPair){MODEL_X86, MODEL_ARMV8}, &outcome));
    assert_int_equal(outcome.location_count, 3);
    assert_true(outcome.visits[0].exit.reads && !outcome.visits[0].exit.writes);
    assert_int_equal(outcome.visits[0].exit.read, 0);
    assert_int_equal(outcome.visits[2].entry.read, 1);
    assert_int_equal(outcome.visits[3].exit.read, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(message_passing_has_a_witness_on_arm),
        cmocka_unit_test(doubts_favour_the_reference),
        cmocka_unit_test(dependencies_count_where_they_are_given),
        cmocka_unit_test(values_decide_whether_a_cas_succeeds),
        cmocka_unit_test(a_weak_cas_may_always_fail),
        cmocka_unit_test(only_a_common_lock_excludes),
        cmocka_unit_test(a_deadlock_is_not_robust_by_default),
        cmocka_unit_test(large_programs_are_undecided),
        cmocka_unit_test(a_stale_read_is_an_outcome),
        cmocka_unit_test(final_values_tell_which_store_won),
        cmocka_unit_test(cycles_pass_locks_failures_and_single_accesses),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
