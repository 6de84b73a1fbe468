/* From a flag's clues to its hazard: the best clue is the example, and each access that lacks an
 * order is a need, shown as far out through the calls as tells it from the helper's other uses. */
#include "analyzer/hazards/patterns.h"

#include "analyzer/events/naming.h"
#include "analyzer/hazards/wrappers.h"

enum { MAX_DATA_NAMED = 4 };

typedef VEC(const Clue *) Clues;

typedef struct {
    Scan *scan;
    const Inquiry *inquiry;
    Scopes *scopes;
    Interner *frame_keys;
} Ranking;

static uint64_t rank_of(const Clue *clue)
{
    uint64_t doubt = 0;
    const Near *sides[] = {clue->before, clue->after};
    for (size_t i = 0; i < G_N_ELEMENTS(sides); i++)
        doubt += !sides[i] ? 12
                           : sides[i]->distance + 8U * (sides[i]->datum == UNSEEN_DATA) +
                                 4U * sides[i]->is_inside_call;
    /* A missing acquire is often hidden by the branch on the flag; a missing release never is. */
    return (uint64_t)(EVIDENCE_SHAPE - clue->evidence) << 32 |
           (doubt + (clue->order == ORDER_ACQUIRE ? 6U : 0));
}

/* Whether the two are one piece of text, reached through the same innermost calls. */
static bool share_calls(const Ranking *r, const Touch *a, const Touch *b, uint32_t depth)
{
    const Call *calls = r->scopes->program->calls.at;
    CopyId x = touch_copy(a), y = touch_copy(b);
    if (a->shape.kind != b->shape.kind ||
        !position_equal(touch_position(r->scopes, a), touch_position(r->scopes, b)))
        return false;
    for (; depth > 0 && !copy_is_outermost(r->scopes, x) && !copy_is_outermost(r->scopes, y);
         depth--, x = scopes_copy(r->scopes, x)->caller, y = scopes_copy(r->scopes, y)->caller)
        if (!position_equal(calls[scopes_copy(r->scopes, x)->call].position,
                            calls[scopes_copy(r->scopes, y)->call].position))
            return false;
    return depth == 0;
}

/* Whether a helper has nothing to say about the access but "do this to that": then its calls
 * differ. */
static bool is_general_at(const Ranking *r, const Clue *clue, CopyId id)
{
    const Body *body = clue->needy->scope->body;
    const Node *node = touch_node(clue->needy);
    bool has_purpose = clue->pattern == PATTERN_LOCK || clue->pattern == PATTERN_LAST_REFERENCE;
    if (!has_purpose || node->b == NO_ID ||
        r->scopes->program->functions.at[scopes_copy(r->scopes, id)->function].is_system)
        return true;
    return body->definition[node->b] >= body->flow_count ||
           body->origins.at[body->definition[node->b]] < id;
}

/* Whether the helper touches the data too, so that no fence at its call could part the two. */
static bool holds_data(const Ranking *r, const Clue *clue, CopyId helper)
{
    const Near *near = clue_data(clue);
    CopyId id = near && near->touch->scope == clue->needy->scope ? touch_copy(near->touch) : NO_ID;
    while (id != NO_ID && id != helper)
        id = scopes_copy(r->scopes, id)->caller;
    return id == helper;
}

/* How many calls lead out of the helpers that say that they are relaxed. */
static uint32_t relaxed_depth(const Ranking *r, const Clue *clue)
{
    uint32_t depth = 0, passed = 0;
    for (CopyId id = touch_copy(clue->needy);
         !copy_is_outermost(r->scopes, id) && !holds_data(r, clue, id);
         id = scopes_copy(r->scopes, id)->caller) {
        passed++;
        if (name_says_relaxed(
                r->scopes->program->functions.at[scopes_copy(r->scopes, id)->function].name))
            depth = passed;
    }
    return depth;
}

static uint32_t depth_of_need(const Ranking *r, const Clue *clue)
{
    uint32_t depth = 0, most = touch_depth(r->scopes, clue->needy);
    for (CopyId id = touch_copy(clue->needy);
         depth < most && is_general_at(r, clue, id) && !holds_data(r, clue, id);
         id = scopes_copy(r->scopes, id)->caller)
        depth++;
    return MAX(depth, relaxed_depth(r, clue));
}

static FrameId add_frames(const Ranking *r, CopyId id, uint32_t depth)
{
    if (depth == 0 || copy_is_outermost(r->scopes, id))
        return 0;
    const Program *program = r->scopes->program;
    const Copy *copy = scopes_copy(r->scopes, id);
    return frames_intern(
        &r->scan->frames, r->frame_keys,
        (Frame){program->calls.at[copy->call].position, add_frames(r, copy->caller, depth - 1),
                program->functions.at[scopes_copy(r->scopes, copy->caller)->function].name});
}

static EndpointId add_endpoint(const Ranking *r, const Touch *touch, const Near *near,
                               uint32_t depth)
{
    const Program *program = r->scopes->program;
    const Node *node = touch_node(touch);
    const Datum *datum = &r->scopes->data.all.at[near ? near->datum : touch_datum(touch)];
    const Access *access = touch->kind == TOUCH_ACCESS ? &program->accesses.at[node->detail] : NULL;
    Endpoint endpoint = {
        .kind = access                 ? touch->shape.kind
                : near && near->writes ? EVENT_STORE
                                       : EVENT_LOAD,
        .order = access ? touch->shape.order : ORDER_RELAXED,
        .style = access ? access->style : ACCESS_PLAIN,
        .position = touch_position(r->scopes, touch),
        .function = touch_function(r->scopes, touch)->name,
        .call = add_frames(r, touch_copy(touch), depth),
        .variable = g_string_chunk_insert_const(r->scan->strings, datum->text),
        .declaration = access ? access->name.declaration : (Position){0},
        .holder_declaration = datum->declaration,
        .library = access                   ? NULL
                   : touch->callee != NO_ID ? program->functions.at[touch->callee].name
                   : node->op == OP_CALL    ? "a call through a pointer"
                                            : UNSEEN_CALLER,
        .is_marked = touch->is_marked,
    };
    endpoint.object = access && depth == 0 ? access->name.text : endpoint.variable;
    endpoint_settle(&endpoint, &r->scan->frames);
    return VEC_PUSH(r->scan->endpoints, endpoint);
}

static void add_need(const Ranking *r, Hazard *hazard, const Clue *clue, Clues *added)
{
    uint32_t depth = depth_of_need(r, clue);
    for (uint32_t i = 0; i < added->count; i++) {
        HazardNeed *need = &hazard->needs.at[i];
        if (need->fence == clue->fence && share_calls(r, added->at[i]->needy, clue->needy, depth) &&
            depth_of_need(r, added->at[i]) == depth) {
            need->order = order_join(need->order, clue->order);
            return;
        }
    }
    const Access *access = &r->scopes->program->accesses.at[touch_node(clue->needy)->detail];
    VEC_PUSH(*added, clue);
    VEC_PUSH(hazard->needs,
             (HazardNeed){add_endpoint(r, clue->needy, NULL, depth), clue->order, clue->fence,
                          relaxed_depth(r, clue) > 0 ? NO_ID : access->site,
                          site_beside(r->scopes, clue, depth, false),
                          site_beside(r->scopes, clue, depth, true), access->failure_order,
                          depth > 0 || (access->site != NO_ID &&
                                        r->scopes->program->sites.at[access->site].in_definition)});
}

static void add_data(const Ranking *r, Hazard *hazard, const Near *near)
{
    if (!near || near->datum == UNSEEN_DATA || hazard->data.count == MAX_DATA_NAMED)
        return;
    const char *text =
        g_string_chunk_insert_const(r->scan->strings, r->scopes->data.all.at[near->datum].text);
    VEC_EACH (known, hazard->data)
        if (*known == text)
            return;
    VEC_PUSH(hazard->data, text);
}

static int compare_clues(const void *left, const void *right)
{
    const Clue *a = *(const Clue *const *)left, *b = *(const Clue *const *)right;
    return rank_of(a) != rank_of(b) ? (rank_of(a) > rank_of(b) ? 1 : -1) : (a > b) - (a < b);
}

static void add_example(const Ranking *r, Hazard *hazard, const Clue *clue)
{
    const Touch *touches[] = {clue->before ? clue->before->touch : NULL, clue->write, clue->read,
                              clue->after ? clue->after->touch : NULL};
    const Near *nears[] = {clue->before, NULL, NULL, clue->after};
    for (Part part = 0; part < PART_COUNT; part++) {
        bool is_needy = touches[part] == clue->needy && !nears[part];
        hazard->example[part] = !touches[part] ? NO_ID
                                : is_needy ? hazard->needs.at[0].access
                                           : add_endpoint(r, touches[part], nears[part],
                                                          touch_depth(r->scopes, touches[part]));
    }
}

uint64_t hazard_from_clues(Scan *scan, const Inquiry *inquiry, Interner *frame_keys, Hazard *hazard)
{
    Ranking r = {scan, inquiry, inquiry->flags->walking.scopes, frame_keys};
    Clues sorted = {0}, added = {0};
    g_assert(inquiry->clues.count > 0);
    for (uint32_t i = 0; i < inquiry->clues.count; i++)
        VEC_PUSH(sorted, &inquiry->clues.at[i]);
    VEC_SORT(sorted, compare_clues);
    const Clue *best = sorted.at[0];
    *hazard = (Hazard){.flag = g_string_chunk_insert_const(
                           scan->strings, r.scopes->data.all.at[inquiry->flag->datum].text),
                       .pattern = best->pattern};
    VEC_EACH (clue, sorted) {
        add_need(&r, hazard, *clue, &added);
        add_data(&r, hazard, clue_data(*clue));
    }
    add_example(&r, hazard, best);
    VEC_FREE(sorted);
    VEC_FREE(added);
    return rank_of(best);
}
