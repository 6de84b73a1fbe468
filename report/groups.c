#include "report/groups.h"

#include "report/cycle.h"

#include <string.h>

enum {
    FAR_APART = 1000 /* lines; stands for "in another function" */
};

static uint32_t distance(const Endpoint *a, const Endpoint *b)
{
    if (a->shown.file != b->shown.file || a->shown_function != b->shown_function)
        return FAR_APART;
    uint32_t from = a->shown.line;
    uint32_t to = b->shown.line;
    return MIN(to >= from ? to - from : from - to + FAR_APART / 4, FAR_APART);
}

/* Lower is better: a confirmed cycle, whose conflicts are plain from the names, through few
 * threads, and whose pairs lie close together. */
static uint64_t difficulty(const FindingView *view)
{
    const Endpoint *endpoints = view->report->endpoints.at;
    uint64_t doubts = 0;
    uint64_t spread = distance(view->first, view->second);
    for (uint32_t i = 0; i < view->finding->cycle.count; i++) {
        doubts += link_is_doubtful(view, i);
        spread += distance(&endpoints[view->visits[i].entry], &endpoints[view->visits[i].exit]);
    }
    doubts += view->first->variable == view->second->variable;
    return (uint64_t)!view->finding->is_confirmed << 60 | doubts << 48 |
           (uint64_t)view->finding->cycle.count << 32 | spread;
}

static int compare_groups(const void *left, const void *right)
{
    const FindingGroup *a = left;
    const FindingGroup *b = right;
    if (a->finding_class != b->finding_class)
        return a->finding_class == CLASS_SYNC ? -1 : 1;
    if (a->findings.count != b->findings.count)
        return a->findings.count > b->findings.count ? -1 : 1;
    return strcmp(a->variable, b->variable);
}

static void choose_example(const Report *report, const Result *result, FindingGroup *group)
{
    uint64_t least = UINT64_MAX;
    VEC_EACH (index, group->findings) {
        FindingView view = report_finding(report, result, *index);
        uint64_t score = difficulty(&view);
        if (score < least) {
            least = score;
            group->example = *index;
        }
    }
}

FindingGroups groups_without_examples(const Report *report, const Result *result)
{
    FindingGroups groups = {0};
    /* The report's strings are interned, so the address identifies a variable. */
    g_autoptr(GHashTable) sync = g_hash_table_new(NULL, NULL);
    g_autoptr(GHashTable) race = g_hash_table_new(NULL, NULL);
    for (uint32_t i = 0; i < result->verdict.findings.count; i++) {
        FindingView view = report_finding(report, result, i);
        if (view.label.status != STATUS_NEW)
            continue;
        FindingGroup fresh = {finding_variable(&view), view.finding->finding_class, {0}, i};
        GHashTable *numbers = fresh.finding_class == CLASS_SYNC ? sync : race;
        uint32_t number = GPOINTER_TO_UINT(g_hash_table_lookup(numbers, fresh.variable));
        if (number == 0 || number > groups.count) {
            number = VEC_PUSH(groups, fresh) + 1;
            g_hash_table_insert(numbers, (void *)fresh.variable, GUINT_TO_POINTER(number));
        }
        VEC_PUSH(groups.at[number - 1].findings, i);
    }
    VEC_SORT(groups, compare_groups);
    return groups;
}

FindingGroups groups_of(const Report *report, const Result *result)
{
    FindingGroups groups = groups_without_examples(report, result);
    VEC_EACH (group, groups)
        choose_example(report, result, group);
    return groups;
}

void groups_clear(FindingGroups *groups)
{
    VEC_EACH (group, *groups)
        VEC_FREE(group->findings);
    VEC_FREE(*groups);
}
