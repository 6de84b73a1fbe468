/* Sites around statements: before each, at the end of each block, and in bodies without braces. */
#include "cfg/sites/finder.h"

/* What is still wanted once `site` is there. */
static Want want_besides(const Site *site, Want want)
{
    return MIN(want, site->in_definition ? WANT_OUTSIDE_DEFINITION : WANT_NONE);
}

static uint32_t outer_offset(const Finder *finder, const Syntax *syntax)
{
    return finder->expansion.tokens.at[syntax->span.first].outer;
}

static const Syntax *unlabelled(const Syntax *statement)
{
    while ((statement->kind == SYNTAX_LABEL || statement->kind == SYNTAX_CASE) &&
           syntax_last(statement)->is_started)
        statement = syntax_last(statement);
    return statement;
}

/* A pragma may belong to the next statement. An argument's start is no place for a statement. */
static bool can_precede(const Finder *finder, const Piece *piece)
{
    return !piece->list->tokens.at[piece->tokens.first].follows_pragma &&
           (piece->level != LEVEL_ARGUMENT || piece != &finder->expansion.pieces.at[piece->run]);
}

/* A line before token `index`, indented like `model`. Returns what is still wanted. */
static Want add_line_sites(Finder *finder, IdVec *list, SiteForm form, uint32_t index,
                           const Syntax *model)
{
    const Expansion *expansion = &finder->expansion;
    if (!output_is(expansion, index - 1, ";") && !output_is(expansion, index - 1, "{") &&
        !output_is(expansion, index - 1, "}") && !output_is(expansion, index - 1, ":"))
        return WANT_ANY;
    Texts texts = {0};
    texts_starting(finder, index, &texts);
    Want want = WANT_ANY;
    VEC_EACH (text, texts) {
        if (!can_precede(finder, text->first))
            continue;
        Site site = site_at(finder, form, *text);
        if (model && text->first->level == LEVEL_FILE)
            site.model = outer_offset(finder, model);
        site_attach(finder, list, site, *text, want != WANT_NONE);
        want = want_besides(&site, want);
    }
    VEC_FREE(texts);
    return want;
}

static void visit_in_block(Finder *finder, Syntax *statement)
{
    if (!statement->is_started)
        return;
    SyntaxKind kind = statement->kind;
    /* Nothing may part a fall-through mark from its case; after the label will do as well. */
    bool is_left_out = kind == SYNTAX_CASE ||
                       (kind == SYNTAX_BLOCK && !touches_macro(finder, statement)) ||
                       (kind == SYNTAX_DECLARATIONS && finder->declares_first);
    Want before = is_left_out ? WANT_ANY
                              : add_line_sites(finder, &statement->before, SITE_BEFORE_STATEMENT,
                                               statement->span.first, unlabelled(statement));
    visit_statement(finder, statement, before);
}

static void visit_block(Finder *finder, Syntax *block)
{
    VEC_EACH (child, block->children)
        visit_in_block(finder, *child);
    const Syntax *last = block->children.count ? unlabelled(syntax_last(block)) : NULL;
    bool yields_value = block->parent && block->parent->kind == SYNTAX_STATEMENT_VALUE;
    if (block->span.count && !yields_value && !(last && last->kind == SYNTAX_ATTRIBUTED))
        add_line_sites(finder, &block->after, SITE_END_OF_BLOCK,
                       block->span.first + block->span.count - 1,
                       last && last->is_started ? last : NULL);
}

/* The `else` or `while` after a body, if it is the very next token of the same text. */
static Extent sequel_of(const Syntax *body, Text text)
{
    const Syntax *parent = body->parent;
    const TokenList *list = text.first->list;
    uint32_t next = text.last->tokens.first + text.last->tokens.count;
    if (body == syntax_last(parent) || next >= list->tokens.count ||
        list->tokens.at[next].follows_directive)
        return (Extent){0};
    return (Extent){list->tokens.at[next].begin, list->tokens.at[next].end};
}

static Want add_body_sites(Finder *finder, Syntax *body, const Texts *texts, SiteForm form)
{
    Want want = WANT_ANY;
    const Expansion *expansion = &finder->expansion;
    bool follows_else = output_is(expansion, body->span.first - 1, "else");
    VEC_EACH (text, *texts) {
        if (!can_precede(finder, text->first))
            continue;
        Site site = site_at(finder, form, *text);
        site.second = sequel_of(body, *text);
        if (text->first->level == LEVEL_FILE)
            site.model = follows_else ? expansion->tokens.at[body->span.first - 1].outer
                                      : outer_offset(finder, body->parent);
        site_attach(finder, form == SITE_BEFORE_BODY ? &body->before : &body->after, site, *text,
                    want != WANT_NONE);
        want = want_besides(&site, want);
    }
    return want;
}

/* The statement that an if, a loop or a switch governs. An `else if` is never put in braces. */
static void visit_body(Finder *finder, Syntax *body)
{
    if (!body->is_started)
        return;
    const Expansion *expansion = &finder->expansion;
    Slice span = body->span;
    if (syntax_is_expression(body))
        span.count = output_is(expansion, span.first + span.count, ";") ? span.count + 1 : 0;
    bool is_else_if = body->kind == SYNTAX_IF && output_is(expansion, span.first - 1, "else");
    Want before = WANT_ANY;
    if (body->kind != SYNTAX_BLOCK && body->kind != SYNTAX_ATTRIBUTED && !is_else_if) {
        Texts texts = {0};
        texts_covering(finder, span, &texts);
        before = add_body_sites(finder, body, &texts, SITE_BEFORE_BODY);
        if (body->kind != SYNTAX_EMPTY)
            add_body_sites(finder, body, &texts, SITE_AFTER_BODY);
        VEC_FREE(texts);
    }
    visit_statement(finder, body, before);
}

static void visit_declarations(Finder *finder, const Syntax *statement, Want before)
{
    VEC_EACH (child, statement->children) {
        const Syntax *declarator = *child;
        if (!declarator->has_initializer ||
            clang_Cursor_hasVarDeclGlobalStorage(declarator->cursor))
            continue;
        Syntax *value = syntax_last(declarator);
        bool acts = value->has_access || declarator->is_in_memory;
        visit_expression(
            finder, value,
            (SiteNeed){want_if(acts, before),
                       want_if(value->has_access && declarator->is_in_memory, WANT_ANY)});
        before = acts ? WANT_ANY : before;
    }
}

/* Several labels in a row need only the site after the last. */
static void visit_labelled(Finder *finder, const Syntax *label)
{
    Syntax *statement = syntax_last(label);
    while (statement->kind == SYNTAX_LABEL || statement->kind == SYNTAX_CASE)
        statement = syntax_last(statement);
    if (label->parent->kind == SYNTAX_BLOCK)
        visit_in_block(finder, statement);
    else
        visit_body(finder, statement);
}

/* Conditions, and the parts of a `for`. Each can be reached from an access other than through the
 * site before the statement, but for the condition of an `if` or `switch`. */
static void visit_control(Finder *finder, const Syntax *statement, Want before)
{
    bool is_loop = statement->kind != SYNTAX_IF && statement->kind != SYNTAX_SWITCH;
    for (uint32_t i = 0; i < statement->children.count; i++) {
        Syntax *child = syntax_child(statement, i);
        bool is_body = statement->kind == SYNTAX_IF   ? i > 0
                       : statement->kind == SYNTAX_DO ? i == 0
                                                      : child == syntax_last(statement);
        if (is_body)
            visit_body(finder, child);
        else if (!syntax_is_expression(child))
            visit_statement(finder, child, before);
        else
            visit_expression(
                finder, child,
                (SiteNeed){want_if(child->has_access, is_loop ? WANT_ANY : before), WANT_NONE});
    }
}

void visit_statement(Finder *finder, Syntax *statement, Want before)
{
    SiteNeed need = {want_if(statement->has_access, before), WANT_NONE};
    if (!statement->is_started)
        return;
    switch (statement->kind) {
    case SYNTAX_BLOCK:
        visit_block(finder, statement);
        break;
    case SYNTAX_DECLARATIONS:
        visit_declarations(finder, statement, before);
        break;
    case SYNTAX_IF:
    case SYNTAX_WHILE:
    case SYNTAX_DO:
    case SYNTAX_FOR:
    case SYNTAX_SWITCH:
        visit_control(finder, statement, before);
        break;
    case SYNTAX_LABEL:
    case SYNTAX_CASE:
        visit_labelled(finder, statement);
        break;
    case SYNTAX_ATTRIBUTED:
        if (statement->children.count && syntax_last(statement)->kind != SYNTAX_RETURN)
            visit_statement(finder, syntax_last(statement), before);
        break;
    case SYNTAX_RETURN:
    case SYNTAX_COMPUTED_GOTO:
        need.after = want_if(statement->has_access, WANT_ANY);
        if (statement->children.count)
            visit_expression(finder, syntax_last(statement), need);
        break;
    default:
        if (syntax_is_expression(statement))
            visit_expression(finder, statement, need);
    }
}

void find_fence_sites(Finder *finder, Syntax *body)
{
    mark_accesses(finder, body);
    visit_statement(finder, body, WANT_NONE);
}
