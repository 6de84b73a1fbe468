#include "cfg/text/heading.h"

static bool is_outer(const Heading *heading)
{
    return heading->braces == 0 && heading->brackets == 0;
}

/* From after a `(` to after its `)`. False if there is more between than parameters can hold. */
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

/* After a `(`. A header that a function includes may hold `THEN call(x);`. */
static bool opens_parameters(Lexer lexer)
{
    static const char *const types[] = {"void", "int", "long", "unsigned", "double", "size_t"};
    const char *text = lexer.text;
    Token first = lexer_next(&lexer), second = lexer_next(&lexer);
    bool is_type = second.kind == TOKEN_WORD || token_is(text, second, "*");
    for (size_t i = 0; !is_type && i < G_N_ELEMENTS(types); i++)
        is_type = token_is(text, first, types[i]);
    return first.kind == TOKEN_WORD && is_type;
}

/* After a name: the offset of the semicolon if only parameters and attributes precede it, or 0. */
static uint32_t end_of_prototype(Lexer lexer)
{
    const char *text = lexer.text;
    if (!token_is(text, lexer_next(&lexer), "(") || !opens_parameters(lexer) ||
        !skip_brackets(&lexer))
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

static bool may_have_directive(const char *text, uint32_t begin, uint32_t end)
{
    return memchr(text + begin, '#', end - begin) != NULL;
}

/* Names that begin with `_` may be keywords. */
HeadingPart heading_prototype(const Heading *heading, Token name, Lexer lexer)
{
    const char *text = lexer.text;
    bool follows_type = heading->previous.kind == TOKEN_WORD || heading->first_star > 0;
    if (!is_outer(heading) || heading->has_odd_start || heading->is_inline || !follows_type ||
        text[name.begin] == '_' || token_is(text, name, "asm"))
        return (HeadingPart){0};
    uint32_t begin = heading->first_star ? heading->first_star : name.begin;
    uint32_t end = end_of_prototype(lexer);
    return (HeadingPart){begin, end && !may_have_directive(text, begin, name.begin) ? end : 0};
}

/* One without parameters does not count, as it may be a constructor. */
HeadingPart heading_inline_head(const Heading *heading, Token name, Lexer lexer)
{
    const char *text = lexer.text;
    if (!is_outer(heading) || !heading->start || !heading->is_inline || heading->has_odd_start ||
        !token_is(text, lexer_next(&lexer), "("))
        return (HeadingPart){0};
    Lexer parameters = lexer;
    Token first = lexer_next(&parameters);
    if (token_is(text, first, ")") || token_is(text, lexer_next(&parameters), ")") ||
        !skip_brackets(&lexer))
        return (HeadingPart){0};
    Token brace = lexer_next(&lexer);
    if (!token_is(text, brace, "{") || may_have_directive(text, heading->start, name.begin))
        return (HeadingPart){0};
    return (HeadingPart){heading->start, brace.end};
}

/* A brace after an attribute is that of a struct. */
bool heading_opens_body(const Heading *heading, const char *text, Token token)
{
    return token_is(text, token, "{") && is_outer(heading) && heading->is_static &&
           heading->is_inline && !heading->has_value && heading->name.end &&
           !token_starts_with(text, heading->name, "__attribute") &&
           token_is(text, heading->previous, ")");
}

/* Projects wrap such words in macros of their own. */
static bool word_has(const char *text, Token word, const char *lower, const char *upper)
{
    size_t length = word.end - word.begin;
    return memmem(text + word.begin, length, lower, strlen(lower)) ||
           memmem(text + word.begin, length, upper, strlen(upper));
}

static void read_outer_word(Heading *heading, const char *text, Token word)
{
    if (token_is(text, word, "static") && heading->previous.kind != TOKEN_WORD)
        heading->start = word.begin;
    Token last = heading->previous;
    if (token_is(text, last, "struct") || token_is(text, last, "union") ||
        token_is(text, last, "enum"))
        heading->tag = (HeadingPart){last.begin, word.end};
    heading->is_static |= word_has(text, word, "static", "STATIC");
    heading->is_inline |= word_has(text, word, "inline", "INLINE");
    heading->has_odd_start |= word_has(text, word, "oreturn", "ORETURN") ||
                              token_is(text, word, "return") || token_is(text, word, "else") ||
                              token_is(text, word, "do");
}

static void read_punctuation(Heading *heading, const char *text, Token sign)
{
    bool is_star = token_is(text, sign, "*"), opens = token_is(text, sign, "(");
    bool follows_word = heading->previous.kind == TOKEN_WORD;
    if (is_star && follows_word && heading->first_star == 0)
        heading->first_star = sign.begin;
    heading->has_odd_start |= !is_star || heading->first_star == 0;
    heading->has_value |= is_outer(heading) && token_is(text, sign, "=");
    if (is_outer(heading) && opens && follows_word)
        heading->name = heading->previous;
    heading->brackets = MAX(heading->brackets + opens - token_is(text, sign, ")"), 0);
    /* The brace of `extern "C" {` is for C++. */
    heading->braces += token_is(text, sign, "{") && heading->previous.kind != TOKEN_LITERAL;
    heading->braces = MAX(heading->braces - token_is(text, sign, "}"), 0);
}

void heading_read(Heading *heading, const char *text, Token token)
{
    if ((is_outer(heading) && token_is(text, token, ";")) ||
        (heading->braces == 1 && token_is(text, token, "}")))
        *heading = (Heading){.brackets = heading->brackets};
    else if (token.kind == TOKEN_WORD && is_outer(heading))
        read_outer_word(heading, text, token);
    else if (token.kind == TOKEN_PUNCTUATION)
        read_punctuation(heading, text, token);
    heading->previous = token;
}
