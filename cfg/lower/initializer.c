/* Initial values (C11 6.7.9). libclang gives a list as it is written, so the subobject that each
 * value is for is tracked here, as a path from the braces' object inwards. An aggregate gets one
 * store of the whole, which covers its constants and zeros, and then a store for each other value.
 */
#include "cfg/lower/lower.h"

typedef struct {
    const Type *type; /* an aggregate */
    uint64_t index;   /* of the current member or element */
    bool is_range;    /* [a ... b]: some element up to `index` */
} Level;

typedef struct {
    Builder *builder;
    const Place *whole;
    VEC(Level) path;
} Walk;

static void lower_list(Walk *walk, const Type *type, const Syntax *list);

static const Field *current_field(const Level *level)
{
    bool is_inside = level->type->class == TYPE_RECORD && level->index < level->type->fields.count;
    return is_inside ? &level->type->fields.at[level->index] : NULL;
}

static void skip_padding(Level *level)
{
    while (current_field(level) && current_field(level)->is_padding)
        level->index++;
}

static void enter(Walk *walk, const Type *type)
{
    Level level = {type->class == TYPE_RECORD ? type_record(walk->builder->unit, type) : type, 0,
                   false};
    skip_padding(&level);
    VEC_PUSH(walk->path, level);
}

static bool is_exhausted(const Level *level)
{
    if (level->type->class == TYPE_RECORD)
        return !current_field(level);
    long long length = clang_getNumElements(level->type->clang);
    return length >= 0 && level->index >= (uint64_t)length;
}

static void step(Level *level)
{
    level->index = level->type->is_union ? level->type->fields.count : level->index + 1;
    level->is_range = false;
    skip_padding(level);
}

static const Type *current_type(const Walk *walk)
{
    const Level *level = &VEC_LAST(walk->path);
    const Field *field = current_field(level);
    return field ? field->type : type_target(walk->builder->unit, level->type);
}

static Place current_place(const Walk *walk)
{
    Builder *builder = walk->builder;
    Place place = *walk->whole;
    VEC_EACH (level, walk->path) {
        const Field *field = current_field(level);
        if (field) {
            place.address = emit_member(builder, place.address, field);
        } else {
            VarId array = emit_array(builder, place.address, place.is_open ? 0 : level->type->size);
            VarId index = level->is_range ? emit_unknown(builder)
                                          : emit_constant(builder, (int64_t)level->index);
            place.address = advance_pointer(builder, array, index, level->type, 1);
        }
        place.type = field ? field->type : type_target(builder->unit, level->type);
        place.size = field ? field->size : place.type->size;
        place.is_open = field && field->is_open;
        place.is_bit_field = field && field->is_bit_field;
    }
    return place;
}

/* Initialising an atomic object is no atomic operation (C11 7.17.2.2). */
static void store_initial(Builder *builder, const Place *place, VarId value)
{
    Access access = place_access(builder, place);
    access.order = ORDER_RELAXED;
    access.style = place->type->is_volatile ? ACCESS_VOLATILE : ACCESS_PLAIN;
    emit_store(builder, place, value, access, (Slice){0});
}

static bool fills_array(const Type *type, const Syntax *value, Unit *unit)
{
    return type->class == TYPE_ARRAY && syntax_uncast(value)->kind == SYNTAX_STRING &&
           type_is_integer(type_target(unit, type));
}

static bool is_whole_value(const Walk *walk, const Type *type, const Syntax *value)
{
    Unit *unit = walk->builder->unit;
    if (type->class == TYPE_VECTOR)
        return value->type->class == TYPE_VECTOR;
    if (type->class == TYPE_RECORD)
        return value->type->class == TYPE_RECORD &&
               type_record(unit, value->type) == type_record(unit, type);
    return type->class != TYPE_ARRAY || fills_array(type, value, unit);
}

/* Moves on to the next subobject that is still to come. False past the braces' last one. */
static bool find_next(Walk *walk, uint32_t base)
{
    while (is_exhausted(&VEC_LAST(walk->path))) {
        if (walk->path.count == base + 1)
            return false;
        walk->path.count--;
        step(&VEC_LAST(walk->path));
    }
    return true;
}

static void lower_element(Walk *walk, uint32_t base, const Syntax *value)
{
    Builder *builder = walk->builder;
    bool is_list = value->kind == SYNTAX_INITIALIZER_LIST;
    bool has_room;
    while ((has_room = find_next(walk, base)) && !is_list &&
           !is_whole_value(walk, current_type(walk), value))
        enter(walk, current_type(walk));
    if (!has_room)
        return;
    const Type *type = current_type(walk);
    while (!type_is_aggregate(type) && type->class != TYPE_VECTOR &&
           value->kind == SYNTAX_INITIALIZER_LIST && value->children.count)
        value = syntax_child(value, 0);
    if (value->kind == SYNTAX_INITIALIZER_LIST) {
        lower_list(walk, type, value);
    } else if (!value->is_constant && type->class != TYPE_ARRAY) {
        VarId result = lower_record_source(builder, value);
        Place place = current_place(walk);
        if (place.is_bit_field)
            result = emit_arith(builder, ARITH_OTHER, result, NO_ID, type->size);
        store_initial(builder, &place, result);
    }
    step(&VEC_LAST(walk->path));
}

/* Points the innermost level at `field`, going into anonymous members if it lies in one. */
static void designate_field(Walk *walk, const Field *field)
{
    if (field->record != VEC_LAST(walk->path).type && field->container) {
        designate_field(walk, field->container);
        enter(walk, field->container->type);
    }
    Level *level = &VEC_LAST(walk->path);
    if (field->record == level->type)
        level->index = (uint64_t)(field - level->type->fields.at);
}

/* `[a][b]` and `[a ... b]` have the same children; only the first needs a second dimension. Where
 * both would fit, the text between them tells. */
static bool is_range(Walk *walk, const Syntax *designated, uint32_t at)
{
    if (at + 2 >= designated->children.count ||
        syntax_child(designated, at + 1)->kind == SYNTAX_DESIGNATOR)
        return false;
    if (current_type(walk)->class != TYPE_ARRAY)
        return true;
    CXSourceLocation end =
        clang_getRangeEnd(clang_getCursorExtent(syntax_child(designated, at)->cursor));
    CXToken *tokens = NULL;
    unsigned count = 0;
    Unit *unit = walk->builder->unit;
    clang_tokenize(unit->tu, clang_getRange(end, end), &tokens, &count);
    bool has_dots = count && *unit_string(unit, clang_getTokenSpelling(unit->tu, tokens[0])) == '.';
    clang_disposeTokens(unit->tu, tokens, count);
    return has_dots;
}

static void designate(Walk *walk, uint32_t base, const Syntax *designated)
{
    walk->path.count = base + 1;
    for (uint32_t i = 0; i + 1 < designated->children.count; i++) {
        const Syntax *designator = syntax_child(designated, i);
        if (i > 0)
            enter(walk, current_type(walk));
        if (designator->kind == SYNTAX_DESIGNATOR) {
            const Field *field =
                type_field(walk->builder->unit, VEC_LAST(walk->path).type, designator->declaration);
            if (field)
                designate_field(walk, field);
            continue;
        }
        bool has_range = is_range(walk, designated, i);
        int64_t index = 0;
        i += has_range;
        has_range |= !syntax_fold(syntax_child(designated, i), &index);
        VEC_LAST(walk->path).is_range = has_range;
        VEC_LAST(walk->path).index = (uint64_t)index;
    }
}

static void lower_list(Walk *walk, const Type *type, const Syntax *list)
{
    if (list->children.count == 1 && fills_array(type, syntax_last(list), walk->builder->unit))
        return;
    uint32_t base = walk->path.count;
    enter(walk, type);
    VEC_EACH (child, list->children) {
        bool is_designated = (*child)->kind == SYNTAX_DESIGNATED;
        if (is_designated)
            designate(walk, base, *child);
        lower_element(walk, base, is_designated ? syntax_last(*child) : *child);
    }
    walk->path.count = base;
}

void lower_initializer(Builder *builder, const Place *place, const Syntax *value)
{
    const Type *type = place->type;
    bool has_parts = type_is_aggregate(type) || type->class == TYPE_VECTOR;
    while (!has_parts && value->kind == SYNTAX_INITIALIZER_LIST && value->children.count)
        value = syntax_child(value, 0);
    bool is_list = value->kind == SYNTAX_INITIALIZER_LIST;
    if (has_parts && (is_list || fills_array(type, value, builder->unit))) {
        if (!builder->is_initializer)
            store_initial(builder, place, NO_ID);
        Walk walk = {.builder = builder, .whole = place};
        if (is_list)
            lower_list(&walk, type, value);
        VEC_FREE(walk.path);
        return;
    }
    VarId result = is_list ? emit_constant(builder, 0) : lower_record_source(builder, value);
    Place scalar = *place;
    if (type->class == TYPE_ARRAY && value->type->class == TYPE_POINTER) {
        scalar.type = type_decayed(builder->unit, type);
        scalar.size = scalar.type->size;
    }
    if (place->variable != NO_ID)
        place_write(builder, place, result);
    else
        store_initial(builder, &scalar, result);
}
