#include "alias/library/code.h"

ObjectId code_add_object(Code *code, const char *name, Storage storage, BodyId owner)
{
    Object declared = {.name = name, .storage = storage, .owner = owner, .is_defined = true};
    return VEC_PUSH(code->objects, (CodeObject){declared, OBJECT_MEMORY, NO_ID});
}

ObjectId code_function_object(Code *code, FunctionId function)
{
    ObjectId *object = &code->function_objects[function];
    if (*object == NO_ID) {
        *object = code_add_object(code, code->program->functions.at[function].name, STORAGE_LITERAL,
                                  NO_ID);
        code->objects.at[*object].kind = OBJECT_FUNCTION;
        code->objects.at[*object].index = function;
        VEC_PUSH(code->addressed, function);
    }
    return *object;
}

ThreadId code_add_thread(Code *code, Spawn spawn)
{
    spawn.body = VEC_PUSH(code->bodies, NULL);
    spawn.handle = code_add_object(code, "a thread", STORAGE_HEAP, NO_ID);
    code->objects.at[spawn.handle].kind = OBJECT_THREAD;
    code->objects.at[spawn.handle].index = code->threads.count;
    return VEC_PUSH(code->threads, spawn);
}

BodyId code_add_other_program(Code *code)
{
    code->other_program =
        code_add_thread(code, (Spawn){.creator = NO_ID, .node = NO_ID, .function = NO_ID});
    return code->threads.at[code->other_program].body;
}

const MadeUpAccess *code_made_up(const Code *code, AccessId id)
{
    uint32_t written = code->program->accesses.count;
    return id < written ? NULL : &code->accesses.at[id - written];
}

const Access *code_access(const Code *code, AccessId id)
{
    const MadeUpAccess *made_up = code_made_up(code, id);
    return made_up ? &made_up->access : &code->program->accesses.at[id];
}

AccessRole code_access_role(const Code *code, AccessId id)
{
    const MadeUpAccess *made_up = code_made_up(code, id);
    return made_up ? made_up->role : ROLE_WRITTEN;
}

const char *code_format(Code *code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    const char *kept = g_string_chunk_insert_const(code->strings, text);
    g_free(text);
    return kept;
}
