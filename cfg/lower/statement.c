/* Statements: branches, loops, switches and blocks. */
#include "cfg/lower/jumps.h"
#include "cfg/text/header.h"

typedef struct {
    int64_t low, high;
    JumpLabel label;
} Case;

struct Switch {
    VEC(Case) cases;
    JumpLabel otherwise;
};

static void lower_statement(Builder *builder, const Syntax *statement);

static void lower_declarator(Builder *builder, const Syntax *declarator)
{
    CXCursor cursor = declarator->cursor;
    for (uint32_t i = 0; i < declarator->children.count - declarator->has_initializer; i++)
        lower_effects(builder, syntax_child(declarator, i));
    if (cursor.kind != CXCursor_VarDecl)
        return;
    if (clang_Cursor_hasVarDeclGlobalStorage(cursor)) {
        if (clang_Cursor_hasAttrs(
                cursor)) /* one in a linker section matters even if nothing names it */
            unit_object(builder->unit, cursor);
        return;
    }
    FunctionId cleanup = unit_cleanup_function(builder->unit, cursor);
    if (cleanup != NO_ID)
        local_of(builder, cursor)->needs_memory = true;
    if (declarator->has_initializer) {
        Lvalue lvalue = declare_local(builder, declarator);
        lower_initializer(builder, &lvalue, syntax_last(declarator));
    }
    if (cleanup != NO_ID)
        add_cleanup(builder, cleanup, declarator);
}

static void lower_if(Builder *builder, const Syntax *statement)
{
    JumpLabel yes = new_label(builder), no = new_label(builder), end = new_label(builder);
    uint32_t outer = builder->jumps->cleanup;
    uint32_t first = !syntax_is_expression(syntax_child(statement, 0));
    if (first)
        lower_statement(builder, syntax_child(statement, 0));
    lower_condition(builder, syntax_child(statement, first), yes, no);
    place_label(builder, yes);
    lower_statement(builder, syntax_child(statement, first + 1));
    emit_jump(builder, end);
    place_label(builder, no);
    if (statement->children.count > first + 2)
        lower_statement(builder, syntax_last(statement));
    place_label(builder, end);
    close_scope(builder, outer);
}

static void lower_loop_body(Builder *builder, const Syntax *body, Target on_break)
{
    Jumps *jumps = builder->jumps;
    Target outer_break = jumps->on_break, outer_continue = jumps->on_continue;
    jumps->on_break = on_break;
    jumps->on_continue = new_target(builder);
    lower_statement(builder, body);
    place_label(builder, jumps->on_continue.label);
    jumps->on_break = outer_break;
    jumps->on_continue = outer_continue;
}

/* `condition` and `step` may be NULL. */
static void lower_loop(Builder *builder, const Syntax *condition, const Syntax *body,
                       const Syntax *step)
{
    JumpLabel top = new_label(builder), inside = new_label(builder);
    Target end = new_target(builder);
    place_label(builder, top);
    if (condition)
        lower_condition(builder, condition, inside, end.label);
    place_label(builder, inside);
    lower_loop_body(builder, body, end);
    if (step)
        lower_effects(builder, step);
    emit_jump(builder, top);
    place_label(builder, end.label);
}

static void lower_do(Builder *builder, const Syntax *statement)
{
    JumpLabel top = new_label(builder);
    Target end = new_target(builder);
    place_label(builder, top);
    lower_loop_body(builder, syntax_child(statement, 0), end);
    lower_condition(builder, syntax_last(statement), top, end.label);
    place_label(builder, end.label);
}

/* When it is not known which part is which, any of them may run at any time. */
static void lower_in_any_order(Builder *builder, const Syntax *statement)
{
    JumpLabel top = new_label(builder);
    Target end = new_target(builder);
    place_label(builder, top);
    VEC_EACH (part, statement->children) {
        JumpLabel skip = new_label(builder);
        emit_choice(builder, skip);
        lower_loop_body(builder, *part, end);
        place_label(builder, skip);
    }
    emit_choice(builder, top);
    place_label(builder, end.label);
}

static void lower_for(Builder *builder, const Syntax *statement)
{
    uint32_t outer = builder->jumps->cleanup;
    uint32_t parts = for_parts_of(builder, statement);
    if (parts == NO_ID) {
        lower_in_any_order(builder, statement);
    } else {
        uint32_t next = 0;
        if (parts & FOR_INIT)
            lower_statement(builder, syntax_child(statement, next++));
        const Syntax *condition = parts & FOR_CONDITION ? syntax_child(statement, next++) : NULL;
        const Syntax *step = parts & FOR_STEP ? syntax_child(statement, next) : NULL;
        lower_loop(builder, condition, syntax_last(statement), step);
    }
    close_scope(builder, outer);
}

static void lower_case(Builder *builder, const Syntax *statement)
{
    Switch *open = builder->jumps->open_switch;
    Case found = {.label = new_label(builder)};
    uint32_t values = statement->children.count - 1;
    if (values == 0) {
        open->otherwise = found.label;
    } else {
        if (!syntax_fold(syntax_child(statement, 0), &found.low) ||
            !syntax_fold(syntax_child(statement, values - 1), &found.high))
            found = (Case){INT64_MIN, INT64_MAX, found.label};
        VEC_PUSH(open->cases, found);
    }
    place_label(builder, found.label);
    lower_statement(builder, syntax_last(statement));
}

static void emit_case_test(Builder *builder, VarId value, const Type *type, const Case *test)
{
    JumpLabel next = new_label(builder);
    int64_t known;
    if (test->low == INT64_MIN && test->high == INT64_MAX) {
        emit_branch(builder, emit_arith(builder, ARITH_OPAQUE, value, NO_ID, type), test->label,
                    next);
    } else if (test->low != test->high) {
        emit_branch_away(
            builder, emit_arith(builder, ARITH_LE, emit_constant(builder, test->low), value, type),
            next);
        emit_branch(builder,
                    emit_arith(builder, ARITH_LE, value, emit_constant(builder, test->high), type),
                    test->label, next);
    } else if (constant_of(builder, value, &known)) {
        emit_jump(builder, known == test->low ? test->label : next);
    } else {
        VarId wanted = emit_constant(builder, test->low);
        emit_branch(builder, emit_arith(builder, ARITH_EQ, value, wanted, type), test->label, next);
    }
    place_label(builder, next);
}

static void lower_switch(Builder *builder, const Syntax *statement)
{
    Jumps *jumps = builder->jumps;
    VarId value = lower_value(builder, syntax_child(statement, 0));
    JumpLabel tests = new_label(builder);
    emit_jump(builder, tests);
    Target outer_break = jumps->on_break, end = new_target(builder);
    Switch *outer = jumps->open_switch;
    Switch open = {.otherwise = end.label};
    jumps->on_break = end;
    jumps->open_switch = &open;
    lower_statement(builder, syntax_last(statement));
    jumps->on_break = outer_break;
    jumps->open_switch = outer;
    emit_jump(builder, end.label);
    place_label(builder, tests);
    VEC_EACH (test, open.cases)
        emit_case_test(builder, value, syntax_child(statement, 0)->type, test);
    emit_jump(builder, open.otherwise);
    place_label(builder, end.label);
    VEC_FREE(open.cases);
}

static void lower_return(Builder *builder, const Syntax *statement)
{
    if (statement->children.count && builder->function.result != NO_ID)
        emit_assign(builder, builder->function.result,
                    lower_value(builder, syntax_last(statement)));
    else if (statement->children.count)
        lower_effects(builder, syntax_last(statement));
    leave_to(builder, (Target){EXIT_NODE, NO_ID});
}

static void lower_children(Builder *builder, const Syntax *statement)
{
    VEC_EACH (child, statement->children)
        lower_statement(builder, *child);
}

static void lower_block(Builder *builder, const Syntax *block)
{
    uint32_t outer = builder->jumps->cleanup;
    lower_children(builder, block);
    emit_sites(builder, &block->after);
    close_scope(builder, outer);
}

static void lower_jump(Builder *builder, const Syntax *statement)
{
    if (statement->kind == SYNTAX_COMPUTED_GOTO) {
        lower_effects(builder, syntax_last(statement));
        emit_jump(builder, builder->jumps->dispatch);
    } else {
        const Jumps *jumps = builder->jumps;
        leave_to(builder, statement->kind == SYNTAX_BREAK ? jumps->on_break : jumps->on_continue);
    }
}

static void lower_by_kind(Builder *builder, const Syntax *statement)
{
    switch (statement->kind) {
    case SYNTAX_BLOCK:
        lower_block(builder, statement);
        break;
    case SYNTAX_LABEL:
        lower_label(builder, statement);
        /* fall through */
    case SYNTAX_EMPTY:
    case SYNTAX_DECLARATIONS:
    case SYNTAX_ATTRIBUTED:
        lower_children(builder, statement);
        break;
    case SYNTAX_DECLARATOR:
        lower_declarator(builder, statement);
        break;
    case SYNTAX_IF:
        lower_if(builder, statement);
        break;
    case SYNTAX_WHILE:
        lower_loop(builder, syntax_child(statement, 0), syntax_last(statement), NULL);
        break;
    case SYNTAX_DO:
        lower_do(builder, statement);
        break;
    case SYNTAX_FOR:
        lower_for(builder, statement);
        break;
    case SYNTAX_SWITCH:
        lower_switch(builder, statement);
        break;
    case SYNTAX_CASE:
        lower_case(builder, statement);
        break;
    case SYNTAX_GOTO:
        lower_goto(builder, statement);
        break;
    case SYNTAX_COMPUTED_GOTO:
    case SYNTAX_BREAK:
    case SYNTAX_CONTINUE:
        lower_jump(builder, statement);
        break;
    case SYNTAX_RETURN:
        lower_return(builder, statement);
        break;
    case SYNTAX_ASSEMBLY:
        lower_assembly(builder, statement);
        break;
    default:
        lower_other(builder, statement);
    }
}

static void lower_statement(Builder *builder, const Syntax *statement)
{
    if (syntax_is_expression(statement)) {
        lower_effects(builder, statement);
        return;
    }
    emit_sites(builder, &statement->before);
    lower_by_kind(builder, statement);
    if (statement->kind != SYNTAX_BLOCK)
        emit_sites(builder, &statement->after);
}

VarId lower_statement_value(Builder *builder, const Syntax *block)
{
    if (!builder->jumps || block->children.count == 0)
        return NO_ID;
    uint32_t outer = builder->jumps->cleanup;
    uint32_t count = block->children.count;
    while (count > 1 && syntax_child(block, count - 1)->kind == SYNTAX_EMPTY)
        count--;
    for (uint32_t i = 0; i < count - 1; i++)
        lower_statement(builder, syntax_child(block, i));
    const Syntax *last = syntax_child(block, count - 1);
    for (; last->kind == SYNTAX_LABEL; last = syntax_last(last)) {
        emit_sites(builder, &last->before);
        lower_label(builder, last);
    }
    VarId value = NO_ID;
    if (syntax_is_expression(last))
        value = emit_snapshot(builder, lower_value(builder, last));
    else
        lower_statement(builder, last);
    close_scope(builder, outer);
    return value;
}

void lower_body(Builder *builder, const Syntax *body)
{
    jumps_begin(builder);
    lower_statement(builder, body);
    jumps_finish(builder, body);
}
