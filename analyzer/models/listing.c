#include "analyzer/models/listing.h"

bool listing_events(const Listing *listing, EventGraph *events)
{
    const Instruction *accesses[MAX_EVENTS];
    *events = (EventGraph){0};
    for (const Instruction *at = listing->at; at < listing->at + listing->count; at++) {
        if (!insn_reads(at->insn) && !insn_writes(at->insn))
            continue;
        if (events->count == MAX_EVENTS)
            return false;
        EventSet bit = event_bit(events->count);
        *(insn_reads(at->insn) ? &events->reads : &events->writes) |= bit;
        events->paired |= at->is_paired ? bit : 0;
        accesses[events->count++] = at;
    }
    for (unsigned a = 0; a < events->count; a++)
        for (unsigned b = 0; b < events->count; b++) {
            if (accesses[a]->location == accesses[b]->location)
                events->same_location.from[a] |= event_bit(b);
            if (accesses[a]->thread == accesses[b]->thread) {
                events->same_thread.from[a] |= event_bit(b);
                events->po.from[a] |= a < b ? event_bit(b) : 0;
            }
        }
    return true;
}
