#include "cfg/text/skim.h"

#include <string.h>

typedef struct {
    Skim skim;
    Words *words;
    Lexer lexer;
    Token token;
    int braces, brackets, ifs;
    /* Of the declaration in hand. */
    bool is_static, is_inline, has_value;
    bool has_odd_start; /* it is more than words and stars, or is for functions alone */
    uint32_t first_star;
    uint32_t start;      /* of its `static`, if only words and stars have followed; else 0 */
    uint32_t type_words; /* where those begin in `outer_words` */
    Prototype head;      /* if `end` is set, it is an inline definition that may go whole */
    Token name, previous;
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

/* From after its `{` to after its `}`. */
static void read_body(Skimmer *s)
{
    Skimmed body = {word_of(s, s->name), .begin = s->previous.end};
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
    advance(s);
}

/* Projects wrap both words in macros of their own. */
static bool word_has(const Skimmer *s, const char *lower, const char *upper)
{
    const char *word = s->lexer.text + s->token.begin;
    size_t length = s->token.end - s->token.begin;
    return memmem(word, length, lower, strlen(lower)) || memmem(word, length, upper, strlen(upper));
}

/* From a `(` to after its `)`. False if there is more between them than parameters can hold. */
static bool skip_brackets(Lexer *lexer)
{
    for (int depth = 1; depth > 0;) {
        Token token = lexer_next(lexer);
        if (token.kind == TOKEN_END || strchr("#{};", lexer->text[token.begin]))
            return false;
        depth += token_nesting(lexer->text, token);
    }
    return true;
}

/* After a name: the offset of the semicolon if only parameters and attributes come first, else 0.
 */
static uint32_t end_of_prototype(Lexer lexer)
{
    const char *text = lexer.text;
    if (!token_is(text, lexer_next(&lexer), "(") || !skip_brackets(&lexer))
        return 0;
    for (bool follows_word = false;;) {
        Token token = lexer_next(&lexer);
        if (token_is(text, token, ";"))
            return token.begin;
        bool is_attribute = token_starts_with(text, token, "__");
        if (!is_attribute && !(follows_word && token_is(text, token, "(") && skip_brackets(&lexer)))
            return 0;
        follows_word = is_attribute;
    }
}

/* At a word, which may be its name. Those that begin with `_` may be keywords. */
static bool read_prototype(Skimmer *s)
{
    bool follows_type = s->previous.kind == TOKEN_WORD || s->first_star > 0;
    if (s->has_odd_start || s->is_inline || !follows_type || s->lexer.text[s->token.begin] == '_' ||
        is(s, "asm"))
        return false;
    Prototype prototype = {.spelling = s->token,
                           .begin = s->first_star ? s->first_star : s->token.begin,
                           .end = end_of_prototype(s->lexer)};
    if (prototype.end == 0 ||
        memchr(s->lexer.text + prototype.begin, '#', s->token.begin - prototype.begin))
        return false;
    prototype.name = word_of(s, s->token);
    blank(s, prototype.begin, prototype.end);
    VEC_PUSH(s->skim.prototypes, prototype);
    return true;
}

/* At a word, which may be its name. One without parameters stays, as it may be a constructor. So
 * does one under more than a header's guard, since only Clang can tell whether it is there. */
static bool read_inline_head(Skimmer *s)
{
    Lexer ahead = s->lexer;
    const char *text = ahead.text;
    if (!s->start || s->ifs > 1 || !s->is_inline || s->has_odd_start ||
        !token_is(text, lexer_next(&ahead), "("))
        return false;
    Lexer parameters = ahead;
    Token first = lexer_next(&parameters);
    if (token_is(text, first, ")") || token_is(text, lexer_next(&parameters), ")") ||
        !skip_brackets(&ahead))
        return false;
    Token brace = lexer_next(&ahead);
    if (!token_is(text, brace, "{") || memchr(text + s->start, '#', s->token.begin - s->start))
        return false;
    s->head = (Prototype){word_of(s, s->token),
                          s->token,
                          s->start,
                          brace.end,
                          {s->skim.words.count, s->skim.outer_words.count - s->type_words}};
    for (uint32_t i = s->type_words; i < s->skim.outer_words.count; i++)
        VEC_PUSH(s->skim.words, s->skim.outer_words.at[i]);
    return true;
}

static void read_outer_word(Skimmer *s)
{
    if (is(s, "static") && s->previous.kind != TOKEN_WORD) {
        s->start = s->token.begin;
        s->type_words = s->skim.outer_words.count;
    }
    if (!read_prototype(s) && !read_inline_head(s))
        add_word(s, &s->skim.outer_words);
    s->is_static |= word_has(s, "static", "STATIC");
    s->is_inline |= word_has(s, "inline", "INLINE");
    s->has_odd_start |=
        word_has(s, "oreturn", "ORETURN") || is(s, "return") || is(s, "else") || is(s, "do");
}

static void read_token(Skimmer *s)
{
    bool is_outer = s->braces == 0 && s->brackets == 0, opens = is(s, "{");
    bool opens_body = opens && is_outer && s->is_static && s->is_inline && !s->has_value &&
                      s->name.end && token_is(s->lexer.text, s->previous, ")");
    bool ends = opens_body || (is_outer && is(s, ";")) || (s->braces == 1 && is(s, "}"));
    if (is_outer && s->token.kind == TOKEN_WORD) {
        read_outer_word(s);
    } else if (s->token.kind == TOKEN_WORD) {
        add_word(s, s->braces == 0 ? &s->skim.outer_words : &s->skim.inner_words);
    } else if (is(s, "*") && s->previous.kind == TOKEN_WORD && s->first_star == 0) {
        s->first_star = s->token.begin;
    } else if (s->token.kind == TOKEN_PUNCTUATION) {
        s->has_odd_start |= !is(s, "*") || s->first_star == 0;
        s->has_value |= is_outer && is(s, "=");
        s->name = is_outer && is(s, "(") && s->previous.kind == TOKEN_WORD ? s->previous : s->name;
        s->brackets = MAX(s->brackets + is(s, "(") - is(s, ")"), 0);
        /* The brace of `extern "C" {` is for C++. */
        s->braces = MAX(s->braces + (opens && !opens_body && s->previous.kind != TOKEN_LITERAL) -
                            is(s, "}"),
                        0);
    }
    s->previous = s->token;
    advance(s);
    if (opens_body)
        read_body(s);
    if (ends) {
        s->is_static = s->is_inline = s->has_value = s->has_odd_start = false;
        s->first_star = s->start = s->head.end = 0;
        s->name = (Token){0};
    }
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
