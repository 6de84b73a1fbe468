/* A thread that exits or is cancelled runs the cleanup handlers of every frame on its stack. Only
 * the whole program shows which calls may lead to that. Each such call gets a choice: to its own
 * function's handlers, or else to that function's exit, as a return would go, so that the frames
 * further out get their turn. The call's other ways on remain, which is the safe side. */
#include "base/graph.h"
#include "cfg/link/link.h"
#include "cfg/text/patterns.h"

#include <string.h>

typedef struct {
    Program *program;
    uint32_t any_pointer; /* a node of the call graph that stands for every indirect call */
    bool cancels;
    bool *may_unwind;          /* for each node of the call graph */
    bool *has_handler_outside; /* the same: some caller may have a handler in force */
} Unwinder;

static bool uses_function(const Program *program, const char *name)
{
    VEC_EACH (function, program->functions)
        if (!strcmp(function->name, name))
            return true;
    return false;
}

static bool ends_thread(const Function *function)
{
    return function->nodes.count == 0 &&
           is_one_of(function->name, " pthread_exit thrd_exit __pthread_unwind_next ");
}

/* POSIX lets most of the library be one, so the list is of functions that are not. */
static bool is_cancellation_point(const Unwinder *unwinder, const Function *function)
{
    static const char *const never[] = {"pthread_mutex*",
                                        "pthread_spin_*",
                                        "pthread_create",
                                        "pthread_self",
                                        "pthread_?etspecific",
                                        "pthread_cond_signal",
                                        "pthread_cond_broadcast",
                                        "__pthread_*register_cancel*",
                                        "*setjmp*",
                                        "mtx_*",
                                        "sem_post",
                                        "mem*",
                                        "strlen",
                                        "str*cmp",
                                        "str*cpy",
                                        "malloc",
                                        "calloc",
                                        "realloc",
                                        "free",
                                        "abort",
                                        "__errno_location",
                                        NULL};
    return unwinder->cancels && function->nodes.count == 0 && !matches_any(never, function->name);
}

static uint32_t callee_of(const Unwinder *unwinder, const Node *call)
{
    FunctionId callee = unwinder->program->calls.at[call->detail].callee;
    return callee == NO_ID ? unwinder->any_pointer : callee;
}

/* A function's address is taken if it is mentioned more often than it is called. */
static Graph call_graph(const Unwinder *unwinder)
{
    const Program *program = unwinder->program;
    int64_t *surplus = g_new0(int64_t, unwinder->any_pointer + 1);
    EdgeVec edges = {0};
    for (FunctionId id = 0; id < program->functions.count; id++)
        VEC_EACH (node, program->functions.at[id].nodes) {
            if (node->op == OP_FUNCTION)
                surplus[node->detail]++;
            if (node->op != OP_CALL)
                continue;
            surplus[callee_of(unwinder, node)]--;
            edges_add(&edges, id, callee_of(unwinder, node));
        }
    for (FunctionId id = 0; id < program->functions.count; id++)
        if (surplus[id] > 0)
            edges_add(&edges, unwinder->any_pointer, id);
    g_free(surplus);
    return graph_take(unwinder->any_pointer + 1, &edges);
}

/* Without -fexceptions, glibc's pthread_cleanup_push registers a setjmp, to which each later call
 * has its edge already. */
static bool registers_handler(const Unwinder *unwinder, const Function *function)
{
    VEC_EACH (node, function->nodes)
        if (node->op == OP_CALL && callee_of(unwinder, node) != unwinder->any_pointer &&
            g_str_has_prefix(unwinder->program->functions.at[callee_of(unwinder, node)].name,
                             "__pthread_register_cancel"))
            return true;
    return false;
}

/* Returns whether the program has any handler. */
static bool mark_sources(const Unwinder *unwinder)
{
    bool has_handlers = false;
    for (FunctionId id = 0; id < unwinder->program->functions.count; id++) {
        const Function *function = &unwinder->program->functions.at[id];
        bool registers = registers_handler(unwinder, function);
        unwinder->may_unwind[id] =
            ends_thread(function) || is_cancellation_point(unwinder, function);
        VEC_EACH (node, function->nodes)
            if (node->op == OP_CALL && (registers || node->other != NO_ID))
                has_handlers = unwinder->has_handler_outside[callee_of(unwinder, node)] = true;
    }
    return has_handlers;
}

static Node choice_between(NodeId next, NodeId other)
{
    Node choice = node_of(OP_CHOICE);
    choice.next = next;
    choice.other = other;
    return choice;
}

/* A library call may unwind before it has done anything, and one that ends the thread always has.
 */
static void add_choices(const Unwinder *unwinder, Function *function, NodeId id, NodeId target)
{
    Node call = function->nodes.at[id];
    uint32_t callee = callee_of(unwinder, &call);
    const Function *called =
        callee == unwinder->any_pointer ? NULL : &unwinder->program->functions.at[callee];
    if (!called || !ends_thread(called))
        call.next = call.next == NO_ID
                        ? target
                        : VEC_PUSH(function->nodes, choice_between(call.next, target));
    if (!called || called->nodes.count == 0)
        call = choice_between(VEC_PUSH(function->nodes, call), target);
    function->nodes.at[id] = call;
}

static void connect_calls(const Unwinder *unwinder, FunctionId id)
{
    Function *function = &unwinder->program->functions.at[id];
    NodeId way_out = unwinder->has_handler_outside[id] ? EXIT_NODE : NO_ID;
    bool had_handlers = false;
    for (NodeId at = function->nodes.count; at-- > 0;) {
        Node *node = &function->nodes.at[at];
        if (node->op != OP_CALL)
            continue;
        NodeId target = node->other != NO_ID ? node->other : way_out;
        had_handlers |= node->other != NO_ID;
        node->other = NO_ID;
        if (target != NO_ID && unwinder->may_unwind[callee_of(unwinder, node)])
            add_choices(unwinder, function, at, target);
    }
    if (had_handlers)
        function_tidy(function);
}

static void connect_all(const Unwinder *unwinder)
{
    Program *program = unwinder->program;
    Graph callees = call_graph(unwinder), callers = graph_reversed(&callees);
    graph_spread(&callers, unwinder->may_unwind);
    graph_spread(&callees, unwinder->has_handler_outside);
    graph_clear(&callees);
    graph_clear(&callers);
    for (FunctionId id = 0; id < program->functions.count; id++)
        connect_calls(unwinder, id);
    if (unwinder->cancels && uses_function(program, "pthread_setcanceltype"))
        program_assume(program, (Position){0}, NO_ID,
                       "a thread with a cleanup handler is taken to be cancelled only in a library "
                       "call, whatever pthread_setcanceltype allows");
}

void link_unwinding(Program *program)
{
    uint32_t count = program->functions.count;
    Unwinder unwinder = {program, count, uses_function(program, "pthread_cancel"),
                         g_new0(bool, count + 1), g_new0(bool, count + 1)};
    if (mark_sources(&unwinder))
        connect_all(&unwinder);
    g_free(unwinder.may_unwind);
    g_free(unwinder.has_handler_outside);
}
