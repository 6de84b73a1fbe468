#include "analyzer/settle.h"

#include "analyzer/exact/straight.h"

LitmusAnswer settle(const Analysis *analysis, ModelPair models, const MemoryOrder *fences)
{
    Litmus litmus = {0};
    return read_straight_program(analysis->facts, fences, &litmus)
               ? litmus_decide(&litmus, models, LITMUS_DEFAULT_WORK).answer
               : LITMUS_UNDECIDED;
}
