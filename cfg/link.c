/* Joins fragments into one program, as a linker does: each external name gets one definition, and
 * every index is translated. Fragments are taken in order, so the result is always the same. */
#include "base/error.h"
#include "cfg/fragment.h"

#include <string.h>

/* The best claim to an external name. */
typedef struct {
    const Fragment *fragment;
    Symbol symbol;
    uint32_t linked; /* its id in the program */
} Claim;

/* From a fragment's ids to the program's. */
typedef struct {
    const uint32_t *files, *sites;
    uint32_t *functions, *objects;
    bool *keeps_function, *keeps_object; /* false where another fragment's stands in */
    uint32_t first_access, first_call;
} Translation;

typedef struct {
    Program *program;
    const char *main_file;
    GHashTable *claims[2]; /* for objects and for functions: name -> Claim */
    GHashTable *files;     /* real path -> FileId + 1 */
    GHashTable *assumed;   /* the assumptions that hold always, as text */
} Linker;

static const SourceFile *compiled_file(const Fragment *fragment)
{
    return &fragment->program->files.at[0];
}

static bool defines_main(const Fragment *fragment)
{
    VEC_EACH (symbol, fragment->symbols)
        if (symbol->binding == BINDING_STRONG && strcmp(symbol->name, "main") == 0)
            return true;
    return false;
}

/* Empties the fragments of the programs that were not asked for. */
static bool choose_main(Fragment *fragments, uint32_t count, const char *main_file, GError **error)
{
    g_autoptr(GString) listed = g_string_new(NULL);
    uint32_t kept = 0;
    for (Fragment *fragment = fragments; fragment < fragments + count; fragment++) {
        if (!defines_main(fragment))
            continue;
        g_string_append_printf(listed, "\n  %s", compiled_file(fragment)->path);
        if (main_file && strcmp(main_file, compiled_file(fragment)->real_path) != 0)
            fragment_clear(fragment);
        else
            kept++;
    }
    if (main_file && kept == 0) {
        g_autofree char *shown = path_for_display(main_file);
        return error_set(error, "%s: not among the input files that define main%s%s", shown,
                         listed->len ? ", which are:" : "; none does", listed->str);
    }
    return kept <= 1 ||
           error_set(error, "%u files define main; choose the program with --main FILE:%s", kept,
                     listed->str);
}

/* How many folders the fragment's path shares with the main file's; most of all for that file. */
static size_t nearness(const Linker *linker, const Fragment *fragment)
{
    if (defines_main(fragment))
        return SIZE_MAX;
    const char *path = compiled_file(fragment)->real_path;
    size_t shared = 0;
    for (size_t i = 0; linker->main_file && path[i] && path[i] == linker->main_file[i]; i++)
        shared += path[i] == '/';
    return shared;
}

static Claim *claim_of(const Linker *linker, const Symbol *symbol)
{
    return g_hash_table_lookup(linker->claims[symbol->is_function], symbol->name);
}

static void stake_claims(Linker *linker, const Fragment *fragment)
{
    VEC_EACH (symbol, fragment->symbols) {
        Claim *claim = claim_of(linker, symbol);
        if (!claim) {
            claim = g_new0(Claim, 1);
            g_hash_table_insert(linker->claims[symbol->is_function], g_strdup(symbol->name), claim);
        } else if (symbol->binding < claim->symbol.binding ||
                   (symbol->binding == claim->symbol.binding &&
                    (symbol->binding != BINDING_STRONG ||
                     nearness(linker, fragment) <= nearness(linker, claim->fragment)))) {
            continue;
        }
        *claim = (Claim){fragment, *symbol, NO_ID};
    }
}

/* Gives ids to the functions and objects that this fragment brings to the program. A second strong
 * definition belongs to some other program of the project: only its own file gets to use it. */
static void number_definitions(Linker *linker, const Fragment *fragment, Translation *to)
{
    const Program *from = fragment->program;
    Program *program = linker->program;
    to->functions = ids_new_unset(from->functions.count);
    to->objects = ids_new_unset(from->objects.count);
    to->keeps_function = g_new(bool, from->functions.count + 1);
    to->keeps_object = g_new(bool, from->objects.count + 1);
    memset(to->keeps_function, true, from->functions.count);
    memset(to->keeps_object, true, from->objects.count);
    VEC_EACH (symbol, fragment->symbols) {
        bool wins = claim_of(linker, symbol)->fragment == fragment;
        (symbol->is_function ? to->keeps_function : to->keeps_object)[symbol->id] =
            symbol->id == symbol->definition && (wins || symbol->binding == BINDING_STRONG);
    }
    VEC_EACH (symbol, fragment->symbols)
        if (symbol->id != symbol->definition)
            (symbol->is_function ? to->keeps_function : to->keeps_object)[symbol->definition] =
                true;
    for (FunctionId id = 0; id < from->functions.count; id++)
        if (to->keeps_function[id])
            to->functions[id] = VEC_PUSH(program->functions, (Function){0});
    for (ObjectId id = 0; id < from->objects.count; id++) {
        FunctionId owner = from->objects.at[id].owner;
        to->keeps_object[id] &= owner == NO_ID || to->keeps_function[owner];
        if (to->keeps_object[id])
            to->objects[id] = VEC_PUSH(program->objects, (Object){0});
    }
    VEC_EACH (symbol, fragment->symbols) {
        Claim *claim = claim_of(linker, symbol);
        if (claim->fragment == fragment)
            claim->linked = (symbol->is_function ? to->functions : to->objects)[symbol->definition];
    }
}

static void resolve_symbols(Linker *linker, const Fragment *fragment, Translation *to)
{
    Program *from = fragment->program;
    VEC_EACH (symbol, fragment->symbols) {
        const Claim *claim = claim_of(linker, symbol);
        uint32_t *id = &(symbol->is_function ? to->functions : to->objects)[symbol->id];
        if (*id == NO_ID)
            *id = claim->linked;
        if (claim->fragment == fragment || symbol->binding != BINDING_STRONG)
            continue;
        Position position = symbol->is_function ? from->functions.at[symbol->id].position
                                                : from->objects.at[symbol->id].position;
        program_assume(from, position, NO_ID,
                       "'%s' is defined twice; other files are taken to use the one in %s",
                       symbol->name, compiled_file(claim->fragment)->path);
    }
}

static void link_files(Linker *linker, Fragment *fragment)
{
    const Program *from = fragment->program;
    Program *program = linker->program;
    fragment->linked_files = ids_new_unset(from->files.count);
    for (FileId id = 0; id < from->files.count; id++) {
        const SourceFile *file = &from->files.at[id];
        const char *real_path = program_intern(program, file->real_path);
        FileId known = GPOINTER_TO_UINT(g_hash_table_lookup(linker->files, real_path));
        if (!known) {
            SourceFile copy = {program_intern(program, file->path), real_path, NULL, false};
            known = VEC_PUSH(program->files, copy) + 1;
            g_hash_table_insert(linker->files, (void *)real_path, GUINT_TO_POINTER(known));
        }
        SourceFile *linked = &program->files.at[known - 1];
        linked->is_system |= file->is_system;
        if (!linked->text && file->text)
            linked->text = g_bytes_ref(file->text);
        fragment->linked_files[id] = known - 1;
    }
}

static uint32_t translate(const uint32_t *ids, uint32_t id)
{
    return id == NO_ID ? NO_ID : ids[id];
}

static void link_position(const Translation *to, Position *position)
{
    position->file = position->line ? to->files[position->file] : 0;
}

static void link_name(Program *program, const Translation *to, Name *name)
{
    name->text = program_intern(program, name->text);
    name->variable = program_intern(program, name->variable);
    link_position(to, &name->declaration);
}

static void link_accesses_and_calls(Program *program, const Program *from, Translation *to)
{
    to->first_access = program->accesses.count;
    to->first_call = program->calls.count;
    VEC_EACH (access, from->accesses) {
        link_position(to, &access->position);
        link_name(program, to, &access->name);
        access->site = translate(to->sites, access->site);
        VEC_PUSH(program->accesses, *access);
    }
    VEC_EACH (call, from->calls) {
        link_position(to, &call->position);
        call->names.first += program->argument_names.count;
        VEC_PUSH(program->calls, *call);
    }
    VEC_EACH (name, from->argument_names) {
        link_name(program, to, name);
        VEC_PUSH(program->argument_names, *name);
    }
}

static void link_node(const Translation *to, Node *node)
{
    switch ((Op)node->op) {
    case OP_OBJECT:
        node->detail = to->objects[node->detail];
        break;
    case OP_FUNCTION:
        node->detail = to->functions[node->detail];
        break;
    case OP_LOAD:
    case OP_STORE:
    case OP_UPDATE:
    case OP_CAS:
    case OP_FENCE:
        node->detail += to->first_access;
        break;
    case OP_CALL:
        node->detail += to->first_call;
        break;
    case OP_SITE:
        node->detail = to->sites[node->detail];
        node->op = node->detail == NO_ID ? OP_NOP : OP_SITE;
        break;
    default:
        break;
    }
}

static void link_definitions(Program *program, const Program *from, const Translation *to)
{
    for (FunctionId id = 0; id < from->functions.count; id++) {
        if (!to->keeps_function[id])
            continue;
        Function *function = &program->functions.at[to->functions[id]];
        *function = from->functions.at[id];
        from->functions.at[id] = (Function){0};
        function->name = program_intern(program, function->name);
        function->result_pointee = program_intern(program, function->result_pointee);
        function->lock_object = translate(to->objects, function->lock_object);
        link_position(to, &function->position);
        VEC_EACH (parameter, function->parameters)
            parameter->pointee = program_intern(program, parameter->pointee);
        VEC_EACH (node, function->nodes)
            link_node(to, node);
        if (function->nodes.count && from->sites.count)
            function_tidy(function);
    }
    for (ObjectId id = 0; id < from->objects.count; id++) {
        if (!to->keeps_object[id])
            continue;
        Object *object = &program->objects.at[to->objects[id]];
        *object = from->objects.at[id];
        object->name = program_intern(program, object->name);
        object->owner = translate(to->functions, object->owner);
        link_position(to, &object->position);
    }
}

static void link_assumptions(Linker *linker, const Program *from, const Translation *to)
{
    VEC_EACH (assumption, from->assumptions) {
        link_position(to, &assumption->position);
        assumption->function = translate(to->functions, assumption->function);
        assumption->text = program_intern(linker->program, assumption->text);
        char *key =
            g_strdup_printf("%u %u %u %s", assumption->position.file, assumption->position.line,
                            assumption->function, assumption->text);
        if (g_hash_table_add(linker->assumed, key))
            VEC_PUSH(linker->program->assumptions, *assumption);
    }
}

static void link_fragment(Linker *linker, Fragment *fragment, Translation *to)
{
    const Program *from = fragment->program;
    linker->program->pointer_size = from->pointer_size;
    to->files = fragment->linked_files;
    to->sites = fragment->linked_sites;
    link_accesses_and_calls(linker->program, from, to);
    link_definitions(linker->program, from, to);
    link_assumptions(linker, from, to);
    fragment_clear(fragment);
    g_free(to->functions);
    g_free(to->objects);
    g_free(to->keeps_function);
    g_free(to->keeps_object);
}

bool fragments_link(Program *program, Fragment *fragments, uint32_t count, const char *main_file,
                    GError **error)
{
    if (!choose_main(fragments, count, main_file, error))
        return false;
    g_autoptr(GHashTable) objects = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    g_autoptr(GHashTable) functions =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    g_autoptr(GHashTable) files = g_hash_table_new(NULL, NULL);
    g_autoptr(GHashTable) assumed = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    Linker linker = {program, main_file, {objects, functions}, files, assumed};
    g_autofree Translation *translations = g_new0(Translation, count + 1);
    for (uint32_t i = 0; i < count; i++)
        stake_claims(&linker, &fragments[i]);
    for (uint32_t i = 0; i < count; i++) {
        if (fragments[i].program) {
            link_files(&linker, &fragments[i]);
            number_definitions(&linker, &fragments[i], &translations[i]);
        }
    }
    fragments_link_sites(program, fragments, count);
    for (uint32_t i = 0; i < count; i++)
        if (fragments[i].program)
            resolve_symbols(&linker, &fragments[i], &translations[i]);
    for (uint32_t i = 0; i < count; i++)
        if (fragments[i].program)
            link_fragment(&linker, &fragments[i], &translations[i]);
    return true;
}

void fragment_clear(Fragment *fragment)
{
    program_free(fragment->program);
    VEC_FREE(fragment->symbols);
    VEC_FREE(fragment->site_uses);
    VEC_FREE(fragment->expansions);
    g_free(fragment->linked_files);
    g_free(fragment->linked_sites);
    *fragment = (Fragment){0};
}
