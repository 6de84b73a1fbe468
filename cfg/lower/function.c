/* Lowers the queued definitions of a unit, and decides where each local lives. */
#include "cfg/lower/lower.h"
#include "cfg/sites/sites.h"

Local *local_of(Builder *builder, CXCursor declaration)
{
    void *key = declaration_key(declaration);
    Local *local = g_hash_table_lookup(builder->locals, key);
    if (!local) {
        local = g_new(Local, 1);
        *local = (Local){.variable = NO_ID, .object = NO_ID};
        g_hash_table_insert(builder->locals, key, local);
    }
    return local;
}

/* Whether this mention of a variable does more than read or assign it. */
static bool needs_address(Unit *unit, const Syntax *mention)
{
    while (mention->parent && mention->parent->kind == SYNTAX_WRAPPER)
        mention = mention->parent;
    switch (mention->parent ? mention->parent->kind : SYNTAX_EMPTY) {
    case SYNTAX_ADDRESS:
    case SYNTAX_GENERIC:
    case SYNTAX_PART:
    case SYNTAX_VA_ARG:
        return true;
    case SYNTAX_CALL: /* a builtin takes it by reference; but not va_start its second */
        return mention->parent->children.count != 3 || mention != syntax_last(mention->parent) ||
               !type_is_integer(mention->type);
    case SYNTAX_ASSEMBLY:
        return assembly_operand_is_memory(unit, mention->parent, mention);
    default:
        return false;
    }
}

static void find_addressed_locals(Builder *builder, const Syntax *syntax)
{
    if (syntax->kind == SYNTAX_VARIABLE && needs_address(builder->unit, syntax))
        local_of(builder, syntax->declaration)->needs_memory = true;
    VEC_EACH (child, syntax->children)
        find_addressed_locals(builder, *child);
}

static bool lives_in_memory(const Local *local, const Type *type)
{
    return local->needs_memory || type_is_aggregate(type) || type->class == TYPE_VECTOR ||
           type->is_volatile || type->is_atomic;
}

static void mark_memory(Builder *builder, Syntax *syntax)
{
    if (syntax->kind == SYNTAX_VARIABLE || syntax->kind == SYNTAX_DECLARATOR)
        syntax->is_in_memory =
            clang_Cursor_hasVarDeclGlobalStorage(syntax->declaration) == 1 ||
            lives_in_memory(local_of(builder, syntax->declaration), syntax->type);
    VEC_EACH (child, syntax->children)
        mark_memory(builder, *child);
}

static Local *allocate_local(Builder *builder, CXCursor declaration, const Type *type)
{
    Local *local = local_of(builder, declaration);
    if (local->variable != NO_ID || local->object != NO_ID)
        return local;
    if (lives_in_memory(local, type)) {
        Unit *unit = builder->unit;
        const char *name = unit_spelling(unit, declaration);
        Position position = unit_position(unit, clang_getCursorLocation(declaration));
        local->object = new_object(builder, name, position, type->size);
        unit->program->objects.at[local->object].alignment = variable_alignment(declaration);
    } else {
        local->variable = new_variable(builder);
        builder->variables.at[local->variable].is_named = true;
    }
    return local;
}

Lvalue declare_local(Builder *builder, const Syntax *declarator)
{
    const Local *local = allocate_local(builder, declarator->declaration, declarator->type);
    Lvalue lvalue = lvalue_in_memory(NO_ID, declarator->type, declarator);
    lvalue.variable = local->variable;
    if (local->variable == NO_ID)
        lvalue.address = emit_object(builder, local->object);
    return lvalue;
}

static void lower_parameter(Builder *builder, CXCursor cursor)
{
    Unit *unit = builder->unit;
    const Type *type = type_decayed(unit, type_of(unit, clang_getCursorType(cursor)));
    VarId incoming = allocate_local(builder, cursor, type)->variable;
    if (incoming == NO_ID) {
        incoming = new_variable(builder);
        Syntax declarator = {.kind = SYNTAX_DECLARATOR,
                             .cursor = cursor,
                             .declaration = cursor,
                             .type = type,
                             .order_site = NO_ID};
        Lvalue lvalue = declare_local(builder, &declarator);
        Access access = lvalue_access(builder, &lvalue);
        access.order = ORDER_RELAXED;
        emit_store(builder, &lvalue, incoming, access, (Slice){0});
    }
    VEC_PUSH(builder->function.parameters, (Parameter){incoming, type_target_spelling(unit, type)});
}

static enum CXChildVisitResult find_body(CXCursor cursor, CXCursor parent, void *context)
{
    (void)parent;
    if (cursor.kind == CXCursor_CompoundStmt)
        *(CXCursor *)context = cursor;
    return CXChildVisit_Continue;
}

static void lower_signature(Builder *builder)
{
    CXCursor cursor = builder->definition;
    for (int i = 0; i < clang_Cursor_getNumArguments(cursor); i++)
        lower_parameter(builder, clang_Cursor_getArgument(cursor, (unsigned)i));
    if (clang_Cursor_isVariadic(cursor))
        builder->function.varargs = new_variable(builder);
    const Type *result = type_of(builder->unit, clang_getCursorResultType(cursor));
    builder->function.result_pointee = type_target_spelling(builder->unit, result);
    if (result->class != TYPE_VOID)
        builder->function.result = new_variable(builder);
}

/* The loader asks the resolver once; here each call does. */
static void lower_ifunc(Unit *unit, Definition definition)
{
    Builder builder;
    builder_init(&builder, unit, definition.id, definition.cursor);
    lower_signature(&builder);
    const Function *function = &builder.function;
    CallArguments arguments = {0};
    VEC_EACH (parameter, function->parameters)
        arguments_add(&arguments, parameter->var, (Name){0});
    if (function->varargs != NO_ID)
        arguments_add(&arguments, function->varargs, (Name){0});
    Position position = unit->program->functions.at[definition.id].position;
    VarId chosen = emit_call(&builder, definition.resolver, &(CallArguments){0}, position, true);
    VarId result =
        emit_call_through(&builder, chosen, &arguments, position, function->result != NO_ID);
    if (result != NO_ID)
        emit_assign(&builder, function->result, result);
    builder_finish(&builder);
}

/* `sources` is NULL if no sites are wanted. */
static void lower_function(Unit *unit, Definition definition, Sources *sources)
{
    if (definition.resolver != NO_ID) {
        lower_ifunc(unit, definition);
        return;
    }
    unit->trim->was_wrong |= unit_is_blank(unit, definition.cursor);
    CXCursor cursor = clang_getNullCursor();
    clang_visitChildren(definition.cursor, find_body, &cursor);
    if (clang_Cursor_isNull(cursor))
        return;
    Syntax *body = syntax_build(unit, cursor);
    if (!unit->error) {
        Builder builder;
        builder_init(&builder, unit, definition.id, definition.cursor);
        find_addressed_locals(&builder, body);
        if (sources) {
            mark_memory(&builder, body);
            sites_find(sources, body);
        }
        lower_signature(&builder);
        lower_body(&builder, body);
        builder_finish(&builder);
    }
    syntax_free(body);
}

static void lower_static_value(Builder *builder, Definition definition)
{
    Syntax *declarator = syntax_build(builder->unit, definition.cursor);
    builder->unit->program->objects.at[definition.id].image.is_lost = true;
    if (!builder->unit->error && declarator->has_initializer) {
        Lvalue lvalue =
            lvalue_in_memory(emit_object(builder, definition.id), declarator->type, declarator);
        Image image = lower_initializer(builder, &lvalue, syntax_last(declarator));
        builder->unit->program->objects.at[definition.id].image = image;
    }
    syntax_free(declarator);
}

void lower_unit(Unit *unit)
{
    g_autofree char *name =
        g_strdup_printf("initial values of %s", unit->program->files.at[0].path);
    Function initializer = function_named(program_intern(unit->program, name));
    initializer.is_initializer = true;
    Builder statics;
    builder_init(&statics, unit, VEC_PUSH(unit->program->functions, initializer),
                 clang_getNullCursor());
    statics.is_initializer = true;
    Sources *sources = unit->request->record_sites ? sources_new(unit) : NULL;
    uint32_t functions = 0, objects = 0;
    while (!unit->error && !unit->trim->was_wrong) {
        if (functions < unit->pending_functions.count)
            lower_function(unit, unit->pending_functions.at[functions++], sources);
        else if (objects < unit->pending_objects.count)
            lower_static_value(&statics, unit->pending_objects.at[objects++]);
        else
            break;
    }
    builder_finish(&statics);
    g_clear_pointer(&sources, sources_free);
}
