#include "report/advice.h"

#include "report/story.h"

static bool can_take_order(const Endpoint *endpoint)
{
    return kind_is_access(endpoint->kind) && !endpoint->library &&
           (endpoint->style == ACCESS_ATOMIC || endpoint->style == ACCESS_VOLATILE);
}

static Advice advise_one_end(const Endpoint *at, bool acquires, bool shares_line)
{
    GString *text = g_string_new(acquires ? "an acquire fence " : "a release fence ");
    /* A load is often in a condition, where "after this line" would mislead. */
    g_string_append_printf(text, "%s this %s", acquires ? "after" : "before",
                           acquires || shares_line ? story_noun(at->kind) : "line");
    bool has_other_half = acquires ? order_releases(at->order) : order_acquires(at->order);
    if (can_take_order(at) && at->kind == EVENT_FAILED_CAS)
        g_string_append(text, ", or make its failure order acquire");
    else if (can_take_order(at) && at->kind == EVENT_UPDATE && has_other_half)
        g_string_append(text, ", or make this update acq_rel");
    else if (can_take_order(at))
        g_string_append_printf(text, ", or make this %s %s", story_noun(at->kind),
                               acquires ? "an acquire" : "a release");
    return (Advice){at->shown, g_string_free(text, FALSE)};
}

Advice advice_for(const FindingView *view)
{
    const Endpoint *first = view->first;
    const Endpoint *second = view->second;
    PairKind kind = view->finding->kind;
    bool shares_line =
        first->shown.file == second->shown.file && first->shown.line == second->shown.line;
    if (kind == PAIR_STORE_LOAD) {
        bool are_seq_cst = first->order == ORDER_SEQ_CST && second->order == ORDER_SEQ_CST;
        bool takes_orders = can_take_order(first) && can_take_order(second) && !are_seq_cst;
        return (Advice){first->shown,
                        g_strdup_printf("a seq_cst fence after this %s%s", story_noun(first->kind),
                                        takes_orders ? ", or make both accesses seq_cst" : "")};
    }
    bool acquires = kind == PAIR_LOAD_LOAD ||
                    (kind == PAIR_LOAD_STORE && (first->is_marked || !second->is_marked));
    return advise_one_end(acquires ? first : second, acquires, shares_line);
}

void advice_clear(Advice *advice)
{
    g_clear_pointer(&advice->text, g_free);
}

static void append_edits(GString *text, RepairKind kind, MemoryOrder order, uint32_t count)
{
    if (kind == REPAIR_INSERT_FENCE)
        g_string_append_printf(text, "%s fence%s", order_name(order), plural(count));
    else if (kind == REPAIR_SET_ORDER)
        g_string_append_printf(text, "access%s made %s", count == 1 ? "" : "es", order_name(order));
    else if (order == ORDER_RELAXED)
        g_string_append_printf(text, "fence%s replaced by a compiler barrier", plural(count));
    else
        g_string_append_printf(text, "fence%s weakened to %s", plural(count), order_name(order));
}

char *edit_describe(const Edit *edit)
{
    GString *text = g_string_new(NULL);
    append_edits(text, edit->kind, edit->order, 1);
    if (edit->before && edit->after)
        g_string_append_printf(text, ": '%s' before '%s'", edit->before, edit->after);
    return g_string_free(text, FALSE);
}

char *edits_describe(const Report *report)
{
    uint32_t counts[REPAIR_WEAKEN_FENCE + 1][ORDER_POSSIBLE + 1] = {0};
    IdVec files = {0};
    VEC_EACH (edit, report->edits) {
        counts[edit->kind][edit->order]++;
        VEC_PUSH(files, edit->position.file);
    }
    ids_sort_unique(&files);
    GString *text = g_string_new(NULL);
    for (RepairKind kind = REPAIR_INSERT_FENCE; kind <= REPAIR_WEAKEN_FENCE; kind++)
        for (MemoryOrder order = ORDER_RELAXED; order <= ORDER_POSSIBLE; order++) {
            if (counts[kind][order] == 0)
                continue;
            g_string_append_printf(text, "%s%u ", text->len ? ", " : "", counts[kind][order]);
            append_edits(text, kind, order, counts[kind][order]);
        }
    g_string_append_printf(text, " in %u file%s", files.count, plural(files.count));
    VEC_FREE(files);
    return g_string_free(text, FALSE);
}
