/* Sites that change what is there: an atomic's order, a plain or volatile access, a fence. */
#include "cfg/sites/finder.h"

#include <string.h>

/* The best text for a span; `first` is NULL if there is none. */
static Text text_of(const Finder *finder, Slice span)
{
    Texts texts = {0};
    texts_covering(finder, span, &texts);
    Text text = texts.count ? *texts_best(&texts) : (Text){0};
    VEC_FREE(texts);
    return text;
}

/* The same for a node or for `core` within its parentheses, which may be a macro's argument. */
static Text text_of_either(Finder *finder, const Syntax *node, const Syntax *core)
{
    Text outer = text_of(finder, node->span), inner = text_of(finder, core->span);
    bool is_better = inner.first && (!outer.first || (inner.first->level < outer.first->level &&
                                                      !text_is_repeated(finder, inner)));
    return is_better ? inner : outer;
}

static Text order_text(Finder *finder, const Syntax *order, uint8_t *value)
{
    int64_t folded;
    if (!order->is_constant || !syntax_fold(order, &folded) || folded < 0 || folded > ORDER_SEQ_CST)
        return (Text){0};
    *value = (uint8_t)folded;
    return text_of_either(finder, order, syntax_uncast(order));
}

static bool is_in_relaxed_macro(const Finder *finder, Text text)
{
    const Piece *pieces = finder->expansion.pieces.at;
    for (const Piece *piece = text.first; piece->level == LEVEL_DEFINITION;) {
        piece = &pieces[piece->parent];
        g_autofree char *name =
            token_text(piece->list->text, piece->list->tokens.at[piece->tokens.first]);
        if (name_says_relaxed(name))
            return true;
    }
    return false;
}

/* A repeated argument may serve operations that allow different orders. */
static void add_order_site(Finder *finder, Syntax *atomic)
{
    uint8_t order, failure_order = ORDER_RELAXED;
    if (g_str_has_suffix(atomic->word, "_init"))
        return;
    Text text = order_text(finder, syntax_child(atomic, 1), &order);
    if (!text.first || text_is_repeated(finder, text) || is_in_relaxed_macro(finder, text))
        return;
    Site site = site_at(finder, SITE_ORDER, text);
    if (strstr(atomic->word, "compare_exchange")) {
        Text failure = order_text(finder, syntax_child(atomic, 3), &failure_order);
        if (!failure.first || failure.first->list != text.first->list ||
            text_is_repeated(finder, failure))
            return;
        site.second = text_extent(failure);
    }
    site.order = order;
    site.failure_order = failure_order;
    atomic->order_site = site_add(finder, site, text, true);
}

static bool has_alignment(CXType type, uint64_t alignment)
{
    return clang_Type_getAlignOf(type) >= (long long)alignment;
}

/* An atomic instruction faults on a packed member, where a plain one works. */
static bool is_aligned(Unit *unit, const Syntax *lvalue, uint64_t alignment)
{
    lvalue = syntax_unwrap(lvalue);
    if (lvalue->kind != SYNTAX_MEMBER && lvalue->kind != SYNTAX_SUBSCRIPT &&
        lvalue->kind != SYNTAX_DEREFERENCE)
        return true;
    const Syntax *base = syntax_child(lvalue, 0);
    if (lvalue->kind != SYNTAX_MEMBER)
        return syntax_uncast(base)->type->class != TYPE_ARRAY ||
               is_aligned(unit, syntax_uncast(base), alignment);
    bool has_arrow = base->type->class != TYPE_RECORD;
    const Type *record = has_arrow ? type_target(unit, base->type) : base->type;
    const Field *field = type_field(unit, record, lvalue->declaration);
    return field && field->offset % alignment == 0 &&
           has_alignment(field->record->clang, alignment) &&
           has_alignment(record->clang, alignment) &&
           (has_arrow || is_aligned(unit, base, alignment));
}

static bool is_local(const Syntax *lvalue)
{
    lvalue = syntax_unwrap(lvalue);
    bool is_named = lvalue->kind != SYNTAX_MEMBER && lvalue->kind != SYNTAX_SUBSCRIPT &&
                    lvalue->kind != SYNTAX_DEREFERENCE;
    return is_named && clang_Cursor_hasVarDeclGlobalStorage(lvalue->declaration) != 1;
}

static bool can_be_atomic(Unit *unit, const Syntax *lvalue)
{
    const Type *type = lvalue->type;
    return syntax_is_lvalue(lvalue) && (type->is_volatile || !is_local(lvalue)) &&
           !type->is_atomic && (type_is_integer(type) || type->class == TYPE_POINTER) &&
           type->size > 0 && type->size <= unit->program->pointer_size &&
           !syntax_is_bit_field(syntax_unwrap(lvalue)) &&
           has_alignment(clang_getCursorType(lvalue->cursor), type->size) &&
           is_aligned(unit, lvalue, type->size);
}

static void add_load_site(Finder *finder, Syntax *lvalue)
{
    Text text = text_of_either(finder, lvalue, syntax_unwrap(lvalue));
    if (!text.first)
        return;
    Site site = site_at(finder, SITE_LOAD, text);
    /* What a macro reads at one use may be a mere value at another. */
    if (!site.in_definition || lvalue->type->is_volatile)
        ((Syntax *)syntax_unwrap(lvalue))->order_site = site_add(finder, site, text, true);
}

static bool is_value_unused(const Syntax *expression)
{
    const Syntax *parent = expression->parent;
    switch (parent->kind) {
    case SYNTAX_WRAPPER:
        return is_value_unused(parent);
    case SYNTAX_COMMA:
        return expression != syntax_last(parent) || is_value_unused(parent);
    case SYNTAX_BLOCK:
        return !parent->parent || parent->parent->kind != SYNTAX_STATEMENT_VALUE ||
               expression != syntax_last(parent);
    case SYNTAX_IF:
        return expression != syntax_child(parent, 0);
    case SYNTAX_DO:
        return expression != syntax_last(parent);
    case SYNTAX_WHILE:
    case SYNTAX_FOR:
    case SYNTAX_CASE:
    case SYNTAX_LABEL:
        return expression == syntax_last(parent);
    default:
        return parent->kind == SYNTAX_CAST && parent->type->class == TYPE_VOID;
    }
}

static void add_store_site(Finder *finder, const Syntax *assignment)
{
    Syntax *lvalue = syntax_child(assignment, 0);
    const Expansion *expansion = &finder->expansion;
    const Piece *sign =
        &expansion->pieces.at[expansion->tokens.at[lvalue->span.first + lvalue->span.count].piece];
    Texts texts = {0};
    texts_covering(finder, assignment->span, &texts);
    VEC_EACH (text, texts) {
        if (text->first->run != sign->run)
            continue;
        Site site = site_at(finder, SITE_STORE, *text);
        const Token *token = &sign->list->tokens.at[sign->tokens.first];
        site.second = (Extent){token[-1].end, token->end};
        ((Syntax *)syntax_unwrap(lvalue))->order_site = site_add(finder, site, *text, true);
    }
    VEC_FREE(texts);
}

static bool is_fence_call(const Finder *finder, const Syntax *call)
{
    if (call->children.count > 1 && !syntax_last(call)->is_constant)
        return false;
    const char *name = syntax_callee_name(finder->unit, call);
    return g_str_has_suffix(name, "fence") || !strcmp(name, "__sync_synchronize") ||
           !strcmp(name, "__builtin_arm_dmb") || !strcmp(name, "__dmb");
}

/* Parentheses and `({ ... })` around a fence go with it, so that a macro call can be replaced. */
static void add_fence_site(Finder *finder, Syntax *fence)
{
    Slice span = {fence->span.first, fence->span.count - !syntax_is_expression(fence)};
    Text text = text_of(finder, span);
    for (const Syntax *at = fence; at->parent && at->parent->children.count == 1; at = at->parent) {
        const Syntax *parent = at->parent;
        if (parent->kind != SYNTAX_WRAPPER && parent->kind != SYNTAX_STATEMENT_VALUE &&
            parent->kind != SYNTAX_BLOCK)
            break;
        Text outer = parent->kind == SYNTAX_BLOCK ? (Text){0} : text_of(finder, parent->span);
        if (outer.first && (!text.first || outer.first->level < text.first->level))
            text = outer;
    }
    if (text.first)
        fence->order_site = site_add(finder, site_at(finder, SITE_FENCE, text), text, true);
}

void find_order_sites(Finder *finder, Syntax *syntax)
{
    SyntaxKind kind = syntax->kind;
    if (syntax->span.count == 0 && syntax_is_expression(syntax))
        return;
    if (kind == SYNTAX_ATOMIC)
        add_order_site(finder, syntax);
    else if (kind == SYNTAX_IMPLICIT_CAST && can_be_atomic(finder->unit, syntax_child(syntax, 0)))
        add_load_site(finder, syntax_child(syntax, 0));
    else if (kind == SYNTAX_ASSIGN && syntax->op == CXBinaryOperator_Assign &&
             can_be_atomic(finder->unit, syntax_child(syntax, 0)) && is_value_unused(syntax))
        add_store_site(finder, syntax);
    else if (kind == SYNTAX_CALL ? is_fence_call(finder, syntax)
                                 : kind == SYNTAX_ASSEMBLY && syntax->span.count)
        add_fence_site(finder, syntax);
    VEC_EACH (child, syntax->children)
        find_order_sites(finder, *child);
}
