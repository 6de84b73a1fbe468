#include "report/rewrite/hazard_repairs.h"

enum { MOST_SUGGESTIONS = 20 /* for one hazard */ };

/* The example's data, if a reader finds it in the same function. */
static const char *visible_data(const Report *report, const Hazard *hazard, const HazardNeed *need,
                                const Endpoint *access)
{
    EndpointId id =
        hazard->example[need->order == ORDER_ACQUIRE ? PART_DATA_AFTER : PART_DATA_BEFORE];
    const Endpoint *data = id == NO_ID ? NULL : &report->endpoints.at[id];
    return data && !data->library && g_str_equal(data->shown_function, access->shown_function)
               ? data->object
               : NULL;
}

bool repair_for_need(const Report *report, const HazardEntry *entry, const HazardNeed *need,
                     Repair *repair)
{
    const Endpoint *access = &report->endpoints.at[need->access];
    MemoryOrder order = order_join(access->order, need->order);
    if (need->fence == FENCE_NEEDLESS && need->own_site != NO_ID) {
        *repair =
            (Repair){REPAIR_SET_ORDER, need->own_site, order, .failure_order = need->failure_order};
        return true;
    }
    bool is_after = need_is_fenced_after(need);
    const char *data =
        need == entry->hazard.needs.at ? visible_data(report, &entry->hazard, need, access) : NULL;
    *repair = (Repair){REPAIR_INSERT_FENCE, is_after ? need->site_after : need->site_before,
                       need->order, .before = is_after ? access->object : data,
                       .after = is_after ? data : access->object};
    return repair->site != NO_ID;
}

/* The lines of `after` that differ from `before`. */
static Suggestion difference(Report *report, FileId file, GBytes *before, GBytes *after)
{
    size_t old_size = 0, new_size = 0, start = 0, end = 0;
    const char *old = g_bytes_get_data(before, &old_size),
               *new = g_bytes_get_data(after, &new_size);
    Suggestion suggestion = {.position = {file, 1, 1}};
    for (size_t i = 0; i < MIN(old_size, new_size) && old[i] == new[i]; i++)
        if (old[i] == '\n') {
            start = i + 1;
            suggestion.position.line++;
        }
    for (size_t i = 1;
         i <= MIN(old_size, new_size) - start && old[old_size - i] == new[new_size - i]; i++)
        if ((i == old_size || old[old_size - i - 1] == '\n') &&
            (i == new_size || new[new_size - i - 1] == '\n'))
            end = i;
    for (size_t i = start; i < old_size - end; i++)
        suggestion.removed += old[i] == '\n' || i + 1 == old_size;
    g_autofree char *text = g_strndup(new + start, new_size - end - start);
    suggestion.text = g_utf8_validate(text, -1, NULL) ? report_intern(report, text) : NULL;
    return suggestion;
}

void suggest_edits(Report *report, const Program *program, const char *const *fences)
{
    VEC_EACH (entry, report->scan.entries)
        for (uint32_t i = 0; i < MIN(entry->hazard.needs.count, MOST_SUGGESTIONS); i++) {
            Repair repair;
            if (entry->needs[i].status != STATUS_NEW ||
                !repair_for_need(report, entry, &entry->hazard.needs.at[i], &repair))
                continue;
            FileId file = program->sites.at[repair.site].position.file;
            g_autoptr(GHashTable) texts = rewrite_sources(program, &repair, 1, fences, NULL);
            GBytes *after =
                texts ? g_hash_table_lookup(texts, program->files.at[file].real_path) : NULL;
            if (after)
                entry->needs[i].suggestion =
                    difference(report, file, program->files.at[file].text, after);
        }
}
