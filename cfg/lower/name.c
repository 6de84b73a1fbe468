/* Names memory as the user wrote it, less casts and indices. */
#include "cfg/lower/lower.h"

#include <string.h>

enum {
    NAME_DEPTH_LIMIT = 12 /* a longer chain of members starts with "..." */
};

typedef struct {
    Unit *unit;
    GString *text;
} Writer;

static void write_lvalue(const Writer *writer, const Syntax *syntax, unsigned depth);

static bool points(const Syntax *syntax)
{
    return syntax->type->class == TYPE_POINTER || syntax->type->class == TYPE_ARRAY;
}

/* The operand that an address is computed from. `is_indexed` tells whether it moved. */
static const Syntax *pointer_base(const Syntax *pointer, bool *is_indexed)
{
    for (;;) {
        pointer = syntax_uncast(pointer);
        switch (pointer->kind) {
        case SYNTAX_BINARY:
            *is_indexed |= points(pointer);
            pointer = syntax_child(pointer, points(pointer) && !points(syntax_child(pointer, 0)));
            break;
        case SYNTAX_STEP:
        case SYNTAX_ASSIGN:
            pointer = syntax_child(pointer, 0);
            break;
        case SYNTAX_COMMA:
            pointer = syntax_last(pointer);
            break;
        default:
            *is_indexed |= pointer->type->class == TYPE_ARRAY;
            return pointer;
        }
    }
}

static void write_pointee(const Writer *writer, const Syntax *pointer, bool is_indexed,
                          unsigned depth)
{
    const Syntax *base = pointer_base(pointer, &is_indexed);
    if (base->kind == SYNTAX_ADDRESS) {
        write_lvalue(writer, syntax_child(base, 0), depth);
        return;
    }
    bool needs_parentheses = is_indexed && base->kind == SYNTAX_DEREFERENCE;
    g_string_append(writer->text, needs_parentheses ? "(" : is_indexed ? "" : "*");
    write_lvalue(writer, base, depth);
    g_string_append(writer->text, needs_parentheses ? ")[]" : is_indexed ? "[]" : "");
}

static void write_member(const Writer *writer, const Syntax *member, unsigned depth)
{
    const Syntax *base = syntax_child(member, 0);
    while (syntax_is_anonymous_member(base))
        base = syntax_child(base, 0);
    size_t start = writer->text->len;
    if (points(base))
        write_pointee(writer, base, false, depth);
    else
        write_lvalue(writer, base, depth);
    bool has_arrow = writer->text->str[start] == '*';
    if (has_arrow)
        g_string_erase(writer->text, (gssize)start, 1);
    if (writer->text->str[start] == '*')
        g_string_append_c(g_string_insert_c(writer->text, (gssize)start, '('), ')');
    g_string_append(writer->text, has_arrow ? "->" : ".");
    g_string_append(writer->text, unit_spelling(writer->unit, member->declaration));
}

static const Syntax *subscripted(const Syntax *subscript)
{
    return syntax_child(subscript, type_is_integer(syntax_child(subscript, 0)->type));
}

static void write_lvalue(const Writer *writer, const Syntax *syntax, unsigned depth)
{
    syntax = syntax_uncast(syntax);
    switch (depth++ < NAME_DEPTH_LIMIT ? syntax->kind : SYNTAX_UNSUPPORTED) {
    case SYNTAX_VARIABLE:
    case SYNTAX_FUNCTION:
    case SYNTAX_DECLARATOR:
        g_string_append(writer->text, unit_spelling(writer->unit, syntax->declaration));
        break;
    case SYNTAX_MEMBER:
        write_member(writer, syntax, depth);
        break;
    case SYNTAX_SUBSCRIPT:
        write_pointee(writer, subscripted(syntax), true, depth);
        break;
    case SYNTAX_DEREFERENCE:
    case SYNTAX_ATOMIC:
        write_pointee(writer, syntax_child(syntax, 0), false, depth);
        break;
    case SYNTAX_PART:
    case SYNTAX_GENERIC:
        write_lvalue(writer, syntax_child(syntax, 0), depth);
        break;
    case SYNTAX_CALL:
        write_lvalue(writer, syntax_child(syntax, 0), depth);
        g_string_append(writer->text, "()");
        break;
    case SYNTAX_STRING:
        g_string_append(writer->text, "\"...\"");
        break;
    case SYNTAX_COMPOUND_LITERAL:
        g_string_append(writer->text, "{...}");
        break;
    default:
        g_string_append(writer->text, "(...)");
    }
}

/* libclang spells a record without a tag by its typedef, or else by where it stands. */
static const char *field_variable(Unit *unit, Field *field)
{
    if (field->variable)
        return field->variable;
    const Field *outermost = field;
    while (outermost->container)
        outermost = outermost->container;
    CXCursor record = clang_getTypeDeclaration(outermost->record->clang);
    const char *tag = unit_spelling(unit, record);
    const char *member = unit_spelling(unit, field->cursor);
    g_autofree char *text = g_strconcat(strchr(tag, '(') ? "" : tag, ".", member, NULL);
    field->variable = program_intern(unit->program, text);
    return field->variable;
}

static void find_pointee_variable(Unit *unit, const Syntax *pointer, Name *name);

static void find_variable(Unit *unit, const Syntax *syntax, Name *name)
{
    syntax = syntax_uncast(syntax);
    if (syntax->kind == SYNTAX_SUBSCRIPT) {
        find_pointee_variable(unit, subscripted(syntax), name);
    } else if (syntax->kind == SYNTAX_DEREFERENCE) {
        find_pointee_variable(unit, syntax_child(syntax, 0), name);
    } else if (syntax->kind == SYNTAX_MEMBER) {
        Field *field = g_hash_table_lookup(unit->fields, declaration_key(syntax->declaration));
        name->variable = field ? field_variable(unit, field) : NULL;
        name->declaration = unit_position(unit, clang_getCursorLocation(syntax->declaration));
    } else if (syntax->kind == SYNTAX_VARIABLE || syntax->kind == SYNTAX_DECLARATOR) {
        name->variable = unit_spelling(unit, syntax->declaration);
        CXCursor first = clang_getCanonicalCursor(syntax->declaration);
        name->declaration = unit_position(unit, clang_getCursorLocation(first));
    }
}

static void find_pointee_variable(Unit *unit, const Syntax *pointer, Name *name)
{
    bool is_indexed = false;
    const Syntax *base = pointer_base(pointer, &is_indexed);
    if (base->kind == SYNTAX_ADDRESS)
        find_variable(unit, syntax_child(base, 0), name);
    else if (base->type->class == TYPE_ARRAY)
        find_variable(unit, base, name);
}

Name name_of_lvalue(Unit *unit, const Syntax *lvalue)
{
    g_autoptr(GString) text = g_string_new(NULL);
    write_lvalue(&(Writer){unit, text}, lvalue, 0);
    Name name = {.text = program_intern(unit->program, text->str)};
    find_variable(unit, lvalue, &name);
    return name;
}

Name name_of_pointee(Unit *unit, const Syntax *pointer)
{
    g_autoptr(GString) text = g_string_new(NULL);
    write_pointee(&(Writer){unit, text}, pointer, false, 0);
    Name name = {.text = program_intern(unit->program, text->str)};
    find_pointee_variable(unit, pointer, &name);
    return name;
}
