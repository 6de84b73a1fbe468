/* The models against the classic litmus tests and against the figures of the paper. */
#include "tests/support/listing_text.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

typedef struct {
    const char *name;
    const char
        *allowed; /* y or n for sc, x86, ARMv8, ARMv7-mca and ARMv7; - if it has no meaning */
    const char *text;
} Case;

static void check_cases(const Case *cases, size_t count)
{
    static const Model columns[] = {MODEL_SC, MODEL_X86, MODEL_ARMV8, MODEL_ARMV7_MCA, MODEL_ARMV7};
    for (const Case *c = cases; c < cases + count; c++)
        for (size_t i = 0; i < G_N_ELEMENTS(columns); i++)
            if (c->allowed[i] != '-' &&
                listing_text_allows(c->text, columns[i]) != (c->allowed[i] == 'y'))
                fail_msg("%s on %s: expected %c", c->name, model_name(columns[i]), c->allowed[i]);
}

static void classic_tests(void **state)
{
    (void)state;
    static const Case cases[] = {
        {"interleaving", "yyyyy", "Wx Ry=0 | Wy Rx=1"},
        {"SB", "nyyyy", "Wx Ry=0 | Wy Rx=0"},
        {"SB+fences", "nnnnn", "Wx F Ry=0 | Wy F Rx=0"},
        {"SB+half fences", "--y--", "Wx ST LD Ry=0 | Wy ST LD Rx=0"},
        {"SB+forwarding", "nyyyy", "Wx Rx=1 Ry=0@1 | Wy Ry=1 Rx=0@1"},
        {"SB+updates", "nnyyy", "Wx Rz Wz+ Ry=0 | Wy Rw Ww+ Rx=0"},
        {"SB+STLR+LDAR", "--n--", "Lx Ay=0 | Ly Ax=0"},
        {"SB+STLR+LDAPR", "--y--", "Lx Qy=0 | Ly Qx=0"},
        {"SB+update+forwarding", "--y--", "Rx Wx+ Qx=1 Ry=0 | Wy F Rx=0"},
        {"MP", "nnyyy", "Wx Wy | Ry=1 Rx=0"},
        {"MP+fence+addr", "nnnnn", "Wx F Wy | Ry=1 Rx=0@0"},
        {"MP+fence+ctrl", "nnyyy", "Wx F Wy | Ry=1 Rx=0?0"},
        {"MP+fence+ctrlisb", "nnnnn", "Wx F Wy | Ry=1 ISB Rx=0?0"},
        {"MP+fence+isb", "nnyyy", "Wx F Wy | Ry=1 ISB Rx=0"},
        {"MP+fence+addr-isb", "nnn--", "Wx F Wy | Ry=1 Rz@0 ISB Rx=0"},
        {"MP+ST+LD", "--n--", "Wx ST Wy | Ry=1 LD Rx=0"},
        {"MP+LD+ST", "--y--", "Wx LD Wy | Ry=1 ST Rx=0"},
        {"MP+STLR+LDAPR", "--n--", "Wx Ly | Qy=1 Rx=0"},
        {"MP+STLR-coi", "--n--", "Wx Ly Wy | Qy=2 Rx=0"},
        {"PPOCA", "nnyyy", "Wx F Wy | Ry=1 Wz?0 Rz=1 Rx=0@2"},
        {"PPOAA", "nnnnn", "Wx F Wy | Ry=1 Wz@0 Rz=1 Rx=0@2"},
        {"RSW", "nnyyy", "Wx F Wy | Ry=1 Rz@0 Rz Rx=0@2"},
        {"RDW", "nnnnn", "Wx F Wy | Ry=1 Rz=0@0 Rz=1 Rx=0@2 | Wz"},
        {"LB", "nnyyy", "Rx=1 Wy | Ry=1 Wx"},
        {"LB+datas", "nnnnn", "Rx=1 Wy#0 | Ry=1 Wx#0"},
        {"LB+ctrls", "nnnnn", "Rx=1 Wy?0 | Ry=1 Wx?0"},
        {"2+2W", "nnyyy", "Wx=2 Wy=1 | Wy=2 Wx=1"},
        {"2+2W+fences", "nnnnn", "Wx=2 F Wy=1 | Wy=2 F Wx=1"},
        {"R", "nyyyy", "Wx Wy=1 | Wy=2 Rx=0"},
        {"WRC+fence+addr", "nnnnn", "Wx | Rx=1 F Wy | Ry=1 Rx=0@0"},
        {"WRC+data+addr", "nnn-y", "Wx | Rx=1 Wy#0 | Ry=1 Rx=0@0"},
        {"IRIW+fences", "nnnnn", "Wx | Rx=1 F Ry=0 | Ry=1 F Rx=0 | Wy"},
    };
    check_cases(cases, G_N_ELEMENTS(cases));
}

static void figures_on_mappings(void **state)
{
    (void)state;
    static const Case cases[] = {
        {"address dependencies order IRIW only with multicopy atomicity", "nnnny",
         "Wx | Rx=1 Ry=0@0 | Ry=1 Rx=0@0 | Wy"},
        {"and control fences do not help ARMv7", "----y",
         "Wx | Rx=1 ISB Ry=0@0?0 | Ry=1 ISB Rx=0@0?0 | Wy"},
        {"data;coi orders only on ARMv8", "nnnyy", "Rx=2 Wy#0 Wy | Ry=2 Wx#0 Wx"},
        {"a dependent store that is overwritten, in three threads", "nnnyy",
         "Rx=2 Wy=1#0 Ry=2 | Wy=2 | Ry=2 Wz=1#0 Rz=2 | Wz=2 | Rz=2 Wx#0 Wx"},
        {"and control fences do not help there", "---yy",
         "Rx=2 ISB Wy=1#0?0 Ry=2 | Wy=2 | Ry=2 ISB Wz=1#0?0 Rz=2 | Wz=2 | Rz=2 ISB Wx#0?0 Wx"},
        {"an update needs a leading fence", "nnyyy", "Wx=2 Ry=0 Wy=1+ F | Wy=2 Rx=0 Wx=1+ F"},
        {"and has it", "nnnnn", "Wx=2 F Ry=0 Wy=1+ | Wy=2 F Rx=0 Wx=1+"},
        {"an update needs a trailing fence", "nnyyy", "F Rx Wx+ Ry=0 | F Ry Wy+ Rx=0"},
        {"and has it", "nnnnn", "Rx Wx+ F Ry=0 | Ry Wy+ F Rx=0"},
        {"STLR orders what precedes it", "--n--", "Wx Ly=1 | Ly=2 Ax=0"},
        {"so it needs a leading DMB", "---yy", "Wx Wy=1 F | F Wy=2 F Rx=0"},
        {"and has it", "---nn", "Wx F Wy=1 | Wy=2 F Rx=0"},
        {"a plain load passes DMB ST before a releasing store", "--y--",
         "Rx=1 Wy ST Wz | Rz=1 LD Wx"},
        {"a plain store passes DMB LD", "--y--", "Rx Wy=2 LD Wz | Rz=1 LD Wy=1"},
        {"neither passes a full fence", "--n--", "Rx=1 Wy F Wz | Rz=1 LD Wx"},
        {"ppo does not make ARMv7 robust", "nnn-y",
         "Ra=1 Wx=1#0 | Wx=2 | Rx=2 Wy#0 | Ry=1 F Wz=1 | Wz=2 | Rz=2 Wa#0"},
    };
    check_cases(cases, G_N_ELEMENTS(cases));
}

/* Each outcome is forbidden as written, and allowed once the compiler has been at it. */
static void figures_on_optimisations(void **state)
{
    (void)state;
    static const Case cases[] = {
        {"before reordering", "--n--", "Rx=1 Ry@0 Wz | Rz=1 Wv@0 Wx"},
        {"load-store reordered", "--y--", "Rx=1 Wz Ry@0 | Rz=1 Wv@0 Wx"},
        {"store-store reordered", "--y--", "Rx=1 Ry@0 Wz | Rz=1 Wx Wv@0"},
        {"before OW", "--n--", "Rx=1 Wy#0 Wy | Ry=2 LD Wx"},
        {"overwritten write removed", "--y--", "Rx=1 Wy | Ry=1 LD Wx"},
        {"before RAW", "--n--", "Rx=1 Wy@0 Ry=1 Rz=0@2 | Wz F Wx"},
        {"read after write removed", "--y--", "Rx=1 Wy@0 Rz=0 | Wz F Wx"},
        {"a full fence between a store and a load", "--n--", "Wx F Ry=0 | Wy F Rx=0"},
        {"weakened to DMB ST; DMB LD", "--y--", "Wx ST LD Ry=0 | Wy F Rx=0"},
        {"ARMv7: a fence between stores to one location", "---nn",
         "Wx=2 F Wx=3 | Rx=3 Wy=1#0 | Wy=2 F Wx=1"},
        {"removed", "---yy", "Wx=2 Wx=3 | Rx=3 Wy=1#0 | Wy=2 F Wx=1"},
    };
    check_cases(cases, G_N_ELEMENTS(cases));
}

static bool count_execution(void *context, const Execution *execution)
{
    (void)execution;
    ++*(unsigned *)context;
    return true;
}

static unsigned executions_of(const char *text)
{
    ListingText parsed;
    unsigned count = 0;
    listing_text_parse(text, &parsed);
    listing_text_visit(&parsed, count_execution, &count);
    return count;
}

static void each_coherent_execution_comes_once(void **state)
{
    (void)state;
    assert_int_equal(executions_of("Wx Ry | Wy Rx"), 4);
    assert_int_equal(executions_of("Wx | Rx | Rx"), 4);
    assert_int_equal(executions_of("Wx | Rx Rx"), 3); /* never new, then old */
    assert_int_equal(executions_of("Wx Wx | Wx Wx"), 6);
    assert_int_equal(executions_of("Rx Wx | Rx Wx"), 4);
    assert_int_equal(executions_of("Rx Wx+ | Rx Wx+"), 2); /* no update is lost */
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(classic_tests),
        cmocka_unit_test(figures_on_mappings),
        cmocka_unit_test(figures_on_optimisations),
        cmocka_unit_test(each_coherent_execution_comes_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
