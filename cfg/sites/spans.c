/* Lays the syntax tree over the expanded tokens. A node starts at the next token that is spelled
 * where libclang says; where it ends follows from its kind. */
#include "cfg/sites/finder.h"

#include <string.h>

static uint32_t match(Finder *finder, Syntax *syntax, uint32_t from);

static bool is(const Finder *finder, uint32_t index, const char *spelling)
{
    return output_is(&finder->expansion, index, spelling);
}

static bool is_any(const Finder *finder, uint32_t index, const char *const *spellings)
{
    while (*spellings && !is(finder, index, *spellings))
        spellings++;
    return *spellings != NULL;
}

static TokenKind kind_at(const Finder *finder, uint32_t index)
{
    const Expansion *expansion = &finder->expansion;
    return index < expansion->tokens.count ? expansion->tokens.at[index].kind : TOKEN_END;
}

/* The token after the group that opens at `index`; NO_ID if none does. */
static uint32_t past_group(const Finder *finder, uint32_t index)
{
    if (kind_at(finder, index) != TOKEN_PUNCTUATION)
        return NO_ID;
    uint32_t partner = finder->expansion.tokens.at[index].partner;
    return partner != NO_ID && partner > index ? partner + 1 : NO_ID;
}

/* The token after the next `separator` that no group encloses. */
static uint32_t past_next(const Finder *finder, uint32_t index, const char *separator)
{
    while (kind_at(finder, index) != TOKEN_END && !is(finder, index, separator))
        index = past_group(finder, index) != NO_ID ? past_group(finder, index) : index + 1;
    return kind_at(finder, index) == TOKEN_END ? NO_ID : index + 1;
}

static void mark_unevaluated(Finder *finder, uint32_t first, uint32_t end)
{
    for (; end != NO_ID && first < end && first < finder->expansion.tokens.count; first++)
        finder->expansion.tokens.at[first].is_unevaluated = true;
}

static void mark_type_operands(Finder *finder)
{
    static const char *const words[] = {"typeof",        "__typeof__",        "__typeof",
                                        "typeof_unqual", "__typeof_unqual__", NULL};
    for (uint32_t i = 0; i < finder->expansion.tokens.count; i++)
        if (is(finder, i + 1, "(") && is_any(finder, i, words))
            mark_unevaluated(finder, i, past_group(finder, i + 1));
}

static bool is_spelled_at(const Finder *finder, const Output *token, CXFile file, uint32_t offset)
{
    const TokenList *list = finder->expansion.pieces.at[token->piece].list;
    if (!file)
        return token->kind != TOKEN_PUNCTUATION;
    if (token->is_made || token->spelling < list->text + offset ||
        !clang_File_isEqual((CXFile)list->handle, file))
        return false;
    /* Clang counts a line splice as part of the token that follows it at once. */
    uint32_t gap = (uint32_t)(token->spelling - list->text) - offset;
    return gap == 0 || (gap <= strlen("\\\r\n") && list->text[offset] == '\\');
}

static uint32_t find_start(const Finder *finder, const Syntax *syntax, uint32_t from)
{
    CXSourceLocation start = syntax_start(syntax);
    CXFile outer_file, file;
    unsigned outer, offset;
    clang_getExpansionLocation(start, &outer_file, NULL, NULL, &outer);
    clang_getSpellingLocation(start, &file, NULL, NULL, &offset);
    if (!clang_File_isEqual(outer_file, finder->file))
        return NO_ID;
    for (uint32_t i = from; i < finder->expansion.tokens.count; i++) {
        const Output *token = &finder->expansion.tokens.at[i];
        if (token->outer > outer)
            break;
        if (token->outer == outer && !token->is_unevaluated &&
            is_spelled_at(finder, token, file, offset))
            return i;
    }
    return NO_ID;
}

Syntax *child_as_written(const Syntax *syntax, uint32_t position)
{
    static const uint32_t atomic_orders[][6] = {
        [3] = {0, 2, 1}, [4] = {0, 2, 3, 1}, [5] = {0, 2, 4, 1, 3}, [6] = {0, 2, 4, 5, 1, 3}};
    uint32_t count = syntax->children.count;
    bool is_shuffled = syntax->kind == SYNTAX_ATOMIC && count >= 3 && count <= 6;
    return syntax_child(syntax, is_shuffled ? atomic_orders[count][position] : position);
}

/* Matches the children from `first` on. Returns where the last ends, or NO_ID if any fails. */
static uint32_t match_children(Finder *finder, const Syntax *syntax, uint32_t first, uint32_t from)
{
    bool has_failed = false;
    for (uint32_t i = first; i < syntax->children.count; i++) {
        Syntax *child = child_as_written(syntax, i);
        if (child->kind == SYNTAX_DESIGNATOR)
            continue;
        uint32_t end = match(finder, child, from);
        has_failed |= end == NO_ID;
        from = end == NO_ID ? from : end;
    }
    return has_failed ? NO_ID : from;
}

/* A name, a literal, or a word with operands such as `sizeof *p` or `__builtin_offsetof(s, m)`. */
static uint32_t past_primary(const Finder *finder, uint32_t index)
{
    static const char *const operators[] = {"sizeof", "_Alignof", "__alignof__", "alignof", NULL};
    static const char *const prefixes[] = {"*", "&", "-", "+", "!", "~", NULL};
    if (is_any(finder, index, operators)) {
        while (is_any(finder, index, operators) || is_any(finder, index, prefixes))
            index++;
        index = is(finder, index, "(") ? past_group(finder, index) : index + 1;
        while (past_group(finder, index) != NO_ID || is(finder, index, ".") ||
               is(finder, index, "->"))
            index = past_group(finder, index) != NO_ID ? past_group(finder, index) : index + 2;
        return index;
    }
    if (is(finder, ++index, "("))
        return past_group(finder, index);
    while (kind_at(finder, index) == TOKEN_LITERAL || kind_at(finder, index) == TOKEN_WORD)
        index++;
    return index;
}

static bool starts_with_child(const Syntax *syntax)
{
    switch (syntax->kind) {
    case SYNTAX_IMPLICIT_CAST:
    case SYNTAX_MEMBER:
    case SYNTAX_SUBSCRIPT:
    case SYNTAX_BINARY:
    case SYNTAX_LOGICAL:
    case SYNTAX_COMMA:
    case SYNTAX_ASSIGN:
    case SYNTAX_CONDITIONAL:
    case SYNTAX_ELVIS:
    case SYNTAX_CALL:
    case SYNTAX_DESIGNATED:
        return true;
    case SYNTAX_STEP:
        return syntax->op == CXUnaryOperator_PostInc || syntax->op == CXUnaryOperator_PostDec;
    default:
        return false;
    }
}

/* `at` is the token after the first child. */
static uint32_t match_suffix(Finder *finder, const Syntax *syntax, uint32_t at)
{
    uint32_t end = match_children(finder, syntax, 1, at);
    if (end == NO_ID)
        return NO_ID;
    switch (syntax->kind) {
    case SYNTAX_IMPLICIT_CAST:
        return at;
    case SYNTAX_MEMBER:
        if (syntax_is_anonymous_member(syntax))
            return at;
        return is(finder, at, ".") || is(finder, at, "->") ? at + 2 : NO_ID;
    case SYNTAX_STEP:
        return at + 1;
    case SYNTAX_CALL:
    case SYNTAX_SUBSCRIPT:
        return past_group(finder, at) > end ? past_group(finder, at) : NO_ID;
    default:
        return syntax_child(syntax, 1)->span.first == at + 1 + (syntax->kind == SYNTAX_ELVIS)
                   ? end
                   : NO_ID;
    }
}

static uint32_t match_expression(Finder *finder, const Syntax *syntax, uint32_t start)
{
    uint32_t end;
    switch (syntax->kind) {
    case SYNTAX_VARIABLE:
    case SYNTAX_FUNCTION:
        return start + 1;
    case SYNTAX_LABEL_ADDRESS:
        return start + 2;
    case SYNTAX_CONSTANT:
    case SYNTAX_STRING:
        end = past_primary(finder, start);
        mark_unevaluated(finder, start + 1, end);
        return end;
    case SYNTAX_CAST:
    case SYNTAX_COMPOUND_LITERAL:
        return match_children(finder, syntax, 0, past_group(finder, start));
    default:
        break;
    }
    bool is_selection =
        syntax->kind == SYNTAX_GENERIC ||
        (syntax->kind == SYNTAX_WRAPPER && syntax->op == 0 && !is(finder, start, "("));
    end = match_children(finder, syntax, 0,
                         is_selection ? past_next(finder, start + 2, ",") : start + 1);
    if (end == NO_ID || syntax->op != 0)
        return end;
    uint32_t close = past_group(finder, kind_at(finder, start) == TOKEN_WORD ? start + 1 : start);
    return close > end ? close : NO_ID;
}

static uint32_t match_statement(Finder *finder, const Syntax *syntax, uint32_t start)
{
    uint32_t end = match_children(finder, syntax, 0, start + 1);
    const Syntax *last = syntax->children.count ? syntax_last(syntax) : NULL;
    switch (syntax->kind) {
    case SYNTAX_BLOCK:
        return past_group(finder, start);
    case SYNTAX_IF:
    case SYNTAX_WHILE:
    case SYNTAX_FOR:
    case SYNTAX_SWITCH:
    case SYNTAX_CASE:
    case SYNTAX_LABEL:
    case SYNTAX_ATTRIBUTED:
        if (!last || last->span.count == 0)
            return NO_ID;
        end = last->span.first + last->span.count;
        return !syntax_is_expression(last) ? end : is(finder, end, ";") ? end + 1 : NO_ID;
    case SYNTAX_DO:
        return past_next(finder, end, ";");
    default:
        return past_next(finder, start, ";");
    }
}

/* Returns the token after the node, or NO_ID. Declarators have no span of their own. */
static uint32_t match(Finder *finder, Syntax *syntax, uint32_t from)
{
    uint32_t start, end;
    if (syntax->kind == SYNTAX_DECLARATOR)
        return syntax->has_initializer
                   ? match(finder, syntax_last(syntax), past_next(finder, from, "="))
                   : from;
    if (syntax->kind == SYNTAX_DESIGNATED) {
        end = match_children(finder, syntax, 0, from);
        start = syntax_last(syntax)->span.first;
    } else if (starts_with_child(syntax)) {
        end = match(finder, syntax_child(syntax, 0), from);
        start = syntax_child(syntax, 0)->span.first;
        end = end == NO_ID ? NO_ID : match_suffix(finder, syntax, end);
    } else {
        start = find_start(finder, syntax, from);
        end = start == NO_ID                 ? NO_ID
              : syntax_is_expression(syntax) ? match_expression(finder, syntax, start)
                                             : match_statement(finder, syntax, start);
    }
    bool is_found = end != NO_ID && end > start && end <= finder->expansion.tokens.count;
    syntax->span = (Slice){start, is_found ? end - start : 0};
    syntax->is_started = start != NO_ID && (is_found || !syntax_is_expression(syntax));
    return is_found ? end : NO_ID;
}

void spans_find(Finder *finder, Syntax *body)
{
    mark_type_operands(finder);
    match(finder, body, 0);
}
