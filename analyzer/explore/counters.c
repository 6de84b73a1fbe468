#include "analyzer/explore/counters.h"

static bool is_counting(const RunEvent *event)
{
    return event->kind == RUN_WRITE && event->source.node->op == OP_UPDATE &&
           event->source.node->arith != ARITH_NONE;
}

void counters_collect(RunCounters *counters, const RunEvents *events)
{
    VEC_EACH (event, *events)
        if (is_counting(event) && !counters_have(counters, event->address))
            VEC_PUSH(*counters, (RunCounter){event->address, event->source});
}

bool counters_have(const RunCounters *counters, uint64_t address)
{
    VEC_EACH (counter, *counters)
        if (counter->address == address)
            return true;
    return false;
}

/* The read before the latest branch on a counter, in the failing thread if that has one. */
static const RunEvent *likely_cause(const RunCounters *counters, const RunEvents *events, RunId at)
{
    const RunEvent *latest_of[MAX_RUN_THREADS] = {0}, *latest = NULL, *tested = NULL, *own = NULL;
    VEC_EACH (event, *events) {
        if (event->kind == RUN_READ && counters_have(counters, event->address))
            latest = latest_of[event->thread] = event;
        if (at == NO_EVENT || !run_is_open_branch(event) || !latest_of[event->thread])
            continue;
        tested = latest_of[event->thread];
        own = event->thread == events->at[at].thread ? tested : own;
    }
    return own ? own : tested ? tested : latest;
}

void counters_close(RunCounters *counters, const RunEvents *events, RunId at)
{
    const RunEvent *cause = likely_cause(counters, events, at);
    uint32_t kept = 0;
    VEC_EACH (counter, *counters)
        if (cause && counter->address != cause->address)
            counters->at[kept++] = *counter;
    counters->count = kept;
}
