#include "alias/library/library.h"

#include <string.h>

static void draft_kernel_links(const LibraryCall *x, Behaviour behaviour)
{
    if (behaviour == DOES_AWAIT)
        draft_node(x->d, node_new(OP_PAUSE));
    if (behaviour != DOES_SEND)
        draft_kernel_sync(x->d, x->site, SYNC_WAIT);
    if (behaviour == DOES_SEND || behaviour == DOES_RELAY)
        draft_kernel_sync(x->d, x->site, SYNC_POST);
}

static VarId draft_comparisons(const LibraryCall *x, VarId key, VarId array, VarId compare)
{
    VarId element = draft_value(x->d, OP_INSIDE, array, NO_ID);
    VarId arguments[] = {key == NO_ID ? element : key, element, library_argument(x, 4)};
    NodeId again = draft_choice(x->d);
    draft_call(x->d, compare, arguments, G_N_ELEMENTS(arguments));
    draft_repeat(x->d, again);
    return element;
}

/* The text is the argument, or what an earlier call has left behind. */
static VarId draft_tokenise(const LibraryCall *x)
{
    Draft *d = x->d;
    bool is_strsep = strcmp(x->site->name, "strsep") == 0;
    VarId rest = strcmp(x->site->name, "strtok") == 0
                     ? draft_library_object(d, x->function, "the state of strtok", STORAGE_STATIC)
                     : library_argument(x, is_strsep ? 0 : 2);
    if (!is_strsep)
        draft_poke(d, rest, library_argument(x, 0), pointer_size(d));
    VarId token = draft_value(d, OP_INSIDE, draft_peek(d, rest, pointer_size(d)), NO_ID);
    for (int writes = 0; writes <= 1; writes++) {
        Node text = call_access(d, x->site, writes ? OP_STORE : OP_LOAD, 0, ROLE_LIBRARY);
        Node state = call_access(d, x->site, text.op, is_strsep ? 0 : 2, ROLE_LIBRARY);
        text.a = token;
        state.a = rest;
        state.imm = pointer_size(d);
        draft_node(d, text);
        draft_node(d, state);
    }
    return token;
}

static void draft_limit(const LibraryCall *x)
{
    static const char *const texts[] = {
        [DOES_SIGNALS] = "signal handlers are not analysed",
        [DOES_NOTIFY] = "what this call has the system run or do later is not analysed",
        [DOES_SWITCH_STACKS] = "a switch of stacks is taken to be an ordinary call that returns",
    };
    draft_assumption(x->d, x->site->position, texts[x->function->behaviour]);
}

static VarId draft_behaviour(const LibraryCall *x, VarId result)
{
    Draft *d = x->d;
    switch (x->function->behaviour) {
    case DOES_NOTHING_ELSE:
    case DOES_FENCE:
        break;
    case DOES_PAUSE:
        draft_node(d, node_new(OP_PAUSE));
        break;
    case DOES_SEND:
    case DOES_RECEIVE:
    case DOES_AWAIT:
    case DOES_RELAY:
        draft_kernel_links(x, x->function->behaviour);
        break;
    case DOES_OPEN_MEMORY:
        return draft_memory_stream(x, result);
    case DOES_COPY:
        draft_move(d, library_argument(x, 0), library_argument(x, 1), x->size);
        break;
    case DOES_COPY_BACK:
        draft_move(d, library_argument(x, 1), library_argument(x, 0), x->size);
        break;
    case DOES_REALLOCATE:
        /* Letting the result be the old memory too carries its contents over, member by member. */
        return draft_either(d, result, library_argument(x, 0));
    case DOES_SORT:
        draft_move(d, library_argument(x, 0), library_argument(x, 0), NO_ID);
        draft_comparisons(x, NO_ID, library_argument(x, 0), library_argument(x, 3));
        break;
    case DOES_SEARCH:
        return draft_comparisons(x, library_argument(x, 0), library_argument(x, 1),
                                 library_argument(x, 4));
    case DOES_TOKENISE:
        return draft_tokenise(x);
    case DOES_EXIT:
        draft_exit_handlers(d);
        break;
    case DOES_AT_EXIT:
        draft_poke(d, draft_address(d, HIDDEN_EXIT_HANDLERS), library_argument(x, 0), 0);
        break;
    case DOES_FORK:
        return draft_fork(d, x->site);
    case DOES_MAP:
        return draft_mapping(d, x->site, result);
    case DOES_SHARE:
        return draft_named_memory(d, x->site, result);
    case DOES_SIGNALS:
    case DOES_NOTIFY:
    case DOES_SWITCH_STACKS:
        draft_limit(x);
        break;
    case DOES_EPOLL_ADD:
        draft_move(d, draft_address(d, HIDDEN_EPOLL), library_argument(x, 3), NO_ID);
        draft_kernel_sync(x->d, x->site, SYNC_POST);
        break;
    case DOES_EPOLL_WAIT:
        draft_move(d, library_argument(x, 1), draft_address(d, HIDDEN_EPOLL), NO_ID);
        draft_kernel_sync(x->d, x->site, SYNC_WAIT);
        break;
    default:
        return draft_event_behaviour(x, result);
    }
    return result;
}

static bool may_fence(Behaviour behaviour)
{
    bool only_computes =
        behaviour >= DOES_COPY && behaviour <= DOES_TOKENISE && behaviour != DOES_REALLOCATE;
    return behaviour != DOES_NOTHING_ELSE && !only_computes && behaviour < DOES_CREATE;
}

/* What the function does may depend on any argument. */
static void draft_uses(Draft *d, const CallSite *site)
{
    VEC_EACH (argument, site->arguments) {
        Node use = node_new(OP_USE);
        use.a = *argument;
        draft_node(d, use);
    }
}

static VarId draft_size(Draft *d, const char *letters, const CallSite *site)
{
    const char *first = strchr(letters, '#');
    const char *last = strrchr(letters, '#');
    if (!first)
        return NO_ID;
    VarId size = call_argument(site, (uint32_t)(first - letters));
    if (first == last)
        return size;
    Node product = node_new(OP_ARITH);
    product.arith = ARITH_MUL;
    product.width = (uint8_t)pointer_size(d);
    product.dest = draft_variable(d);
    product.a = size;
    product.b = call_argument(site, (uint32_t)(last - letters));
    draft_node(d, product);
    return product.dest;
}

VarId draft_described(Draft *d, const LibraryFunction *function, const CallSite *site,
                      bool takes_numbers)
{
    LibraryCall x = {d, site, function, draft_size(d, function->arguments, site), takes_numbers};
    if (may_fence(function->behaviour))
        draft_possible_fence(d, site->call);
    else if (function->behaviour < DOES_CREATE || function->behaviour == DOES_KEY_SET)
        draft_uses(d, site);
    draft_library_accesses(&x, OP_LOAD);
    draft_library_state(&x, OP_LOAD);
    VarId result = function->behaviour >= DOES_CREATE
                       ? draft_thread_behaviour(d, function->behaviour, site)
                       : draft_behaviour(&x, draft_library_result(&x));
    draft_library_accesses(&x, OP_STORE);
    draft_library_state(&x, OP_STORE);
    if (may_fence(function->behaviour))
        draft_possible_fence(d, site->call);
    return result;
}

/* glibc's headers rename some functions, by the version of the standard or the width of time_t. */
static char *plain_name(const Program *program, const Function *function)
{
    static const char *const prefixes[] = {"__isoc99_", "__isoc23_", "__builtin_"};
    const char *name = function->name;
    for (size_t i = 0; i < G_N_ELEMENTS(prefixes); i++)
        if (g_str_has_prefix(name, prefixes[i]))
            name += strlen(prefixes[i]);
    /* Only glibc has a basename that leaves its argument alone. */
    if (strcmp(name, "basename") == 0 && !(program->triple && strstr(program->triple, "-gnu")))
        return g_strdup("__xpg_basename");
    if (!function->is_system || !g_str_has_prefix(name, "__") || !strstr(name, "64"))
        return g_strdup(name);
    GString *plain = g_string_new(name + strlen("__"));
    if (g_str_has_suffix(plain->str, "_time64"))
        g_string_truncate(plain, plain->len - strlen("_time64"));
    g_string_replace(plain, "64", "", 0);
    return g_string_free(plain, false);
}

const LibraryFunction *library_look_up(GHashTable *library, const Program *program,
                                       const Function *function)
{
    bool is_plain = function->name[0] != '_' && function->name[0] != 'b';
    g_autofree char *name = is_plain ? NULL : plain_name(program, function);
    return function->is_assembly ? NULL
                                 : g_hash_table_lookup(library, is_plain ? function->name : name);
}

VarId draft_function_without_source(Draft *d, FunctionId id, const CallSite *site)
{
    const Function *function = &d->code->program->functions.at[id];
    const LibraryFunction *described =
        library_look_up(d->code->library, d->code->program, function);
    if (described && described->behaviour == DOES_SYSTEM_CALL)
        return draft_system_call(d, id, site);
    if (described)
        return draft_described(d, described, site, false);
    if (declared_lock_role(d->code, id) == LOCK_ROLE_NONE)
        return draft_unknown_code(d, function, site);
    draft_declared_release(d, id, site);
    draft_declared_acquire(d, id, site);
    draft_possible_fence(d, site->call);
    return NO_ID;
}
