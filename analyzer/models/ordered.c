#include "analyzer/models/ordered.h"

static bool is_sync(Shape shape)
{
    return shape.kind > EVENT_FENCE;
}

static Lowering lower_sync(Side side, Shape shape)
{
    bool is_full =
        shape.kind == EVENT_CREATE || shape.kind == EVENT_BARRIER || shape.kind == EVENT_START;
    bool releases = leaving_half(shape.kind) == HALF_WRITE;
    if (shape.means == SYNC_BY_USER_CODE || shape.means == SYNC_BY_KERNEL ||
        (shape.means == SYNC_BY_COUNTING && !side.is_reference))
        return (Lowering){{INSN_END}};
    if (is_full)
        return model_lower(side.model, OPERATION_FENCE, ORDER_SEQ_CST);
    Operation operation = shape.means == SYNC_BY_UPDATE || side.is_reference ? OPERATION_UPDATE
                          : releases                                         ? OPERATION_STORE
                                                                             : OPERATION_LOAD;
    return model_lower(side.model, operation, releases ? ORDER_RELEASE : ORDER_ACQUIRE);
}

Lowering shape_lower(Side side, Shape shape)
{
    static const Operation operations[] = {
        [EVENT_LOAD] = OPERATION_LOAD,     [EVENT_STORE] = OPERATION_STORE,
        [EVENT_UPDATE] = OPERATION_UPDATE, [EVENT_FAILED_CAS] = OPERATION_FAILED_CAS,
        [EVENT_FENCE] = OPERATION_FENCE,
    };
    if (is_sync(shape))
        return lower_sync(side, shape);
    return model_lower(
        side.model, operations[shape.kind],
        order_of_outcome(side.model, side.is_reference, shape.order, shape.other_outcome));
}

static bool comes_before(OrderState state, Insn insn)
{
    if (state == ORDERED_BEFORE_ALL)
        return insn_reads(insn) || insn_writes(insn);
    return insn == INSN_STLR || (insn == INSN_WRITE && (state & ORDERED_BEFORE_STORES)) ||
           (insn == INSN_LDAR && (state & ORDERED_BEFORE_STLR));
}

static OrderState after_insn(Side side, OrderState state, Shape shape, Insn insn)
{
    bool forwards = (insn == INSN_LDAR || insn == INSN_LDAPR) &&
                    (shape.flags & SHAPE_MAY_FORWARD) && (state & ORDERED_BEFORE_UPDATE);
    if (state == ORDERED_BEFORE_ALL || insn == INSN_FENCE || forwards ||
        (insn == INSN_DMB_LD && (state & FIRST_IS_READ)) ||
        (insn == INSN_LDAR && (state & ORDERED_BEFORE_STLR)))
        return ORDERED_BEFORE_ALL;
    if (side.is_reference && shape.kind == EVENT_UPDATE && insn_writes(insn) &&
        comes_before(state, insn))
        state |= ORDERED_BEFORE_UPDATE;
    if (insn == INSN_STLR)
        state |= ORDERED_BEFORE_STLR;
    if (insn == INSN_DMB_ST && !(state & FIRST_IS_READ))
        state |= ORDERED_BEFORE_STORES;
    return state;
}

static OrderState state_of_insn(Side side, Shape shape, Insn insn)
{
    if (insn_reads(insn)) {
        bool may_order_dependents = side.is_reference && (shape.flags & SHAPE_FEEDS);
        if (insn != INSN_READ || model_orders_after_load(side.model) || may_order_dependents)
            return ORDERED_BEFORE_ALL;
    } else if (model_orders_store_load(side.model)) {
        return ORDERED_BEFORE_ALL;
    }
    bool counts_as_read = insn_reads(insn) && !(shape.flags & SHAPE_BLIND);
    OrderState state = counts_as_read                         ? FIRST_IS_READ
                       : model_orders_store_store(side.model) ? ORDERED_BEFORE_STORES
                                                              : 0;
    if (insn == INSN_STLR)
        state |= ORDERED_BEFORE_STLR;
    /* Only ARMv8 has this rule. */
    if (side.is_reference && shape.kind == EVENT_UPDATE && model_has_acquire_loads(side.model))
        state |= ORDERED_BEFORE_UPDATE;
    return state;
}

OrderState order_start(Side side, Shape first, Half half)
{
    if (is_sync(first))
        return ORDERED_BEFORE_ALL;
    Lowering lowering = shape_lower(side, first);
    const Insn *insn = lowering.at;
    while (*insn != INSN_END && !(half == HALF_READ ? insn_reads(*insn) : insn_writes(*insn)))
        insn++;
    OrderState state = state_of_insn(side, first, *insn);
    for (; insn[0] != INSN_END && insn[1] != INSN_END; insn++)
        state = after_insn(side, state, first, insn[1]);
    return state;
}

/* Most accesses are such, and no model lets one order others. */
static bool is_bare_access(Shape shape)
{
    return shape.kind <= EVENT_STORE && shape.order == ORDER_RELAXED &&
           shape.other_outcome == ORDER_RELAXED;
}

OrderState order_after(Side side, OrderState state, Shape shape)
{
    if (state == ORDERED_BEFORE_ALL || is_bare_access(shape))
        return state;
    Lowering lowering = shape_lower(side, shape);
    for (const Insn *insn = lowering.at; *insn != INSN_END; insn++)
        state = after_insn(side, state, shape, *insn);
    return state;
}

bool order_holds(Side side, OrderState state, Shape second)
{
    if (is_sync(second))
        return true;
    Lowering lowering = shape_lower(side, second);
    for (const Insn *insn = lowering.at; *insn != INSN_END; insn++) {
        if (comes_before(state, *insn))
            return true;
        /* What an acquire load orders by reading from an update does not include itself. */
        state = insn_reads(*insn) && second.kind != EVENT_UPDATE
                    ? state
                    : after_insn(side, state, second, *insn);
    }
    return false;
}

Rule order_rule(Side side, Shape first, Half half, Shape second)
{
    if (is_sync(first) || is_sync(second))
        return RULE_SYNCHRONISATION;
    Shape bare_first = {.kind = half == HALF_READ ? EVENT_LOAD : EVENT_STORE};
    Shape bare_second = {.kind = leaving_half(second.kind) == HALF_READ ? EVENT_LOAD : EVENT_STORE};
    OrderState bare = order_start(side, bare_first, half);
    if (order_holds(side, bare, bare_second))
        return RULE_PROGRAM_ORDER;
    Shape independent = {first.kind, first.order, .other_outcome = first.other_outcome};
    if (half == HALF_READ && order_holds(side, order_start(side, independent, half), bare_second))
        return RULE_ACQUIRE;
    if (bare_second.kind == EVENT_STORE && order_holds(side, bare, second))
        return RULE_RELEASE;
    bool depends = half == HALF_READ && side.is_reference && (first.flags & SHAPE_FEEDS);
    return depends ? RULE_DEPENDENCY : RULE_FENCE;
}

Half leaving_half(EventKind kind)
{
    switch (kind) {
    case EVENT_LOAD:
    case EVENT_FAILED_CAS:
        return HALF_READ;
    case EVENT_FENCE:
    case EVENT_LOCK:
    case EVENT_WAIT:
    case EVENT_START:
    case EVENT_JOIN:
        return HALF_NONE;
    default:
        return HALF_WRITE;
    }
}

Half entering_half(EventKind kind, Half left)
{
    if (left == HALF_NONE || kind == EVENT_FENCE)
        return HALF_NONE;
    if (kind == EVENT_STORE || (kind == EVENT_UPDATE && left == HALF_READ))
        return HALF_WRITE;
    bool only_sends =
        kind == EVENT_UNLOCK || kind == EVENT_POST || kind == EVENT_CREATE || kind == EVENT_EXIT;
    return left == HALF_WRITE && !only_sends ? HALF_READ : HALF_NONE;
}

bool insns_are_ordered(Model model, Insn first, Insn between, Insn second)
{
    Side side = {model, false};
    return comes_before(
        after_insn(side, state_of_insn(side, (Shape){0}, first), (Shape){0}, between), second);
}

Shape node_shape(const Node *node, MemoryOrder order, MemoryOrder failure_order)
{
    if (node->variant == LOAD_OF_FAILED_CAS)
        return (Shape){EVENT_FAILED_CAS, (uint8_t)failure_order, .other_outcome = (uint8_t)order};
    EventKind kind = node->op == OP_LOAD     ? EVENT_LOAD
                     : node->op == OP_STORE  ? EVENT_STORE
                     : node->op == OP_UPDATE ? EVENT_UPDATE
                                             : EVENT_FENCE;
    return (Shape){(uint8_t)kind, (uint8_t)order, .other_outcome = (uint8_t)failure_order};
}
