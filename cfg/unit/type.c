/* Types and record layouts, cached for the life of a unit. */
#include "cfg/unit/type.h"
#include "cfg/unit/layout.h"

const Type type_int = {.class = TYPE_SIGNED, .size = sizeof(int32_t)};

static void type_free(void *memory)
{
    Type *type = memory;
    VEC_FREE(type->fields);
    g_free(type->decayed);
    g_free(type);
}

void types_init(Unit *unit)
{
    unit->types = g_hash_table_new_full(NULL, NULL, NULL, type_free);
    unit->fields = g_hash_table_new(NULL, NULL);
}

void types_clear(Unit *unit)
{
    g_hash_table_unref(unit->types);
    g_hash_table_unref(unit->fields);
}

static TypeClass classify(CXType type)
{
    switch (type.kind) {
    case CXType_Bool:
        return TYPE_BOOL;
    case CXType_Enum:
        return classify(
            clang_getCanonicalType(clang_getEnumDeclIntegerType(clang_getTypeDeclaration(type))));
    case CXType_Pointer:
    case CXType_BlockPointer:
    case CXType_NullPtr:
        return TYPE_POINTER;
    case CXType_Complex:
    case CXType_Vector:
    case CXType_ExtVector:
        return TYPE_VECTOR;
    case CXType_ConstantArray:
    case CXType_IncompleteArray:
    case CXType_VariableArray:
        return TYPE_ARRAY;
    case CXType_Record:
        return TYPE_RECORD;
    case CXType_FunctionProto:
    case CXType_FunctionNoProto:
        return TYPE_FUNCTION;
    case CXType_Void:
    case CXType_Invalid:
        return TYPE_VOID;
    case CXType_Unexposed: /* _BitInt, or a builtin's callee, whose size must not be asked */
        return TYPE_UNSIGNED;
    default:
        if (type.kind >= CXType_Char_U && type.kind <= CXType_UInt128)
            return TYPE_UNSIGNED;
        return type.kind >= CXType_Char_S && type.kind <= CXType_Int128 ? TYPE_SIGNED : TYPE_FLOAT;
    }
}

static uint64_t size_of(CXType type, TypeClass class)
{
    if (class == TYPE_VOID || class == TYPE_FUNCTION || type.kind == CXType_Unexposed)
        return 0;
    long long size = clang_Type_getSizeOf(type);
    return size > 0 ? (uint64_t)size : 0;
}

const Type *type_of(Unit *unit, CXType type)
{
    /* The first word is what clang_equalTypes compares. */
    Type *known = g_hash_table_lookup(unit->types, type.data[0]);
    if (known)
        return known;
    CXType whole = clang_getCanonicalType(type);
    bool is_atomic = whole.kind == CXType_Atomic;
    known = g_new0(Type, 1);
    known->clang = is_atomic ? clang_getCanonicalType(clang_Type_getValueType(whole)) : whole;
    known->class = classify(known->clang);
    known->size = size_of(whole, known->class);
    known->record = NO_ID;
    known->is_atomic = is_atomic;
    known->is_volatile = clang_isVolatileQualifiedType(whole);
    g_hash_table_insert(unit->types, type.data[0], known);
    return known;
}

const Type *type_decayed(Unit *unit, const Type *type)
{
    if (type->class != TYPE_ARRAY && type->class != TYPE_FUNCTION)
        return type;
    Type *cached = (Type *)type;
    if (!cached->decayed) {
        Type pointer = {
            .clang = type->clang, .class = TYPE_POINTER, .size = unit->program->pointer_size};
        cached->decayed = g_memdup2(&pointer, sizeof pointer);
    }
    return cached->decayed;
}

const Type *type_target(Unit *unit, const Type *type)
{
    if (classify(type->clang) == TYPE_FUNCTION)
        return type_of(unit, type->clang);
    CXType pointee = clang_getPointeeType(type->clang);
    return type_of(unit,
                   pointee.kind != CXType_Invalid ? pointee : clang_getElementType(type->clang));
}

const char *type_target_spelling(Unit *unit, const Type *type)
{
    if (type->class != TYPE_POINTER && type->class != TYPE_ARRAY)
        return NULL;
    Type *target = (Type *)type_target(unit, type);
    if (!target->spelling && target->class == TYPE_POINTER) {
        g_autofree char *text = g_strconcat(type_target_spelling(unit, target), " *", NULL);
        target->spelling = program_intern(unit->program, text);
    } else if (!target->spelling && target->clang.kind != CXType_Invalid) {
        target->spelling =
            unit_string(unit, clang_getTypeSpelling(clang_getUnqualifiedType(target->clang)));
    }
    return target->spelling;
}

typedef struct {
    Unit *unit;
    Type *record;
    uint32_t run; /* the first field of the current run of bit-fields, or NO_ID */
} FieldWalk;

static void add_field(FieldWalk *layout, CXCursor cursor, long long bit)
{
    Type *record = layout->record;
    const Type *type = type_of(layout->unit, clang_getCursorType(cursor));
    int width = clang_getFieldDeclBitWidth(cursor);
    Field field = {.type = type,
                   .record = record,
                   .offset = (uint64_t)bit / 8,
                   .size = type->size,
                   .is_bit_field = width >= 0,
                   .cursor = cursor};
    field.is_anonymous = type->class == TYPE_RECORD &&
                         clang_Cursor_isAnonymousRecordDecl(clang_getTypeDeclaration(type->clang));
    field.is_padding = width >= 0 && !*unit_spelling(layout->unit, cursor);
    uint32_t index = VEC_PUSH(record->fields, field);
    if (width <= 0 || record->is_union)
        layout->run = NO_ID;
    if (width > 0) {
        layout->run = MIN(layout->run, index);
        uint64_t start = record->fields.at[layout->run].offset;
        record->fields.at[index].first_bit = (uint32_t)((uint64_t)bit - 8 * start);
        record->fields.at[index].bits = (uint32_t)width;
        for (uint32_t i = layout->run; i <= index; i++) {
            record->fields.at[i].offset = start;
            record->fields.at[i].size = (uint64_t)(bit + width + 7) / 8 - start;
        }
    }
}

static enum CXVisitorResult list_field(CXCursor cursor, void *fields)
{
    VEC_PUSH(*(Cursors *)fields, cursor);
    return CXVisit_Continue;
}

static void add_fields(Unit *unit, Type *record)
{
    Cursors fields = {0};
    clang_Type_visitFields(record->clang, list_field, &fields);
    g_autofree long long *offsets = field_offsets(&fields, record->is_union);
    FieldWalk layout = {unit, record, NO_ID};
    for (uint32_t i = 0; i < fields.count; i++)
        add_field(&layout, fields.at[i], MAX(offsets[i], 0));
    VEC_FREE(fields);
}

const Type *type_record(Unit *unit, const Type *type)
{
    Type *record = (Type *)type_of(unit, clang_getUnqualifiedType(type->clang));
    if (record->is_laid_out || record->class != TYPE_RECORD)
        return record;
    record->is_laid_out = true;
    record->is_union = clang_getTypeDeclaration(record->clang).kind == CXCursor_UnionDecl;
    add_fields(unit, record);
    VEC_EACH (field, record->fields) {
        g_hash_table_insert(unit->fields, declaration_key(field->cursor), field);
        bool is_last = record->is_union || field == &VEC_LAST(record->fields);
        field->is_open = is_last && field->type->class == TYPE_ARRAY &&
                         clang_getArraySize(field->type->clang) <= 1;
        if (!field->is_anonymous)
            continue;
        const Type *inner = type_record(unit, field->type);
        VEC_EACH (member, inner->fields)
            member->container = field;
    }
    return record;
}

Field *type_field(Unit *unit, const Type *record, CXCursor declaration)
{
    type_record(unit, record);
    return g_hash_table_lookup(unit->fields, declaration_key(declaration));
}

bool type_is_integer(const Type *type)
{
    return type->class == TYPE_BOOL || type->class == TYPE_SIGNED || type->class == TYPE_UNSIGNED;
}

bool type_is_aggregate(const Type *type)
{
    return type->class == TYPE_ARRAY || type->class == TYPE_RECORD;
}

bool type_is_variably_modified(CXType type)
{
    for (type = clang_getCanonicalType(type); type.kind != CXType_VariableArray;) {
        type = type.kind == CXType_Pointer ? clang_getPointeeType(type)
                                           : clang_getArrayElementType(type);
        if (type.kind == CXType_Invalid)
            return false;
    }
    return true;
}
