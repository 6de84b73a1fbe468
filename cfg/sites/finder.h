/* The steps of finding sites: expand the function's text (sources.c), give each syntax node its
 * tokens (spans.c), work out the text behind those (texts.c), and choose where fences can go
 * (statements.c, expressions.c) and which accesses can be respelled (orders.c).
 *
 * Text in a macro's argument or definition may be expanded many times. It gets a site wherever one
 * is legal, needed there or not, and the linker keeps the site only if some use needs it and every
 * use has it. So an edit never acts where no node shows it. */
#pragma once

#include "cfg/sites/sites.h"
#include "cfg/text/expand.h"

typedef struct {
    Unit *unit;
    Expansion expansion;
    CXFile file;               /* that the function is written in */
    GHashTable *argument_uses; /* token -> whether it is expanded again; NULL until needed */
    bool sees_stdatomic;
    bool declares_first; /* no statement may come before a declaration */
} Finder;

/* Consecutive pieces of one run. */
typedef struct {
    const Piece *first, *last;
} Text;

typedef VEC(Text) Texts;

typedef enum {
    WANT_NONE,
    WANT_OUTSIDE_DEFINITION, /* a macro's definition has a site there, but that is a last resort */
    WANT_ANY,
} Want;

/* Which sites an expression is asked to provide. */
typedef struct {
    Want before, after;
} SiteNeed;

static inline Want want_if(bool condition, Want want)
{
    return condition ? want : WANT_NONE;
}

/* Sets `span` throughout. It stays empty where the tokens do not match the tree. */
void spans_find(Finder *finder, Syntax *body);

/* The child that stands at this position in the source, where the two orders differ. */
Syntax *child_as_written(const Syntax *syntax, uint32_t position);

/* Appends the editable texts that expand to exactly `span`, outermost first. */
void texts_covering(const Finder *finder, Slice span, Texts *texts);

/* The same for those that begin with token `index`. Each is one piece. */
void texts_starting(const Finder *finder, uint32_t index, Texts *texts);

/* The first that is not in a definition, or else the first; NULL if there is none. */
const Text *texts_best(const Texts *texts);

Extent text_extent(Text text);

/* Whether it is in an argument that the macro uses more than once. */
bool text_is_repeated(Finder *finder, Text text);

/* A site at `text`, for the caller to complete and add. */
Site site_at(const Finder *finder, SiteForm form, Text text);
SiteId site_add(Finder *finder, Site site, Text text, bool is_needed);

void site_attach(Finder *finder, IdVec *list, Site site, Text text, bool is_needed);

/* Whether the first token comes from a macro or its argument. */
bool touches_macro(const Finder *finder, const Syntax *syntax);

/* Tells the linker how often each piece of macro text is expanded in `span`. */
void count_expansions(Finder *finder, Slice span);

/* Sets `has_access` throughout, and returns the root's. */
bool mark_accesses(const Finder *finder, Syntax *syntax);

/* Returns what is still wanted before the expression. */
Want visit_expression(Finder *finder, Syntax *expression, SiteNeed need);
void visit_statement(Finder *finder, Syntax *statement, Want before);

void find_fence_sites(Finder *finder, Syntax *body);
void find_order_sites(Finder *finder, Syntax *syntax);
