/* The edits to one file. They are gathered in any order, and applied in one pass. */
#pragma once

#include "analyzer/repair/repair.h"
#include "report/rewrite/layout.h"

/* The order of edits at one offset. */
typedef enum {
    EDIT_CLOSE,   /* ends something that began earlier; the innermost first */
    EDIT_COMMENT, /* at the end of a line's code */
    EDIT_OPEN,    /* the outermost first */
    EDIT_REPLACE,
} EditKind;

typedef struct {
    Extent replaced; /* empty but for EDIT_REPLACE */
    EditKind kind;
    uint64_t breadth; /* of the construct that it opens or closes */
    uint32_t sequence;
    char *text;
} TextEdit;

typedef struct {
    const Program *program;
    Layout layout;
    VEC(TextEdit) edits;
    GHashTable *braced;        /* the offsets of the bodies that have been given braces */
    const char *const *fences; /* see rewrite_sources */
    unsigned temporaries;
    Extent store_fences; /* from the first to the last; empty if there is none */
} Editor;

void editor_init(Editor *editor, const Program *program, FileId file);
void editor_clear(Editor *editor);

void editor_add(Editor *editor, EditKind kind, Extent replaced, uint64_t breadth,
                const char *format, ...) G_GNUC_PRINTF(5, 6);

/* NULL if two edits replace the same bytes. */
GBytes *editor_apply(Editor *editor);

/* spelling.c. Free the results with g_free, but for spell_order's. */
char *spell_fence(Editor *editor, const Site *site, MemoryOrder order);
const char *spell_order(bool is_standard, MemoryOrder order);
char *spell_comment(const Repair *repair);
char *spell_temporary(Editor *editor);
void define_store_fence(Editor *editor);

/* statements.c: a fence at one of the four statement forms of site. */
void insert_statement(Editor *editor, const Site *site, const Repair *repair);
