#include "alias/library/call.h"

void draft_assumption(Draft *d, Position position, const char *text)
{
    Node node = node_new(OP_ASSUME);
    node.detail = VEC_PUSH(d->code->assumptions, (Assumption){position, text, NO_ID});

    draft_node(d, node);
}

bool call_passes_pointer(const Code *code, const CallSite *site, uint32_t index)
{
    const Name *name = call_argument_name(code->program, site, index);
    return index < site->arguments.count && (!name || name->text);
}

Node call_access(Draft *d, const CallSite *site, unsigned op, uint32_t index, AccessRole role)
{
    const Name *name = call_argument_name(d->code->program, site, index);
    MadeUpAccess made_up = {
        .access = {.position = site->position, .is_record = true, .site = NO_ID},
        .role = role,
        .library = site->name,
        .call = site->call,
    };
    if (name)
        made_up.access.name = *name;
    Node node = node_new(op);
    node.a = call_argument(site, index);
    node.detail = d->code->program->accesses.count + VEC_PUSH(d->code->accesses, made_up);
    return node;
}

void draft_sync(Draft *d, const CallSite *site, Sync sync, SyncMeans means, VarId object)
{
    uint32_t index = 0;
    while (index < site->arguments.count && site->arguments.at[index] != object)
        index++;
    Node node = call_access(d, site, OP_SYNC, index, ROLE_LIBRARY);
    node.a = object;
    node.variant = (uint8_t)sync;
    node.imm = means;
    draft_node(d, node);
}

void draft_kernel_sync(Draft *d, const CallSite *site, Sync sync)
{
    draft_sync(d, site, sync, SYNC_BY_KERNEL, draft_address(d, HIDDEN_KERNEL));
}
