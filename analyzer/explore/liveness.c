#include "analyzer/explore/liveness.h"

#include "base/intmap.h"
#include "cfg/body/body.h"

enum { MAX_WRAPPER_NODES = 40 };

static Members operands_of(const Function *function, const Node *node)
{
    return (Members){node->extra.count ? function->operands.at + node->extra.first : NULL,
                     node->extra.count};
}

/* For each variable, the local that it surely points to. Free with g_free. */
static ObjectId *find_pointed_locals(const Program *program, const Function *function)
{
    g_autofree NodeId *only = function_only_assignments(function);
    ObjectId *local = ids_new_unset(function->var_count);
    VEC_EACH (node, function->nodes) {
        if (node->dest == NO_ID || only[node->dest] == NO_ID)
            continue;
        if (node->op == OP_OBJECT && program->objects.at[node->detail].storage == STORAGE_STACK)
            local[node->dest] = node->detail;
        else if (node->op == OP_COPY && only[node->a] < only[node->dest])
            local[node->dest] = local[node->a];
    }
    return local;
}

static bool is_whole_access(const Program *program, const Node *node, ObjectId local)
{
    const Access *access =
        node->op == OP_LOAD || node->op == OP_STORE ? &program->accesses.at[node->detail] : NULL;
    return access && access->style == ACCESS_PLAIN && !access->is_record &&
           access->size <= sizeof(uint64_t) && access->size == program->objects.at[local].size &&
           (node->op == OP_LOAD ? node->dest : node->b) != NO_ID;
}

static IntMap find_escaping(const Program *program, const Function *function, const ObjectId *local)
{
    IntMap escaping = {0};
    VEC_EACH (node, function->nodes) {
        bool passes_on = node->dest != NO_ID && local[node->dest] != NO_ID;
        if (node->op == OP_OBJECT && !passes_on)
            intmap_add(&escaping, node->detail);
        if (node->a != NO_ID && local[node->a] != NO_ID && !passes_on &&
            !is_whole_access(program, node, local[node->a]))
            intmap_add(&escaping, local[node->a]);
        if (node->b != NO_ID)
            intmap_add(&escaping, local[node->b]);
        VEC_EACH (operand, operands_of(function, node))
            if (*operand != NO_ID)
                intmap_add(&escaping, local[*operand]);
    }
    if (function->result != NO_ID)
        intmap_add(&escaping, local[function->result]);
    return escaping;
}

static void assign_registers(Liveness *liveness, const Program *program, const Function *function)
{
    g_autofree ObjectId *local = find_pointed_locals(program, function);
    IntMap escaping = find_escaping(program, function, local), registers = {0};
    liveness->register_count = function->var_count;
    liveness->local_register = ids_new_unset(function->var_count);
    liveness->address_register = ids_new_unset(function->nodes.count);
    VEC_EACH (node, function->nodes) {
        bool names_local =
            node->op == OP_OBJECT && program->objects.at[node->detail].storage == STORAGE_STACK;
        ObjectId object = names_local           ? node->detail
                          : node->dest == NO_ID ? NO_ID
                                                : local[node->dest];
        if (object == NO_ID)
            continue;
        uint32_t *slot = intmap_slot(&registers, object);
        *slot = *slot == NO_ID ? liveness->register_count++ : *slot;
        if (intmap_get(&escaping, object) == NO_ID)
            liveness->local_register[node->dest] = *slot;
        else if (names_local)
            liveness->address_register[node - function->nodes.at] = *slot;
    }
    intmap_clear(&escaping);
    intmap_clear(&registers);
}

/* A loop begins where a depth-first walk comes back to a node that it is still in. */
static void find_loops(Liveness *liveness, const Function *function)
{
    enum { UNSEEN, ENTERED, HALF_DONE, LEAVING, LEFT };
    g_autofree uint8_t *state = NEW_ZEROED(uint8_t, function->nodes.count);
    IdVec path = {0};
    liveness->loop_at = ids_new_unset(function->nodes.count);
    VEC_PUSH(path, ENTRY_NODE);
    state[ENTRY_NODE] = ENTERED;
    while (path.count > 0) {
        NodeId id = VEC_LAST(path);
        uint8_t was = state[id]++;
        NodeId next = was == ENTERED     ? function->nodes.at[id].next
                      : was == HALF_DONE ? function->nodes.at[id].other
                                         : NO_ID;
        path.count -= was == LEAVING;
        if (next != NO_ID && state[next] == UNSEEN) {
            state[next] = ENTERED;
            VEC_PUSH(path, next);
        } else if (next != NO_ID && state[next] != LEFT && liveness->loop_at[next] == NO_ID) {
            liveness->loop_at[next] = VEC_PUSH(liveness->headers, next);
        }
    }
    VEC_FREE(path);
}

static Graph find_uses(const Liveness *liveness, const Function *function)
{
    EdgeVec uses = {0};
    for (NodeId id = 0; id < function->nodes.count; id++) {
        const Node *node = &function->nodes.at[id];
        VarId operands[] = {node->a, node->b, id == EXIT_NODE ? function->result : NO_ID,
                            node->op == OP_LOAD ? liveness->local_register[node->a] : NO_ID};
        for (size_t i = 0; i < G_N_ELEMENTS(operands); i++)
            if (operands[i] != NO_ID)
                edges_add(&uses, operands[i], id);
        VEC_EACH (operand, operands_of(function, node))
            if (*operand != NO_ID)
                edges_add(&uses, *operand, id);
    }
    return graph_take(liveness->register_count, &uses);
}

static Graph find_predecessors(const Function *function)
{
    EdgeVec edges = {0};
    for (NodeId id = 0; id < function->nodes.count; id++) {
        if (function->nodes.at[id].next != NO_ID)
            edges_add(&edges, function->nodes.at[id].next, id);
        if (function->nodes.at[id].other != NO_ID)
            edges_add(&edges, function->nodes.at[id].other, id);
    }
    return graph_take(function->nodes.count, &edges);
}

static void find_live(Liveness *liveness, const Function *function)
{
    Graph uses = find_uses(liveness, function), predecessors = find_predecessors(function);
    g_autofree uint32_t *visited = ids_new_unset(function->nodes.count);
    EdgeVec live = {0};
    IdVec work = {0};
    for (uint32_t reg = 0; reg < liveness->register_count; reg++) {
        VEC_EACH (use, graph_next(&uses, reg))
            VEC_PUSH(work, *use);
        while (work.count > 0) {
            NodeId id = VEC_POP(work);
            if (visited[id] == reg)
                continue;
            visited[id] = reg;
            if (liveness->loop_at[id] != NO_ID) {
                edges_add(&live, liveness->loop_at[id], reg);
                liveness->is_carried[reg] = true;
            }
            VEC_EACH (earlier, graph_next(&predecessors, id)) {
                const Node *node = &function->nodes.at[*earlier];
                if ((node->op == OP_STORE ? liveness->local_register[node->a] : node->dest) != reg)
                    VEC_PUSH(work, *earlier);
            }
        }
    }
    liveness->live = graph_take(liveness->headers.count, &live);
    VEC_FREE(work);
    graph_clear(&uses);
    graph_clear(&predecessors);
}

static bool is_wrapper(const Program *program, const Function *function)
{
    VEC_EACH (node, function->nodes)
        if ((node->op == OP_OBJECT && program->objects.at[node->detail].storage != STORAGE_STACK) ||
            (node->op == OP_MEMBER && member_record(program, node->detail)->members.count > 1))
            return function->is_system;
    return function->is_system ||
           (function->is_in_header && function->nodes.count <= MAX_WRAPPER_NODES &&
            function->parameters.count > 0 && function->parameters.at[0].pointee);
}

Liveness *liveness_new(const Program *program, const Function *function)
{
    Liveness *liveness = g_new0(Liveness, 1);
    assign_registers(liveness, program, function);
    find_loops(liveness, function);
    liveness->is_carried = NEW_ZEROED(bool, liveness->register_count);
    if (liveness->headers.count > 0)
        find_live(liveness, function);
    liveness->is_wrapper = is_wrapper(program, function);
    return liveness;
}

void liveness_free(Liveness *liveness)
{
    if (!liveness)
        return;
    g_free(liveness->local_register);
    g_free(liveness->address_register);
    g_free(liveness->loop_at);
    g_free(liveness->is_carried);
    VEC_FREE(liveness->headers);
    graph_clear(&liveness->live);
    g_free(liveness);
}
