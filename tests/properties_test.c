/* Random programs, put through the real front end, analysis and rewriter, against the exact engine.
 * PICKET_SEEDS sets how many; a failure prints its program. */
#include "analyzer/repair/repair.h"
#include "report/rewrite/rewrite.h"
#include "tests/support/parse.h"
#include "tests/support/random_program.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

enum {
    SEEDS = 120,
    FEW_FENCES = 20,
    MANY_FENCES = 60,
    MODEL_PAIRS = MODEL_COUNT * (MODEL_COUNT - 1) / 2,
    MOST_REWRITES = 5,
};

/* A random program, and its text as it has been rewritten so far. */
typedef struct {
    uint32_t seed;
    Litmus litmus;
    char *text;
    Program *program;
} Subject;

static uint32_t seed_count(void)
{
    const char *text = g_getenv("PICKET_SEEDS");
    return text ? MAX(SEEDS, (uint32_t)g_ascii_strtoull(text, NULL, 10)) : SEEDS;
}

/* Those with the stronger model first, in turn. */
static ModelPair pair_number(uint32_t number)
{
    number %= MODEL_PAIRS;
    uint32_t reference = 0;
    for (; number >= MODEL_COUNT - 1 - reference; reference++)
        number -= MODEL_COUNT - 1 - reference;
    return (ModelPair){(Model)reference, (Model)(reference + 1 + number)};
}

static Subject subject_new(uint32_t seed, int fence_percent)
{
    Subject subject = {seed, random_program(seed, fence_percent), NULL, NULL};
    subject.text = random_program_text(&subject.litmus, seed % 4 != 0);
    subject.program = parse_text(subject.text, NULL);
    return subject;
}

static void subject_clear(Subject *subject)
{
    g_free(subject->text);
    program_free(subject->program);
}

static void require(bool holds, const Subject *subject, ModelPair models, const char *fault)
{
    if (holds)
        return;
    g_printerr("%s", subject->text);
    fail_msg("seed %u, %s -> %s: %s", subject->seed, model_name(models.reference),
             model_name(models.target), fault);
}

/* Clears the plan, and returns how many edits it had. */
static uint32_t apply(Subject *subject, Plan *plan)
{
    uint32_t count = plan->repairs.count;
    if (count > 0) {
        g_autoptr(GHashTable) texts =
            rewrite_sources(subject->program, plan->repairs.at, count, NULL, NULL);
        assert_non_null(texts);
        gsize size = 0;
        const char *bytes = g_bytes_get_data(g_hash_table_lookup(texts, "/test.c"), &size);
        subject_clear(subject);
        subject->text = g_strndup(bytes, size);
        subject->program = parse_text(subject->text, NULL);
    }
    plan_clear(plan);
    return count;
}

static LitmusAnswer decide(const Litmus *litmus, ModelPair models)
{
    LitmusResult result = litmus_decide(litmus, models, UINT32_MAX);
    assert_int_not_equal(result.answer, LITMUS_UNDECIDED);
    return result.answer;
}

/* Whether the text does nothing on the target that the original could not on the reference. */
static bool is_faithful(const Subject *subject, ModelPair models)
{
    Litmus edited = random_program_edited(&subject->litmus, subject->program);
    return decide(&edited, models) == LITMUS_ROBUST;
}

static Analysis *analyse(const Subject *subject)
{
    AnalysisOptions options = {.max_pairs = DEFAULT_MAX_PAIRS};
    Analysis *analysis = analysis_new(subject->program, &options, NULL);
    assert_non_null(analysis);
    return analysis;
}

static bool says_robust(Analysis *analysis, ModelPair models)
{
    Verdict verdict = analysis_check(analysis, models);
    bool is_robust = verdict.findings.count == 0;
    verdict_clear(&verdict);
    return is_robust;
}

static void check_misses_no_violation(void **state)
{
    (void)state;
    uint32_t violations = 0;
    uint32_t robust = 0;
    uint32_t false_alarms = 0;
    for (uint32_t seed = 0; seed < seed_count(); seed++) {
        Subject subject = subject_new(seed, FEW_FENCES);
        Analysis *analysis = analyse(&subject);
        for (uint32_t i = 0; i < MODEL_PAIRS; i++) {
            bool is_robust = decide(&subject.litmus, pair_number(i)) == LITMUS_ROBUST;
            bool is_passed = says_robust(analysis, pair_number(i));
            require(is_robust || !is_passed, &subject, pair_number(i), "a violation is missed");
            ++*(is_robust ? &robust : &violations);
            false_alarms += is_robust && !is_passed;
        }
        analysis_free(analysis);
        subject_clear(&subject);
    }
    print_message("%u violations; %u false alarms in %u\n", violations, false_alarms, robust);
    assert_true(violations > seed_count() && false_alarms < robust / 8);
}

/* As `picket fix` does: one round of the strategy, then minimal ones. */
static uint32_t repair(Subject *subject, ModelPair models, RepairOptions options)
{
    uint32_t edits = 0;
    for (int round = 0;; round++, options.strategy = STRATEGY_MINIMAL) {
        require(round <= MOST_REWRITES, subject, models, "the repair does not end");
        Analysis *analysis = analyse(subject);
        Plan plan = analysis_repair(analysis, models, &options);
        bool is_last = plan.repairs.count == 0;
        require(!is_last || plan.verdict.findings.count == 0, subject, models, "not repaired");
        edits += apply(subject, &plan);
        analysis_free(analysis);
        if (is_last)
            return edits;
    }
}

static void fixes_remove_every_violation(void **state)
{
    (void)state;
    static const RepairOptions ways[] = {{.strategy = STRATEGY_MINIMAL},
                                         {.strategy = STRATEGY_MINIMAL, .prefer_orders = true},
                                         {.strategy = STRATEGY_PAPER},
                                         {.strategy = STRATEGY_NAIVE}};
    uint32_t edits = 0;
    for (uint32_t seed = 0; seed < seed_count(); seed++) {
        Subject subject = subject_new(seed, FEW_FENCES);
        ModelPair models = pair_number(seed);
        edits += repair(&subject, models, ways[seed / MODEL_PAIRS % G_N_ELEMENTS(ways)]);
        require(is_faithful(&subject, models), &subject, models, "a violation remains");
        subject_clear(&subject);
    }
    assert_true(edits > seed_count() / 2);
}

static void mappings_add_no_behaviour(void **state)
{
    (void)state;
    uint32_t edits = 0;
    for (uint32_t seed = 0; seed < seed_count(); seed++) {
        Subject subject = subject_new(seed, FEW_FENCES);
        /* Schemes also lead from the weaker model to the stronger. */
        ModelPair models = {(Model)(seed % MODEL_COUNT), (Model)(1 + seed % (MODEL_COUNT - 1))};
        bool race_free = seed % 7 < 3;
        bool eliminate = seed % 11 < 8;
        Plan plan = mapping_plan(subject.program, models, race_free, eliminate);
        require(plan.unmapped.count == 0, &subject, models, "an access is not mapped");
        edits += apply(&subject, &plan);
        require(is_faithful(&subject, models), &subject, models, "the mapping adds a behaviour");

        plan = mapping_plan(subject.program, models, race_free, eliminate);
        require(apply(&subject, &plan) == 0, &subject, models, "a second mapping changes it");
        Analysis *analysis = analyse(&subject);
        /* The check credits an update before an acquire of its location only to the reference. */
        bool is_within_armv8 = g_str_has_prefix(model_name(models.reference), "armv8") &&
                               g_str_has_prefix(model_name(models.target), "armv8");
        require(is_within_armv8 || says_robust(analysis, models), &subject, models,
                "check objects to the mapping");
        analysis_free(analysis);
        subject_clear(&subject);
    }
    assert_true(edits > seed_count());
}

/* Dependencies may survive the compiler or not, and either way nothing must be added. */
static bool pruning_is_faithful(const Subject *subject, Model target)
{
    Litmus with = random_program_edited(&subject->litmus, subject->program);
    Litmus without = with;
    for (uint32_t i = 0; i < with.count; i++) {
        with.ops[i].target.address = with.ops[i].reference.address;
        with.ops[i].target.data = with.ops[i].reference.data;
        without.ops[i].reference.address = without.ops[i].reference.data = 0;
    }
    return decide(&with, (ModelPair){target, target}) == LITMUS_ROBUST &&
           decide(&without, (ModelPair){target, target}) == LITMUS_ROBUST;
}

static void pruning_adds_no_behaviour(void **state)
{
    (void)state;
    uint32_t edits = 0;
    for (uint32_t seed = 0; seed < seed_count(); seed++) {
        Subject subject = subject_new(seed, MANY_FENCES);
        Model targets[] = {(Model)(1 + seed % 5), (Model)(1 + seed / 5 % 5)};
        size_t count = seed % 3 ? 1 : 2;
        ModelPair shown = {targets[0], targets[count - 1]};
        Plan plan = prune_plan(subject.program, targets, count);
        edits += apply(&subject, &plan);
        for (size_t i = 0; i < count; i++)
            require(pruning_is_faithful(&subject, targets[i]), &subject, shown,
                    "pruning adds a behaviour");
        plan = prune_plan(subject.program, targets, count);
        require(apply(&subject, &plan) == 0, &subject, shown, "a second pruning changes it");
        subject_clear(&subject);
    }
    assert_true(edits > seed_count());
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(check_misses_no_violation),
        cmocka_unit_test(fixes_remove_every_violation),
        cmocka_unit_test(mappings_add_no_behaviour),
        cmocka_unit_test(pruning_adds_no_behaviour),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
