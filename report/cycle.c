#include "report/cycle.h"

bool pair_starts_with_store(PairKind kind)
{
    return kind == PAIR_STORE_LOAD || kind == PAIR_STORE_STORE;
}

const Endpoint *endpoint_at(const FindingView *view, EndpointId id)
{
    return &view->report->endpoints.at[id];
}

/* In a loop, an access can be paired with its own next execution. */
bool visit_is_single(const FindingView *view, uint32_t visit)
{
    return visit > 0 && view->visits[visit].entry == view->visits[visit].exit &&
           view->visits[visit].on_reference == RULE_SINGLE_ACCESS;
}

static const Endpoint *link_target(const FindingView *view, uint32_t visit)
{
    return endpoint_at(view, view->visits[(visit + 1) % view->finding->cycle.count].entry);
}

Link link_after(const FindingView *view, uint32_t visit)
{
    EventKind from = endpoint_at(view, view->visits[visit].exit)->kind;
    EventKind to = link_target(view, visit)->kind;
    if (!view->finding->is_confirmed && visit > 0 && visit + 1 < view->finding->cycle.count)
        return LINK_UNKNOWN;
    if (!kind_is_access(from) || !kind_is_access(to))
        return LINK_SYNCHRONISES;
    /* A cycle leaves an update by its write, and enters it by its read if it can. */
    if (from != EVENT_STORE && from != EVENT_UPDATE)
        return LINK_READ_BEFORE;
    return to == EVENT_STORE ? LINK_OVERWRITTEN_BY : LINK_READ_BY;
}

bool link_is_doubtful(const FindingView *view, uint32_t visit)
{
    const Endpoint *from = endpoint_at(view, view->visits[visit].exit);
    const Endpoint *to = link_target(view, visit);
    Link link = link_after(view, visit);
    return link != LINK_SYNCHRONISES && link != LINK_UNKNOWN &&
           !g_str_equal(from->variable, to->variable) && !g_str_equal(from->object, to->object);
}

const char *link_label(Link link)
{
    static const char *const labels[] = {
        [LINK_READ_BY] = "is read by",       [LINK_OVERWRITTEN_BY] = "is overwritten by",
        [LINK_READ_BEFORE] = "does not see", [LINK_SYNCHRONISES] = "synchronises with",
        [LINK_UNKNOWN] = "may lead to",
    };
    return labels[link];
}

uint32_t visit_first_of_thread(const FindingView *view, uint32_t visit)
{
    const Visit *first = view->visits;
    while (first->thread != view->visits[visit].thread ||
           first->instance != view->visits[visit].instance)
        first++;
    return (uint32_t)(first - view->visits);
}

const char *finding_variable(const FindingView *view)
{
    bool by_first = view->first->is_marked;
    /* A flag is read first and written last. */
    if (view->first->is_marked == view->second->is_marked)
        by_first = !pair_starts_with_store(view->finding->kind);
    return by_first ? view->first->variable : view->second->variable;
}
