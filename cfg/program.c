/* The life cycle of a program and of its strings. */
#include "cfg/program.h"

#include "base/interner.h"

#include "base/intmap.h"
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

Program *program_new(void)
{
    Program *program = g_new0(Program, 1);
    program->strings = g_string_chunk_new(4096);
    program->pointer_size = sizeof(void *);
    return program;
}

const char *program_intern(Program *program, const char *text)
{
    return text ? g_string_chunk_insert_const(program->strings, text) : NULL;
}

void program_assume(Program *program, Position position, FunctionId function, const char *format,
                    ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    VEC_PUSH(program->assumptions, (Assumption){position, program_intern(program, text), function});
}

CallId program_add_call(Program *program, Position position, const Name *names, uint32_t count)
{
    Call call = {
        .position = position, .callee = NO_ID, .names = {program->argument_names.count, count}};
    for (uint32_t i = 0; i < count; i++)
        VEC_PUSH(program->argument_names, names ? names[i] : (Name){0});
    return VEC_PUSH(program->calls, call);
}

Node node_of(Op op)
{
    return (Node){
        .op = (uint8_t)op, .dest = NO_ID, .a = NO_ID, .b = NO_ID, .next = NO_ID, .other = NO_ID};
}

Function function_named(const char *name)
{
    return (Function){.name = name,
                      .result = NO_ID,
                      .varargs = NO_ID,
                      .lock_parameter = NO_ID,
                      .lock_object = NO_ID};
}

void function_clear(Function *function)
{
    VEC_FREE(function->nodes);
    VEC_FREE(function->operands);
    VEC_FREE(function->parameters);
}

void program_free(Program *program)
{
    if (!program)
        return;
    VEC_EACH (file, program->files)
        g_bytes_unref(file->text);
    VEC_EACH (function, program->functions)
        function_clear(function);
    VEC_FREE(program->files);
    VEC_FREE(program->functions);
    VEC_FREE(program->objects);
    VEC_FREE(program->accesses);
    VEC_FREE(program->records);
    VEC_FREE(program->members);
    VEC_FREE(program->function_casts);
    VEC_FREE(program->calls);
    VEC_FREE(program->argument_names);
    VEC_FREE(program->sites);
    VEC_FREE(program->assumptions);
    g_string_chunk_free(program->strings);
    g_free(program);
}

char *path_resolve(const char *directory, const char *path)
{
    g_autofree char *joined = directory && !g_path_is_absolute(path)
                                  ? g_build_filename(directory, path, NULL)
                                  : g_strdup(path);
    char *resolved = realpath(joined, NULL);
    return resolved ? resolved : g_canonicalize_filename(joined, NULL);
}

char *path_for_display(const char *real_path)
{
    char here[PATH_MAX];
    if (!getcwd(here, sizeof here))
        return g_strdup(real_path);
    size_t length = strlen(here);
    bool is_below = g_str_has_prefix(real_path, here) && real_path[length] == '/';
    return g_strdup(is_below ? real_path + length + 1 : real_path);
}

FunctionId *function_originals(const Program *program)
{
    FunctionId *original = ids_new_unset(program->functions.count);
    Interner places = {0};
    IdVec first_at = {0};
    for (FunctionId id = 0; id < program->functions.count; id++) {
        const Function *function = &program->functions.at[id];
        uint64_t key[] = {(uintptr_t)function->name,
                          key_of(function->position.file, function->position.line),
                          function->nodes.count > 0};
        uint32_t place = intern(&places, key, sizeof key);
        if (place >= first_at.count)
            VEC_PUSH(first_at, id);
        original[id] = first_at.at[place];
    }
    interner_clear(&places);
    VEC_FREE(first_at);
    return original;
}

Image program_image(Program *program, Image image)
{
    if (image.size > 0)
        image.bytes = (const uint8_t *)g_string_chunk_insert_len(
            program->strings, (const char *)image.bytes, image.size);
    return image;
}

int position_compare(const Program *program, Position a, Position b)
{
    if (a.line > 0 && b.line > 0 && a.file != b.file)
        return g_strcmp0(program->files.at[a.file].path, program->files.at[b.file].path);
    uint64_t first = key_of(a.line, a.column);
    uint64_t second = key_of(b.line, b.column);
    return (first > second) - (first < second);
}

bool name_says_relaxed(const char *name)
{
    return strcasestr(name, "relaxed") || strcasestr(name, "rlx");
}
