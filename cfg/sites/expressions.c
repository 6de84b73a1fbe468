/* Sites inside an expression: wherever one access would otherwise follow another with none between.
 */
#include "cfg/sites/finder.h"

#include <string.h>

static bool is_in_memory(const Syntax *place)
{
    place = syntax_unwrap(place);
    return place->kind != SYNTAX_VARIABLE || place->is_in_memory;
}

static bool is_load(const Syntax *syntax)
{
    if (syntax->kind != SYNTAX_IMPLICIT_CAST || syntax->is_constant)
        return false;
    const Syntax *operand = syntax_child(syntax, 0);
    return syntax_is_lvalue(operand) && is_in_memory(operand) &&
           operand->type->class != TYPE_ARRAY && operand->type->class != TYPE_FUNCTION;
}

static bool is_builtin_call(const Finder *finder, const Syntax *syntax, const char *prefix)
{
    return g_str_has_prefix(syntax_callee_name(finder->unit, syntax), prefix);
}

/* Whether the node itself reads or writes memory, after its operands. */
static bool is_access(const Finder *finder, const Syntax *syntax)
{
    switch (syntax->kind) {
    case SYNTAX_CALL:
        return !is_builtin_call(finder, syntax, "__builtin_expect");
    case SYNTAX_ATOMIC:
    case SYNTAX_ASSEMBLY:
    case SYNTAX_INITIALIZER_LIST:
        return true;
    case SYNTAX_ASSIGN:
    case SYNTAX_STEP:
        return is_in_memory(syntax_child(syntax, 0));
    default:
        return is_load(syntax);
    }
}

bool mark_accesses(const Finder *finder, Syntax *syntax)
{
    syntax->has_access = is_access(finder, syntax);
    VEC_EACH (child, syntax->children)
        syntax->has_access |= mark_accesses(finder, *child);
    return syntax->has_access;
}

static bool is_transparent(const Finder *finder, const Syntax *syntax)
{
    return syntax->kind == SYNTAX_IMPLICIT_CAST ||
           (syntax->kind == SYNTAX_WRAPPER &&
            output_is(&finder->expansion, syntax->span.first, "("));
}

static const Syntax *core_of(const Finder *finder, const Syntax *syntax)
{
    while (is_transparent(finder, syntax))
        syntax = syntax_child(syntax, 0);
    return syntax;
}

static bool constant_must_stay(const Finder *finder, const Syntax *value)
{
    const Syntax *parent = value->parent;
    if (parent->kind == SYNTAX_ATOMIC)
        return value->type->class == TYPE_POINTER || parent->children.count < 3 ||
               value != syntax_child(parent, 2);
    return !type_is_integer(value->type) || parent->kind == SYNTAX_INITIALIZER_LIST ||
           parent->kind == SYNTAX_DESIGNATED || is_builtin_call(finder, parent, "__");
}

/* Whether it can be an operand of a comma and still mean the same. */
static bool is_plain_value(const Finder *finder, const Syntax *syntax)
{
    const Syntax *core = core_of(finder, syntax);
    bool is_inner = is_transparent(finder, syntax->parent) ||
                    (syntax->parent->kind == SYNTAX_MEMBER && syntax->type->class == TYPE_RECORD);
    return !is_inner && !syntax_is_lvalue(syntax) && core->kind != SYNTAX_INITIALIZER_LIST &&
           core->kind != SYNTAX_DESIGNATED && core->kind != SYNTAX_GENERIC &&
           core->type->class != TYPE_ARRAY && core->type->class != TYPE_FUNCTION &&
           !(syntax->is_constant && constant_must_stay(finder, syntax));
}

static bool comes_from_parameter(const Finder *finder, uint32_t token, const TokenList *definition)
{
    const Expansion *expansion = &finder->expansion;
    for (uint32_t at = expansion->tokens.at[token].piece; at != NO_ID;
         at = expansion->pieces.at[at].parent)
        if (expansion->pieces.at[at].list == definition && expansion->pieces.at[at].is_parameter)
            return true;
    return false;
}

/* A token of the node's own, if no constant expression can have such a node; else NO_ID. */
static uint32_t effect_token(const Syntax *syntax)
{
    switch (syntax->span.count ? syntax->kind : SYNTAX_CONSTANT) {
    case SYNTAX_CALL:
    case SYNTAX_ATOMIC:
    case SYNTAX_MEMBER:
    case SYNTAX_SUBSCRIPT:
    case SYNTAX_VARIABLE:
    case SYNTAX_STATEMENT_VALUE:
    case SYNTAX_STEP:
        return syntax->span.first + syntax->span.count - 1;
    case SYNTAX_DEREFERENCE:
        return syntax->span.first;
    case SYNTAX_ASSIGN:
        return syntax_last(syntax)->span.first - 1;
    default:
        return NO_ID;
    }
}

/* A definition that only passes its arguments on may serve as a constant expression elsewhere. */
static bool has_own_effect(const Finder *finder, const Syntax *syntax, const TokenList *definition)
{
    uint32_t token = effect_token(syntax);
    if (token != NO_ID && !comes_from_parameter(finder, token, definition))
        return true;
    VEC_EACH (child, syntax->children)
        if (has_own_effect(finder, *child, definition))
            return true;
    return false;
}

/* An operand counts with what it is part of: `(value)` in `(slot) = (value)`. */
static bool may_edit_definition(const Finder *finder, const Syntax *value, Text text)
{
    const Expansion *expansion = &finder->expansion;
    for (const Syntax *at = value->parent; at; at = at->parent) {
        bool is_statement = !syntax_is_expression(at) && at->is_started;
        uint32_t token = is_statement ? at->span.first : effect_token(at);
        if (token != NO_ID &&
            expansion->pieces.at[expansion->tokens.at[token].piece].list == text.first->list)
            return true;
        if (is_statement)
            break;
    }
    return has_own_effect(finder, value, text.first->list);
}

/* A bit-field is held as what it is converted to, because its own width has no name. */
static const char *temporary_type(const Finder *finder, const Syntax *value)
{
    const Syntax *core = core_of(finder, value);
    CXType type = clang_getCursorType((syntax_is_bit_field(core) ? value : core)->cursor);
    if (type.kind == CXType_Atomic)
        type = clang_Type_getValueType(type);
    else if (core->type->is_atomic)
        type = core->type->clang;
    const char *spelling =
        unit_string(finder->unit, clang_getTypeSpelling(clang_getUnqualifiedType(type)));
    return strpbrk(spelling, "([") || g_str_has_prefix(spelling, "__") ? NULL : spelling;
}

/* Holding the left operand while the whole operation is inside puts the right one after it. */
static Extent operation_around(const Finder *finder, const Syntax *value, Text text)
{
    Extent found = {0};
    const Syntax *parent = value->parent;
    if (parent->kind != SYNTAX_BINARY || value != syntax_child(parent, 0) ||
        text.first->level != LEVEL_FILE)
        return found;
    Texts texts = {0};
    texts_covering(finder, parent->span, &texts);
    VEC_EACH (whole, texts)
        if (whole->first == text.first)
            found = text_extent(*whole);
    VEC_FREE(texts);
    return found;
}

static bool describe_temporary(const Finder *finder, const Syntax *value, Text text, Site *site)
{
    const Syntax *core = core_of(finder, value);
    site->type = text.first->level == LEVEL_FILE ? temporary_type(finder, value) : NULL;
    site->needs_conversion = core->type->is_atomic;
    site->second = operation_around(finder, value, text);
    return value->type->class != TYPE_VOID && (site->type || !syntax_is_bit_field(core));
}

/* Returns what is still wanted. A site in text that is expanded again may yet be dropped. */
static Want add_value_sites(Finder *finder, Syntax *value, SiteForm form, const Texts *texts,
                            Want want)
{
    const Text *best = texts_best(texts);
    bool is_best_certain =
        best && best->first->level != LEVEL_DEFINITION && !text_is_repeated(finder, *best);
    bool wants_definition = want == WANT_ANY && !is_best_certain;
    VEC_EACH (text, *texts) {
        TextLevel level = text->first->level;
        bool is_needed = level != LEVEL_DEFINITION
                             ? want != WANT_NONE && text == best
                             : wants_definition && may_edit_definition(finder, value, *text);
        Site site = site_at(finder, form, *text);
        if ((level == LEVEL_FILE && !is_needed) ||
            (form == SITE_AFTER_VALUE && !describe_temporary(finder, value, *text, &site)))
            continue;
        site_attach(finder, form == SITE_AFTER_VALUE ? &value->after : &value->before, site, *text,
                    is_needed);
        if (is_needed && level == LEVEL_DEFINITION)
            want = WANT_OUTSIDE_DEFINITION;
        else if (is_needed && is_best_certain)
            want = WANT_NONE;
    }
    return want;
}

/* Returns what is still needed. */
static SiteNeed offer_value_sites(Finder *finder, Syntax *value, SiteNeed need)
{
    if (!(need.before || need.after || touches_macro(finder, value)) ||
        !is_plain_value(finder, value))
        return need;
    Texts texts = {0};
    for (const Syntax *at = value;; at = syntax_child(at, 0)) {
        if (at->kind != SYNTAX_IMPLICIT_CAST)
            texts_covering(finder, at->span, &texts);
        if (!is_transparent(finder, at))
            break;
    }
    need.before = add_value_sites(finder, value, SITE_BEFORE_VALUE, &texts, need.before);
    need.after = add_value_sites(finder, value, SITE_AFTER_VALUE, &texts, need.after);
    VEC_FREE(texts);
    return need;
}

static Syntax *child_as_run(const Syntax *syntax, uint32_t position)
{
    return child_as_written(syntax, syntax->kind == SYNTAX_ASSIGN ? 1 - position : position);
}

/* Operands that all run, one after another. Returns what is still wanted before the first. */
static Want visit_operands(Finder *finder, const Syntax *expression, SiteNeed need)
{
    uint32_t count = expression->children.count, last = count;
    for (uint32_t i = 0; i < count; i++)
        if (child_as_run(expression, i)->has_access)
            last = i;
    Want at_end = is_access(finder, expression) ? WANT_ANY : need.after;
    for (uint32_t i = 0; i < count; i++) {
        Syntax *operand = child_as_run(expression, i);
        if (expression->kind == SYNTAX_DESIGNATED && i + 1 < count)
            continue;
        Want after = want_if(operand->has_access, i < last ? WANT_ANY : at_end);
        need.before = want_if(!operand->has_access,
                              visit_expression(finder, operand, (SiteNeed){need.before, after}));
        if (expression->kind == SYNTAX_INITIALIZER_LIST)
            need.before = after; /* the element's store lies between */
    }
    return need.before;
}

static bool has_unevaluated_operands(const Finder *finder, const Syntax *expression)
{
    static const char *const builtins[] = {"__builtin_constant_p",     "__builtin_object_size",
                                           "__builtin_dynamic_object", "__builtin_classify_type",
                                           "__builtin_assume",         "__builtin_va_"};
    for (size_t i = 0; i < G_N_ELEMENTS(builtins); i++)
        if (is_builtin_call(finder, expression, builtins[i]))
            return true;
    return expression->kind == SYNTAX_VA_ARG || expression->kind == SYNTAX_OTHER_VALUE;
}

Want visit_expression(Finder *finder, Syntax *expression, SiteNeed need)
{
    if (expression->span.count == 0)
        return need.before;
    need = offer_value_sites(finder, expression, need);
    if (expression->is_constant || has_unevaluated_operands(finder, expression))
        return need.before;
    switch (expression->kind) {
    case SYNTAX_STATEMENT_VALUE:
        visit_statement(finder, syntax_last(expression), WANT_NONE);
        return WANT_NONE;
    case SYNTAX_LOGICAL:
    case SYNTAX_COMMA:
    case SYNTAX_CONDITIONAL:
    case SYNTAX_ELVIS:
        need.before = visit_expression(finder, syntax_child(expression, 0),
                                       (SiteNeed){need.before, WANT_NONE});
        for (uint32_t i = 1; i < expression->children.count; i++) {
            Syntax *arm = syntax_child(expression, i);
            visit_expression(finder, arm,
                             arm->has_access ? (SiteNeed){WANT_ANY, need.after} : (SiteNeed){0});
        }
        return need.before;
    default:
        return visit_operands(finder, expression, need);
    }
}
