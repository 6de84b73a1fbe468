#include "cfg/text/skim.h"

#include "cfg/text/heading.h"

#include <string.h>

typedef struct {
    Skim skim;
    Words *words;
    Lexer lexer;
    Token token, previous;
    int ifs;
    Heading heading;
    Prototype
        head; /* if `end` is set, the declaration in hand is an inline one that may go whole */
    HeadingPart tag; /* of its type */
    /* Of the body in hand. */
    bool is_plain;   /* its only directives are conditionals within it, whose braces pair off */
    int depth;       /* of braces */
    IdVec if_depths; /* that at each of its open conditionals */
} Skimmer;

static inline bool is(const Skimmer *s, const char *spelling)
{
    return token_is(s->lexer.text, s->token, spelling);
}

/* Clang reads these otherwise than the lexer does. */
static bool is_misread(const Lexer *lexer, Token last, Token next)
{
    const char *text = lexer->text;
    if (last.kind == TOKEN_WORD) {
        const char *gap = text + last.end;
        uint32_t length = next.begin - last.end;
        return length >= 2 && length <= 3 && gap[0] == '\\' && !next.starts_line &&
               (gap[1] == '\r' || length == 2) && gap[length - 1] != ' ' &&
               next.kind != TOKEN_END && next.kind != TOKEN_PUNCTUATION;
    }
    if (last.kind != TOKEN_PUNCTUATION || next.kind != TOKEN_PUNCTUATION || last.end != next.begin)
        return false;
    char first = text[last.end - 1], second = text[next.begin];
    return (first == '%' && (second == ':' || second == '>')) || (first == '<' && second == '%') ||
           (first == '?' && second == '?' && next.end < lexer->size &&
            strchr("=/<>", text[next.end]));
}

static void advance(Skimmer *s)
{
    s->previous = s->token;
    s->token = lexer_next(&s->lexer);
    s->skim.is_misread |= is_misread(&s->lexer, s->previous, s->token);
}

static void words_init(Words *words)
{
    static const char *const known[POTENT_WORDS] = {
        [WORD_COUNTER] = "__COUNTER__",
        [WORD_ALIAS] = "alias()",
        [WORD_LEAK] = "{",
        [WORD_PRAGMA] = "_Pragma",
        [WORD_MICROSOFT_PRAGMA] = "__pragma",
        [WORD_EXTERN] = "extern",
        [WORD_CONSTRUCTOR] = "constructor",
        [WORD_RESERVED_CONSTRUCTOR] = "__constructor__",
        [WORD_DESTRUCTOR] = "destructor",
        [WORD_RESERVED_DESTRUCTOR] = "__destructor__",
    };
    for (size_t i = 0; i < G_N_ELEMENTS(known); i++)
        intern(words, known[i], strlen(known[i]));
}

static WordId word_of(const Skimmer *s, Token token)
{
    return intern(s->words, s->lexer.text + token.begin, token.end - token.begin);
}

static bool names_function_in_string(Lexer after, Token word)
{
    const char *text = after.text;
    if (word.end - word.begin > 4 && token_starts_with(text, word, "__"))
        word = (Token){.begin = word.begin + 2, .end = word.end - 2};
    return (token_is(text, word, "alias") || token_is(text, word, "ifunc") ||
            token_is(text, word, "weakref")) &&
           token_is(text, lexer_next(&after), "(");
}

static void add_token(const Skimmer *s, const Lexer *after, Token token, IdVec *list)
{
    if (token.kind != TOKEN_WORD)
        return;
    VEC_PUSH(*list, word_of(s, token));
    if (names_function_in_string(*after, token))
        VEC_PUSH(*list, WORD_ALIAS);
}

static void add_word(const Skimmer *s, IdVec *list)
{
    add_token(s, &s->lexer, s->token, list);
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

static bool is_in_directive(const Skimmer *s)
{
    return s->token.kind != TOKEN_END && !s->token.starts_line;
}

static void read_macro(Skimmer *s)
{
    Skimmed macro = {word_of(s, s->token), .is_macro = true};
    IdVec words = {0};
    int nesting = 0;
    bool closes_first = false;
    for (; is_in_directive(s); advance(s)) {
        add_word(s, &words);
        nesting += token_nesting(s->lexer.text, s->token);
        closes_first |= nesting < 0;
    }
    if (closes_first || nesting > 0)
        VEC_PUSH(words, WORD_LEAK);
    add_definition(s, macro, &words);
    VEC_FREE(words);
}

/* At the name of a directive. */
static void follow_conditionals(Skimmer *s)
{
    bool opens = token_starts_with(s->lexer.text, s->token, "if"), closes = is(s, "endif");
    s->ifs += opens - closes;
    if (opens) {
        VEC_PUSH(s->if_depths, (uint32_t)s->depth);
        return;
    }
    IdVec *open = &s->if_depths;
    s->is_plain &= (closes || token_starts_with(s->lexer.text, s->token, "el")) &&
                   open->count > 0 && open->at[open->count - 1] == (uint32_t)s->depth;
    open->count -= closes && open->count > 0;
}

static void read_directive(Skimmer *s)
{
    advance(s);
    if (!is_in_directive(s))
        return;
    bool defines = is(s, "define"), includes = is(s, "include");
    follow_conditionals(s);
    advance(s);
    if (defines && is_in_directive(s))
        read_macro(s);
    if (includes && is_in_directive(s))
        add_include(s);
    for (; is_in_directive(s); advance(s))
        if (!includes)
            add_word(s, &s->skim.outer_words);
}

static void blank(Skimmer *s, uint32_t begin, uint32_t end)
{
    if (!s->skim.blanked)
        s->skim.blanked = g_memdup2(s->lexer.text, s->lexer.size);
    for (uint32_t at = begin; at < end; at++)
        if (s->lexer.text[at] != '\n' && s->lexer.text[at] != '\r')
            s->skim.blanked[at] = ' ';
}

/* A tag in its type stays, as this may be what declares it. */
static void add_whole_definition(Skimmer *s)
{
    blank(s, s->head.begin, s->head.end);
    memcpy(s->skim.blanked + s->tag.begin, s->lexer.text + s->tag.begin, s->tag.end - s->tag.begin);
    s->skim.blanked[s->token.begin] = s->tag.end ? ';' : ' ';
    s->head.end = s->token.end;
    VEC_PUSH(s->skim.prototypes, s->head);
}

/* What a local declaration of a function says also holds for later ones. */
static bool may_label_function(const Skimmer *s)
{
    return token_is(s->lexer.text, s->previous, ")") &&
           (is(s, "asm") || token_starts_with(s->lexer.text, s->token, "__asm") ||
            token_starts_with(s->lexer.text, s->token, "__attribute"));
}

/* Up to the `}` of a body. */
static void read_statements(Skimmer *s, IdVec *words)
{
    for (s->depth = 1; s->token.kind != TOKEN_END;) {
        if (token_opens_directive(s->lexer.text, s->token)) {
            read_directive(s);
            continue;
        }
        s->depth += is(s, "{") - is(s, "}");
        if (s->depth == 0)
            break;
        s->is_plain &= !is(s, "_Pragma");
        if (may_label_function(s))
            VEC_PUSH(*words, WORD_LEAK);
        add_word(s, words);
        blank(s, s->token.begin, s->token.end);
        advance(s);
    }
}

/* From its `{` to after its `}`. */
static void read_body(Skimmer *s, Token name)
{
    Skimmed body = {word_of(s, name), .begin = s->token.end};
    advance(s);
    IdVec words = {0};
    blank(s, body.begin, body.begin);
    s->is_plain = true;
    s->if_depths.count = 0;
    read_statements(s, &words);
    body.end = s->token.begin;
    bool is_plain = s->is_plain && s->if_depths.count == 0 && is(s, "}");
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
        add_token(s, &lexer, token, &s->skim.words);
    return (Slice){first, s->skim.words.count - first};
}

static bool read_prototype(Skimmer *s)
{
    HeadingPart part = heading_prototype(&s->heading, s->token, s->lexer);
    if (!part.end)
        return false;
    blank(s, part.begin, part.end);
    VEC_PUSH(s->skim.prototypes, (Prototype){word_of(s, s->token), s->token, part.begin, part.end,
                                             .words = add_words_between(s, part.begin, part.end)});
    return true;
}

/* One under more than a header's guard stays, since only Clang can tell whether it is there. */
static bool read_inline_head(Skimmer *s)
{
    HeadingPart part = heading_inline_head(&s->heading, s->token, s->lexer);
    if (!part.end || s->ifs > 1)
        return false;
    Slice type = add_words_between(s, part.begin, s->token.begin);
    Slice rest = add_words_between(s, s->token.begin, part.end);
    s->head = (Prototype){word_of(s, s->token),
                          s->token,
                          part.begin,
                          part.end,
                          {type.first, type.count + rest.count},
                          type};
    s->tag = s->heading.tag;
    return true;
}

static void read_token(Skimmer *s)
{
    Token name = s->heading.name;
    bool opens_body = heading_opens_body(&s->heading, s->lexer.text, s->token);
    if (s->token.kind == TOKEN_WORD && !read_prototype(s) && !read_inline_head(s))
        add_word(s, s->heading.braces == 0 ? &s->skim.outer_words : &s->skim.inner_words);
    if (opens_body) {
        s->heading = (Heading){.previous = s->token};
        read_body(s, name);
        return;
    }
    heading_read(&s->heading, s->lexer.text, s->token);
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
    VEC_FREE(s.if_depths);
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
