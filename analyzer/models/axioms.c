/* The relations keep the names that they have in Chakraborty's "On Architecture to Architecture
 * Mapping for Concurrency"; docs/paper.md lists the departures. Coherence and atomicity, which all
 * models share, are seen to by the enumeration. Rows are computed as images: the row of `a` in
 * r;s is image(s, r.from[a]). */
#include "analyzer/models/axioms.h"

static void relate(Relation *relation, EventSet sources, EventSet targets)
{
    while (sources)
        relation->from[event_take(&sources)] |= targets;
}

/* What the instructions so far mean for the next access of one thread. */
typedef struct {
    EventSet earlier, blind;
    EventSet fenced, store_fenced; /* ordered before it, or only if it writes */
    EventSet addressing, branching;
    EventSet addressing_isb, branching_isb;
} Past;

static void pass_instruction(const EventGraph *events, const Instruction *at, Past *past)
{
    past->branching |= at->control;
    if (at->follows_isb) {
        past->addressing_isb = past->addressing;
        past->branching_isb = past->branching;
    }
    if (at->insn == INSN_FENCE)
        past->fenced = past->earlier;
    else if (at->insn == INSN_DMB_LD)
        past->fenced |= past->earlier & events->reads & ~past->blind;
    else if (at->insn == INSN_DMB_ST)
        past->store_fenced = past->earlier & events->writes;
}

static void add_event(Machine *machine, const Instruction *at, EventSet event, Past *past)
{
    relate(&machine->addr, at->address, event);
    relate(&machine->data, insn_writes(at->insn) ? at->data : 0, event);
    relate(&machine->ctrl, past->branching, event);
    relate(&machine->ctrl_isb, past->branching_isb, event);
    relate(&machine->addr_isb, past->addressing_isb, event);
    relate(&machine->fence, past->fenced | (insn_writes(at->insn) ? past->store_fenced : 0), event);
    machine->acquires |= at->insn == INSN_LDAR || at->insn == INSN_LDAPR ? event : 0;
    machine->ldars |= at->insn == INSN_LDAR ? event : 0;
    machine->releases |= at->insn == INSN_STLR ? event : 0;
    past->addressing |= at->address;
    past->earlier |= event;
    past->blind |= at->is_blind ? event : 0;
}

static void read_listing(Machine *machine, const Listing *listing)
{
    uint32_t threads[MAX_INSTRUCTIONS];
    Past pasts[MAX_INSTRUCTIONS];
    unsigned thread_count = 0;
    unsigned event = 0;
    for (const Instruction *at = listing->at; at < listing->at + listing->count; at++) {
        unsigned t = 0;
        while (t < thread_count && threads[t] != at->thread)
            t++;
        if (t == thread_count) {
            threads[thread_count++] = at->thread;
            pasts[t] = (Past){0};
        }
        pass_instruction(machine->events, at, &pasts[t]);
        if (insn_reads(at->insn) || insn_writes(at->insn))
            add_event(machine, at, event_bit(event++), &pasts[t]);
    }
}

/* x86A: all of program order but a store before a load, unless a fence or an update intervenes. */
static EventSet x86_kept(const Machine *machine, unsigned a)
{
    const EventGraph *events = machine->events;
    EventSet po = events->po.from[a];
    EventSet locked = events->paired | events->paired >> 1;
    if (event_bit(a) & (events->reads | locked))
        return po;
    return (po & (events->writes | locked)) | relation_image(&events->po, po & locked) |
           machine->fence.from[a];
}

/* ARMv8: aob, dob and bob, but for their parts that go through rfi. Coherence makes coi the same as
 * program order between writes to one location. */
static EventSet armv8_kept(const Machine *machine, unsigned a)
{
    const EventGraph *events = machine->events;
    EventSet bit = event_bit(a);
    EventSet po = events->po.from[a];
    EventSet addr = machine->addr.from[a];

    EventSet before_coi = ((machine->ctrl.from[a] | machine->data.from[a]) & events->writes) |
                          (po & machine->releases);
    EventSet kept = before_coi;
    while (before_coi) {
        unsigned write = event_take(&before_coi);
        kept |= events->po.from[write] & events->same_location.from[write] & events->writes;
    }
    kept |= bit << 1 & events->paired;
    kept |= addr | (relation_image(&events->po, addr) & events->writes);
    kept |= (machine->ctrl_isb.from[a] | machine->addr_isb.from[a]) & events->reads;
    kept |= machine->fence.from[a];
    kept |= bit & machine->releases ? po & machine->ldars : 0;
    kept |= bit & machine->acquires ? po : 0;
    return kept;
}

void machine_init(Machine *machine, Model model, const Listing *listing, const EventGraph *events)
{
    *machine = (Machine){.model = model, .events = events};
    read_listing(machine, listing);
    for (unsigned a = 0; a < events->count; a++) {
        EventSet addr = machine->addr.from[a];
        switch (model) {
        case MODEL_SC:
            break;
        case MODEL_X86:
            machine->kept.from[a] = x86_kept(machine, a);
            break;
        case MODEL_ARMV8_0:
        case MODEL_ARMV8:
            machine->kept.from[a] = armv8_kept(machine, a);
            break;
        case MODEL_ARMV7_MCA:
        case MODEL_ARMV7:
            machine->commits.from[a] = machine->data.from[a] | machine->ctrl.from[a] | addr |
                                       relation_image(&events->po, addr);
            break;
        }
    }
}

bool execution_is_sequential(const EventGraph *events, const Execution *execution)
{
    Relation order;
    for (unsigned a = 0; a < events->count; a++)
        order.from[a] = events->po.from[a] | execution->rf.from[a] | execution->ca.from[a];
    return relation_is_acyclic(&order, events->count);
}

/* An execution's relations within a thread (i) and between threads (e). */
typedef struct {
    Relation rfi, rfe, cae;
} Communication;

static bool x86_allows(const Machine *machine, const Execution *execution, const Communication *com)
{
    Relation ghb;
    for (unsigned a = 0; a < machine->events->count; a++)
        ghb.from[a] = machine->kept.from[a] | com->rfe.from[a] | execution->ca.from[a];
    return relation_is_acyclic(&ghb, machine->events->count);
}

static bool armv8_allows(const Machine *machine, const Communication *com)
{
    const EventGraph *events = machine->events;
    Relation ob;
    for (unsigned a = 0; a < events->count; a++) {
        EventSet dependent = (machine->addr.from[a] | machine->data.from[a]) & events->writes;
        ob.from[a] = machine->kept.from[a] | com->rfe.from[a] | com->cae.from[a] |
                     relation_image(&com->rfi, dependent);
        /* An acquire load that reads from an update comes after that update's read. */
        if (a + 1 < events->count && event_bit(a) << 1 & events->paired)
            ob.from[a] |= com->rfi.from[a + 1] & machine->acquires;
    }
    return relation_is_acyclic(&ob, events->count);
}

/* ARMv7's ppo from a read. Each step ends at the initiation (i) or at the commit (c) of an event,
 * and one that starts at an initiation cannot follow one that ends at a commit. Steps follow
 * program order, so one pass in that order finds them all. */
static EventSet armv7_ppo(const Machine *machine, const Communication *com, unsigned read)
{
    const EventGraph *events = machine->events;
    EventSet initiated = event_bit(read);
    EventSet committed = 0;
    for (EventSet left = initiated; left;) {
        unsigned a = event_take(&left);
        /* rdw from a read, detour from a write */
        EventSet overtaken = relation_image(&com->rfe, com->cae.from[a]) & events->po.from[a];
        EventSet to_initiation = machine->ctrl_isb.from[a];
        if (event_bit(a) & events->writes)
            to_initiation |= overtaken;
        if (event_bit(a) & initiated)
            to_initiation |=
                machine->addr.from[a] | machine->data.from[a] | com->rfi.from[a] | overtaken;
        initiated |= to_initiation;
        committed |= machine->commits.from[a];
        left |= to_initiation | machine->commits.from[a];
    }
    return (initiated | (committed & events->writes)) & ~event_bit(read);
}

/* The observation and propagation axioms. */
static bool armv7_propagates(const Machine *machine, const Execution *execution,
                             const Communication *com, const Relation *ahb)
{
    const EventGraph *events = machine->events;
    Relation prop;
    for (unsigned a = 0; a < events->count; a++) {
        /* prop2 holds all of prop1, and its optional fence;ahb* adds nothing, as ahb holds fence */
        EventSet start = event_bit(a) | com->cae.from[a];
        start |= relation_image(&com->rfe, start);
        prop.from[a] = relation_reach(ahb, relation_image(&machine->fence, start));
    }
    for (EventSet reads = events->reads; reads;) {
        unsigned read = event_take(&reads);
        if (relation_image(&prop, com->cae.from[read]) & event_bit(read))
            return false;
    }
    for (EventSet writes = events->writes; writes;) {
        unsigned write = event_take(&writes);
        prop.from[write] |= execution->ca.from[write];
    }
    return relation_is_acyclic(&prop, events->count);
}

static bool armv7_allows(const Machine *machine, const Execution *execution,
                         const Communication *com)
{
    const EventGraph *events = machine->events;
    Relation ppo;
    Relation ahb;
    for (unsigned a = 0; a < events->count; a++) {
        ppo.from[a] = event_bit(a) & events->reads ? armv7_ppo(machine, com, a) : 0;
        ahb.from[a] = ppo.from[a] | machine->fence.from[a] | com->rfe.from[a];
    }
    if (!relation_is_acyclic(&ahb, events->count) ||
        !armv7_propagates(machine, execution, com, &ahb))
        return false;
    if (machine->model == MODEL_ARMV7)
        return true;

    Relation wo;
    for (unsigned a = 0; a < events->count; a++)
        wo.from[a] =
            relation_image(&com->cae, relation_image(&ppo, com->rfe.from[a]) & events->reads);
    return relation_is_acyclic(&wo, events->count);
}

bool machine_allows(const Machine *machine, const Execution *execution)
{
    const EventGraph *events = machine->events;
    Communication com;
    for (unsigned a = 0; a < events->count; a++) {
        com.rfi.from[a] = execution->rf.from[a] & events->same_thread.from[a];
        com.rfe.from[a] = execution->rf.from[a] & ~events->same_thread.from[a];
        com.cae.from[a] = execution->ca.from[a] & ~events->same_thread.from[a];
    }
    switch (machine->model) {
    case MODEL_SC:
        break;
    case MODEL_X86:
        return x86_allows(machine, execution, &com);
    case MODEL_ARMV8_0:
    case MODEL_ARMV8:
        return armv8_allows(machine, &com);
    case MODEL_ARMV7_MCA:
    case MODEL_ARMV7:
        return armv7_allows(machine, execution, &com);
    }
    return execution_is_sequential(events, execution);
}
