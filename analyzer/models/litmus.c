/* Which compare-exchanges fail decides which instructions run, so each such choice is lowered and
 * enumerated on its own. Both models then share its events and its executions. */
#include "analyzer/models/litmus.h"

#include "analyzer/models/axioms.h"

/* What lowering one choice of failures costs, in steps of work. */
enum { LOWERING_WORK = 16 };

typedef struct {
    const Litmus *litmus;
    ModelPair models;
    LitmusResult result;

    OpSet failed;
    EventSet read_of[LITMUS_MAX_OPS], write_of[LITMUS_MAX_OPS]; /* one event or none */
    Listing listing;
    EventGraph events;
    Machine reference, target;
} Trial;

bool litmus_add(Litmus *litmus, const LitmusOp *op)
{
    if (litmus->count == LITMUS_MAX_OPS || op->location >= LITMUS_MAX_OPS)
        return false;
    litmus->ops[litmus->count++] = *op;
    return true;
}

static Operation operation_of(const Trial *trial, unsigned index)
{
    switch (trial->litmus->ops[index].kind) {
    case LITMUS_LOAD:
        return OPERATION_LOAD;
    case LITMUS_STORE:
        return OPERATION_STORE;
    case LITMUS_FENCE:
        return OPERATION_FENCE;
    default:
        return trial->failed & event_bit(index) ? OPERATION_FAILED_CAS : OPERATION_UPDATE;
    }
}

/* Returns false if there are too many. */
static bool number_events(Trial *trial)
{
    unsigned count = 0;
    for (unsigned i = 0; i < trial->litmus->count; i++) {
        Operation operation = operation_of(trial, i);
        bool reads = operation != OPERATION_STORE && operation != OPERATION_FENCE;
        bool writes = operation == OPERATION_STORE || operation == OPERATION_UPDATE;
        if (count + reads + writes > MAX_EVENTS)
            return false;
        trial->read_of[i] = reads ? event_bit(count++) : 0;
        trial->write_of[i] = writes ? event_bit(count++) : 0;
    }
    return true;
}

static EventSet reads_of(const Trial *trial, OpSet ops)
{
    EventSet reads = 0;
    while (ops)
        reads |= trial->read_of[event_take(&ops)];
    return reads;
}

static void lower(Trial *trial, bool is_reference)
{
    Model model = is_reference ? trial->models.reference : trial->models.target;
    Listing *listing = &trial->listing;
    listing->count = 0;
    for (unsigned i = 0; i < trial->litmus->count; i++) {
        const LitmusOp *op = &trial->litmus->ops[i];
        const LitmusView *view = is_reference ? &op->reference : &op->target;
        Operation operation = operation_of(trial, i);
        MemoryOrder failure = op->kind == LITMUS_CAS ? view->failure_order : ORDER_RELAXED;
        MemoryOrder order = operation == OPERATION_FAILED_CAS
                                ? order_of_outcome(model, is_reference, failure, view->order)
                                : order_of_outcome(model, is_reference, view->order, failure);
        Lowering lowering = model_lower(model, operation, order);
        for (const Insn *insn = lowering.at; *insn != INSN_END; insn++)
            listing->at[listing->count++] = (Instruction){
                .insn = *insn,
                .thread = op->thread,
                .location = op->location,
                .address = reads_of(trial, view->address),
                .data = reads_of(trial, view->data),
                .is_paired = operation == OPERATION_UPDATE && insn_writes(*insn),
                .is_blind = op->is_blind,
            };
    }
}

/* Whether operation `index` may read `value`, which `writer` wrote; NULL for the initial value. */
static bool may_read(const Trial *trial, unsigned index, const LitmusOp *writer, LitmusValue value)
{
    const LitmusOp *op = &trial->litmus->ops[index];
    if (op->awaits && !writer)
        return false;
    if (op->kind == LITMUS_LOCK)
        return !writer || writer->kind != LITMUS_LOCK;
    if (op->kind != LITMUS_CAS || !op->expected.is_known || !value.is_known)
        return true;
    if (trial->failed & event_bit(index))
        return op->is_weak || value.value != op->expected.value;
    return value.value == op->expected.value;
}

static Exclusions exclusions_of(const Trial *trial)
{
    const Litmus *litmus = trial->litmus;
    Exclusions exclusions = {0};
    for (unsigned r = 0; r < litmus->count; r++) {
        if (!trial->read_of[r])
            continue;
        if (!may_read(trial, r, NULL, litmus->initial[litmus->ops[r].location]))
            exclusions.initial |= trial->read_of[r];
        for (unsigned w = 0; w < litmus->count; w++)
            if (!may_read(trial, r, &litmus->ops[w], litmus->ops[w].stored))
                exclusions.writes.from[__builtin_ctzll(trial->read_of[r])] |= trial->write_of[w];
    }
    return exclusions;
}

static uint8_t version_of(const Trial *trial, const Execution *execution, EventSet event)
{
    return event ? (uint8_t)execution_version(&trial->events, execution, event_take(&event)) : 0;
}

static Witness witness_of(const Trial *trial, const Execution *execution)
{
    Witness witness = {0};
    for (unsigned i = 0; i < trial->litmus->count; i++) {
        witness.reading |= trial->read_of[i] ? event_bit(i) : 0;
        witness.writing |= trial->write_of[i] ? event_bit(i) : 0;
        witness.read[i] = version_of(trial, execution, trial->read_of[i]);
        witness.written[i] = version_of(trial, execution, trial->write_of[i]);
    }
    return witness;
}

static bool judge(void *context, const Execution *execution)
{
    Trial *trial = context;
    bool is_new = !execution_is_sequential(&trial->events, execution) &&
                  machine_allows(&trial->target, execution) &&
                  !machine_allows(&trial->reference, execution);
    if (is_new)
        trial->result = (LitmusResult){LITMUS_NOT_ROBUST, witness_of(trial, execution)};
    return !is_new;
}

/* Judges the executions with the trial's failures. Returns false if they are too many. */
static bool try_failures(Trial *trial, uint64_t *work)
{
    if (*work < LOWERING_WORK || !number_events(trial))
        return false;
    *work -= LOWERING_WORK;
    lower(trial, true);
    if (!listing_events(&trial->listing, &trial->events))
        return false;
    machine_init(&trial->reference, trial->models.reference, &trial->listing, &trial->events);
    lower(trial, false);
    machine_init(&trial->target, trial->models.target, &trial->listing, &trial->events);
    Exclusions exclusions = exclusions_of(trial);
    return executions_visit(&trial->events, &exclusions, work, judge, trial);
}

/* Only executions that run to the end are enumerated, and one that stops half-way may do what none
 * of those does. None stops if each thread releases just the locks that it takes, and all take them
 * in one order. */
static bool may_block(const Litmus *litmus)
{
    Relation taken_inside = {0};
    EventSet held[LITMUS_MAX_OPS] = {0}; /* by a thread's first operation */
    for (const LitmusOp *op = litmus->ops; op < litmus->ops + litmus->count; op++) {
        if (op->kind != LITMUS_LOCK && op->kind != LITMUS_UNLOCK)
            continue;
        unsigned first = 0;
        while (litmus->ops[first].thread != op->thread)
            first++;
        if (((held[first] & event_bit(op->location)) != 0) != (op->kind == LITMUS_UNLOCK))
            return true;
        if (op->kind == LITMUS_LOCK)
            taken_inside.from[op->location] |= held[first];
        held[first] ^= event_bit(op->location);
    }
    for (unsigned i = 0; i < litmus->count; i++)
        if (held[i])
            return true;
    return !relation_is_acyclic(&taken_inside, MAX_EVENTS);
}

LitmusResult litmus_decide(const Litmus *litmus, ModelPair models, uint64_t work)
{
    OpSet fallible = 0;
    for (unsigned i = 0; i < litmus->count; i++)
        fallible |= litmus->ops[i].kind == LITMUS_CAS ? event_bit(i) : 0;

    Trial trial = {.litmus = litmus, .models = models, .result.answer = LITMUS_UNDECIDED};
    do {
        if (!try_failures(&trial, &work) || trial.result.answer == LITMUS_NOT_ROBUST)
            return trial.result;
        trial.failed = (trial.failed - fallible) & fallible; /* the next subset */
    } while (trial.failed);
    return (LitmusResult){.answer = may_block(litmus) ? LITMUS_UNDECIDED : LITMUS_ROBUST};
}
