/* A wrapper is a small function that is about one atomic or volatile variable and nothing else.
 * What is wrong with such an access is wrong with a call, so that is where a report has to point.
 *
 *     void put(struct word *w, int v) { atomic_store_explicit(&w->raw, v, memory_order_relaxed); }
 */
#include "cfg/body/inline_plan.h"

enum {
    MAX_WRAPPER_STEPS = 24 /* accesses and calls, with those of the wrappers that it calls */
};

typedef struct {
    const char *subject; /* what its marked accesses and wrapper calls name; NULL if it has none */
    uint32_t steps;      /* past the limit if it does anything else with memory */
} Purpose;

static void add_subject(Purpose *purpose, const char *subject)
{
    if (purpose->subject && purpose->subject != subject)
        purpose->steps += MAX_WRAPPER_STEPS;
    purpose->subject = subject;
}

static void add_call(const Program *program, const Purpose *all, Purpose *purpose, const Call *call)
{
    Purpose callee =
        call->callee == NO_ID ? (Purpose){.steps = MAX_WRAPPER_STEPS} : all[call->callee];
    const char *subject = NULL;
    for (uint32_t i = 0; !subject && i < call->names.count; i++)
        subject = program->argument_names.at[call->names.first + i].text;
    purpose->steps += 1 + callee.steps;
    if (callee.subject)
        add_subject(purpose, subject ? subject : callee.subject);
}

static Purpose purpose_of(const Program *program, const Purpose *all, const Function *function)
{
    Purpose purpose = {0};
    g_autofree NodeId *only = function_only_assignments(function);
    VEC_EACH (node, function->nodes) {
        if (purpose.steps > MAX_WRAPPER_STEPS)
            break;
        if (node->op == OP_CALL)
            add_call(program, all, &purpose, &program->calls.at[node->detail]);
        const Node *address =
            node->a == NO_ID || only[node->a] == NO_ID ? NULL : &function->nodes.at[only[node->a]];
        if (!node_is(node, TRAIT_READS | TRAIT_WRITES) ||
            (address && address->op == OP_OBJECT &&
             program->objects.at[address->detail].storage == STORAGE_STACK))
            continue;
        const Access *access = &program->accesses.at[node->detail];
        /* A plain `*expected` is the caller's own. */
        purpose.steps +=
            access->style == ACCESS_PLAIN && access->name.variable ? MAX_WRAPPER_STEPS + 1 : 1;
        if (access->style != ACCESS_PLAIN)
            add_subject(&purpose, access->name.text);
    }
    return purpose;
}

bool *find_wrappers(const Program *program, const Components *order)
{
    bool *is_wrapper = g_new0(bool, program->functions.count + 1);
    g_autofree Purpose *all = NEW_ZEROED(Purpose, program->functions.count + 1);
    for (uint32_t i = 0; i < program->functions.count; i++) {
        FunctionId id = order->order[i];
        all[id] = order->on_cycle[id] ? (Purpose){.steps = MAX_WRAPPER_STEPS + 1}
                                      : purpose_of(program, all, &program->functions.at[id]);
        is_wrapper[id] = all[id].subject && all[id].steps <= MAX_WRAPPER_STEPS;
    }
    return is_wrapper;
}
