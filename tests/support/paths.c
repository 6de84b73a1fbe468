/* Walks every path, following constants and addresses through the variables. */
#include "tests/support/paths.h"

#include <inttypes.h>
#include <string.h>

/* A number, or an address in `base`. */
typedef struct {
    bool is_known;
    const char *base;
    int64_t number;
} Value;

typedef struct {
    const Program *program;
    const Function *function;
    PathStyle style;
    GPtrArray *paths;
} Walk;

static void append_value(GString *out, Value value)
{
    if (!value.is_known || value.base)
        g_string_append(out, value.base ? value.base : "?");
    if (value.is_known && (value.number || !value.base))
        g_string_append_printf(out, "%s%" PRId64, value.base ? "+" : "", value.number);
    else if (value.base && !value.is_known)
        g_string_append(out, "+?");
}

static void append_access(const Walk *walk, const Node *node, const Value *values, char letter,
                          GString *out)
{
    static const char *const orders[] = {"",    ".con", ".acq", ".rel",  ".ar",
                                         ".sc", ".dyn", ".st",  ".maybe"};
    const Access *access = &walk->program->accesses.at[node->detail];
    g_string_append_printf(out, " %c%s", letter,
                           orders[letter == 'c' ? access->failure_order : access->order]);
    if (node->op == OP_FENCE)
        return;
    g_string_append_c(out, '(');
    if (walk->style == PATHS_BY_NAME) {
        g_string_append(out, access->name.text);
    } else {
        append_value(out, values[node->a]);
        g_string_append_printf(out, ":%" PRIu64, access->size);
        if (node->b != NO_ID && values[node->b].base)
            append_value(g_string_append(out, "=&"), values[node->b]);
    }
    g_string_append_c(out, ')');
}

static Value value_of(const Walk *walk, const Node *node, const Value *values)
{
    Value a = node->a == NO_ID ? (Value){0} : values[node->a];
    Value b = node->b == NO_ID ? (Value){0} : values[node->b];
    switch ((Op)node->op) {
    case OP_CONST:
        return (Value){true, NULL, node->imm};
    case OP_OBJECT:
        return (Value){true, walk->program->objects.at[node->detail].name, 0};
    case OP_FUNCTION:
        return (Value){true, walk->program->functions.at[node->detail].name, 0};
    case OP_COPY:
    case OP_ARRAY:
        return a;
    case OP_MEMBER:
        return (Value){a.is_known, a.base, a.number + node->imm};
    case OP_INDEX:
        return (Value){a.is_known && b.is_known, a.base, a.number + b.number * node->imm};
    default:
        return (Value){0};
    }
}

static void append_event(const Walk *walk, const Node *node, const Value *values, GString *out)
{
    static const char letters[OP_PHI] = {
        [OP_LOAD] = 'R', [OP_STORE] = 'W', [OP_UPDATE] = 'U', [OP_CAS] = 'C', [OP_FENCE] = 'F'};
    if (letters[node->op])
        append_access(walk, node, values, letters[node->op], out);
    else if (node->op == OP_CALL)
        g_string_append_printf(out, " %s()", values[node->a].base ? values[node->a].base : "?");
}

static void walk_from(const Walk *walk, NodeId id, const char *so_far, const Value *known,
                      const bool *seen)
{
    const Function *function = walk->function;
    g_autoptr(GString) path = g_string_new(so_far);
    g_autofree Value *values = g_memdup2(known, (function->var_count + 1) * sizeof *known);
    g_autofree bool *is_seen = g_memdup2(seen, function->nodes.count);
    while (id != NO_ID && id != EXIT_NODE && !is_seen[id]) {
        is_seen[id] = true;
        const Node *node = &function->nodes.at[id];
        bool is_settled =
            node->op == OP_BRANCH && values[node->a].is_known && !values[node->a].base;
        if (node->dest != NO_ID)
            values[node->dest] = value_of(walk, node, values);
        if (node->other != NO_ID && !is_settled) {
            g_autoptr(GString) other = g_string_new(path->str);
            if (node->op == OP_CAS)
                append_access(walk, node, values, 'c', other);
            walk_from(walk, node->other, other->str, values, is_seen);
        }
        append_event(walk, node, values, path);
        id = is_settled && !values[node->a].number ? node->other : node->next;
    }
    g_string_append(path, id == NO_ID ? " !" : id == EXIT_NODE ? "" : " ...");
    const char *text = path->len ? path->str + 1 : "-";
    if (!g_ptr_array_find_with_equal_func(walk->paths, text, g_str_equal, NULL))
        g_ptr_array_add(walk->paths, g_strdup(text));
}

static int compare_strings(const void *left, const void *right)
{
    return strcmp(*(char *const *)left, *(char *const *)right);
}

char *paths_of(const Program *program, const Function *function, PathStyle style)
{
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
    g_autofree Value *values = g_new0(Value, function->var_count + 1);
    g_autofree bool *seen = g_new0(bool, function->nodes.count);
    walk_from(&(Walk){program, function, style, paths}, ENTRY_NODE, "", values, seen);
    g_ptr_array_sort(paths, compare_strings);
    g_ptr_array_add(paths, NULL);
    return g_strjoinv(" | ", (char **)paths->pdata);
}
