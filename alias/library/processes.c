/* Other processes: the child of a fork, and programs that map the same file or device. They share
 * only the memory that is mapped for that. */
#include "alias/library/call.h"

/* The same on x86 and ARM. */
enum {
    LINUX_MAP_SHARED = 0x1,
    LINUX_MAP_FIXED = 0x10 | 0x100000, /* with or without replacing what is there */
    LINUX_MAP_ANONYMOUS = 0x20,
};

static const char other_processes[] =
    "memory may be shared with other processes: they are taken to keep their own accesses in "
    "order, and to "
    "matter only if this program has atomic or volatile accesses there";

static void draft_forked(Draft *d, Node fork, VarId result, bool is_child)
{
    fork.imm = is_child;
    draft_node(d, fork);
    Node value = node_new(is_child ? OP_CONST : OP_UNKNOWN);
    value.dest = result;
    value.imm = !is_child;
    draft_node(d, value);
}

/* Both processes go on from here, so each gets a path of its own, with its own result. */
VarId draft_fork(Draft *d, const CallSite *site)
{
    Node fence = call_access(d, site, OP_FENCE, NO_ID, ROLE_LIBRARY);
    VEC_LAST(d->code->accesses).access.order = ORDER_SEQ_CST;
    draft_node(d, fence);
    Node fork = node_new(OP_FORKED);
    fork.detail = fence.detail;
    VarId result = draft_variable(d);
    NodeId choice = draft_choice(d);
    draft_forked(d, fork, result, true);
    NodeId child = d->last;
    d->last = NO_ID;
    draft_merge(d, choice);
    draft_forked(d, fork, result, false);
    NodeId end = draft_node(d, node_new(OP_NOP));
    d->body->nodes.at[child].next = end;
    return result;
}

/* Opens a stretch that runs if any of the bits is set, or if none is; draft_merge closes it. */
static NodeId draft_if(Draft *d, VarId flags, int64_t bits, Arith comparison)
{
    VarId operands[] = {draft_constant(d, bits), draft_constant(d, 0)};
    Arith operations[] = {ARITH_AND, comparison};
    for (size_t i = 0; i < G_N_ELEMENTS(operands); i++) {
        flags = draft_value(d, OP_ARITH, flags, NO_ID);
        Node *node = &VEC_LAST(d->body->nodes);
        node->arith = (uint8_t)operations[i];
        node->width = sizeof(int);
        node->b = operands[i];
    }
    Node branch = node_new(OP_BRANCH);
    branch.a = flags;
    return draft_node(d, branch);
}

VarId draft_named_memory(Draft *d, const CallSite *site, VarId memory)
{
    draft_poke(d, draft_address(d, HIDDEN_MAPPED_MEMORY), memory, 0);
    draft_poke(d, draft_address(d, HIDDEN_MAPPED_FILES), memory, 0);
    draft_assumption(d, site->position, other_processes);
    return memory;
}

VarId draft_mapping(Draft *d, const CallSite *site, VarId memory)
{
    VarId flags = call_argument(site, 3);
    VarId result = draft_variable(d);
    draft_copy(d, result, memory);
    NodeId is_fixed = draft_if(d, flags, LINUX_MAP_FIXED, ARITH_NE);
    /* The address may be a bare number, so the new memory stays among the targets. */
    draft_copy(d, result, draft_either(d, memory, call_argument(site, 0)));
    draft_merge(d, is_fixed);
    NodeId is_shared = draft_if(d, flags, LINUX_MAP_SHARED, ARITH_NE);
    draft_poke(d, draft_address(d, HIDDEN_MAPPED_MEMORY), result, 0);
    NodeId has_file = draft_if(d, flags, LINUX_MAP_ANONYMOUS, ARITH_EQ);
    draft_named_memory(d, site, result);
    draft_merge(d, has_file);
    draft_merge(d, is_shared);
    return result;
}

static Position first_mapping(const Code *code)
{
    VEC_EACH (body, code->bodies)
        for (NodeId id = 0; *body && id < (*body)->flow_count; id++) {
            const Node *node = &(*body)->nodes.at[id];
            if (node->op == OP_ASSUME && code->assumptions.at[node->detail].text == other_processes)
                return code->assumptions.at[node->detail].position;
        }
    return (Position){0};
}

Body *build_other_program(Code *code, BodyId id)
{
    CallSite site = {.call = NO_ID, .position = first_mapping(code)};
    Draft d = draft_new(&code->inlining, id, "another process");
    VarId mapping = draft_value(&d, OP_INSIDE,
                                draft_peek(&d, draft_address(&d, HIDDEN_MAPPED_FILES), 0), NO_ID);
    NodeId again = draft_choice(&d);
    for (int writes = 0; writes <= 1; writes++) {
        Node access = call_access(&d, &site, writes ? OP_STORE : OP_LOAD, NO_ID, ROLE_LIBRARY);
        VEC_LAST(code->accesses).access.name =
            (Name){.text = "the mapping", .variable = "the mapping"};
        access.a = mapping;
        draft_node(&d, access);
        draft_node(&d, call_access(&d, &site, OP_FENCE, NO_ID, ROLE_LIBRARY));
        VEC_LAST(code->accesses).access.order = ORDER_SEQ_CST;
    }
    draft_repeat(&d, again);
    draft_jump(&d, EXIT_NODE);
    return d.body;
}
