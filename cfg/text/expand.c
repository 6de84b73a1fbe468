/* A small macro expander that keeps a tree of where each token came from. */
#include "cfg/text/expand.h"

#include <string.h>

enum {
    PIECE_LIMIT = 1 << 22,
    DEPTH_LIMIT = 1000,
};

typedef struct Scope Scope;

typedef struct {
    const TokenList *list;
    uint32_t at, end;
    const Scope *scope; /* whose parameters it may name; NULL in the file */
} Range;

struct Scope {
    const Macro *macro;
    const Scope *caller;
    VEC(Range) arguments;
};

typedef struct {
    Expansion *out;
    MacroLookup *lookup;
    void *context;
    uint32_t last; /* the file's tokens after this offset are only for arguments */
    uint32_t outer;
    unsigned depth;
    bool is_too_large;
} MacroExpander;

static void expand_range(MacroExpander *expander, Range range, uint32_t parent, bool is_raw);

void macro_read(Macro *macro, const char *text, uint32_t size, uint32_t offset)
{
    Lexer lexer = {text, size, offset};
    *macro = (Macro){.name = lexer_next(&lexer), .body = {.text = text, .is_definition = true}};
    Token token = lexer_next(&lexer);
    macro->is_function = token.begin == macro->name.end && token_is(text, token, "(");
    for (bool is_open = macro->is_function, is_named = false; is_open && token.kind != TOKEN_END;
         token = lexer_next(&lexer)) {
        bool is_dots = token_is(text, token, "...");
        if (token.kind == TOKEN_WORD || (is_dots && !is_named))
            VEC_PUSH(macro->parameters, token);
        macro->is_variadic |= is_dots;
        is_named = token.kind == TOKEN_WORD;
        is_open = !token_is(text, token, ")");
    }
    for (; token.kind != TOKEN_END && !token.starts_line; token = lexer_next(&lexer))
        VEC_PUSH(macro->body.tokens, token);
}

void macro_clear(Macro *macro)
{
    VEC_FREE(macro->body.tokens);
    VEC_FREE(macro->parameters);
}

static bool next_is(const Range *range, const char *spelling)
{
    return range->at < range->end &&
           token_is(range->list->text, range->list->tokens.at[range->at], spelling);
}

/* The parameter that the range's next token names, or NO_ID. */
static uint32_t next_parameter(const Range *range)
{
    if (!range->scope || range->at >= range->end)
        return NO_ID;
    const Macro *macro = range->scope->macro;
    const char *text = macro->body.text;
    Token token = range->list->tokens.at[range->at];
    if (macro->is_variadic && token_is(text, token, "__VA_ARGS__"))
        return macro->parameters.count - 1;
    for (uint32_t i = 0; token.kind == TOKEN_WORD && i < macro->parameters.count; i++) {
        Token name = macro->parameters.at[i];
        if (name.end - name.begin == token.end - token.begin &&
            !memcmp(text + name.begin, text + token.begin, name.end - name.begin))
            return i;
    }
    return NO_ID;
}

/* The arguments of a parameter: one, or for the variadic one all the rest. */
static Slice arguments_of(const Scope *scope, uint32_t parameter)
{
    uint32_t left = scope->arguments.count > parameter ? scope->arguments.count - parameter : 0;
    bool is_rest = scope->macro->is_variadic && parameter + 1 == scope->macro->parameters.count;
    return (Slice){parameter, is_rest ? left : MIN(left, 1)};
}

static void emit_made(MacroExpander *expander, const char *spelling, TokenKind kind, uint32_t piece)
{
    VEC_PUSH(expander->out->tokens, (Output){spelling, (uint32_t)strlen(spelling), kind, piece,
                                             expander->outer, NO_ID, .is_made = true});
}

static void expand_parameter(MacroExpander *expander, const Scope *scope, uint32_t parameter,
                             uint32_t piece, bool is_raw)
{
    Slice arguments = arguments_of(scope, parameter);
    for (uint32_t i = 0; i < arguments.count; i++) {
        if (i > 0)
            emit_made(expander, ",", TOKEN_PUNCTUATION, piece);
        expand_range(expander, scope->arguments.at[arguments.first + i], piece, is_raw);
    }
}

static void add_argument(Scope *scope, Range argument)
{
    uint32_t parameter = argument.end == argument.at + 1 ? next_parameter(&argument) : NO_ID;
    Slice spread = !argument.scope || parameter == NO_ID ? (Slice){0}
                                                         : arguments_of(argument.scope, parameter);
    if (spread.count <= 1)
        VEC_PUSH(scope->arguments, argument);
    for (uint32_t i = 0; spread.count > 1 && i < spread.count; i++)
        VEC_PUSH(scope->arguments, argument.scope->arguments.at[spread.first + i]);
}

/* Takes a parenthesised list off the front of `range`. */
static void collect_arguments(Scope *scope, Range *range)
{
    Range argument = *range;
    argument.at++;
    int depth = 0;
    do {
        depth += next_is(range, "(") - next_is(range, ")");
        if (depth == 0 || (depth == 1 && next_is(range, ","))) {
            argument.end = range->at;
            add_argument(scope, argument);
            argument.at = range->at + 1;
        }
        range->at++;
    } while (depth > 0 && range->at < range->end);
}

/* Only an assertion's message may change with an edit; other strings may mean something. */
static void stringify(MacroExpander *expander, Range *range, uint32_t piece)
{
    Expansion *out = expander->out;
    const Macro *macro = range->scope->macro;
    uint32_t tokens = out->tokens.count, pieces = out->pieces.count;
    if (!token_is(macro->body.text, macro->name, "assert"))
        expand_parameter(expander, range->scope, next_parameter(range), piece, false);
    range->at++;
    for (; pieces < out->pieces.count; pieces++)
        out->pieces.at[pieces].output.first = NO_ID;
    out->tokens.count = tokens;
    emit_made(expander, "\"\"", TOKEN_LITERAL, piece);
}

static void expand_optional(MacroExpander *expander, Range *range, uint32_t piece)
{
    Range inside = *range;
    const Scope *scope = inside.scope;
    Scope list = {0};
    collect_arguments(&list, range);
    VEC_FREE(list.arguments);
    inside.at++;
    inside.end = range->at - 1;
    Slice rest = arguments_of(scope, scope->macro->parameters.count - 1);
    if (rest.count && scope->arguments.at[rest.first].at < scope->arguments.at[rest.first].end)
        expand_range(expander, inside, piece, false);
}

/* One token or parameter, without looking at what it may name. */
static void substitute(MacroExpander *expander, Range *range, uint32_t piece, bool is_pasted)
{
    const TokenList *list = range->list;
    Token token = list->tokens.at[range->at];
    uint32_t parameter = next_parameter(range);
    range->at++;
    if (range->scope && parameter != NO_ID)
        expand_parameter(expander, range->scope, parameter, piece,
                         is_pasted || next_is(range, "##"));
    else if (range->scope && token_is(list->text, token, "#") && next_parameter(range) != NO_ID)
        stringify(expander, range, piece);
    else if (range->scope && token_is(list->text, token, "__VA_OPT__") && next_is(range, "("))
        expand_optional(expander, range, piece);
    else
        VEC_PUSH(expander->out->tokens,
                 (Output){list->text + token.begin, token.end - token.begin, token.kind, piece,
                          expander->outer, .partner = NO_ID});
}

static void paste(MacroExpander *expander, Range *range, uint32_t piece)
{
    Expansion *out = expander->out;
    uint32_t seam = out->tokens.count;
    bool has_left = seam > out->pieces.at[piece].output.first;
    bool is_comma = has_left && output_is(out, seam - 1, ",");
    substitute(expander, range, piece, !is_comma);
    if (is_comma && out->tokens.count == seam)
        out->tokens.count--;
    if (is_comma || !has_left || out->tokens.count == seam)
        return;
    Output *left = &out->tokens.at[seam - 1], *right = left + 1;
    g_autofree char *text = g_strdup_printf("%.*s%.*s", (int)left->length, left->spelling,
                                            (int)right->length, right->spelling);
    left->spelling = g_string_chunk_insert(out->pasted, text);
    left->length += right->length;
    left->piece = piece;
    left->is_made = true;
    left->is_blocked = false;
    memmove(right, right + 1, (--out->tokens.count - seam) * sizeof *right);
}

static bool is_active(const Scope *scope, const Macro *macro)
{
    while (scope && scope->macro != macro)
        scope = scope->caller;
    return scope != NULL;
}

/* Replaces the piece's last token, if it names a macro that can be called here. */
static bool rescan(MacroExpander *expander, Range *range, uint32_t piece)
{
    Expansion *out = expander->out;
    if (expander->is_too_large || out->tokens.count == out->pieces.at[piece].output.first)
        return false;
    Output *last = &VEC_LAST(out->tokens);
    const Macro *macro =
        last->kind == TOKEN_WORD && !last->is_blocked
            ? expander->lookup(expander->context, last->spelling, last->length, expander->outer)
            : NULL;
    last->is_blocked = last->is_blocked || (macro && is_active(range->scope, macro));
    if (!macro || last->is_blocked || (macro->is_function && !next_is(range, "(")))
        return false;
    out->tokens.count--;
    Scope scope = {macro, range->scope, {0}};
    if (macro->is_function)
        collect_arguments(&scope, range);
    expand_range(expander, (Range){&macro->body, 0, macro->body.tokens.count, &scope}, piece,
                 false);
    VEC_FREE(scope.arguments);
    return true;
}

static void expand_range(MacroExpander *expander, Range range, uint32_t parent, bool is_raw)
{
    Expansion *out = expander->out;
    const TokenList *list = range.list;
    Piece made = {.list = list, .parent = parent, .run = out->pieces.count};
    made.level = list->is_definition ? LEVEL_DEFINITION
                 : parent == NO_ID   ? LEVEL_FILE
                                     : LEVEL_ARGUMENT;
    expander->is_too_large |= ++expander->depth > DEPTH_LIMIT;
    while (range.at < range.end && !expander->is_too_large) {
        if (parent == NO_ID)
            expander->outer = list->tokens.at[range.at].begin;
        if (expander->outer > expander->last)
            break;
        made.tokens.first = range.at;
        made.output.first = out->tokens.count;
        made.is_parameter = next_parameter(&range) != NO_ID;
        uint32_t piece = VEC_PUSH(out->pieces, made);
        expander->is_too_large = piece > PIECE_LIMIT;
        substitute(expander, &range, piece, false);
        while (range.scope && next_is(&range, "##") && ++range.at < range.end)
            paste(expander, &range, piece);
        while (!is_raw && rescan(expander, &range, piece))
            continue;
        out->pieces.at[piece].tokens.count = range.at - made.tokens.first;
        out->pieces.at[piece].output.count = out->tokens.count - made.output.first;
    }
    expander->depth--;
}

static void pair_brackets(Expansion *expansion)
{
    IdVec open = {0};
    for (uint32_t i = 0; i < expansion->tokens.count; i++) {
        Output *token = &expansion->tokens.at[i];
        int nesting = token_nesting(token->spelling, (Token){.kind = token->kind});
        if (nesting > 0) {
            VEC_PUSH(open, i);
        } else if (nesting < 0 && open.count) {
            token->partner = VEC_POP(open);
            expansion->tokens.at[token->partner].partner = i;
        }
    }
    VEC_FREE(open);
}

bool expand(Expansion *expansion, const TokenList *file, uint32_t first, uint32_t last,
            MacroLookup *lookup, void *context)
{
    *expansion = (Expansion){.pasted = g_string_chunk_new(64)};
    uint32_t low = 0;
    for (uint32_t high = file->tokens.count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (file->tokens.at[middle].begin < first)
            low = middle + 1;
        else
            high = middle;
    }
    MacroExpander expander = {.out = expansion, .lookup = lookup, .context = context, .last = last};
    expand_range(&expander, (Range){file, low, file->tokens.count, NULL}, NO_ID, false);
    pair_brackets(expansion);
    return !expander.is_too_large;
}

void expansion_clear(Expansion *expansion)
{
    VEC_FREE(expansion->tokens);
    VEC_FREE(expansion->pieces);
    g_string_chunk_free(expansion->pasted);
}

bool output_is(const Expansion *expansion, uint32_t index, const char *spelling)
{
    if (index >= expansion->tokens.count)
        return false;
    const Output *token = &expansion->tokens.at[index];
    return token_is(token->spelling, (Token){.end = token->length}, spelling);
}
