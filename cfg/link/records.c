/* Records of different files are one type if their names and members agree (C11 6.2.7). */
#include "cfg/link/link.h"

#include <inttypes.h>

/* `linked` has the ids in the program of the records before this one. */
static char *describe(const Program *from, const Record *record, const RecordId *linked)
{
    GString *text = g_string_new(record->name);
    for (uint32_t i = 0; i < record->members.count; i++) {
        const Member *member = &from->members.at[record->members.first + i];
        g_string_append_printf(text, " %s %" PRIu64 " %" PRIu64 " %u", member->name, member->offset,
                               member->size,
                               member->inner == NO_ID ? NO_ID : linked[member->inner]);
    }
    return g_string_free(text, FALSE);
}

static RecordId add_record(Program *program, const Program *from, Record record,
                           const RecordId *linked)
{
    Slice members = record.members;
    record.name = program_intern(program, record.name);
    record.members.first = program->members.count;
    for (uint32_t i = 0; i < members.count; i++) {
        Member member = from->members.at[members.first + i];
        member.name = program_intern(program, member.name);
        member.record = program->records.count;
        member.inner = member.inner == NO_ID ? NO_ID : linked[member.inner];
        VEC_PUSH(program->members, member);
    }
    return VEC_PUSH(program->records, record);
}

static void link_fragment(Program *program, Fragment *fragment, GHashTable *known)
{
    const Program *from = fragment->program;
    g_autofree RecordId *linked = ids_new_unset(from->records.count);
    fragment->linked_members = ids_new_unset(from->members.count);
    for (RecordId id = 0; id < from->records.count; id++) {
        const Record *record = &from->records.at[id];
        char *text = describe(from, record, linked);
        linked[id] = GPOINTER_TO_UINT(g_hash_table_lookup(known, text)) - 1;
        if (linked[id] == NO_ID)
            linked[id] = add_record(program, from, *record, linked);
        g_hash_table_insert(known, text, GUINT_TO_POINTER(linked[id] + 1));
        for (uint32_t i = 0; i < record->members.count; i++)
            fragment->linked_members[record->members.first + i] =
                program->records.at[linked[id]].members.first + i;
    }
}

void link_records(Program *program, Fragments *fragments)
{
    g_autoptr(GHashTable) known = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    VEC_EACH (fragment, *fragments)
        link_fragment(program, fragment, known);
}
