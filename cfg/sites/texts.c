/* From expanded tokens back to the text that gave them, and from there to sites. */
#include "cfg/sites/finder.h"

static const Piece *piece_at(const Finder *finder, uint32_t index)
{
    return index == NO_ID ? NULL : &finder->expansion.pieces.at[index];
}

static void reverse_from(Texts *texts, uint32_t first)
{
    for (uint32_t end = texts->count; first + 1 < end; first++, end--) {
        Text kept = texts->at[first];
        texts->at[first] = texts->at[end - 1];
        texts->at[end - 1] = kept;
    }
}

/* A directive inside could leave half an edit in another configuration. */
static bool holds_directive(Text text)
{
    const Token *tokens = text.first->list->tokens.at;
    uint32_t end = text.last->tokens.first + text.last->tokens.count;
    return tokens[text.first->tokens.first].stretch != tokens[end - 1].stretch;
}

static const Piece *piece_ending(const Finder *finder, uint32_t end, uint32_t run)
{
    const Piece *piece = piece_at(finder, finder->expansion.tokens.at[end - 1].piece);
    for (; piece && piece->output.first + piece->output.count == end;
         piece = piece_at(finder, piece->parent))
        if (piece->run == run)
            return piece;
    return NULL;
}

/* `end` is NO_ID if any will do. */
static void collect(const Finder *finder, uint32_t start, uint32_t end, Texts *texts)
{
    uint32_t first = texts->count;
    const Piece *piece = piece_at(finder, finder->expansion.tokens.at[start].piece);
    for (; piece && piece->output.first == start; piece = piece_at(finder, piece->parent)) {
        Text text = {piece, end == NO_ID ? piece : piece_ending(finder, end, piece->run)};
        if (text.last && piece->list->file != NO_ID && (end == NO_ID || !holds_directive(text)))
            VEC_PUSH(*texts, text);
    }
    reverse_from(texts, first);
}

void texts_covering(const Finder *finder, Slice span, Texts *texts)
{
    if (span.count)
        collect(finder, span.first, span.first + span.count, texts);
}

void texts_starting(const Finder *finder, uint32_t index, Texts *texts)
{
    collect(finder, index, NO_ID, texts);
}

const Text *texts_best(const Texts *texts)
{
    VEC_EACH (text, *texts)
        if (text->first->level != LEVEL_DEFINITION)
            return text;
    return texts->count ? texts->at : NULL;
}

Extent text_extent(Text text)
{
    const Token *tokens = text.first->list->tokens.at;
    return (Extent){tokens[text.first->tokens.first].begin,
                    tokens[text.last->tokens.first + text.last->tokens.count - 1].end};
}

static Intrusion intrusion_of(SiteForm form)
{
    switch (form) {
    case SITE_BEFORE_BODY:
    case SITE_AFTER_BODY:
        return INTRUSION_BRACES;
    case SITE_BEFORE_VALUE:
        return INTRUSION_COMMA;
    case SITE_AFTER_VALUE:
        return INTRUSION_TEMPORARY;
    default:
        return INTRUSION_LINE;
    }
}

Site site_at(const Finder *finder, SiteForm form, Text text)
{
    const TokenList *list = text.first->list;
    uint32_t index = text.first->tokens.first;
    bool has_previous = index > 0 && !list->tokens.at[index].follows_directive;
    Extent extent = text_extent(text);
    bool is_foreign = list->handle != finder->file;
    return (Site){.position = {.file = list->file},
                  .intrusion = list->is_definition ? INTRUSION_DEFINITION : intrusion_of(form),
                  .form = form,
                  .text = extent,
                  .previous_end = has_previous ? list->tokens.at[index - 1].end : 0,
                  .model = extent.begin,
                  .in_definition = list->is_definition,
                  .sees_stdatomic = finder->sees_stdatomic && !is_foreign};
}

SiteId site_add(Finder *finder, Site site, Text text, bool is_needed)
{
    Unit *unit = finder->unit;
    VEC_PUSH(unit->fragment->site_uses, (SiteUse){is_needed, text.first->level != LEVEL_FILE});
    return VEC_PUSH(unit->program->sites, site);
}

void site_attach(Finder *finder, IdVec *list, Site site, Text text, bool is_needed)
{
    SiteId id = site_add(finder, site, text, is_needed);
    VEC_PUSH(*list, id);
}

bool touches_macro(const Finder *finder, const Syntax *syntax)
{
    const Expansion *expansion = &finder->expansion;
    return expansion->pieces.at[expansion->tokens.at[syntax->span.first].piece].parent != NO_ID;
}

bool text_is_repeated(Finder *finder, Text text)
{
    if (text.first->level != LEVEL_ARGUMENT)
        return false;
    if (!finder->argument_uses) {
        finder->argument_uses = g_hash_table_new(NULL, NULL);
        VEC_EACH (piece, finder->expansion.pieces) {
            void *key = GUINT_TO_POINTER(piece->tokens.first);
            bool is_again = g_hash_table_contains(finder->argument_uses, key);
            if (piece->level == LEVEL_ARGUMENT)
                g_hash_table_insert(finder->argument_uses, key, GUINT_TO_POINTER(is_again));
        }
    }
    return g_hash_table_lookup(finder->argument_uses, GUINT_TO_POINTER(text.first->tokens.first));
}

/* One macro call may define several functions. Each counts the definition's text that it holds. */
void count_expansions(Finder *finder, Slice span)
{
    const Expansion *expansion = &finder->expansion;
    VEC_EACH (piece, expansion->pieces) {
        uint32_t first = piece->output.first;
        bool is_outside = first != NO_ID && span.count &&
                          (first < span.first || first >= span.first + span.count);
        bool is_idle = is_outside ? piece->level == LEVEL_DEFINITION
                                  : first < expansion->tokens.count &&
                                        expansion->tokens.at[first].is_unevaluated;
        if (!is_idle && piece->level != LEVEL_FILE && piece->list->file != NO_ID)
            VEC_PUSH(finder->unit->fragment->expansions,
                     (TextOffset){piece->list->file, text_extent((Text){piece, piece}).begin});
    }
}
