/* Keeps the chain of cleanups and the table of labels. */
#include "cfg/lower/jumps.h"

#include "cfg/input/flags.h"

Target new_target(Builder *builder)
{
    return (Target){new_label(builder), builder->jumps->cleanup};
}

JumpLabel unwind_target(const Builder *builder)
{
    const Jumps *jumps = builder->jumps;
    return jumps && jumps->cleanup != NO_ID ? jumps->cleanups.at[jumps->cleanup].unwind : NO_ID;
}

/* While it runs, only the outer ones are in force. */
static void call_cleanup(Builder *builder, Cleanup cleanup)
{
    uint32_t in_force = builder->jumps->cleanup;
    builder->jumps->cleanup = cleanup.outer;
    CallArguments arguments = {0};
    arguments_add(&arguments, declare_local(builder, cleanup.declarator).address,
                  name_of_lvalue(builder->unit, cleanup.declarator));
    emit_call(builder, cleanup.function, &arguments, position_of(builder, cleanup.declarator),
              false);
    builder->jumps->cleanup = in_force;
}

static void run_cleanups(Builder *builder, uint32_t from, uint32_t to)
{
    for (; from != to && from != NO_ID; from = builder->jumps->cleanups.at[from].outer)
        call_cleanup(builder, builder->jumps->cleanups.at[from]);
}

void leave_to(Builder *builder, Target target)
{
    run_cleanups(builder, builder->jumps->cleanup, target.cleanup);
    emit_jump(builder, target.label);
}

static bool unwinding_runs_cleanups(const Unit *unit)
{
    static const char *const flags[] = {"-fexceptions", "-fnon-call-exceptions", "-fno-exceptions",
                                        NULL};
    const char *last = flags_find((const char *const *)unit->command->flags, flags);
    return last && !g_str_has_prefix(last, "-fno-");
}

/* Off the ordinary path; the linker connects the calls that may lead there. */
static JumpLabel emit_unwinding(Builder *builder, Cleanup cleanup)
{
    JumpLabel start = new_label(builder), after = new_label(builder);
    emit_jump(builder, after);
    place_label(builder, start);
    call_cleanup(builder, cleanup);
    if (cleanup.outer == NO_ID) {
        CallArguments arguments = {0};
        arguments_add(&arguments, emit_unknown(builder), (Name){0});
        emit_call(builder, unit_external_function(builder->unit, "pthread_exit"), &arguments,
                  position_of(builder, cleanup.declarator), false);
    }
    emit_jump(builder, unwind_target(builder));
    place_label(builder, after);
    return start;
}

void add_cleanup(Builder *builder, FunctionId function, const Syntax *declarator)
{
    Jumps *jumps = builder->jumps;
    Cleanup cleanup = {jumps->cleanup, function, declarator, NO_ID};
    if (unwinding_runs_cleanups(builder->unit))
        cleanup.unwind = emit_unwinding(builder, cleanup);
    jumps->cleanup = VEC_PUSH(jumps->cleanups, cleanup);
}

void close_scope(Builder *builder, uint32_t outer)
{
    run_cleanups(builder, builder->jumps->cleanup, outer);
    builder->jumps->cleanup = outer;
}

static enum CXChildVisitResult find_label(CXCursor cursor, CXCursor parent, void *context)
{
    (void)parent;
    *(CXCursor *)context = clang_getCursorReferenced(cursor);
    return CXChildVisit_Break;
}

/* Names repeat under __label__, so the key is the statement. */
static uint32_t label_index(Builder *builder, CXCursor cursor)
{
    Jumps *jumps = builder->jumps;
    if (cursor.kind != CXCursor_LabelStmt)
        clang_visitChildren(cursor, find_label, &cursor);
    uint32_t index = GPOINTER_TO_UINT(g_hash_table_lookup(jumps->label_ids, statement_key(cursor)));
    if (!index) {
        index = VEC_PUSH(jumps->labels, (Target){new_label(builder), NO_ID}) + 1;
        g_hash_table_insert(jumps->label_ids, statement_key(cursor), GUINT_TO_POINTER(index));
    }
    return index - 1;
}

void lower_label(Builder *builder, const Syntax *statement)
{
    uint32_t index = label_index(builder, statement->cursor);
    Target *target = &builder->jumps->labels.at[index];
    target->cleanup = builder->jumps->cleanup;
    place_label(builder, target->label);
}

/* The target's scope may not be known yet, so the jump is finished with the function. */
void lower_goto(Builder *builder, const Syntax *statement)
{
    Goto jump = {new_target(builder), label_index(builder, statement->cursor)};
    VEC_PUSH(builder->jumps->gotos, jump);
    emit_jump(builder, jump.from.label);
}

static void find_addressed_labels(Builder *builder, const Syntax *syntax, bool *has_asm_goto)
{
    if (syntax->kind == SYNTAX_LABEL_ADDRESS) {
        uint32_t index = label_index(builder, syntax->cursor);
        VEC_PUSH(builder->jumps->addressed, index);
    }
    *has_asm_goto |=
        syntax->kind == SYNTAX_ASSEMBLY && clang_Cursor_isGCCAssemblyHasGoto(syntax->cursor);
    VEC_EACH (child, syntax->children)
        find_addressed_labels(builder, *child, has_asm_goto);
}

/* libclang does not give the labels of an `asm goto`, so that may reach any. */
static void finish_jumps(Builder *builder, const Syntax *body)
{
    Jumps *jumps = builder->jumps;
    VEC_EACH (jump, jumps->gotos) {
        place_label(builder, jump->from.label);
        jumps->cleanup = jump->from.cleanup;
        leave_to(builder, jumps->labels.at[jump->label]);
    }
    if (jumps->labels.count == 0)
        return;
    bool has_asm_goto = false;
    find_addressed_labels(builder, body, &has_asm_goto);
    for (uint32_t i = 0; has_asm_goto && i < jumps->labels.count; i++)
        VEC_PUSH(jumps->addressed, i);
    ids_sort_unique(&jumps->addressed);
    place_label(builder, jumps->dispatch);
    for (uint32_t i = 0; i + 1 < jumps->addressed.count; i++)
        emit_choice(builder, jumps->labels.at[jumps->addressed.at[i]].label);
    emit_jump(builder,
              jumps->addressed.count ? jumps->labels.at[VEC_LAST(jumps->addressed)].label : NO_ID);
}

void jumps_begin(Builder *builder)
{
    builder->jumps = g_new(Jumps, 1);
    *builder->jumps = (Jumps){.cleanup = NO_ID,
                              .label_ids = g_hash_table_new(NULL, NULL),
                              .dispatch = new_label(builder)};
}

void jumps_finish(Builder *builder, const Syntax *body)
{
    emit_jump(builder, EXIT_NODE);
    finish_jumps(builder, body);
    g_autofree Jumps *jumps = g_steal_pointer(&builder->jumps);
    VEC_FREE(jumps->cleanups);
    VEC_FREE(jumps->labels);
    VEC_FREE(jumps->gotos);
    VEC_FREE(jumps->addressed);
    g_hash_table_unref(jumps->label_ids);
}
