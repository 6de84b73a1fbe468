#include "analyzer/explore/interpret.h"

#include "analyzer/explore/library.h"

enum { MOST_STEPS_TO_ABORT = 60 };

typedef struct {
    RunThread *thread;
    const Program *program;
    const Function *function;
    const Liveness *liveness;
    RunValue *registers;
} Running;

static Running running(RunThread *thread)
{
    const Program *program = thread_program(thread);
    const RunFrame *frame = &VEC_LAST(thread->frames);
    return (Running){thread, program, &program->functions.at[frame->source.function],
                     frame->liveness, frame_registers(thread)};
}

static RunValue operand(const Running *r, VarId var)
{
    return var == NO_ID ? (RunValue){0} : r->registers[var];
}
static RunValue extra(const Running *r, const Node *node, uint32_t index)
{
    return operand(r, r->function->operands.at[node->extra.first + index]);
}

static inline void set_register(const Running *r, uint32_t index, RunValue value)
{
    r->registers[index] = value;
    if (value.taint > TAINT_ADDRESS && r->liveness->is_carried[index])
        thread_stores(r->thread, value);
}

static void assign(const Running *r, const Node *node, RunValue value)
{
    if (node->dest != NO_ID && is_running(r->thread))
        set_register(r, node->dest, value);
}

static RunValue extended(const Node *node, RunValue value)
{
    if (node->width > 0 && node->width < sizeof(uint64_t))
        value.bits = (uint64_t)value_narrowed((int64_t)value.bits, node->width, node->is_signed);
    return value;
}

static MemoryOrder order_at(const Running *r, const Node *node, MemoryOrder written, uint32_t index)
{
    RunValue given = written == ORDER_DYNAMIC && index < node->extra.count
                         ? extra(r, node, index)
                         : (RunValue){.taint = TAINT_LOST};
    return !given.taint && given.bits <= ORDER_SEQ_CST ? (MemoryOrder)given.bits : written;
}

static Manner manner_of(const Running *r, const Node *node, EventKind kind)
{
    const Access *access = &r->program->accesses.at[node->detail];
    uint8_t order = (uint8_t)order_at(r, node, access->order, 0),
            failure = node->op == OP_CAS ? (uint8_t)order_at(r, node, access->failure_order, 1)
                                         : ORDER_RELAXED;
    Shape shape = kind == EVENT_FAILED_CAS
                      ? (Shape){EVENT_FAILED_CAS, failure, .other_outcome = order}
                      : (Shape){(uint8_t)kind, order, .other_outcome = failure};
    return (Manner){shape, (uint8_t)((access->style == ACCESS_PLAIN ? RUN_IS_PLAIN : 0) |
                                     (kind >= EVENT_UPDATE ? RUN_UPDATES : 0) |
                                     (access->is_blind ? RUN_IS_BLIND : 0))};
}

/* 0, having halted the thread, for an atomic that is no single word. */
static uint32_t size_of(const Running *r, const Node *node)
{
    const Access *access = &r->program->accesses.at[node->detail];
    bool is_word = access->size <= sizeof(uint64_t) && !access->is_record &&
                   (node->op == OP_LOAD ? node->dest : node->b) != NO_ID;
    if (access->size == 0 || access->size >> OFFSET_BITS ||
        (!is_word && access->style >= ACCESS_ATOMIC))
        thread_cannot_run(
            r->thread,
            "this is an atomic access to a record or to more than 8 bytes, or one of unknown size");
    return is_running(r->thread) ? (uint32_t)access->size : 0;
}

static void run_load(const Running *r, const Node *node)
{
    uint32_t local = r->liveness->local_register[node->a];
    if (local != NO_ID) {
        assign(r, node, extended(node, r->registers[local]));
        return;
    }
    uint32_t size = size_of(r, node);
    if (node->dest != NO_ID && size <= sizeof(uint64_t)) {
        assign(r, node,
               extended(node, memory_load(r->thread, r->registers[node->a], size,
                                          manner_of(r, node, EVENT_LOAD))));
        return;
    }
    memory_take(r->thread, r->registers[node->a], size);
    r->thread->now.copied_from = r->registers[node->a].bits;
    assign(r, node, (RunValue){.taint = TAINT_LOST});
}

/* A record's load has taken its bytes, and its store has nothing left to do. */
static void run_move(const Running *r, const Node *node)
{
    RunThread *thread = r->thread;
    if (node->imm <= 0)
        thread_cannot_run(thread, "this copies memory of unknown size");
    if (thread->now.copied_from != r->registers[node->b].bits || thread->copied.count == 0)
        memory_take(thread, r->registers[node->b], (uint64_t)node->imm);
    memory_put(thread, r->registers[node->a]);
    thread->copied.count = 0;
    thread->now.copied_to = r->registers[node->a].bits;
}

static void run_store(const Running *r, const Node *node)
{
    RunThread *thread = r->thread;
    RunValue pointer = r->registers[node->a];
    uint32_t local = r->liveness->local_register[node->a];
    if (local != NO_ID) {
        set_register(r, local, r->registers[node->b]);
        return;
    }
    uint32_t size = size_of(r, node);
    if (r->function->is_initializer && address_owner(pointer.bits) != OWNER_STATIC)
        thread_cannot_run(thread, "this thread-local variable starts as an address");
    if (node->b != NO_ID && size <= sizeof(uint64_t))
        memory_store(thread, pointer, size, manner_of(r, node, EVENT_STORE), r->registers[node->b]);
    else if (node->b != NO_ID)
        memory_fill(thread, pointer, size, NULL, (RunValue){.taint = TAINT_LOST});
    else if (thread->now.copied_to != pointer.bits)
        memory_fill(thread, pointer, size, &r->program->accesses.at[node->detail].filling,
                    (RunValue){0});
    thread->now.copied_from = thread->now.copied_to = 0;
}

/* As value_compute, with what only the blocks can tell. */
static bool compute(RunThread *thread, const Node *node, RunValue a, RunValue b, RunValue *result)
{
    bool is_defined = value_compute(node, a, b, result);
    bool compares = node->arith == ARITH_EQ || node->arith == ARITH_NE;
    bool masks = node->arith == ARITH_AND;
    if ((compares && blocks_may_be_equal(thread, a, b)) ||
        (masks && (block_hides_tag(thread, a, b) || block_hides_tag(thread, b, a))))
        result->taint |= TAINT_OUTSIDE;
    return is_defined;
}

static void run_update(const Running *r, const Node *node)
{
    uint32_t size = size_of(r, node);
    Manner manner = manner_of(r, node, EVENT_UPDATE);
    RunValue pointer = r->registers[node->a], stored = operand(r, node->b);
    RunValue old = extended(node, memory_load(r->thread, pointer, size, manner));
    if (node->arith != ARITH_NONE)
        compute(r->thread, node, old, stored, &stored);
    memory_store(r->thread, pointer, size, manner, stored);
    assign(r, node, old);
}

/* The choice of a weak one comes first, since nothing may come between an update's halves. */
static bool run_cas(const Running *r, const Node *node)
{
    RunThread *thread = r->thread;
    const Access *access = &r->program->accesses.at[node->detail];
    uint32_t size = size_of(r, node);
    Manner failure = manner_of(r, node, EVENT_FAILED_CAS);
    if (node->extra.count == 0 || (access->style == ACCESS_ASSEMBLY && !access->is_strong))
        thread_cannot_run(thread, "picket cannot tell what this compare-exchange expects");
    if (!is_running(thread))
        return false;
    RunValue pointer = r->registers[node->a], expected = extra(r, node, node->extra.count - 1);
    bool is_spurious = access->is_weak && may_be_spurious(thread) && emit_outcome(thread, 2, false);
    if (access->is_weak)
        note_outcome(thread, is_spurious);
    RunValue old = extended(node, memory_load(thread, pointer, size, failure)),
             both = value_joined(old, expected);
    bool matches =
        thread_relies_on(thread, both) && ((old.bits ^ expected.bits) & low_bytes(size)) == 0;
    if (is_spurious && !matches)
        emit_wait(thread, thread->now.events - 2, HALT_WAITING);
    thread->now.steering = value_joined(thread->now.steering, both);
    if (matches && !is_spurious)
        memory_store(thread, pointer, size, manner_of(r, node, EVENT_UPDATE), operand(r, node->b));
    else
        emit_failure(thread, failure.shape);
    assign(r, node, old);
    return matches && !is_spurious;
}

/* Whether the thread then only says so and ends, as on a failed assertion. */
static bool only_aborts(const Running *r, NodeId id)
{
    for (unsigned steps = 0; steps < MOST_STEPS_TO_ABORT && id != EXIT_NODE; steps++) {
        const Node *node = &r->function->nodes.at[id];
        FunctionId callee = node->op == OP_CALL ? r->program->calls.at[node->detail].callee : NO_ID;
        bool is_harmless = node->op == OP_CALL
                               ? callee != NO_ID && library_only_reports(
                                                        r->thread->world->setting->builtins[callee])
                               : !node_is(node, TRAIT_WRITES);
        if (!is_harmless || node->other != NO_ID)
            return false;
        if (node->next == NO_ID)
            return true;
        id = node->next;
    }
    return false;
}

static bool run_branch(const Running *r, const Node *node)
{
    RunThread *thread = r->thread;
    RunValue condition = r->registers[node->a];
    if (condition.taint & TAINT_OPEN)
        condition.bits = emit_open_branch(thread);
    else if (condition.taint)
        thread_relies_on(thread, (RunValue){.taint = condition.taint});
    thread->now.guesses += (condition.taint & (TAINT_OUTSIDE | TAINT_UNSET)) != 0;
    if (condition.call && !thread->world->setting->learnt.is_tested[condition.call] &&
        !only_aborts(r, condition.bits ? node->other : node->next))
        thread_tests(thread, condition);
    if (condition.reads)
        thread->now.steering = value_joined(thread->now.steering, condition);
    return condition.bits != 0;
}

static RunValue object_address(const Running *r, const Node *node)
{
    const Object *object = &r->program->objects.at[node->detail];
    if (object->storage == STORAGE_LITERAL && node->imm < 0)
        return (RunValue){.bits = 1, .taint = TAINT_LOST};
    if (object->storage != STORAGE_STACK)
        return value_plus(block_of_object(r->thread, node->detail),
                          object->storage == STORAGE_LITERAL ? node->imm : 0);
    uint32_t slot = r->liveness->address_register[node - r->function->nodes.at];
    if (slot != NO_ID && r->registers[slot].taint == TAINT_UNSET)
        r->registers[slot] = block_allocate(r->thread, node->detail, object->size, NULL);
    return slot == NO_ID ? (RunValue){0} : r->registers[slot];
}

/* A value names one call at most, and an address only its own allocation. */
static void test_if_absorbed(RunThread *thread, RunValue value, RunValue other)
{
    if (value.call && !(value.taint & TAINT_ADDRESS) && value.call != other.call &&
        (other.call || (other.taint & TAINT_ADDRESS)))
        thread_tests(thread, value);
}

static RunValue computed(const Running *r, const Node *node)
{
    RunValue a = operand(r, node->a), b = operand(r, node->b), result = a;
    test_if_absorbed(r->thread, a, b);
    test_if_absorbed(r->thread, b, a);
    if (node->op == OP_ARITH) {
        if (!compute(r->thread, node, a, b, &result))
            thread_halt(r->thread, HALT_DIVISION);
        if ((node->arith == ARITH_DIV || node->arith == ARITH_REM) && (b.taint & TAINT_OPEN))
            thread_relies_on(r->thread, b);
        return result;
    }
    result = value_joined(a, b);
    result.bits = a.bits + b.bits * (uint64_t)node->imm;
    /* An element of unknown size, as in an array of variable-length arrays. */
    result.taint |= node->imm == 0 && b.bits != 0 ? TAINT_LOST : 0;
    return result;
}

static void run_site(const Running *r, const Node *node)
{
    const MemoryOrder *fences = r->thread->world->setting->request.fences;
    if (fences && fences[node->detail] != ORDER_RELAXED)
        emit_barrier(r->thread, (Shape){EVENT_FENCE, .order = (uint8_t)fences[node->detail]});
}

/* Any node but a call and the exit. Says whether it goes on to `next`, not `other`. */
static bool run_node(const Running *r, const Node *node)
{
    switch (node->op) {
    case OP_NOP:
        break;
    case OP_CONST:
        r->registers[node->dest] = number_value(node->imm);
        break;
    case OP_UNKNOWN:
        assign(r, node, (RunValue){.taint = TAINT_LOST});
        break;
    case OP_COPY:
    case OP_ARRAY:
        set_register(r, node->dest, r->registers[node->a]);
        break;
    case OP_MEMBER:
        set_register(r, node->dest, value_plus(r->registers[node->a], node->imm));
        break;
    case OP_ARITH:
    case OP_INDEX:
        assign(r, node, computed(r, node));
        break;
    case OP_OBJECT:
        assign(r, node, object_address(r, node));
        break;
    case OP_FUNCTION:
        assign(r, node, value_plus(address_value(OWNER_CODE, 0), node->detail));
        break;
    case OP_LOAD:
        run_load(r, node);
        break;
    case OP_STORE:
        run_store(r, node);
        break;
    case OP_MOVE:
        run_move(r, node);
        break;
    case OP_UPDATE:
        run_update(r, node);
        break;
    case OP_CAS:
        return run_cas(r, node);
    case OP_FENCE:
        emit_barrier(r->thread, manner_of(r, node, EVENT_FENCE).shape);
        break;
    case OP_BRANCH:
        return run_branch(r, node);
    case OP_SITE:
        run_site(r, node);
        break;
    default:
        thread_cannot_run(
            r->thread,
            "picket cannot tell which way this goes, as after setjmp or between two definitions");
    }
    return true;
}

static void go_to(RunThread *thread, const Function *function, NodeId id)
{
    if (id == NO_ID)
        thread_halt(thread, HALT_ABORT);
    if (is_running(thread))
        VEC_LAST(thread->frames).source.node = &function->nodes.at[id];
}

static void run_call(const Running *r, const Node *node)
{
    RunThread *thread = r->thread;
    FunctionId id = function_at(thread, r->registers[node->a]);
    uint32_t frames = thread->frames.count, first = VEC_LAST(thread->frames).first_register;
    const VarId *arguments =
        node->extra.count ? r->function->operands.at + node->extra.first : NULL;
    thread->copied.count = 0;
    if (id == NO_ID)
        return;
    if (r->program->functions.at[id].nodes.count == 0) {
        RunValue result = library_run(thread, id, (Members){arguments, node->extra.count});
        if (thread->frames.count != frames)
            return;
        assign(r, node, result);
        go_to(thread, r->function, node->next);
        return;
    }
    const Function *callee = frame_enter(thread, id);
    for (uint32_t i = 0; i < MIN(callee->parameters.count, node->extra.count); i++)
        frame_registers(thread)[callee->parameters.at[i].var] =
            arguments[i] == NO_ID ? (RunValue){.taint = TAINT_LOST}
                                  : thread->registers.at[first + arguments[i]];
}

/* Below main lie the functions that run before it, which have not begun. */
static void run_return(const Running *r)
{
    RunThread *thread = r->thread;
    RunFrame frame = VEC_LAST(thread->frames);
    RunValue result = operand(r, r->function->result);
    if (thread->frames.count == 1 && thread->id == 0) {
        thread_quit(thread, result);
        return;
    }
    if (thread->frames.count == 1) {
        library_exit_thread(thread, result);
        return;
    }
    blocks_leave(thread, frame.first_block);
    frame_leave(thread);
    RunSource caller = thread_source(thread);
    if (caller.node->op != OP_CALL)
        return;
    if (frame.once)
        library_finish_once(thread, frame.once);
    Running outer = running(thread);
    assign(&outer, caller.node, frame.once ? number_value(0) : result);
    go_to(thread, outer.function, caller.node->next);
}

/* Up to and with the next call or return. */
static void run_frame(RunThread *thread)
{
    RunWorld *world = thread->world;
    RunFrame *frame = &VEC_LAST(thread->frames);
    Running r = running(thread);
    while (is_running(thread) && world->steps_left > 0) {
        const Node *node = frame->source.node;
        NodeId id = (NodeId)(node - r.function->nodes.at);
        world->steps_left--;
        world->search.ordering.steps++;
        if (r.liveness->loop_at[id] != NO_ID)
            loop_begins(thread, r.liveness->loop_at[id]);
        if (!is_running(thread))
            return;
        if (id == EXIT_NODE) {
            run_return(&r);
            return;
        }
        if (node->op == OP_CALL) {
            run_call(&r, node);
            return;
        }
        go_to(thread, r.function, run_node(&r, node) ? node->next : node->other);
    }
}

void thread_run(RunThread *thread)
{
    while (is_running(thread) && thread->world->steps_left > 0)
        run_frame(thread);
}
