#include "cfg/text/skim.h"

#include "cfg/text/heading.h"

#include <string.h>

typedef struct {
    Skim skim;
    Words *words;
    Lexer lexer;
    Token token;
    int ifs;
    Heading heading;
    Prototype
        head; /* if `end` is set, the declaration in hand is an inline one that may go whole */
    /* Of the body in hand. */
    bool is_plain; /* its only directives are conditionals that begin and end in it */
    int conditionals;
} Skimmer;

static inline bool is(const Skimmer *s, const char *spelling)
{
    return token_is(s->lexer.text, s->token, spelling);
}

static void advance(Skimmer *s)
{
    s->token = lexer_next(&s->lexer);
}

static void words_init(Words *words)
{
    static const char *const known[] = {[WORD_COUNTER] = "__COUNTER__", [WORD_ALIAS] = "alias()"};
    for (size_t i = 0; i < G_N_ELEMENTS(known); i++)
        intern(words, known[i], strlen(known[i]));
}

static WordId word_of(const Skimmer *s, Token token)
{
    return intern(s->words, s->lexer.text + token.begin, token.end - token.begin);
}

static bool is_next(const Skimmer *s, const char *spelling)
{
    Lexer ahead = s->lexer;
    return token_is(ahead.text, lexer_next(&ahead), spelling);
}

static void add_word(const Skimmer *s, IdVec *list)
{
    if (s->token.kind != TOKEN_WORD)
        return;
    VEC_PUSH(*list, word_of(s, s->token));
    if ((is(s, "alias") || is(s, "__alias__") || is(s, "ifunc") || is(s, "__ifunc__")) &&
        is_next(s, "("))
        VEC_PUSH(*list, WORD_ALIAS);
}

static void add_definition(Skimmer *s, Skimmed definition, IdVec *words)
{
    ids_sort_unique(words);
    definition.words = (Slice){s->skim.words.count, words->count};
    VEC_EACH (word, *words)
        VEC_PUSH(s->skim.words, *word);
    VEC_PUSH(s->skim.definitions, definition);
}

static void add_include(const Skimmer *s)
{
    const char *text = s->lexer.text;
    uint32_t end = s->token.begin + 1;
    while (end < s->lexer.size && !strchr("\">\n", text[end]))
        end++;
    g_ptr_array_add(s->skim.includes, g_strndup(text + s->token.begin, end - s->token.begin));
}

static void read_directive(Skimmer *s)
{
    advance(s);
    if (s->token.starts_line)
        return;
    bool defines = is(s, "define"), includes = is(s, "include"), closes = is(s, "endif");
    bool opens = token_starts_with(s->lexer.text, s->token, "if");
    s->is_plain &= opens || (s->conditionals > 0 &&
                             (closes || token_starts_with(s->lexer.text, s->token, "el")));
    s->conditionals += opens - closes;
    s->ifs += opens - closes;
    advance(s);
    if (includes && !s->token.starts_line && s->token.kind != TOKEN_END)
        add_include(s);
    Token name = s->token;
    IdVec words = {0};
    for (; s->token.kind != TOKEN_END && !s->token.starts_line; advance(s))
        if (!includes)
            add_word(s, defines ? &words : &s->skim.outer_words);
    if (words.count > 0)
        add_definition(s, (Skimmed){word_of(s, name), .is_macro = true}, &words);
    VEC_FREE(words);
}

static void blank(Skimmer *s, uint32_t begin, uint32_t end)
{
    if (!s->skim.blanked)
        s->skim.blanked = g_memdup2(s->lexer.text, s->lexer.size);
    for (uint32_t at = begin; at < end; at++)
        if (s->lexer.text[at] != '\n' && s->lexer.text[at] != '\r')
            s->skim.blanked[at] = ' ';
}

static void add_whole_definition(Skimmer *s)
{
    blank(s, s->head.begin, s->head.end);
    blank(s, s->token.begin, s->token.end);
    s->head.end = s->token.end;
    VEC_PUSH(s->skim.prototypes, s->head);
}

/* From its `{` to after its `}`. */
static void read_body(Skimmer *s, Token name)
{
    Skimmed body = {word_of(s, name), .begin = s->token.end};
    advance(s);
    IdVec words = {0};
    blank(s, body.begin, body.begin);
    s->is_plain = true;
    s->conditionals = 0;
    for (int depth = 1; s->token.kind != TOKEN_END;) {
        if (token_opens_directive(s->lexer.text, s->token)) {
            read_directive(s);
            continue;
        }
        depth += is(s, "{") - is(s, "}");
        if (depth == 0)
            break;
        s->is_plain &= !is(s, "_Pragma");
        add_word(s, &words);
        blank(s, s->token.begin, s->token.end);
        advance(s);
    }
    body.end = s->token.begin;
    bool is_plain = s->is_plain && s->conditionals == 0 && is(s, "}");
    if (s->head.end && is_plain)
        add_whole_definition(s);
    else if (s->head.end)
        VEC_PUSH(s->skim.outer_words, s->head.name);
    if (is_plain)
        add_definition(s, body, &words);
    else
        VEC_EACH (word, words)
            VEC_PUSH(s->skim.inner_words, *word);
    VEC_FREE(words);
    s->head.end = 0;
    advance(s);
}

static Slice add_words_between(Skimmer *s, uint32_t begin, uint32_t end)
{
    uint32_t first = s->skim.words.count;
    Lexer lexer = {s->lexer.text, end, begin};
    for (Token token; (token = lexer_next(&lexer)).kind != TOKEN_END;)
        if (token.kind == TOKEN_WORD)
            VEC_PUSH(s->skim.words, word_of(s, token));
    return (Slice){first, s->skim.words.count - first};
}

static bool read_prototype(Skimmer *s)
{
    HeadingPart part = heading_prototype(&s->heading, s->token, s->lexer);
    if (!part.end)
        return false;
    blank(s, part.begin, part.end);
    VEC_PUSH(s->skim.prototypes,
             (Prototype){word_of(s, s->token), s->token, .begin = part.begin, .end = part.end});
    return true;
}

/* One under more than a header's guard stays, since only Clang can tell whether it is there. */
static bool read_inline_head(Skimmer *s)
{
    HeadingPart part = heading_inline_head(&s->heading, s->token, s->lexer);
    if (!part.end || s->ifs > 1)
        return false;
    s->head = (Prototype){word_of(s, s->token), s->token, part.begin, part.end,
                          add_words_between(s, part.begin, s->token.begin)};
    return true;
}

static void read_token(Skimmer *s)
{
    Token name = s->heading.name;
    bool opens_body = heading_opens_body(&s->heading, s->lexer.text, s->token);
    if (s->token.kind == TOKEN_WORD && !read_prototype(s) && !read_inline_head(s))
        add_word(s, s->heading.braces == 0 ? &s->skim.outer_words : &s->skim.inner_words);
    heading_read(&s->heading, s->lexer.text, s->token);
    if (opens_body) {
        read_body(s, name);
        return;
    }
    if (s->token.end == s->head.end)
        s->head.end = 0;
    advance(s);
}

Skim skim_text(Words *words, const char *text, uint32_t size)
{
    Skimmer s = {.skim.includes = g_ptr_array_new_with_free_func(g_free),
                 .words = words,
                 .lexer = {text, size, 0}};
    if (words->values.count == 0)
        words_init(words);
    for (advance(&s); s.token.kind != TOKEN_END;)
        if (token_opens_directive(text, s.token))
            read_directive(&s);
        else
            read_token(&s);
    ids_sort_unique(&s.skim.outer_words);
    ids_sort_unique(&s.skim.inner_words);
    return s.skim;
}

void skim_clear(Skim *skim)
{
    VEC_FREE(skim->definitions);
    VEC_FREE(skim->prototypes);
    VEC_FREE(skim->words);
    VEC_FREE(skim->outer_words);
    VEC_FREE(skim->inner_words);
    g_ptr_array_unref(skim->includes);
    g_free(skim->blanked);
}
