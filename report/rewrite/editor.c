/* Sorts edits so that those which nest come out nested, and copies the file around them. */
#include "report/rewrite/editor.h"

void editor_init(Editor *editor, const Program *program, FileId file)
{
    *editor = (Editor){.program = program,
                       .layout = layout_of(program->files.at[file].text),
                       .braced = g_hash_table_new(NULL, NULL)};
}

void editor_clear(Editor *editor)
{
    VEC_EACH (edit, editor->edits)
        g_free(edit->text);
    VEC_FREE(editor->edits);
    g_clear_pointer(&editor->braced, g_hash_table_unref);
}

void editor_add(Editor *editor, EditKind kind, Extent replaced, uint64_t breadth,
                const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    TextEdit edit = {replaced, kind, breadth, editor->edits.count,
                     g_strdup_vprintf(format, arguments)};
    va_end(arguments);
    VEC_PUSH(editor->edits, edit);
}

static int compare(uint64_t a, uint64_t b)
{
    return (a > b) - (a < b);
}

static int compare_edits(const void *left, const void *right)
{
    const TextEdit *a = left, *b = right;
    int order = compare(a->replaced.begin, b->replaced.begin);
    if (order == 0)
        order = compare(a->kind, b->kind);
    if (order != 0)
        return order;
    order = compare(a->breadth, b->breadth);
    if (order == 0)
        order = compare(b->sequence, a->sequence);
    return a->kind == EDIT_CLOSE ? order : -order;
}

GBytes *editor_apply(Editor *editor)
{
    const Layout *layout = &editor->layout;
    VEC_SORT(editor->edits, compare_edits);
    GString *text = g_string_sized_new(layout->size);
    uint32_t copied = 0;
    VEC_EACH (edit, editor->edits) {
        if (edit->replaced.begin < copied) {
            g_string_free(text, true);
            return NULL;
        }
        g_string_append_len(text, layout->text + copied, edit->replaced.begin - copied);
        g_string_append(text, edit->text);
        copied = edit->replaced.end;
    }
    g_string_append_len(text, layout->text + copied, layout->size - copied);
    return g_string_free_to_bytes(text);
}
