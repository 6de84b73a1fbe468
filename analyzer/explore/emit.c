#include "analyzer/explore/emit.h"

enum { MOST_SPURIOUS = 2 /* in a row, at one place */ };

static Side side_of(const RunThread *thread, bool is_reference)
{
    ModelPair models = thread->world->setting->request.models;
    return (Side){is_reference ? models.reference : models.target, is_reference};
}

static void learn_instructions(RunInstructions *known, Lowering lowering)
{
    for (const Insn *insn = lowering.at; *insn != INSN_END; insn++)
        *(insn_reads(*insn)     ? &known->read
          : insn_writes(*insn)  ? &known->write
          : insn == lowering.at ? &known->before
                                : &known->after) = (uint8_t)*insn;
    known->is_known = true;
}

static inline const RunInstructions *instructions_of(RunThread *thread, Shape shape,
                                                     bool is_reference)
{
    RunInstructions *known =
        &thread->world->instructions[is_reference][shape.kind]
                                    [shape.kind > EVENT_FENCE ? shape.means : shape.order]
                                    [shape.other_outcome];
    if (!known->is_known)
        learn_instructions(known, shape_lower(side_of(thread, is_reference), shape));
    return known;
}

static void pass_barrier(RunThread *thread, bool is_reference, Insn insn)
{
    Kept *kept = &thread->now.kept[is_reference];
    if (insn != INSN_END)
        *(insn == INSN_FENCE    ? &kept->all
          : insn == INSN_DMB_LD ? &kept->reads
                                : &kept->writes) = (uint16_t)thread->now.events;
}

static void pass_barriers(RunThread *thread, Shape shape, bool are_after)
{
    for (int is_reference = 0; is_reference <= 1; is_reference++) {
        const RunInstructions *insns = instructions_of(thread, shape, is_reference);
        pass_barrier(thread, is_reference, are_after ? insns->after : insns->before);
    }
}

void emit_barrier(RunThread *thread, Shape shape)
{
    pass_barriers(thread, shape, false);
}
void emit_library_call(RunThread *thread)
{
    emit_barrier(thread, (Shape){EVENT_FENCE, .order = ORDER_POSSIBLE});
}
void emit_failure(RunThread *thread, Shape shape)
{
    pass_barriers(thread, shape, true);
}

static Kept kept_before(const RunThread *thread, bool is_reference, bool writes, Insn insn)
{
    Model model = side_of(thread, is_reference).model;
    Kept kept = thread->now.kept[is_reference];
    uint16_t all = (uint16_t)thread->now.events;
    if (model_orders_store_load(model) || (writes && model_orders_store_store(model)) ||
        insn == INSN_STLR)
        kept.all = all;
    kept.reads = model_orders_after_load(model) ? all : kept.reads;
    kept.writes = writes ? kept.writes : 0;
    return kept;
}

/* Gives the event its place in the thread, and the order that its instruction has. */
static void prepare(RunThread *thread, RunEvent *event, Shape shape, bool writes)
{
    /* What comes before an update comes before its read, which has its place already. */
    bool is_second_half = writes && (event->flags & RUN_UPDATES);

    thread->now.events -= is_second_half;
    pass_barriers(thread, shape, false);
    thread->now.events += is_second_half;
    for (int is_reference = 1; is_reference >= 0; is_reference--) {
        const RunInstructions *insns = instructions_of(thread, shape, is_reference);
        Insn insn = writes ? insns->write : insns->read;
        event->kept[is_reference] = kept_before(thread, is_reference, writes, insn);
        if (!is_reference)
            event->flags |= insn == INSN_LDAR    ? RUN_ACQUIRES | RUN_IS_LDAR
                            : insn == INSN_LDAPR ? RUN_ACQUIRES
                            : insn == INSN_STLR  ? RUN_RELEASES
                                                 : 0;
    }
    event->thread = thread->id;
    event->index = (uint16_t)thread->now.events++;
    event->source = thread_source(thread);
    if (thread->world->setting->request.trust == TRUST_ALL)
        event->steered_by = value_reads_before(thread->now.steering, event->index);
    thread->now.steering = (RunValue){0};
}

static RunId add_event(RunThread *thread, RunEvent *event, uint32_t choices, RunLocation *clash)
{
    Search *search = &thread->world->search;
    if (event->kind <= RUN_WRITE) {
        event->location = run_graph_locate(&search->graph, event->address, event->size);
        const RunLocation *location = &search->graph.locations.at[event->location];
        if (location->address != event->address || location->size != event->size) {
            *clash = *location;
            return NO_EVENT;
        }
    }
    switch (event->kind) {
    case RUN_READ:
        return search_add_read(search, event);
    case RUN_CHOICE:
        return search_add_choice(search, event, choices);
    case RUN_WRITE:
        if (!search_add_write(search, event))
            thread->now.halt = HALT_DROPPED;
        return (RunId)(search->graph.events.count - 1);
    default:
        return run_graph_add(&search->graph, event);
    }
}

static RunId find_or_add(RunThread *thread, RunEvent *event, uint32_t choices, RunLocation *clash)
{
    const RunGraph *graph = &thread->world->search.graph;
    if (event->index < graph->of_thread[thread->id].count)
        return run_graph_at(graph, thread->id, event->index);
    RunId id = add_event(thread, event, choices, clash);
    if (graph->events.count >= MAX_RUN_EVENTS)
        thread->world->steps_left = 0;
    if (graph->events.count >= MAX_RUN_EVENTS ||
        (thread->now.pauses_after_event && event->kind != RUN_CHOICE))
        thread_halt(thread, HALT_PAUSED);
    return id;
}

void emit_pending(RunThread *thread)
{
    if (thread->now.has_deferred && is_running(thread))
        find_or_add(thread, &thread->now.deferred, 0, &(RunLocation){0});
    thread->now.has_deferred = false;
}

static RunId commit(RunThread *thread, RunEvent *event, uint32_t choices, RunLocation *clash)
{
    emit_pending(thread);
    RunId id = is_running(thread) ? find_or_add(thread, event, choices, clash) : NO_EVENT;
    return is_running(thread) ? id : NO_EVENT;
}

static RunEvent access_of(RunThread *thread, RunKind kind, RunCell cell, Shape shape)
{
    RunEvent event = {.address = cell.address.bits,
                      .size = cell.size,
                      .from = UNDECIDED,
                      .rank = UNDECIDED,
                      .kind = (uint8_t)kind,
                      .flags = cell.flags};
    prepare(thread, &event, shape, kind == RUN_WRITE);
    if (thread->world->setting->request.trust != TRUST_NONE)
        event.addressed_by = value_reads_before(cell.address, event.index);
    /* Later writes wait until the address is known. */
    thread->now.steering = cell.address;
    return event;
}

RunId emit_read(RunThread *thread, RunCell cell, Shape shape, RunLocation *clash)
{
    RunEvent event = access_of(thread, RUN_READ, cell, shape);
    RunId id = commit(thread, &event, 0, clash);
    if (!(cell.flags & RUN_UPDATES))
        pass_barriers(thread, shape, true);
    if (id != NO_EVENT)
        thread->now.seen +=
            hash_mix(cell.address.bits ^ (uint64_t)thread->world->search.graph.events.at[id].from
                                             << ADDRESS_BITS);
    thread->now.polls += !(cell.flags & RUN_IS_PLAIN);
    return id;
}

static bool changes_nothing(const RunThread *thread, const RunEvent *write)
{
    const RunGraph *graph = &thread->world->search.graph;
    const RunEvent *read = &graph->events.at[run_graph_at(graph, thread->id, write->index - 1U)];
    return read->value.bits == write->value.bits && read->value.taint == write->value.taint;
}

void emit_write(RunThread *thread, RunCell cell, Shape shape, RunValue value, RunLocation *clash)
{
    RunEvent event = access_of(thread, RUN_WRITE, cell, shape);
    event.value = (RunValue){value.bits, .taint = value.taint, .call = value.call};
    if (thread->world->setting->request.trust == TRUST_ALL)
        event.computed_from = value_reads_before(value, event.index);
    if (is_running(thread) && (cell.flags & RUN_UPDATES) && changes_nothing(thread, &event)) {
        thread->now.deferred = event;
        thread->now.has_deferred = true;
    } else {
        commit(thread, &event, 0, clash);
        thread->now.effects++;
    }
    pass_barriers(thread, shape, true);
}

RunId emit_event(RunThread *thread, RunEvent event)
{
    static const uint8_t kinds[RUN_STOP + 1] = {[RUN_CREATE] = EVENT_CREATE,
                                                [RUN_EXIT] = EVENT_EXIT,
                                                [RUN_JOIN] = EVENT_JOIN,
                                                [RUN_FREE] = EVENT_STORE};
    Shape shape = {.kind = kinds[event.kind]};
    prepare(thread, &event, shape,
            event.kind == RUN_CREATE || event.kind == RUN_EXIT || event.kind == RUN_FREE);
    RunId id = commit(thread, &event, event.kind == RUN_CHOICE ? (uint32_t)event.address : 0,
                      &(RunLocation){0});
    pass_barriers(thread, shape, true);
    if (event.kind == RUN_START)
        emit_barrier(thread, (Shape){.kind = EVENT_START});
    return id;
}

static uint32_t choose(RunThread *thread, RunEvent choice)
{
    RunId id = thread_leaves_start(thread) ? NO_EVENT : emit_event(thread, choice);
    return id == NO_EVENT ? 0 : (uint32_t)thread->world->search.graph.events.at[id].value.bits;
}

uint32_t emit_outcome(RunThread *thread, uint32_t count, bool is_fault)
{
    return choose(thread, (RunEvent){.kind = RUN_CHOICE, .address = count, .size = is_fault});
}

bool emit_open_branch(RunThread *thread)
{
    return choose(thread, (RunEvent){.kind = RUN_CHOICE, .address = 2, .value.taint = TAINT_OPEN});
}

bool repeats_last_turn(const RunThread *thread)
{
    return thread->now.is_repeating && thread_source(thread).node == thread->now.spurious_node;
}

bool may_be_spurious(RunThread *thread)
{
    bool is_again = thread_source(thread).node == thread->now.spurious_node,
         is_repeating = repeats_last_turn(thread);
    thread->now.is_repeating = false;
    if (!is_again)
        thread->now.spurious_count = 0;
    if (!is_repeating && thread->now.spurious_count >= MOST_SPURIOUS)
        thread_doubt(thread,
                     "this may fail or wake spuriously any number of times, and two were tried");
    return !is_repeating && thread->now.spurious_count < MOST_SPURIOUS;
}

void note_outcome(RunThread *thread, bool is_spurious)
{
    if (!is_running(thread))
        return;
    thread->now.spurious_node = thread_source(thread).node;
    thread->now.spurious_count = is_spurious ? thread->now.spurious_count + 1 : 0;
}

static void add_stop(RunThread *thread, uint32_t first, Halt halt)
{
    emit_event(thread, (RunEvent){.kind = RUN_STOP, .address = first, .size = halt});
    thread_halt(thread, HALT_FINISHED);
}

void emit_wait(RunThread *thread, uint32_t first, Halt halt)
{
    const Search *search = &thread->world->search;
    if (!is_running(thread) || thread_leaves_start(thread))
        return;
    thread->now.events -= thread->now.has_deferred;
    thread->now.has_deferred = false;
    /* It would wait for ever though there is something newer to see, and no write can change that.
     */
    if (thread->now.events > first &&
        search_is_settled(search, run_graph_at(&search->graph, thread->id, thread->now.events - 1)))
        thread_halt(thread, HALT_DROPPED);
    else
        add_stop(thread, first, halt);
}

void emit_stop(RunThread *thread)
{
    Halt halt = thread->now.halt;
    if (halt < HALT_WAITING || halt >= HALT_PAUSED)
        return;
    thread->now.halt = HALT_NONE;
    add_stop(thread, thread->now.events, halt);
}
