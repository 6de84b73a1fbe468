#include "analyzer/explore/library.h"

static GHashTable *builtins_by_name(void)
{
    const RunBuiltin *const tables[] = {thread_builtins, lock_builtins, wait_builtins,
                                        memory_builtins, outside_builtins};
    GHashTable *by_name = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(tables); i++)
        for (const RunBuiltin *builtin = tables[i]; builtin->name; builtin++) {
            g_auto(GStrv) names = g_strsplit(builtin->name, " ", -1);
            for (char **name = names; *name; name++)
                g_hash_table_insert(by_name, g_strdup(*name), (void *)builtin);
        }
    return by_name;
}

/* Past 255, calls share a number, and so are all taken to be tested if one is. */
void library_prepare(RunSetting *setting)
{
    const Program *program = setting->program;
    g_autoptr(GHashTable) by_name = builtins_by_name();
    unsigned count = 0;
    setting->builtins = g_new0(const RunBuiltin *, program->functions.count + 1);
    setting->call_numbers = g_new0(uint8_t, program->calls.count + 1);
    for (FunctionId id = 0; id < program->functions.count; id++)
        if (program->functions.at[id].nodes.count == 0)
            setting->builtins[id] = g_hash_table_lookup(by_name, program->functions.at[id].name);
    for (CallId id = 0; id < program->calls.count; id++) {
        FunctionId callee = program->calls.at[id].callee;
        if (callee == NO_ID || (setting->builtins[callee] && setting->builtins[callee]->may_fail)) {
            count += count < UINT8_MAX;
            setting->call_numbers[id] = (uint8_t)count;
        }
    }
}

/* The first word stands for the whole. No value is needed, but the order of such accesses matters.
 */
static void use_arguments(RunCall *call, const char *uses)
{
    for (uint32_t i = 0; uses && uses[i] && i < call->arguments.count; i++) {
        if (uses[i] == '-' || call_number(call, i) == 0)
            continue;
        if (uses[i] == 'w')
            memory_store(call->thread, argument_value(call, i), sizeof(int32_t), PLAIN_STORE,
                         number_value(0));
        else
            memory_load(call->thread, argument_value(call, i), sizeof(int32_t), PLAIN_LOAD);
    }
}

RunValue library_run(RunThread *thread, FunctionId id, Members arguments)
{
    const RunSetting *setting = thread->world->setting;
    const Function *function = &setting->program->functions.at[id];
    const RunBuiltin *builtin = setting->builtins[id];
    RunCall call = {thread, function->name, arguments, {0}, false};
    if (!builtin) {
        if (function->is_assembly)
            thread_cannot_run(thread, "picket does not understand this assembly");
        else
            thread_cannot_call(thread, function->name);
        return call.result;
    }
    uint8_t number =
        builtin->may_fail ? setting->call_numbers[thread_source(thread).node->detail] : 0;
    call.fails = number && setting->learnt.is_tested[number] && emit_outcome(thread, 2, true);
    thread->now.has_errno &= g_str_equal(call.name, "__errno_location");
    use_arguments(&call, builtin->uses);
    if (is_running(thread))
        builtin->run(&call);
    call.result.call = number;
    return call.result;
}

RunValue argument_value(const RunCall *call, uint32_t index)
{
    bool is_given = index < call->arguments.count && call->arguments.at[index] != NO_ID;
    return is_given ? frame_registers(call->thread)[call->arguments.at[index]]
                    : (RunValue){.taint = TAINT_LOST};
}

uint64_t call_number(RunCall *call, uint32_t index)
{
    return thread_relies_on(call->thread, argument_value(call, index))
               ? argument_value(call, index).bits
               : 0;
}

/* It is a thread's heap block, whose site is one past the calls. */
RunValue errno_address(RunThread *thread)
{
    const Program *program = thread_program(thread);
    uint32_t site = program->objects.count + program->calls.count;
    VEC_EACH (block, thread->blocks)
        if (block->site == site)
            return address_value((uint64_t)OWNER_FIRST_THREAD + thread->id,
                                 (uint64_t)(block - thread->blocks.at));
    return block_allocate(thread, site, sizeof(int32_t), &(Image){0});
}

void call_sets_errno(RunCall *call, int64_t error)
{
    memory_store(call->thread, errno_address(call->thread), sizeof(int32_t), PLAIN_STORE,
                 number_value(error));
    call->result = number_value(-1);
    call->thread->now.has_errno = true;
}

uint64_t read_string(RunThread *thread, RunValue pointer, uint64_t most, GString *text)
{
    for (uint64_t length = 0; length < most; length++) {
        RunValue byte = memory_load(thread, value_plus(pointer, (int64_t)length), 1, PLAIN_LOAD);
        thread->world->search.ordering.steps++;
        if (!thread_relies_on(thread, byte) || byte.bits == 0)
            return length;
        if (text)
            g_string_append_c(text, (char)byte.bits);
    }
    return most;
}

int32_t word_read(RunThread *thread, SyncWord word)
{
    RunValue value =
        memory_load(thread, word.address, sizeof(int32_t), (Manner){word.shape, word.flags});
    thread_relies_on(thread, value);
    return (int32_t)value.bits;
}

void word_write(RunThread *thread, SyncWord word, int32_t value)
{
    memory_store(thread, word.address, sizeof(int32_t), (Manner){word.shape, word.flags},
                 number_value(value));
}

void word_leave(RunThread *thread, SyncWord word)
{
    emit_failure(thread, word.shape);
}

void word_wait(RunThread *thread, Halt halt)
{
    emit_wait(thread, thread->now.events - 1, halt);
}
