/* The paper maps instruction to instruction. In C the access stays as it is written, so a rule only
 * names the pairs that the paper's leading and trailing fences order; those that the target orders
 * anyway then cost nothing. That makes x86 to ARMv7 the composition through ARMv8, and leaves
 * ARMv8 to x86 only the store-load pairs. */
#include "analyzer/repair/scheme.h"

static bool is_armv8(Model model)
{
    return model == MODEL_ARMV8_0 || model == MODEL_ARMV8;
}

static bool is_armv7(Model model)
{
    return model == MODEL_ARMV7_MCA || model == MODEL_ARMV7;
}

/* An ARM reference orders a plain load only by its dependencies, which compilers may remove. */
static PairSet after_read(const Scheme *scheme, const RoutineStep *step, Insn insn)
{
    ModelPair models = scheme->models;
    bool is_ordered = insn != INSN_READ || model_orders_after_load(models.reference) ||
                      (is_armv8(models.reference) && is_armv7(models.target)) || step->feeds;
    return is_ordered ? PAIRS_FROM_READ : 0;
}

static PairSet before_write(const Scheme *scheme, Insn insn)
{
    Model reference = scheme->models.reference;
    if (insn == INSN_STLR || (scheme->race_free && model_orders_store_store(reference)))
        return PAIRS_TO_WRITE; /* plain loads have no fence of their own to order them */
    return reference == MODEL_X86 ? PAIRS_STORE_STORE : 0;
}

static PairSet after_write(const Scheme *scheme, Insn insn)
{
    ModelPair models = scheme->models;
    if (model_orders_store_load(models.reference))
        return PAIRS_FROM_WRITE;
    if (insn != INSN_STLR)
        return 0;
    /* It stays before an LDAR. Between the ARMv8s, only the LDARs that become LDAPRs differ. */
    if (is_armv8(models.target))
        return models.reference == MODEL_ARMV8_0 && models.target == MODEL_ARMV8 ? PAIRS_STORE_LOAD
                                                                                 : 0;
    return PAIRS_STORE_LOAD;
}

static void add_demands(const Scheme *scheme, const RoutineStep *step, const Lowering *lowering,
                        Demands *demands)
{
    bool counts = (step->role == STEP_SHARED || step->role == STEP_BUFFERS) &&
                  (step->is_marked || !scheme->race_free);
    Direction side = step->role == STEP_FENCE ? FORWARD : BACKWARD;
    for (const Insn *insn = lowering->at; *insn != INSN_END; insn++) {
        demands->passing[side] |= pairs_across(*insn);
        if (!pairs_across(*insn))
            side = FORWARD;
        if (counts && pairs_from(*insn) & PAIRS_FROM_READ)
            demands->own[FORWARD] |= after_read(scheme, step, *insn);
        if (counts && pairs_from(*insn) & PAIRS_FROM_WRITE) {
            demands->own[BACKWARD] |= before_write(scheme, *insn);
            demands->own[FORWARD] |= after_write(scheme, *insn);
        }
    }
}

Demands scheme_demands(const Scheme *scheme, const Program *program, const Routine *routine,
                       NodeId n)
{
    const RoutineStep *step = &routine->steps[n];
    Demands demands = {0};
    if (step->role == STEP_LIBRARY)
        demands.passing[BACKWARD] = demands.passing[FORWARD] = PAIRS_ALL;
    if (step->role == STEP_BUFFERS)
        add_demands(scheme, step, &(Lowering){{INSN_READ, INSN_WRITE}}, &demands);
    if (step->role != STEP_SHARED && step->role != STEP_PRIVATE && step->role != STEP_FENCE)
        return demands;
    Lowering lowering =
        node_lowering(program, &routine->body->nodes.at[n], (Side){scheme->models.reference, true});
    add_demands(scheme, step, &lowering, &demands);
    return demands;
}

static MemoryOrder fence_for(Model target, PairSet pairs, Direction side)
{
    if (pairs & PAIRS_STORE_LOAD)
        return ORDER_SEQ_CST;
    if (!(pairs & PAIRS_FROM_READ))
        return is_armv8(target) ? ORDER_STORES : ORDER_RELEASE;
    if (!(pairs & PAIRS_TO_READ) && (side == BACKWARD || pairs & PAIRS_FROM_WRITE))
        return ORDER_RELEASE;
    return pairs & PAIRS_FROM_WRITE ? ORDER_ACQ_REL : ORDER_ACQUIRE;
}

MemoryOrder scheme_fence(const Scheme *scheme, PairSet pairs, Direction side)
{
    ModelPair models = scheme->models;
    MemoryOrder order = fence_for(models.target, pairs, side);
    /* The new fence is part of the program on the reference too, where it must not do more. */
    PairSet on_target = pairs_fenced(models.target, order) | pairs_kept(models.target);
    return pairs_fenced(models.reference, order) & ~on_target ? ORDER_SEQ_CST : order;
}
