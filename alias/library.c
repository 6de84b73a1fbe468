#include "alias/library.h"

#include "alias/declared_locks.h"
#include "alias/startup.h"

#include <string.h>

enum {
    LINUX_MAP_SHARED = 1
};

typedef struct {
    Draft *d;
    const CallSite *site;
    const LibraryFunction *function;
    VarId size; /* the argument marked '#' */
} Expansion;

static VarId argument(const Expansion *x, uint32_t index)
{
    return call_argument(x->site, index);
}

static int64_t pointer_size(const Draft *d)
{
    return d->code->program->pointer_size;
}

static char letter_for(const LibraryFunction *function, uint32_t index)
{
    size_t count = strcspn(function->arguments, "*");
    if (index < count)
        return function->arguments[index];
    return (char)(function->arguments[count] ? function->arguments[count - 1] : '-');
}

static void give_size(Draft *d, Node *node, VarId size)
{
    if (size != NO_ID)
        node->extra = (Slice){VEC_PUSH(d->body->operands, size), 1};
}

static void draft_move(Draft *d, VarId to, VarId from, VarId size)
{
    Node node = node_new(OP_MOVE);
    node.a = to;
    node.b = from;
    give_size(d, &node, size);
    draft_node(d, node);
}

static VarId draft_allocation(const Expansion *x, VarId count, VarId size)
{
    Draft *d = x->d;
    ObjectId object = code_add_object(d->code, x->site->name, STORAGE_HEAP, d->id);
    d->code->objects.at[object].declared.position = x->site->position;
    VarId memory = draft_value(d, OP_ALLOCATE, count, object);
    VEC_LAST(d->body->nodes).b = size;
    return memory;
}

/* Pointers in a buffer that is sent may come out of a call that we cannot match with this one. */
static void draft_sending(const Expansion *x, VarId buffer)
{
    if (x->function->behaviour == DOES_SEND && !strchr(x->function->arguments, '*'))
        draft_poke(x->d, draft_address(x->d, HIDDEN_LOST), draft_peek(x->d, buffer, 0), 0);
}

/* A list of buffers may be two pointers away, as in a message header. */
static void draft_scattered(const Expansion *x, unsigned op, uint32_t index)
{
    VarId first = draft_peek(x->d, argument(x, index), 0);
    VarId buffers = draft_variable(x->d);
    draft_copy(x->d, buffers, first);
    if (strstr(x->site->name, "msg")) {
        NodeId choice = draft_choice(x->d);
        draft_copy(x->d, buffers, draft_peek(x->d, first, 0));
        draft_merge(x->d, choice);
    }
    Node node = call_access(x->d, x->site, op, index, ROLE_LIBRARY);
    node.a = buffers;
    draft_node(x->d, node);
    draft_sending(x, buffers);
}

static VarId draft_filled_allocation(const Expansion *x, VarId count, VarId size)
{
    Node fill = call_access(x->d, x->site, OP_STORE, NO_ID, ROLE_LIBRARY);
    VEC_LAST(x->d->code->accesses).access.name.text = "new memory";
    fill.a = draft_allocation(x, count, size);
    draft_node(x->d, fill);
    return fill.a;
}

static VarId draft_stored_pointer(const Expansion *x, char letter)
{
    if (letter == 'n')
        return draft_allocation(x, NO_ID, NO_ID);
    if (letter == 'N' || letter == 'G')
        return draft_filled_allocation(x, NO_ID, NO_ID);
    if (letter == 'e')
        return draft_value(x->d, OP_INSIDE, argument(x, 0), NO_ID);
    return draft_address(x->d, HIDDEN_LIBC);
}

static void draft_argument_access(const Expansion *x, unsigned op, uint32_t index, char letter)
{
    const Name *name = call_argument_name(x->d->code, x->site, index);
    Node node = call_access(x->d, x->site, op, index, letter == 'f' ? ROLE_FREE : ROLE_LIBRARY);
    if (strchr("RW", letter)) {
        give_size(x->d, &node, x->size);
    } else if (strchr("io", letter)) {
        node.imm = name && name->size > 1 ? (int64_t)name->size : 0;
    } else if (strchr("nNGel", letter)) {
        node.imm = pointer_size(x->d);
        node.b = draft_stored_pointer(x, letter);
    }
    draft_node(x->d, node);
    if (strchr(op == OP_LOAD ? "v" : "VG", letter))
        draft_scattered(x, op, index);
    bool is_printed = strchr(x->function->arguments, '*') && name && name->size != 1; /* by %p */
    if (op == OP_LOAD && is_printed)
        draft_poke(x->d, draft_address(x->d, HIDDEN_LOST), node.a, 0);
    else if (op == OP_LOAD && letter == 'r')
        draft_sending(x, node.a);
}

static void draft_accesses(const Expansion *x, unsigned op)
{
    for (uint32_t i = 0; i < x->site->arguments.count; i++) {
        char letter = letter_for(x->function, i);
        if (letter == 'p' && op == OP_LOAD)
            draft_poke(x->d, draft_address(x->d, HIDDEN_LOST), argument(x, i), 0);
        if (strchr(op == OP_LOAD ? "rRivVx" : "wWoVfnNGelx", letter) &&
            call_passes_pointer(x->d->code, x->site, i))
            draft_argument_access(x, op, i, letter);
    }
}

static VarId draft_either(Draft *d, VarId a, VarId b)
{
    VarId result = draft_variable(d);
    draft_copy(d, result, a);
    NodeId choice = draft_choice(d);
    draft_copy(d, result, b);
    draft_merge(d, choice);
    return result;
}

static VarId draft_result(const Expansion *x)
{
    switch (x->function->result) {
    case '-':
        return NO_ID;
    case '<':
        return draft_value(x->d, OP_INSIDE, argument(x, 0), NO_ID);
    case 'l':
        return draft_address(x->d, HIDDEN_LIBC);
    case 't':
        return draft_address(x->d, HIDDEN_ERRNO);
    case 'n':
        return draft_allocation(x, NO_ID, NO_ID);
    case 'm':
    case 'M':
        return draft_allocation(x, argument(x, x->function->result == 'M'), NO_ID);
    case 's':
        return draft_address(x->d, HIDDEN_SELF);
    case '?':
        return draft_either(x->d, draft_filled_allocation(x, NO_ID, NO_ID),
                            argument(x, (uint32_t)strcspn(x->function->arguments, "w")));
    case 'w':
        return draft_filled_allocation(x, NO_ID, NO_ID);
    case 'c':
        return draft_filled_allocation(x, argument(x, 0), argument(x, 1));
    default:
        return argument(x, (uint32_t)(x->function->result - '0'));
    }
}

static void draft_kernel_sync(const Expansion *x, Sync sync)
{
    draft_sync(x->d, x->site, sync, SYNC_BY_KERNEL, draft_address(x->d, HIDDEN_KERNEL));
}

/* Pointers do travel through pipes. */
static void draft_transfer(const Expansion *x, bool sends)
{
    VarId kernel = draft_value(x->d, OP_INSIDE, draft_address(x->d, HIDDEN_KERNEL), NO_ID);
    if (x->size != NO_ID)
        draft_move(x->d, sends ? kernel : argument(x, 1), sends ? argument(x, 1) : kernel, x->size);
    draft_kernel_sync(x, sends ? SYNC_POST : SYNC_WAIT);
}

static VarId draft_comparisons(const Expansion *x, VarId key, VarId array, VarId compare)
{
    VarId element = draft_value(x->d, OP_INSIDE, array, NO_ID);
    VarId arguments[] = {key == NO_ID ? element : key, element, argument(x, 4)};
    NodeId again = draft_choice(x->d);
    draft_call(x->d, compare, arguments, G_N_ELEMENTS(arguments));
    draft_repeat(x->d, again);
    return element;
}

/* The text is the argument, or what an earlier call has left behind. */
static VarId draft_tokenise(const Expansion *x)
{
    Draft *d = x->d;
    bool is_strsep = strcmp(x->site->name, "strsep") == 0;
    VarId rest = is_strsep                      ? argument(x, 0)
                 : x->site->arguments.count > 2 ? argument(x, 2)
                                                : draft_address(d, HIDDEN_ERRNO);
    if (!is_strsep)
        draft_poke(d, rest, argument(x, 0), pointer_size(d));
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

static void draft_event_callback(const Expansion *x, VarId holder, uint32_t callback)
{
    VarId arguments[] = {NO_ID, NO_ID, argument(x, callback + 1)};
    draft_poke(x->d, holder, argument(x, callback), pointer_size(x->d));
    draft_call(x->d, argument(x, callback), arguments, G_N_ELEMENTS(arguments));
    VEC_LAST(x->d->body->nodes).arith = CALL_ONLY_BINDS;
}

static void draft_event_loop(const Expansion *x, VarId base)
{
    VarId callbacks = draft_peek(x->d, base, pointer_size(x->d));
    NodeId again = draft_choice(x->d);
    draft_kernel_sync(x, SYNC_WAIT);
    draft_call(x->d, callbacks, NULL, 0);
    draft_repeat(x->d, again);
}

static VarId draft_event_behaviour(const Expansion *x, VarId result)
{
    Draft *d = x->d;
    VarId default_base = draft_address(d, HIDDEN_EVENT_BASE);
    switch (x->function->behaviour) {
    case DOES_EVENT_INIT:
        return default_base;
    case DOES_EVENT_SET:
        draft_poke(d, default_base, argument(x, 3), pointer_size(d));
        draft_event_callback(x, argument(x, 0), 3);
        break;
    case DOES_EVENT_ASSIGN:
        draft_event_callback(x, argument(x, 1), 4);
        break;
    case DOES_EVENT_NEW:
        draft_event_callback(x, argument(x, 0), 3);
        break;
    case DOES_EVENT_BASE_SET:
        draft_poke(d, argument(x, 0), draft_peek(d, argument(x, 1), pointer_size(d)),
                   pointer_size(d));
        break;
    default:
        draft_event_loop(x,
                         x->function->behaviour == DOES_EVENT_LOOP ? argument(x, 0) : default_base);
    }
    return result;
}

static void draft_limit(const Expansion *x)
{
    static const char *const texts[] = {
        [DOES_SIGNALS] = "signal handlers are not analysed",
        [DOES_NOTIFY] = "a function that this call has the system run is not analysed",
        [DOES_SHARE] = "memory may be shared with other processes, whose accesses are not seen",
        [DOES_SWITCH_STACKS] = "a switch of stacks is taken to be an ordinary call that returns",
    };
    Behaviour behaviour = x->function->behaviour;
    const char *text = texts[behaviour == DOES_MAP ? DOES_SHARE : behaviour];
    draft_assumption(x->d, x->site->position, text, behaviour == DOES_MAP ? argument(x, 3) : NO_ID,
                     LINUX_MAP_SHARED);
}

static VarId draft_behaviour(const Expansion *x, VarId result)
{
    Draft *d = x->d;
    switch (x->function->behaviour) {
    case DOES_NOTHING_ELSE:
    case DOES_FENCE:
        break;
    case DOES_SEND:
    case DOES_RECEIVE:
        draft_transfer(x, x->function->behaviour == DOES_SEND);
        break;
    case DOES_COPY:
        draft_move(d, argument(x, 0), argument(x, 1), x->size);
        break;
    case DOES_COPY_BACK:
        draft_move(d, argument(x, 1), argument(x, 0), x->size);
        break;
    case DOES_REALLOCATE:
        /* Letting the result be the old memory too carries its contents over, member by member. */
        return draft_either(d, result, argument(x, 0));
    case DOES_SORT:
        draft_move(d, argument(x, 0), argument(x, 0), NO_ID);
        draft_comparisons(x, NO_ID, argument(x, 0), argument(x, 3));
        break;
    case DOES_SEARCH:
        return draft_comparisons(x, argument(x, 0), argument(x, 1), argument(x, 4));
    case DOES_TOKENISE:
        return draft_tokenise(x);
    case DOES_EXIT:
        draft_exit_handlers(d);
        break;
    case DOES_AT_EXIT:
        draft_poke(d, draft_address(d, HIDDEN_EXIT_HANDLERS), argument(x, 0), 0);
        break;
    case DOES_SIGNALS:
    case DOES_NOTIFY:
    case DOES_MAP:
    case DOES_SHARE:
    case DOES_SWITCH_STACKS:
        draft_limit(x);
        break;
    case DOES_EPOLL_ADD:
        draft_move(d, draft_address(d, HIDDEN_EPOLL), argument(x, 3), NO_ID);
        draft_kernel_sync(x, SYNC_POST);
        break;
    case DOES_EPOLL_WAIT:
        draft_move(d, argument(x, 1), draft_address(d, HIDDEN_EPOLL), NO_ID);
        draft_kernel_sync(x, SYNC_WAIT);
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
    return behaviour != DOES_NOTHING_ELSE && !only_computes;
}

static VarId draft_described(Draft *d, const LibraryFunction *function, const CallSite *site)
{
    if (function->behaviour >= DOES_CREATE)
        return draft_thread_behaviour(d, function->behaviour, site);
    const char *size = strchr(function->arguments, '#');
    Expansion x = {d, site, function,
                   size ? call_argument(site, (uint32_t)(size - function->arguments)) : NO_ID};
    if (may_fence(function->behaviour))
        draft_possible_fence(d);
    draft_accesses(&x, OP_LOAD);
    VarId result = draft_behaviour(&x, draft_result(&x));
    draft_accesses(&x, OP_STORE);
    if (may_fence(function->behaviour))
        draft_possible_fence(d);
    return result;
}

static void draft_unknown_accesses(Draft *d, const CallSite *site, unsigned op)
{
    for (uint32_t i = 0; i < site->arguments.count; i++)
        if (call_passes_pointer(d->code, site, i))
            draft_node(d, call_access(d, site, op, i, ROLE_UNKNOWN));
}

static VarId draft_unknown(Draft *d, const Function *function, const CallSite *site)
{
    const char *text =
        function->is_assembly
            ? "this assembly is not understood: it is taken to read and write what its operands "
              "reach, and to order nothing"
            : code_format(
                  d->code,
                  "'%s' has no source: it is taken to read and write only what its arguments "
                  "reach, to order nothing, to release no lock and to start no thread",
                  function->name);
    draft_assumption(d, site->position, text, NO_ID, 0);
    VarId external = draft_address(d, HIDDEN_EXTERNAL);
    VEC_EACH (value, site->arguments)
        draft_poke(d, external, *value, 0);
    draft_possible_fence(d);
    /* It may be one end of a queue, and so carry a cycle from one thread to another. */
    if (!function->is_assembly) {
        draft_sync(d, site, SYNC_POST, SYNC_BY_KERNEL, external);
        draft_sync(d, site, SYNC_WAIT, SYNC_BY_KERNEL, external);
    }
    draft_unknown_accesses(d, site, OP_LOAD);
    draft_unknown_accesses(d, site, OP_STORE);
    if (function->is_assembly)
        draft_possible_fence(d);
    else
        draft_call(d, draft_value(d, OP_FUNCTION, NO_ID, d->code->callbacks), NULL, 0);
    return external;
}

/* glibc's headers rename some functions, by the version of the standard or to check bounds. */
static const LibraryFunction *look_up(const Code *code, const char *name)
{
    static const char *const prefixes[] = {"__isoc99_", "__isoc23_", "__builtin_"};
    for (size_t i = 0; i < G_N_ELEMENTS(prefixes); i++)
        if (g_str_has_prefix(name, prefixes[i]))
            name += strlen(prefixes[i]);
    return g_hash_table_lookup(code->library, name);
}

VarId draft_function_without_source(Draft *d, FunctionId id, const CallSite *site)
{
    const Function *function = &d->code->program->functions.at[id];
    const LibraryFunction *described =
        function->is_assembly ? NULL : look_up(d->code, function->name);
    if (described)
        return draft_described(d, described, site);
    if (declared_lock_role(d->code, id) == LOCK_ROLE_NONE)
        return draft_unknown(d, function, site);
    draft_declared_release(d, id, site);
    draft_declared_acquire(d, id, site);
    draft_possible_fence(d);
    return NO_ID;
}
