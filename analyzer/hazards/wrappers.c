#include "analyzer/hazards/wrappers.h"

enum { MAX_SITE_STEPS = 200 };

static SiteId site_of(const Scopes *scopes, const Touch *touch)
{
    return touch->kind == TOUCH_ACCESS
               ? scopes->program->accesses.at[touch_node(touch)->detail].site
               : NO_ID;
}

/* Both outcomes of a compare-exchange are one use. */
static void count_once(SiteUses *sites, IntMap *counts, const Scopes *scopes, const Touch *touch)
{
    SiteId site = site_of(scopes, touch);
    if (site == NO_ID || touch->shape.kind == EVENT_FAILED_CAS ||
        !intmap_add(&sites->seen, touch_site(scopes, touch) + (counts == &sites->needs)))
        return;
    uint32_t *count = intmap_slot(counts, site);
    *count = *count == NO_ID ? 1 : *count + 1;
}

void count_site_uses(SiteUses *sites, const Scopes *scopes)
{
    VEC_EACH (scope, scopes->all)
        VEC_EACH (touch, (*scope)->touches) {
            int64_t stored = 0;
            if (site_of(scopes, touch) == NO_ID || touch->shape.kind == EVENT_FAILED_CAS)
                continue;
            count_once(sites, &sites->uses, scopes, touch);
            uint32_t value = body_constant((*scope)->body, touch_node(touch)->b, &stored)
                                 ? (uint32_t)(hash_mix((uint64_t)stored) >> 34) + 1
                                 : 0;
            uint32_t *known = intmap_slot(&sites->values, site_of(scopes, touch));
            *known = *known == NO_ID || *known == value ? value : 0;
        }
}

void count_site_needs(SiteUses *sites, const Inquiry *inquiry)
{
    VEC_EACH (clue, inquiry->clues)
        count_once(sites, &sites->needs, inquiry->flags->walking.scopes, clue->needy);
}

void spare_shared_sites(const SiteUses *sites, Hazard *hazard)
{
    bool has_purpose = hazard->pattern == PATTERN_LOCK || hazard->pattern == PATTERN_LAST_REFERENCE;
    VEC_EACH (need, hazard->needs) {
        SiteId site = need->own_site;
        SiteId beside = need_is_fenced_after(need) ? need->site_after : need->site_before;
        if (site != NO_ID && beside != NO_ID &&
            intmap_get(&sites->needs, site) < intmap_get(&sites->uses, site) && need->is_shared &&
            !(has_purpose && intmap_get(&sites->values, site) != 0))
            need->own_site = NO_ID;
    }
}

void site_uses_clear(SiteUses *sites)
{
    intmap_clear(&sites->uses);
    intmap_clear(&sites->needs);
    intmap_clear(&sites->values);
    intmap_clear(&sites->seen);
}

/* The same access in the twin of its scope, or NULL. */
static const Touch *among_sites(Scopes *scopes, const Touch *touch)
{
    const Scope *twin = scope_with_sites(scopes, touch->scope);
    VEC_EACH (other, twin->touches)
        if (other->kind == touch->kind && other->shape.kind == touch->shape.kind &&
            touch_node(other)->detail == touch_node(touch)->detail &&
            touch_copy(other) - twin->first_copy == touch_copy(touch) - touch->scope->first_copy)
            return other;
    return NULL;
}

/* Returns its node, or NO_ID. */
static NodeId find_site(const Scopes *scopes, const Touch *touch, uint32_t depth, bool is_after)
{
    const Body *body = touch->scope->body;
    CopyId shown = touch_copy(touch);
    for (; depth > 0; depth--)
        shown = scopes_copy(scopes, shown)->caller;
    NodeId id = touch->node;
    NodeId in_macro = NO_ID; /* which will do if another access comes before the macro ends */
    for (unsigned steps = 0; steps < MAX_SITE_STEPS && id != NO_ID; steps++) {
        const Node *node = &body->nodes.at[id];
        const Site *site = node->op == OP_SITE && body->origins.at[id] == shown
                               ? &scopes->program->sites.at[node->detail]
                               : NULL;
        if (site && site->intrusion != INTRUSION_TEMPORARY && !site->in_definition)
            return id;
        if (site && site->intrusion != INTRUSION_TEMPORARY && in_macro == NO_ID)
            in_macro = id;
        if ((is_after && node->other != NO_ID && body->origins.at[id] == shown) ||
            (in_macro != NO_ID &&
             (touch_at(touch->scope, id) || graph_next(&body->predecessors, id).count > 1)))
            break;
        id = is_after           ? (node->next > id ? node->next : node->other)
             : id == ENTRY_NODE ? NO_ID
                                : body->dominator[id];
    }
    return in_macro;
}

/* `put(&ready, fill())`: a fence before this statement would not part the data from the flag. */
static bool is_past_data(Scopes *scopes, const Clue *clue, NodeId flag, NodeId site)
{
    const Near *near = clue_data(clue);
    bool has_place =
        near && near->touch->scope == clue->needy->scope && touch_node(near->touch)->op != OP_NOP;
    const Touch *data = has_place ? among_sites(scopes, near->touch) : NULL;
    return data && MIN(flag, site) < data->node && data->node < MAX(flag, site);
}

SiteId site_beside(Scopes *scopes, const Clue *clue, uint32_t depth, bool is_after)
{
    const Touch *twin = scopes->program->sites.count > 0 ? among_sites(scopes, clue->needy) : NULL;
    NodeId site = twin ? find_site(scopes, twin, depth, is_after) : NO_ID;
    return site == NO_ID || is_past_data(scopes, clue, twin->node, site)
               ? NO_ID
               : twin->scope->body->nodes.at[site].detail;
}
