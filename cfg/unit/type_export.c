/* Types as the program keeps them, once libclang is gone. */
#include "cfg/unit/type.h"

#include <inttypes.h>
#include <string.h>

/* libclang spells a record without a tag by a path, which may differ from file to file. */
static const char *record_name(Unit *unit, const Type *record)
{
    CXCursor declaration = clang_getTypeDeclaration(record->clang);
    const char *tag = unit_spelling(unit, declaration);
    if (*tag && !strchr(tag, '('))
        return tag;
    unsigned line, column;
    clang_getFileLocation(clang_getCursorLocation(declaration), NULL, &line, &column, NULL);
    g_autofree char *name = g_strdup_printf("@%u:%u", line, column);
    return program_intern(unit->program, name);
}

static RecordId export_record(Unit *unit, const Type *type);

static RecordId inner_record(Unit *unit, const Type *type)
{
    while (type->class == TYPE_ARRAY)
        type = type_target(unit, type);
    return type->class == TYPE_RECORD ? export_record(unit, type) : NO_ID;
}

/* A record comes after those that it holds. */
static RecordId export_record(Unit *unit, const Type *type)
{
    Type *record = (Type *)type_record(unit, type);
    if (record->record != NO_ID)
        return record->record;
    VEC_EACH (field, record->fields)
        inner_record(unit, field->type);
    Program *program = unit->program;
    Record exported = {record_name(unit, record),
                       record->size,
                       {program->members.count, record->fields.count},
                       record->is_union};
    record->record = VEC_PUSH(program->records, exported);
    VEC_EACH (field, record->fields) {
        Member member = {.name = field->is_anonymous ? "" : unit_spelling(unit, field->cursor),
                         .record = record->record,
                         .inner = inner_record(unit, field->type),
                         .offset = field->offset,
                         .size = field->is_open ? 0 : field->size,
                         .is_array = field->type->class == TYPE_ARRAY};
        VEC_PUSH(program->members, member);
    }
    return record->record;
}

MemberId type_member(Unit *unit, const Field *field)
{
    RecordId record = export_record(unit, field->record);
    return unit->program->records.at[record].members.first +
           (uint32_t)(field - field->record->fields.at);
}

/* Qualifiers and signs are left out, since calls work without them. */
static void append_type(Unit *unit, CXType clang, GString *out)
{
    const Type *type = type_of(unit, clang);
    for (; type->class == TYPE_POINTER || type->class == TYPE_ARRAY; type = type_target(unit, type))
        g_string_append_c(out, '*');
    if (type->class == TYPE_RECORD)
        g_string_append(out, record_name(unit, type));
    else if (type->class == TYPE_VOID || type->class == TYPE_FUNCTION)
        g_string_append(out, type->class == TYPE_VOID ? "void" : "()");
    else
        g_string_append_printf(out, "%c%" PRIu64, type_is_integer(type) ? 'i' : 'f', type->size);
    g_string_append_c(out, ' ');
}

FunctionType type_function(Unit *unit, const Type *type)
{
    Type *function = (Type *)(type->class == TYPE_POINTER ? type_target(unit, type) : type);
    if (function->class != TYPE_FUNCTION)
        return ANY_POINTER;
    if (function->as_function || function->clang.kind != CXType_FunctionProto)
        return function->as_function;
    g_autoptr(GString) text = g_string_new(NULL);
    append_type(unit, clang_getResultType(function->clang), text);
    for (int i = 0; i < clang_getNumArgTypes(function->clang); i++)
        append_type(unit, clang_getArgType(function->clang, (unsigned)i), text);
    function->as_function = program_intern(unit->program, text->str);
    return function->as_function;
}
