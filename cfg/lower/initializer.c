/* Initial values (C11 6.7.9). libclang gives a list as it is written, so the subobject that each
 * value is for is tracked here, as a path from the braces' object inwards. An aggregate gets one
 * store of the whole, which covers its constants and zeros, and then a store for each other value.
 */
#include "cfg/lower/lower.h"

typedef struct {
    const Type *type; /* an aggregate */
    uint64_t index;   /* of the current member or element */
    uint64_t first;   /* of a range */
    bool is_range;    /* [a ... b]: some element up to `index` */
} Level;

typedef struct {
    Builder *builder;
    const Lvalue *whole;
    VEC(Level) path;
    ImageDraft image;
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
    Level level = {type->class == TYPE_RECORD ? type_record(walk->builder->unit, type) : type, 0, 0,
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

static Lvalue current_lvalue(const Walk *walk)
{
    Builder *builder = walk->builder;
    Lvalue lvalue = *walk->whole;
    VEC_EACH (level, walk->path) {
        const Field *field = current_field(level);
        if (field) {
            lvalue.address = emit_member(builder, lvalue.address, field);
        } else {
            VarId array =
                emit_array(builder, lvalue.address, lvalue.is_open ? 0 : level->type->size);
            VarId index = level->is_range ? emit_unknown(builder)
                                          : emit_constant(builder, (int64_t)level->index);
            lvalue.address = advance_pointer(builder, array, index, level->type, 1);
        }
        lvalue.type = field ? field->type : type_target(builder->unit, level->type);
        lvalue.size = field ? field->size : lvalue.type->size;
        lvalue.is_open = field && field->is_open;
        lvalue.is_partial = field && field->is_bit_field;
        lvalue.field = field;
    }
    return lvalue;
}

/* Initialising an atomic object is no atomic operation (C11 7.17.2.2). */
static AccessId store_initial(Builder *builder, const Lvalue *lvalue, VarId value)
{
    Access access = lvalue_access(builder, lvalue);
    access.order = ORDER_RELAXED;
    access.style = lvalue->type->is_volatile ? ACCESS_VOLATILE : ACCESS_PLAIN;
    emit_store(builder, lvalue, value, access, (Slice){0});
    return builder->unit->program->accesses.count - 1;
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

/* One byte of a narrow literal as libclang spells it: plain, a named escape, or three octal digits.
 */
static char take_spelled_byte(const char **text)
{
    static const char names[] = "abfnrtv", named[] = "\a\b\f\n\r\t\v";
    const char *at = *text;
    bool is_octal = at[0] == '\\' && g_ascii_isdigit(at[1]);
    *text += is_octal ? 4 : at[0] == '\\' ? 2 : 1;
    if (is_octal)
        return (char)((at[1] - '0') << 6 | (at[2] - '0') << 3 | (at[3] - '0'));
    if (at[0] != '\\')
        return at[0];
    const char *name = strchr(names, at[1]);
    if (name)
        return named[name - names];
    return at[1];
}

/* A literal that fills an array has the array's type, so its text may be shorter or longer. */
bool image_put_string(ImageDraft *image, uint64_t offset, Unit *unit, const Syntax *literal,
                      uint64_t room)
{
    const char *text = image->is_lost ? "" : unit_spelling(unit, literal->cursor);
    if (*text++ != '"' || literal->type->size == 0)
        return false;
    for (uint64_t i = 0; i < MIN(literal->type->size, room) && !image->is_lost; i++) {
        char byte = '\0';
        if (*text != '"')
            byte = take_spelled_byte(&text);
        image_put(image, offset + i, &byte, 1);
    }
    return true;
}

/* `field` is NULL unless the constant is for a member. */
static void put_constant(Walk *walk, uint64_t offset, const Type *type, const Field *field,
                         const Syntax *value)
{
    int64_t number = 0;
    bool is_bits = field && field->is_bit_field;
    if (type->class == TYPE_ARRAY)
        walk->image.is_lost |=
            !image_put_string(&walk->image, offset, walk->builder->unit, syntax_uncast(value),
                              type->size ? type->size : UINT64_MAX);
    else if (syntax_bits(value, type, &number))
        image_put_bits(&walk->image, 8 * offset + (is_bits ? field->first_bit : 0),
                       is_bits ? field->bits : 8 * type->size, (uint64_t)number);
    else
        walk->image.is_lost = true;
}

/* Puts it at each element that the levels from `depth` on stand for. */
static void put_at_path(Walk *walk, uint32_t depth, uint64_t offset, const Syntax *value)
{
    if (depth == walk->path.count) {
        put_constant(walk, offset, current_type(walk), current_field(&VEC_LAST(walk->path)), value);
        return;
    }
    const Level *level = &walk->path.at[depth];
    const Field *field = current_field(level);
    for (uint64_t i = level->is_range ? level->first : level->index;
         i <= level->index && !walk->image.is_lost; i++)
        put_at_path(walk, depth + 1,
                    offset + (field ? field->offset
                                    : i * type_target(walk->builder->unit, level->type)->size),
                    value);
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
    } else if (value->is_constant || type->class == TYPE_ARRAY) {
        put_at_path(walk, 0, 0, value);
    } else {
        VarId result = lower_record_source(builder, value);
        Lvalue lvalue = current_lvalue(walk);
        if (lvalue.is_partial)
            lvalue_write(builder, &lvalue, result);
        else
            store_initial(builder, &lvalue, result);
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
        int64_t first = 0, index = 0;
        walk->image.is_lost |= !syntax_fold(designator, &first);
        VEC_LAST(walk->path).first = (uint64_t)first;
        i += has_range;
        has_range |= !syntax_fold(syntax_child(designated, i), &index);
        VEC_LAST(walk->path).is_range = has_range;
        VEC_LAST(walk->path).index = (uint64_t)index;
    }
}

static void lower_list(Walk *walk, const Type *type, const Syntax *list)
{
    if (list->children.count == 1 && fills_array(type, syntax_last(list), walk->builder->unit)) {
        if (walk->path.count > 0)
            put_at_path(walk, 0, 0, syntax_last(list));
        else
            put_constant(walk, 0, type, NULL, syntax_last(list));
        return;
    }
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

static Image lower_parts(Builder *builder, const Lvalue *lvalue, const Syntax *value)
{
    AccessId whole = builder->is_initializer ? NO_ID : store_initial(builder, lvalue, NO_ID);
    Walk walk = {.builder = builder, .whole = lvalue};
    if (value->kind == SYNTAX_INITIALIZER_LIST)
        lower_list(&walk, lvalue->type, value);
    else
        put_constant(&walk, 0, lvalue->type, NULL, value);
    VEC_FREE(walk.path);
    Image image = image_finish(&walk.image, builder->unit->program);
    if (whole != NO_ID)
        builder->unit->program->accesses.at[whole].filling = image;
    return image;
}

Image lower_initializer(Builder *builder, const Lvalue *lvalue, const Syntax *value)
{
    const Type *type = lvalue->type;
    bool has_parts = type_is_aggregate(type) || type->class == TYPE_VECTOR;
    while (!has_parts && value->kind == SYNTAX_INITIALIZER_LIST && value->children.count)
        value = syntax_child(value, 0);
    bool is_list = value->kind == SYNTAX_INITIALIZER_LIST;
    if (builder->is_initializer && value->is_constant && !is_list && !has_parts) {
        Walk walk = {.builder = builder};
        put_constant(&walk, 0, type, NULL, value);
        return image_finish(&walk.image, builder->unit->program);
    }
    if (has_parts && (is_list || fills_array(type, value, builder->unit)))
        return lower_parts(builder, lvalue, value);
    VarId result = is_list ? emit_constant(builder, 0) : lower_record_source(builder, value);
    Lvalue scalar = *lvalue;
    if (type->class == TYPE_ARRAY && value->type->class == TYPE_POINTER) {
        scalar.type = type_decayed(builder->unit, type);
        scalar.size = scalar.type->size;
    }
    if (lvalue->variable != NO_ID)
        lvalue_write(builder, lvalue, result);
    else
        store_initial(builder, &scalar, result);
    return (Image){0};
}
