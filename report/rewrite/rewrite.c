/* Turns each repair into edits, by the form of its site. Fences that are statements have a file of
 * their own. */
#include "report/rewrite/rewrite.h"

#include "base/error.h"
#include "report/rewrite/editor.h"

#include <string.h>

/* Of edits around the same text, later ones in this list lie further out. */
typedef enum {
    LAYER_ACCESS,
    LAYER_TEMPORARY,
    LAYER_COMMA,
    LAYER_OPERAND, /* the middle of a temporary that encloses a whole operation */
    LAYER_COUNT,
} Layer;

static uint64_t breadth_of(Extent text, Layer layer)
{
    return (uint64_t)(text.end - text.begin) * LAYER_COUNT + layer + 1;
}

static void wrap(Editor *editor, Extent text, Layer layer, const char *before, const char *after)
{
    editor_add(editor, EDIT_OPEN, (Extent){text.begin, text.begin}, breadth_of(text, layer), "%s",
               before);
    editor_add(editor, EDIT_CLOSE, (Extent){text.end, text.end}, breadth_of(text, layer), "%s",
               after);
}

static void add_comment(Editor *editor, const Site *site, const Repair *repair)
{
    g_autofree char *comment = spell_comment(repair);
    uint32_t end =
        site->in_definition ? site->text.end : end_of_code(&editor->layout, site->text.end);
    editor_add(editor, EDIT_COMMENT, (Extent){end, end}, 0, " %s", comment);
}

static void insert_comma(Editor *editor, const Site *site, const Repair *repair)
{
    g_autofree char *fence = spell_fence(editor, site, repair->order);
    g_autofree char *before = g_strdup_printf("(%s, ", fence);
    wrap(editor, site->text, LAYER_COMMA, before, ")");
    add_comment(editor, site, repair);
}

/* Such a comma would end the temporary's declarator. */
static bool has_outer_comma(const Layout *layout, Extent text)
{
    Lexer lexer = {layout->text, text.end, text.begin};
    int depth = 0;
    for (Token token; (token = lexer_next(&lexer)).kind != TOKEN_END;) {
        depth += token_nesting(layout->text, token);
        if (depth == 0 && token_is(layout->text, token, ","))
            return true;
    }
    return false;
}

static void insert_temporary(Editor *editor, const Site *site, const Repair *repair)
{
    g_autofree char *fence = spell_fence(editor, site, repair->order);
    g_autofree char *name = spell_temporary(editor);
    const char *type = site->type ? site->type : "__auto_type";
    bool converts = !site->type && site->needs_conversion;
    bool is_enclosed =
        converts || site->in_definition || has_outer_comma(&editor->layout, site->text);
    Extent whole = site->second.end ? site->second : site->text;
    g_autofree char *declaration = g_strdup_printf(
        "__extension__({ %s%s%s = %s%s", type, g_str_has_suffix(type, "*") ? "" : " ", name,
        is_enclosed ? "(" : "", converts ? "(void)0, " : "");
    Layer layer = site->second.end ? LAYER_ACCESS : LAYER_TEMPORARY;
    wrap(editor, whole, layer, declaration, "; })");
    editor_add(editor, EDIT_CLOSE, (Extent){site->text.end, site->text.end},
               breadth_of(site->text, site->second.end ? LAYER_OPERAND : LAYER_TEMPORARY),
               "%s; %s; %s", is_enclosed ? ")" : "", fence, name);
    add_comment(editor, site, repair);
}

static bool starts_with(const Editor *editor, Extent text, const char *prefix)
{
    return text.end - text.begin >= strlen(prefix) &&
           !memcmp(editor->layout.text + text.begin, prefix, strlen(prefix));
}

static void replace_order(Editor *editor, const Site *site, Extent text, MemoryOrder order)
{
    bool is_standard = starts_with(editor, text, "memory_order") ||
                       (site->sees_stdatomic && !starts_with(editor, text, "__"));
    editor_add(editor, EDIT_REPLACE, text, 0, "%s", spell_order(is_standard, order));
}

/* Before C17, and for GCC still, a compare-exchange may not be stronger when it fails. */
static void set_orders(Editor *editor, const Site *site, const Repair *repair)
{
    MemoryOrder order = repair->order;
    if (site->second.end) {
        order = order_join(order, repair->failure_order);
        if (repair->failure_order != site->failure_order)
            replace_order(editor, site, site->second, repair->failure_order);
    }
    if (order != site->order)
        replace_order(editor, site, site->text, order);
}

static void make_atomic(Editor *editor, const Site *site, MemoryOrder order)
{
    bool is_store = site->form == SITE_STORE;
    g_autofree char *after = g_strdup_printf(", %s)", spell_order(false, order));
    bool has_star = editor->layout.text[site->text.begin] == '*';
    g_autofree char *before =
        g_strdup_printf("__atomic_%s_n(%s", is_store ? "store" : "load", has_star ? "" : "&");
    wrap(editor, site->text, LAYER_ACCESS, before, after);
    if (has_star)
        editor_add(editor, EDIT_REPLACE, (Extent){site->text.begin, site->text.begin + 1}, 0, "%s",
                   "");
    if (!is_store)
        return;
    Extent sign = site->second;
    if (strspn(editor->layout.text + sign.begin, " \t") != sign.end - sign.begin - 1)
        sign.begin = sign.end - 1;
    editor_add(editor, EDIT_REPLACE, sign, 0, ",");
}

static void replace_fence(Editor *editor, Site site, MemoryOrder order)
{
    site.sees_stdatomic = starts_with(editor, site.text, "atomic_thread_fence") ||
                          (site.sees_stdatomic && !starts_with(editor, site.text, "__atomic"));
    g_autofree char *fence = spell_fence(editor, &site, order);
    editor_add(editor, EDIT_REPLACE, site.text, 0, "%s", fence);
}

static void add_edits(Editor *editor, const Site *site, const Repair *repair)
{
    switch (site->form) {
    case SITE_BEFORE_STATEMENT:
    case SITE_END_OF_BLOCK:
    case SITE_BEFORE_BODY:
    case SITE_AFTER_BODY:
        insert_statement(editor, site, repair);
        break;
    case SITE_BEFORE_VALUE:
        insert_comma(editor, site, repair);
        break;
    case SITE_AFTER_VALUE:
        insert_temporary(editor, site, repair);
        break;
    case SITE_ORDER:
        set_orders(editor, site, repair);
        break;
    case SITE_LOAD:
    case SITE_STORE:
        make_atomic(editor, site, repair->order);
        break;
    case SITE_FENCE:
        replace_fence(editor, *site, repair->order);
        break;
    }
}

static bool finish_file(Editor *editor, const SourceFile *file, GHashTable *texts, GError **error)
{
    if (editor->edits.count == 0)
        return true;
    define_store_fence(editor);
    GBytes *text = editor_apply(editor);
    if (!text)
        return error_set(error, "%s: two repairs would change the same text", file->path);
    g_hash_table_insert(texts, g_strdup(file->real_path), text);
    return true;
}

GHashTable *rewrite_sources(const Program *program, const Repair *repairs, size_t count,
                            const char *const *fences, GError **error)
{
    Editor *editors = g_new0(Editor, program->files.count + 1);
    for (const Repair *repair = repairs; repair < repairs + count; repair++) {
        const Site *site = &program->sites.at[repair->site];
        Editor *editor = &editors[site->position.file];
        if (!editor->program)
            editor_init(editor, program, site->position.file);
        editor->fences = fences;
        add_edits(editor, site, repair);
    }
    g_autoptr(GHashTable) texts =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_bytes_unref);
    bool ok = true;
    for (FileId file = 0; file < program->files.count; file++) {
        ok = ok && finish_file(&editors[file], &program->files.at[file], texts, error);
        editor_clear(&editors[file]);
    }
    g_free(editors);
    return ok ? g_steal_pointer(&texts) : NULL;
}
