/* syscall(), whose first argument says what it does. A wrapper's arguments are known only once it
 * has been inlined and its constants are folded, so until then the call is one OP_SYSTEM_CALL. */
#include "alias/library/library.h"

#include "cfg/body/values.h"

#include <string.h>

/* Linux numbers its calls anew for each of these. */
typedef enum {
    NUMBERING_X86_64,
    NUMBERING_I386,
    NUMBERING_GENERIC,
    NUMBERING_ARM,
    NUMBERING_COUNT,
} CallNumbers;

enum {
    NONE = -1,
    FUTEX_OPERATION_ARGUMENT = 2,
    FUTEX_FLAGS = 128 | 256, /* private, and the real-time clock */
};

/* The letters count the number as an argument, and each is exact, since pointers come as numbers
 * too. DOES_SYSTEM_CALL stands for futex, which has a second number. */
// clang-format off
static const struct {
    int16_t numbers[NUMBERING_COUNT];
    LibraryFunction function;
} system_calls[] = {
    {{0, 3, 63, 3}, {"read", "--<#", '-', DOES_RECEIVE}},
    {{1, 4, 64, 4}, {"write", "-->#", '-', DOES_SEND}},
    {{19, 145, 65, 145}, {"readv", "--[", '-', DOES_RECEIVE}},
    {{20, 146, 66, 146}, {"writev", "--]", '-', DOES_SEND}},
    {{17, 180, 67, 180}, {"pread64", "--<#", '-', DOES_RECEIVE}},
    {{18, 181, 68, 181}, {"pwrite64", "-->#", '-', DOES_SEND}},
    {{45, 371, 207, 292}, {"recvfrom", "--<#-wu", '-', DOES_RECEIVE}},
    {{44, 369, 206, 290}, {"sendto", "-->#-r", '-', DOES_SEND}},
    {{47, 372, 212, 297}, {"recvmsg", "--{", '-', DOES_RECEIVE}},
    {{46, 370, 211, 296}, {"sendmsg", "--}", '-', DOES_SEND}},
    {{3, 6, 57, 6}, {"close", "", '-', DOES_SEND}},
    {{62, 37, 129, 37}, {"kill", "", '-', DOES_SEND}},
    {{200, 238, 130, 238}, {"tkill", "", '-', DOES_SEND}},
    {{234, 270, 131, 268}, {"tgkill", "", '-', DOES_SEND}},
    {{275, 313, 76, 340}, {"splice", "--u-u", '-', DOES_RELAY}},
    {{276, 315, 77, 342}, {"tee", "", '-', DOES_RELAY}},
    {{278, 316, 75, 343}, {"vmsplice", "--|", '-', DOES_RELAY}},
    {{293, 331, 59, 359}, {"pipe2", "-w", '-', DOES_FENCE}},
    {{290, 328, 19, 356}, {"eventfd2", "", '-', DOES_FENCE}},
    {{284, 323, NONE, 351}, {"eventfd", "", '-', DOES_FENCE}},
    {{319, 356, 279, 385}, {"memfd_create", "-r", '-', DOES_FENCE}},
    {{217, 220, 61, 217}, {"getdents64", "--W#", '-', DOES_FENCE}},
    {{318, 355, 278, 384}, {"getrandom", "-W#", '-', DOES_FENCE}},
    {{309, 318, 168, 345}, {"getcpu", "-oo", '-', DOES_FENCE}},
    {{228, 265, 113, 263}, {"clock_gettime", "--w", '-', DOES_FENCE}},
    {{96, 78, 169, 78}, {"gettimeofday", "-ww", '-', DOES_FENCE}},
    {{204, 242, 123, 242}, {"sched_getaffinity", "--#W", '-', DOES_FENCE}},
    {{203, 241, 122, 241}, {"sched_setaffinity", "--#R", '-', DOES_FENCE}},
    {{39, 20, 172, 20}, {"getpid", "", '-', DOES_FENCE}},
    {{186, 224, 178, 224}, {"gettid", "", '-', DOES_FENCE}},
    {{24, 158, 124, 158}, {"sched_yield", "", '-', DOES_PAUSE}},
    {{35, 162, 101, 162}, {"nanosleep", "-rw", '-', DOES_PAUSE}},
    {{202, 240, 98, 240}, {"futex", "", '-', DOES_SYSTEM_CALL}},
    {{NONE, 422, NONE, 422}, {"futex_time64", "", '-', DOES_SYSTEM_CALL}},
};

static const LibraryFunction futex_operations[] = {
    [0] = {"FUTEX_WAIT", "-t--r", '-', DOES_AWAIT},
    [1] = {"FUTEX_WAKE", "", '-', DOES_SEND},
    [3] = {"FUTEX_REQUEUE", "", '-', DOES_SEND},
    [4] = {"FUTEX_CMP_REQUEUE", "-t", '-', DOES_SEND},
    [5] = {"FUTEX_WAKE_OP", "-----T", '-', DOES_SEND},
    [6] = {"FUTEX_LOCK_PI", "-T--r", '-', DOES_AWAIT},
    [7] = {"FUTEX_UNLOCK_PI", "-T", '-', DOES_SEND},
    [8] = {"FUTEX_TRYLOCK_PI", "-T", '-', DOES_RECEIVE},
    [9] = {"FUTEX_WAIT_BITSET", "-t--r", '-', DOES_AWAIT},
    [10] = {"FUTEX_WAKE_BITSET", "", '-', DOES_SEND},
    [11] = {"FUTEX_WAIT_REQUEUE_PI", "-t--rT", '-', DOES_AWAIT},
    [12] = {"FUTEX_CMP_REQUEUE_PI", "-t---T", '-', DOES_SEND},
    [13] = {"FUTEX_LOCK_PI2", "-T--r", '-', DOES_AWAIT},
};
// clang-format on

/* NUMBERING_COUNT for a target whose numbers are not listed. */
static CallNumbers numbering_of(const Program *program)
{
    const char *triple = program->triple;
    if (!triple || !strstr(triple, "-linux"))
        return NUMBERING_COUNT;
    if (g_str_has_prefix(triple, "x86_64"))
        return NUMBERING_X86_64;
    if (g_pattern_match_simple("i?86-*", triple))
        return NUMBERING_I386;
    if (g_pattern_match_simple("a*64*-*-linux*", triple) || g_str_has_prefix(triple, "riscv64"))
        return NUMBERING_GENERIC;
    bool is_arm = g_str_has_prefix(triple, "arm") || g_str_has_prefix(triple, "thumb");
    return is_arm ? NUMBERING_ARM : NUMBERING_COUNT;
}

/* For each variable, the constant that every assignment gives it, if there is one. */
static Known *find_constants(const Body *body)
{
    Known *known = g_new0(Known, body->var_count + 1);
    bool *is_assigned = g_new0(bool, body->var_count + 1);
    VEC_EACH (parameter, body->parameters)
        is_assigned[*parameter] = true;
    VEC_EACH (node, body->nodes) {
        if (node->dest == NO_ID)
            continue;
        Known *value = &known[node->dest];
        bool agrees = !is_assigned[node->dest] ||
                      (value->knowledge == KNOWN_EXACTLY && value->value == node->imm);
        *value = (Known){node->op == OP_CONST && agrees ? KNOWN_EXACTLY : KNOWN_NOTHING, node->imm};
        is_assigned[node->dest] = true;
    }
    g_free(is_assigned);
    return known;
}

/* Negative if the argument is no constant. */
static int64_t constant_argument(const CallSite *site, uint32_t index, const Known *known)
{
    VarId var = call_argument(site, index);
    return var != NO_ID && known[var].knowledge == KNOWN_EXACTLY ? known[var].value : NONE;
}

static const LibraryFunction *find_futex_operation(const CallSite *site, const Known *known)
{
    int64_t operation = constant_argument(site, FUTEX_OPERATION_ARGUMENT, known) & ~FUTEX_FLAGS;
    bool is_listed = operation >= 0 && operation < (int64_t)G_N_ELEMENTS(futex_operations) &&
                     futex_operations[operation].names;
    return is_listed ? &futex_operations[operation] : NULL;
}

static const LibraryFunction *find_system_call(const Program *program, const CallSite *site,
                                               const Known *known)
{
    CallNumbers numbering = numbering_of(program);
    int64_t number = constant_argument(site, 0, known);
    if (numbering == NUMBERING_COUNT || number < 0)
        return NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(system_calls); i++) {
        const LibraryFunction *function = &system_calls[i].function;
        if (system_calls[i].numbers[numbering] == number)
            return function->behaviour == DOES_SYSTEM_CALL ? find_futex_operation(site, known)
                                                           : function;
    }
    return NULL;
}

VarId draft_system_call(Draft *d, FunctionId id, const CallSite *site)
{
    VarId result = draft_call(d, NO_ID, site->arguments.at, site->arguments.count);
    Node *node = &VEC_LAST(d->body->nodes);
    node->op = OP_SYSTEM_CALL;
    node->detail = site->call;
    node->imm = id;
    return result;
}

static void expand(Draft *d, NodeId at, const Known *known)
{
    const Program *program = d->code->program;
    Node node = d->body->nodes.at[at];
    const Function *function = &program->functions.at[node.imm];
    CallSite site = {function->name, node.detail, function->position, {0}};
    if (site.call != NO_ID)
        site.position = program->calls.at[site.call].position;
    VEC_EACH (argument, body_extra(d->body, &node))
        VEC_PUSH(site.arguments, *argument);
    d->body->nodes.at[at] = node_new(OP_NOP);
    d->last = at;
    d->origin = d->body->origins.at[at];
    const LibraryFunction *described = find_system_call(program, &site, known);
    if (described)
        site.name = described->names;
    draft_copy(d, node.dest,
               described ? draft_described(d, described, &site, true)
                         : draft_unknown_code(d, function, &site));
    draft_jump(d, node.next);
    VEC_FREE(site.arguments);
}

bool expand_system_calls(Code *code, BodyId id, Body *body)
{
    Draft d = {&code->inlining, code, body, id, NO_ID, NO_ID};
    Known *known = NULL;
    for (NodeId at = 0; at < body->flow_count; at++) {
        if (body->nodes.at[at].op != OP_SYSTEM_CALL)
            continue;
        known = known ? known : find_constants(body);
        expand(&d, at, known);
    }
    bool has_expanded = known != NULL;
    g_free(known);
    return has_expanded;
}
