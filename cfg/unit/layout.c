/* libclang goes through the whole record for each offset that it is asked for. So it is asked only
 * for the ends of each run of fields that seem to have no padding between them: if the ends are as
 * far apart as the sizes say, there is no room for any. */
#include "cfg/unit/layout.h"

/* Where `next` would lie with no padding after `field`; negative if that is unlikely. */
static long long offset_right_after(CXCursor field, long long offset, CXCursor next)
{
    long long size = clang_Type_getSizeOf(clang_getCursorType(field));
    long long alignment = clang_Type_getAlignOf(clang_getCursorType(next));
    if (offset < 0 || size < 0 || alignment <= 0 || clang_Cursor_isBitField(field) ||
        clang_Cursor_isBitField(next))
        return -1;
    return (offset / 8 + size) % alignment == 0 ? offset + 8 * size : -1;
}

/* Fills in the run that begins at `first`, and returns the field after it. */
static uint32_t lay_out_run(const Cursors *fields, bool is_union, uint32_t first,
                            long long *offsets)
{
    uint32_t last = first;
    offsets[first] = clang_Cursor_getOffsetOfField(fields->at[first]);
    for (; !is_union && last + 1 < fields->count; last++) {
        offsets[last + 1] =
            offset_right_after(fields->at[last], offsets[last], fields->at[last + 1]);
        if (offsets[last + 1] < 0)
            break;
    }
    if (last > first && clang_Cursor_getOffsetOfField(fields->at[last]) != offsets[last])
        for (uint32_t i = first + 1; i <= last; i++)
            offsets[i] = clang_Cursor_getOffsetOfField(fields->at[i]);
    return last + 1;
}

long long *field_offsets(const Cursors *fields, bool is_union)
{
    long long *offsets = NEW_ZEROED(long long, fields->count);
    for (uint32_t first = 0; first < fields->count;)
        first = lay_out_run(fields, is_union, first, offsets);
    return offsets;
}
