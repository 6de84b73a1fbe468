/* Memory that is told apart by type: `a->next` and `b->next` may be one location, whatever `a` and
 * `b` point to, and `a->next` and `b->count` are not. */
#include "alias/locations.h"

/* The members of a union, and a run of bit-fields, all go by the first of them. */
static MemberId first_at_offset(const Program *program, MemberId id)
{
    MemberId first = member_record(program, id)->members.first;
    while (id > first && program->members.at[id - 1].offset == program->members.at[id].offset)
        id--;
    return id;
}

MemberId member_accessed(const Program *program, MemberId id, int64_t size)
{
    if (id == NO_ID)
        return NO_ID;
    const Member *member = &program->members.at[id];
    const Record *record = member_record(program, id);
    uint64_t room = record->is_union ? record->size : member->size;
    bool is_open_ended = member->is_array || record->is_union;
    bool fits = size == 0 || room == 0 ? is_open_ended : (uint64_t)size <= room;
    return fits ? first_at_offset(program, id) : NO_ID;
}

static void add_held(const Program *program, MemberId holder, RecordId record, IntMap *seen,
                     EdgeVec *edges)
{
    if (record == NO_ID || !intmap_add(seen, key_of(holder, record)))
        return;
    Slice members = program->records.at[record].members;
    for (MemberId id = members.first; id < members.first + members.count; id++) {
        edges_add(edges, holder, id);
        edges_add(edges, id, holder);
        add_held(program, holder, program->members.at[id].inner, seen, edges);
    }
}

Graph overlapping_members(const Program *program)
{
    EdgeVec edges = {0};
    IntMap seen = {0};
    for (MemberId id = 0; id < program->members.count; id++) {
        edges_add(&edges, id, id);
        edges_add(&edges, program->members.count, id);
        add_held(program, first_at_offset(program, id), program->members.at[id].inner, &seen,
                 &edges);
    }
    intmap_clear(&seen);
    return graph_take(program->members.count + 1, &edges);
}
