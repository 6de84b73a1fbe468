/* The functions and static objects that declarations stand for, and their names for the linker. */
#include "cfg/unit/attributes.h"
#include "cfg/unit/type.h"

#include <string.h>

static enum CXChildVisitResult index_declaration(CXCursor cursor, CXCursor parent, void *context)
{
    (void)parent;
    Unit *unit = context;
    if (cursor.kind == CXCursor_FunctionDecl || cursor.kind == CXCursor_VarDecl)
        g_hash_table_insert(unit->top_level, (void *)unit_spelling(unit, cursor),
                            g_memdup2(&cursor, sizeof cursor));
    return CXChildVisit_Continue;
}

/* NULL if the file scope has no such name of that kind. */
static const CXCursor *find_top_level(Unit *unit, const char *name, enum CXCursorKind kind)
{
    if (!unit->top_level) {
        unit->top_level = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, g_free);
        clang_visitChildren(clang_getTranslationUnitCursor(unit->tu), index_declaration, unit);
    }
    const CXCursor *found = g_hash_table_lookup(unit->top_level, name);
    /* Those of a preamble are not listed. */
    unit->trim->was_wrong |= !found && unit->trim->preamble;
    return found && found->kind == kind ? found : NULL;
}

static Symbol *find_symbol(const Unit *unit, const char *name, bool is_function)
{
    uint32_t index = GPOINTER_TO_UINT(g_hash_table_lookup(unit->symbols, name));
    Symbol *symbol = index ? &unit->fragment->symbols.at[index - 1] : NULL;
    return symbol && symbol->is_function == is_function ? symbol : NULL;
}

/* The id for a linker name, which an assembly label can give to several declarations. */
static uint32_t add_entity(Unit *unit, const char *name, const char *linker_name, bool is_function)
{
    const Symbol *known = linker_name ? find_symbol(unit, linker_name, is_function) : NULL;
    if (known)
        return known->id;
    bool is_external = linker_name != NULL;
    uint32_t id;
    if (is_function) {
        id = VEC_PUSH(unit->program->functions, function_named(name));
        unit->program->functions.at[id].is_external = is_external;
    } else {
        id = VEC_PUSH(unit->program->objects,
                      (Object){.name = name, .owner = NO_ID, .is_external = is_external});
    }
    if (is_external) {
        uint32_t index = VEC_PUSH(unit->fragment->symbols, (Symbol){linker_name, is_function, id,
                                                                    id, BINDING_DECLARED, NULL});
        g_hash_table_insert(unit->symbols, (void *)linker_name, GUINT_TO_POINTER(index + 1));
    }
    return id;
}

FunctionId unit_external_function(Unit *unit, const char *name)
{
    name = program_intern(unit->program, name);
    return add_entity(unit, name, name, true);
}

static uint32_t known_entity(const Unit *unit, CXCursor declaration)
{
    return GPOINTER_TO_UINT(g_hash_table_lookup(unit->entities, declaration_key(declaration))) - 1;
}

static void remember_entity(Unit *unit, CXCursor declaration, uint32_t id)
{
    g_hash_table_insert(unit->entities, declaration_key(declaration), GUINT_TO_POINTER(id + 1));
}

static const char *linker_name_of(Unit *unit, CXCursor declaration, const Attributes *attributes)
{
    if (clang_getCursorLinkage(declaration) != CXLinkage_External)
        return NULL;
    if (attributes->is_overloadable)
        return unit_string(unit, clang_Cursor_getMangling(declaration));
    return attributes->label ? attributes->label : unit_spelling(unit, declaration);
}

static uint32_t declare(Unit *unit, CXCursor declaration, const Attributes *attributes)
{
    uint32_t id = known_entity(unit, declaration);
    if (id == NO_ID) {
        id = add_entity(unit, unit_spelling(unit, declaration),
                        linker_name_of(unit, declaration, attributes),
                        declaration.kind == CXCursor_FunctionDecl);
        remember_entity(unit, declaration, id);
    }
    return id;
}

/* NULL without external linkage. */
static Symbol *symbol_of(Unit *unit, CXCursor declaration, const Attributes *attributes)
{
    const char *name = linker_name_of(unit, declaration, attributes);
    return name ? find_symbol(unit, name, declaration.kind == CXCursor_FunctionDecl) : NULL;
}

/* Returns the symbol if this is now its definition. */
static Symbol *bind_symbol(Unit *unit, CXCursor declaration, const Attributes *attributes,
                           Binding binding, uint32_t definition)
{
    Symbol *symbol = symbol_of(unit, declaration, attributes);
    if (attributes->is_weak || (symbol && g_hash_table_contains(unit->weak_names, symbol->name)))
        binding = MIN(binding, BINDING_WEAK);
    if (!symbol || binding <= symbol->binding)
        return NULL;
    symbol->binding = binding;
    symbol->definition = definition;
    return symbol;
}

/* What is named may be an alias itself. */
static uint32_t alias_target(Unit *unit, const char *name, enum CXCursorKind kind)
{
    bool is_function = kind == CXCursor_FunctionDecl;
    const CXCursor *original = find_top_level(unit, name, kind);
    uint32_t id = !original     ? add_entity(unit, name, name, is_function)
                  : is_function ? unit_function(unit, *original)
                                : unit_object(unit, *original);
    const Symbol *symbol = find_symbol(unit, name, is_function);
    return symbol ? symbol->definition : id;
}

static uint32_t define_alias(Unit *unit, CXCursor declaration, const Attributes *attributes)
{
    uint32_t id = declare(unit, declaration, attributes);
    uint32_t target = alias_target(unit, attributes->alias, declaration.kind);
    if (symbol_of(unit, declaration, attributes)) {
        bind_symbol(unit, declaration, attributes, BINDING_STRONG, target);
        return id;
    }
    remember_entity(unit, declaration, target);
    return target;
}

/* The GNU attribute is part of the type, and is printed last. */
static bool has_noreturn_type(Unit *unit, CXCursor function)
{
    CXType type = clang_getCanonicalType(clang_getCursorType(function));
    return g_str_has_suffix(unit_string(unit, clang_getTypeSpelling(type)), "((noreturn))") &&
           !strstr(unit_string(unit, clang_getTypeSpelling(clang_getResultType(type))), "noreturn");
}

static uint32_t parameter_named(Unit *unit, CXCursor function, const char *name)
{
    for (int i = 0; i < clang_Cursor_getNumArguments(function); i++) {
        CXCursor parameter = clang_Cursor_getArgument(function, (unsigned)i);
        if (!strcmp(unit_spelling(unit, parameter), name))
            return (uint32_t)i;
    }
    return NO_ID;
}

/* A lock that is neither a parameter nor a whole variable, such as `p->lock`, gives no role: the
 * function's body is then all that counts, which is the safe side. */
static void read_lock_role(Unit *unit, FunctionId id, CXCursor declaration,
                           const Attributes *attributes)
{
    const char *lock = attributes->lock;
    uint32_t parameter = parameter_named(unit, clang_getCanonicalCursor(declaration), lock);
    if (parameter == NO_ID)
        parameter = parameter_named(unit, declaration, lock);
    const CXCursor *variable =
        parameter == NO_ID ? find_top_level(unit, lock, CXCursor_VarDecl) : NULL;
    bool is_whole =
        variable && type_of(unit, clang_getCursorType(*variable))->class != TYPE_POINTER;
    ObjectId object = is_whole ? unit_object(unit, *variable) : NO_ID;
    Function *function = &unit->program->functions.at[id];
    function->lock_role = parameter != NO_ID || is_whole ? attributes->lock_role : LOCK_ROLE_NONE;
    function->lock_parameter = parameter;
    function->lock_object = object;
}

static void locate_function(Unit *unit, FunctionId id, CXCursor declaration)
{
    CXSourceLocation location = clang_getCursorLocation(declaration);
    Function *function = &unit->program->functions.at[id];
    function->position = unit_position(unit, location);
    function->is_system = clang_Location_isInSystemHeader(location);
    function->is_in_header =
        (function->position.file != 0 || g_str_has_suffix(unit->program->files.at[0].path, ".h")) &&
        (!function->is_external || clang_Cursor_isFunctionInlined(declaration));
    function->type = type_function(unit, type_of(unit, clang_getCursorType(declaration)));
}

/* Macros can make one header's function differ between files, so the text is not enough. */
static const char *digest_of(Unit *unit, CXCursor definition, Position position)
{
    g_autofree char *printed = declaration_print(definition, true);
    const char *body = strchr(printed, '{');
    g_autofree char *sum = g_compute_checksum_for_string(G_CHECKSUM_SHA1, body ? body : "", -1);
    g_autofree char *digest = g_strdup_printf(
        "%s:%u %s", unit->program->files.at[position.file].real_path, position.line, sum);
    return program_intern(unit->program, digest);
}

static void define_function(Unit *unit, FunctionId id, CXCursor definition,
                            const Attributes *attributes)
{
    const Function *function = &unit->program->functions.at[id];
    /* The C library wraps some of its functions so, to check sizes. The name tells more. But
     * the one that runs a cleanup handler is no wrapper. */
    if (function->is_system && function->is_external && attributes->is_gnu_inline &&
        strcmp(function->name, "__pthread_cleanup_routine") != 0)
        return;
    bool is_inline = clang_Cursor_isFunctionInlined(definition);
    Symbol *symbol =
        bind_symbol(unit, definition, attributes, is_inline ? BINDING_INLINE : BINDING_STRONG, id);
    if (symbol && symbol->binding != BINDING_STRONG)
        symbol->digest = digest_of(unit, definition, function->position);
    VEC_PUSH(unit->pending_functions, (Definition){definition, id, NO_ID});
}

/* One file may define a function for each kind of processor, or once inline and once not. */
static void define_versions(Unit *unit, FunctionId id, const Cursors *versions)
{
    VEC_EACH (known, unit->choosers)
        if (known->id == id)
            return;
    Chooser chooser = {.id = id};
    VEC_EACH (version, *versions) {
        FunctionId variant = add_entity(unit, unit_spelling(unit, *version), NULL, true);
        locate_function(unit, variant, *version);
        remember_entity(unit, *version, id);
        VEC_PUSH(unit->pending_functions, (Definition){*version, variant, NO_ID});
        VEC_PUSH(chooser.variants, variant);
    }
    VEC_PUSH(unit->choosers, chooser);
}

/* Without a prototype there are no parameters to pass on, and it stays without source. */
static void define_ifunc(Unit *unit, FunctionId id, CXCursor declaration,
                         const Attributes *attributes)
{
    if (clang_getCanonicalType(clang_getCursorType(declaration)).kind != CXType_FunctionProto)
        return;
    FunctionId resolver = alias_target(unit, attributes->resolver, CXCursor_FunctionDecl);
    bind_symbol(unit, declaration, attributes, BINDING_STRONG, id);
    VEC_PUSH(unit->pending_functions, (Definition){declaration, id, resolver});
}

static void find_source(Unit *unit, FunctionId id, CXCursor declaration,
                        const Attributes *attributes)
{
    CXCursor definition = clang_getCursorDefinition(declaration);
    bool is_defined = !clang_Cursor_isNull(definition);
    const Cursors *versions = g_hash_table_lookup(unit->versions, unit_spelling(unit, declaration));
    if (is_defined || unit->program->functions.at[id].position.line == 0)
        locate_function(unit, id, is_defined ? definition : declaration);
    if (attributes->resolver) {
        define_ifunc(unit, id, declaration, attributes);
    } else if (versions && versions->count > 1 && !attributes->is_overloadable) {
        bind_symbol(unit, declaration, attributes, BINDING_STRONG, id);
        define_versions(unit, id, versions);
    } else if (is_defined) {
        define_function(unit, id, definition, attributes);
    }
}

FunctionId unit_function(Unit *unit, CXCursor declaration)
{
    FunctionId id = known_entity(unit, declaration);
    if (id != NO_ID)
        return id;
    Attributes attributes = attributes_of(unit, declaration);
    if (attributes.alias)
        return define_alias(unit, declaration, &attributes);
    id = declare(unit, declaration, &attributes);
    find_source(unit, id, declaration, &attributes);
    unit->program->functions.at[id].is_constructor |= attributes.is_constructor;
    unit->program->functions.at[id].is_destructor |= attributes.is_destructor;
    if (attributes.is_noreturn || has_noreturn_type(unit, declaration))
        g_hash_table_add(unit->noreturn, GUINT_TO_POINTER(id + 1));
    if (attributes.lock_role != LOCK_ROLE_NONE)
        read_lock_role(unit, id, declaration, &attributes);
    return id;
}

bool unit_never_returns(const Unit *unit, FunctionId function)
{
    return g_hash_table_contains(unit->noreturn, GUINT_TO_POINTER(function + 1));
}

uint32_t variable_alignment(CXCursor declaration)
{
    long long alignment = clang_Type_getAlignOf(clang_getCursorType(declaration));
    return (uint32_t)MAX(alignment, 0);
}

ObjectId unit_describe_object(Unit *unit, CXCursor declaration)
{
    bool is_new = known_entity(unit, declaration) == NO_ID;
    Attributes attributes = attributes_of(unit, declaration);
    if (attributes.alias)
        return define_alias(unit, declaration, &attributes);
    ObjectId id = declare(unit, declaration, &attributes);
    CXCursor definition = clang_getCursorDefinition(declaration);
    if (clang_Cursor_isNull(definition))
        definition = declaration;
    bool has_value = !clang_Cursor_isNull(clang_Cursor_getVarDeclInitializer(definition));
    Position position = unit_position(unit, clang_getCursorLocation(definition));
    CXSourceLocation first = clang_getCursorLocation(clang_getCanonicalCursor(declaration));
    Object *object = &unit->program->objects.at[id];
    object->position = position;
    object->section = attributes.section;
    object->first_declaration = unit_position(unit, first);
    object->size = MAX(object->size, type_of(unit, clang_getCursorType(definition))->size);
    object->alignment = variable_alignment(definition);
    object->storage = clang_getCursorTLSKind(definition) ? STORAGE_THREAD : STORAGE_STATIC;
    object->is_system = clang_Location_isInSystemHeader(first);
    if (has_value || !object->is_external || !clang_Cursor_hasVarDeclExternalStorage(definition)) {
        object->is_defined = true;
        object->is_zeroed = !has_value;
        bind_symbol(unit, declaration, &attributes, has_value ? BINDING_STRONG : BINDING_WEAK, id);
    }
    if (has_value && is_new)
        VEC_PUSH(unit->pending_objects, (Definition){definition, id, NO_ID});
    return id;
}

ObjectId unit_object(Unit *unit, CXCursor declaration)
{
    ObjectId id = known_entity(unit, declaration);
    return id != NO_ID ? id : unit_describe_object(unit, declaration);
}

ObjectId unit_literals(Unit *unit)
{
    if (unit->literals == NO_ID)
        unit->literals = VEC_PUSH(unit->program->objects, (Object){.name = "string literal",
                                                                   .storage = STORAGE_LITERAL,
                                                                   .owner = NO_ID,
                                                                   .is_defined = true});
    return unit->literals;
}

FunctionId unit_cleanup_function(Unit *unit, CXCursor variable)
{
    const char *name =
        clang_Cursor_hasAttrs(variable) ? attributes_of(unit, variable).cleanup : NULL;
    if (!name)
        return NO_ID;
    const CXCursor *function = find_top_level(unit, name, CXCursor_FunctionDecl);
    return function ? unit_function(unit, *function) : unit_external_function(unit, name);
}

static void cursors_free(void *memory)
{
    VEC_FREE(*(Cursors *)memory);
    g_free(memory);
}

static enum CXChildVisitResult index_definition(CXCursor cursor, CXCursor parent, void *context)
{
    (void)parent;
    Unit *unit = context;
    if (cursor.kind != CXCursor_FunctionDecl || !clang_isCursorDefinition(cursor) ||
        clang_Location_isInSystemHeader(clang_getCursorLocation(cursor)))
        return CXChildVisit_Continue;
    const char *name = unit_spelling(unit, cursor);
    const Preamble *preamble = unit->trim->preamble;
    unit->trim->was_wrong |= preamble && g_hash_table_contains(preamble->functions, name);
    Cursors *versions = g_hash_table_lookup(unit->versions, name);
    if (!versions) {
        versions = g_new0(Cursors, 1);
        g_hash_table_insert(unit->versions, (void *)name, versions);
    }
    VEC_PUSH(*versions, cursor);
    return CXChildVisit_Continue;
}

void entities_init(Unit *unit)
{
    unit->entities = g_hash_table_new(NULL, NULL);
    unit->symbols = g_hash_table_new(g_str_hash, g_str_equal);
    unit->noreturn = g_hash_table_new(NULL, NULL);
    unit->versions = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, cursors_free);
    unit->weak_names = g_hash_table_new(g_str_hash, g_str_equal);
    unit->literals = NO_ID;
    clang_visitChildren(clang_getTranslationUnitCursor(unit->tu), index_definition, unit);
}

void entities_clear(Unit *unit)
{
    g_hash_table_unref(unit->entities);
    g_hash_table_unref(unit->symbols);
    g_hash_table_unref(unit->noreturn);
    g_hash_table_unref(unit->versions);
    g_hash_table_unref(unit->weak_names);
    g_clear_pointer(&unit->top_level, g_hash_table_unref);
    VEC_FREE(unit->pending_functions);
    VEC_FREE(unit->pending_objects);
}
