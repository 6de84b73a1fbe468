/* Inline assembly: fences, and a call to unknown code for the rest. */
#include "cfg/lower/lower.h"

#include <string.h>

bool assembly_operand_is_memory(Unit *unit, const Syntax *statement, const Syntax *operand)
{
    (void)unit;
    (void)statement;
    (void)operand;
    return true;
}

void lower_assembly(Builder *builder, const Syntax *statement)
{
    Unit *unit = builder->unit;
    const char *text = unit_string(unit, clang_Cursor_getGCCAssemblyTemplate(statement->cursor));
    Position position = position_of(builder, statement);
    if (!strcmp(text, "mfence") || !strcmp(text, "dmb ish")) {
        emit_fence(builder, (Access){.position = position,
                                     .style = ACCESS_ASSEMBLY,
                                     .order = ORDER_SEQ_CST,
                                     .site = NO_ID});
        return;
    }
    if (!strcmp(text, "dmb ishst")) {
        emit_fence(builder, (Access){.position = position,
                                     .style = ACCESS_ASSEMBLY,
                                     .order = ORDER_STORES,
                                     .site = statement->order_site});
        return;
    }
    if (!*text || !strcmp(text, "pause"))
        return;
    IdVec values = {0};
    VEC(Name) names = {0};
    VEC_EACH (operand, statement->children) {
        VarId value = syntax_is_place(*operand) ? lower_place(builder, *operand).address
                                                : lower_value(builder, *operand);
        VEC_PUSH(values, value);
        VEC_PUSH(names, name_of_place(unit, *operand));
    }
    Function function = function_named("inline assembly");
    function.is_assembly = true;
    function.position = position;
    emit_call(builder, VEC_PUSH(unit->program->functions, function), values.at, names.at,
              values.count, position, false);
    VEC_FREE(values);
    VEC_FREE(names);
}
