/* Copies each fragment into the program, translating every index. */
#include "cfg/link/link.h"

typedef struct {
    Program *program;
    GHashTable *files;   /* real path -> FileId + 1 */
    GHashTable *assumed; /* the assumptions so far, as text */
} Linker;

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

static void link_position(const Fragment *fragment, Position *position)
{
    position->file = position->line ? fragment->linked_files[position->file] : 0;
}

static void link_name(Program *program, const Fragment *fragment, Name *name)
{
    name->text = program_intern(program, name->text);
    name->variable = program_intern(program, name->variable);
    name->type = program_intern(program, name->type);
    link_position(fragment, &name->declaration);
}

static void link_accesses_and_calls(Program *program, const Fragment *fragment)
{
    const Program *from = fragment->program;
    VEC_EACH (access, from->accesses) {
        link_position(fragment, &access->position);
        link_name(program, fragment, &access->name);
        access->filling = program_image(program, access->filling);
        access->site = translate(fragment->linked_sites, access->site);
        VEC_PUSH(program->accesses, *access);
    }
    VEC_EACH (call, from->calls) {
        link_position(fragment, &call->position);
        call->callee = translate(fragment->linked_functions.referred, call->callee);
        call->names.first += program->argument_names.count;
        call->type = program_intern(program, call->type);
        VEC_PUSH(program->calls, *call);
    }
    VEC_EACH (name, from->argument_names) {
        link_name(program, fragment, name);
        VEC_PUSH(program->argument_names, *name);
    }
}

/* The fragment's accesses and calls are yet to be appended to the program's. */
static void link_node(const Program *program, const Fragment *fragment, Node *node)
{
    const uint32_t *const linked[] = {[IN_OBJECTS] = fragment->linked_objects.referred,
                                      [IN_FUNCTIONS] = fragment->linked_functions.referred,
                                      [IN_MEMBERS] = fragment->linked_members,
                                      [IN_SITES] = fragment->linked_sites};
    DetailTable table = op_infos[node->op].detail;
    if (table == IN_ACCESSES || table == IN_CALLS)
        node->detail += table == IN_CALLS ? program->calls.count : program->accesses.count;
    else if (linked[table])
        node->detail = linked[table][node->detail];
    if (node->op == OP_SITE && node->detail == NO_ID)
        node->op = OP_NOP;
}

static void link_functions(Program *program, const Fragment *fragment)
{
    const Program *from = fragment->program;
    for (FunctionId id = 0; id < from->functions.count; id++) {
        if (fragment->linked_functions.placed[id] == NO_ID)
            continue;
        Function *function = &program->functions.at[fragment->linked_functions.placed[id]];
        *function = from->functions.at[id];
        from->functions.at[id] = (Function){0};
        function->name = program_intern(program, function->name);
        function->type = program_intern(program, function->type);
        function->result_pointee = program_intern(program, function->result_pointee);
        function->lock_object = translate(fragment->linked_objects.referred, function->lock_object);
        link_position(fragment, &function->position);
        VEC_EACH (parameter, function->parameters)
            parameter->pointee = program_intern(program, parameter->pointee);
        VEC_EACH (node, function->nodes)
            link_node(program, fragment, node);
        if (function->nodes.count && from->sites.count)
            function_tidy(function);
    }
}

static void link_function_casts(Program *program, const Fragment *fragment)
{
    VEC_EACH (cast, fragment->program->function_casts) {
        FunctionCast linked = {program_intern(program, cast->from),
                               program_intern(program, cast->to),
                               translate(fragment->linked_functions.referred, cast->function)};
        VEC_PUSH(program->function_casts, linked);
    }
}

static void link_objects(Program *program, const Fragment *fragment)
{
    for (ObjectId id = 0; id < fragment->program->objects.count; id++) {
        if (fragment->linked_objects.placed[id] == NO_ID)
            continue;
        Object *object = &program->objects.at[fragment->linked_objects.placed[id]];
        *object = fragment->program->objects.at[id];
        object->name = program_intern(program, object->name);
        object->section = program_intern(program, object->section);
        object->image = program_image(program, object->image);
        object->owner = translate(fragment->linked_functions.placed, object->owner);
        link_position(fragment, &object->position);
        link_position(fragment, &object->first_declaration);
    }
}

/* Those about a function that is dropped go with it. */
static void link_assumptions(Linker *linker, const Fragment *fragment)
{
    VEC_EACH (assumption, fragment->program->assumptions) {
        FunctionId function = translate(fragment->linked_functions.placed, assumption->function);
        if (function == NO_ID && assumption->function != NO_ID)
            continue;
        Position position = assumption->position;
        link_position(fragment, &position);
        char *key = g_strdup_printf("%u %u %u %s", position.file, position.line, function,
                                    assumption->text);
        if (g_hash_table_add(linker->assumed, key))
            program_assume(linker->program, position, function, "%s", assumption->text);
    }
}

static void link_fragment(Linker *linker, Fragment *fragment)
{
    linker->program->pointer_size = fragment->program->pointer_size;
    linker->program->triple = program_intern(linker->program, fragment->program->triple);
    linker->program->bypasses_cache |= fragment->program->bypasses_cache;
    link_functions(linker->program, fragment);
    link_function_casts(linker->program, fragment);
    link_objects(linker->program, fragment);
    link_accesses_and_calls(linker->program, fragment);
    link_assumptions(linker, fragment);
    fragment_clear(fragment);
}

bool fragments_link(Program *program, Fragments *fragments, const char *main_file,
                    Programs programs, GError **error)
{
    link_variants(fragments);
    if (!link_choose_main(fragments, main_file, programs, error))
        return false;
    g_autoptr(GHashTable) files = g_hash_table_new(NULL, NULL);
    g_autoptr(GHashTable) assumed = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    Linker linker = {program, files, assumed};
    VEC_EACH (fragment, *fragments)
        link_files(&linker, fragment);
    link_sites(program, fragments);
    link_records(program, fragments);
    Choosers choosers = link_symbols(program, fragments, main_file, programs);
    VEC_EACH (fragment, *fragments)
        link_fragment(&linker, fragment);
    choosers_define(program, &choosers);
    link_unwinding(program);
    return true;
}
