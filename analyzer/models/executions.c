/* A coherent history of one location is an interleaving of its accesses. The histories of each
 * location are listed first; an execution is one choice from each list. */
#include "analyzer/models/executions.h"

/* One event's rows in one history. */
typedef struct {
    EventSet rf, ca;
} Rows;

typedef struct {
    EventSet events;
    VEC(Rows) rows; /* for each history, those of `events` in turn */
    uint32_t count;
} Histories;

typedef struct {
    const EventGraph *events;
    const Exclusions *exclusions;
    uint64_t work;
    Execution execution;
    Histories locations[MAX_EVENTS];
    unsigned location_count;
} Search;

/* Stands for the write of the initial value. */
enum { INITIAL = MAX_EVENTS };

static bool may_see(const Search *search, unsigned read, unsigned write)
{
    if (write == INITIAL)
        return !(search->exclusions->initial & event_bit(read));
    return !(search->exclusions->writes.from[read] & event_bit(write));
}

static void record(const Search *search, Histories *histories)
{
    for (EventSet left = histories->events; left;) {
        unsigned event = event_take(&left);
        VEC_PUSH(histories->rows,
                 (Rows){search->execution.rf.from[event], search->execution.ca.from[event]});
    }
    histories->count++;
}

/* Goes on with the events `left`, after the write `latest`. Reads of one write commute, so they are
 * taken only in rising order: none below `lowest`. */
static void interleave(Search *search, Histories *histories, EventSet left, unsigned latest,
                       unsigned lowest)
{
    if (search->work == 0)
        return;
    search->work--;
    if (!left)
        record(search, histories);

    const EventGraph *events = search->events;
    Execution *execution = &search->execution;
    for (EventSet ready = left & ~relation_image(&events->po, left); ready;) {
        unsigned event = event_take(&ready);
        EventSet bit = event_bit(event);
        EventSet other_half = bit << 1 & events->paired;
        EventSet seen = bit & events->reads;
        if (seen && (!may_see(search, event, latest) || (!other_half && event < lowest)))
            continue;

        EventSet rest = left & ~bit & ~other_half;
        execution->ca.from[event] = left & ~bit & events->writes;
        if (latest != INITIAL)
            execution->rf.from[latest] |= seen;
        if (other_half) {
            execution->ca.from[event + 1] = rest & events->writes;
            interleave(search, histories, rest, event + 1, 0);
        } else {
            interleave(search, histories, rest, seen ? latest : event, seen ? event : 0);
        }
        if (latest != INITIAL)
            execution->rf.from[latest] &= ~seen;
    }
}

/* Returns the number of executions, or some number above the work that is left. */
static uint64_t list_histories(Search *search)
{
    const EventGraph *events = search->events;
    uint64_t product = 1;
    for (EventSet left = events->reads | events->writes; left && product > 0;) {
        Histories *histories = &search->locations[search->location_count++];
        histories->events = events->same_location.from[__builtin_ctzll(left)];
        left &= ~histories->events;
        interleave(search, histories, histories->events, INITIAL, 0);
        if (search->work == 0 || __builtin_mul_overflow(product, histories->count, &product) ||
            product > search->work)
            return UINT64_MAX;
    }
    return product;
}

static bool combine(Search *search, unsigned location, ExecutionVisitor *visit, void *context)
{
    if (location == search->location_count)
        return visit(context, &search->execution);
    const Histories *histories = &search->locations[location];
    const Rows *rows = histories->rows.at;
    for (uint32_t i = 0; i < histories->count; i++) {
        for (EventSet left = histories->events; left; rows++) {
            unsigned event = event_take(&left);
            search->execution.rf.from[event] = rows->rf;
            search->execution.ca.from[event] = rows->ca;
        }
        if (!combine(search, location + 1, visit, context))
            return false;
    }
    return true;
}

bool executions_visit(const EventGraph *events, const Exclusions *exclusions, uint64_t *work,
                      ExecutionVisitor *visit, void *context)
{
    Search search = {.events = events, .exclusions = exclusions, .work = *work};
    uint64_t count = list_histories(&search);
    bool fits = count <= search.work;
    *work = fits ? search.work - count : 0;
    if (fits && count > 0)
        combine(&search, 0, visit, context);
    for (unsigned i = 0; i < search.location_count; i++)
        VEC_FREE(search.locations[i].rows);
    return fits;
}

unsigned execution_version(const EventGraph *events, const Execution *execution, unsigned event)
{
    EventSet writes = events->same_location.from[event] & events->writes;
    return (unsigned)__builtin_popcountll(writes & ~execution->ca.from[event]);
}
