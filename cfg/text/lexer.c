/* Translation phases 2 and 3 (C11 5.1.1.2), keeping offsets into the raw bytes. */
#include "cfg/text/lexer.h"

#include <string.h>

static char peek(const Lexer *lexer, uint32_t ahead)
{
    if (lexer->offset + ahead >= lexer->size)
        return '\0';
    return lexer->text[lexer->offset + ahead];
}

static bool is_line_end(char c)
{
    return c == '\n' || c == '\r';
}

static bool is_word_byte(char c)
{
    return g_ascii_isalnum(c) || c == '_' || c == '$' || (unsigned char)c >= 0x80;
}

static bool skip(Lexer *lexer, const char *expected)
{
    if (peek(lexer, 0) != expected[0])
        return false;
    size_t length = strlen(expected);
    if (length > lexer->size - lexer->offset ||
        memcmp(lexer->text + lexer->offset, expected, length) != 0)
        return false;
    lexer->offset += (uint32_t)length;
    return true;
}

/* Compilers let blanks stand between the backslash and the end of the line. */
static bool skip_splice(Lexer *lexer)
{
    if (peek(lexer, 0) != '\\')
        return false;
    uint32_t length = 1;
    while (peek(lexer, length) == ' ' || peek(lexer, length) == '\t')
        length++;
    if (!is_line_end(peek(lexer, length)))
        return false;
    lexer->offset += length;
    if (!skip(lexer, "\r\n"))
        lexer->offset++;
    return true;
}

static bool skip_comment(Lexer *lexer, Token *next)
{
    if (skip(lexer, "/*")) {
        const char *end = memmem(lexer->text + lexer->offset, lexer->size - lexer->offset, "*/", 2);
        lexer->offset = end ? (uint32_t)(end - lexer->text) + 2 : lexer->size;
        return true;
    }
    if (!skip(lexer, "//"))
        return false;
    next->follows_line_comment = true;
    while (lexer->offset < lexer->size && !is_line_end(peek(lexer, 0)))
        if (!skip_splice(lexer))
            lexer->offset++;
    return true;
}

/* Notes on `next` what came before it. */
static void skip_blanks(Lexer *lexer, Token *next)
{
    next->starts_line = lexer->offset == 0;
    if (next->starts_line)
        skip(lexer, "\xef\xbb\xbf");
    while (lexer->offset < lexer->size) {
        char c = peek(lexer, 0);
        if (g_ascii_isspace(c) || c == '\v' || c == '\0') {
            next->starts_line |= is_line_end(c);
            lexer->offset++;
        } else if (c == '/' ? !skip_comment(lexer, next) : !skip_splice(lexer)) {
            break;
        }
    }
}

/* An open quote ends with its line, as it may in text that #if leaves out. */
static void skip_quoted(Lexer *lexer)
{
    char quote = lexer->text[lexer->offset++];
    while (lexer->offset < lexer->size && !is_line_end(peek(lexer, 0))) {
        if (skip_splice(lexer))
            continue;
        char c = lexer->text[lexer->offset++];
        if (c == quote)
            return;
        if (c == '\\' && lexer->offset < lexer->size)
            lexer->offset++;
    }
}

static void skip_number(Lexer *lexer)
{
    for (char last = '0';; last = lexer->text[lexer->offset++]) {
        char c = peek(lexer, 0);
        bool is_sign = (c == '+' || c == '-') && strchr("eEpP", last);
        bool is_separator = c == '\'' && g_ascii_isalnum(peek(lexer, 1));
        if (!is_word_byte(c) && c != '.' && !is_sign && !is_separator)
            return;
    }
}

static void skip_punctuation(Lexer *lexer)
{
    static const char *const long_ones[] = {"<<=", ">>=", "...", "->", "++", "--", "<<", ">>",
                                            "<=",  ">=",  "==",  "!=", "&&", "||", "+=", "-=",
                                            "*=",  "/=",  "%=",  "&=", "|=", "^=", "##"};
    char second = peek(lexer, 1);
    bool may_be_long = second == '=' || second == '>' || second == peek(lexer, 0);
    for (size_t i = 0; may_be_long && i < G_N_ELEMENTS(long_ones); i++)
        if (skip(lexer, long_ones[i]))
            return;
    lexer->offset++;
}

Token lexer_next(Lexer *lexer)
{
    Token token = {.kind = TOKEN_LITERAL};
    skip_blanks(lexer, &token);
    token.begin = lexer->offset;
    char c = peek(lexer, 0);
    if (lexer->offset >= lexer->size) {
        token.kind = TOKEN_END;
    } else if (g_ascii_isdigit(c) || (c == '.' && g_ascii_isdigit(peek(lexer, 1)))) {
        skip_number(lexer);
    } else if (c == '"' || c == '\'') {
        skip_quoted(lexer);
    } else if (is_word_byte(c)) {
        token.kind = TOKEN_WORD;
        while (is_word_byte(peek(lexer, 0)))
            lexer->offset++;
    } else {
        token.kind = TOKEN_PUNCTUATION;
        skip_punctuation(lexer);
    }
    token.end = lexer->offset;
    return token;
}

bool token_starts_with(const char *text, Token token, const char *prefix)
{
    size_t length = strlen(prefix);
    return length <= token.end - token.begin && memcmp(text + token.begin, prefix, length) == 0;
}

bool token_opens_directive(const char *text, Token token)
{
    return token.starts_line && token_is(text, token, "#");
}

char *token_text(const char *text, Token token)
{
    return g_strndup(text + token.begin, token.end - token.begin);
}

int token_nesting(const char *text, Token token)
{
    if (token.kind != TOKEN_PUNCTUATION)
        return 0;
    char c = text[token.begin];
    return (c == '(' || c == '[' || c == '{') - (c == ')' || c == ']' || c == '}');
}
