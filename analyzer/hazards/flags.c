#include "analyzer/hazards/flags.h"

#include <string.h>

enum { MAX_ACCESSES = 400 /* of one flag; the rest only repeat them */ };

static bool is_named_for_set_up(const char *name)
{
    static const char *const words[] = {"init", "Init",  "create", "Create", "_new",
                                        "New",  "setup", "reset",  "Reset"};
    for (size_t i = 0; i < G_N_ELEMENTS(words); i++)
        if (strstr(name, words[i]))
            return true;
    return false;
}

/* Whether the value that it stores is computed from a load of the same variable. */
static bool advances(const Touch *write)
{
    const Body *body = write->scope->body;
    VEC_EACH (touch, write->scope->touches)
        if (touch->read == write->written && touch->kind == TOUCH_ACCESS &&
            value_comes_from(body, touch_node(write)->b, touch_node(touch)->dest))
            return true;
    return false;
}

static ValueKind value_kind(const FlagWrite *write, int64_t *constant)
{
    const Body *body = write->touch->scope->body;
    const Node *node = touch_node(write->touch);
    if (node->op == OP_UPDATE && node->arith != ARITH_NONE)
        return VALUE_COUNT;
    if (body_constant(body, node->b, constant))
        return VALUE_CONSTANT;
    VEC_EACH (near, write->before)
        if (near->writes && !near->is_inside_call && near->touch->origin != write->touch->origin &&
            value_comes_from(body, node->b, near->touch->origin))
            return VALUE_ADDRESS;
    return advances(write->touch) ? VALUE_ADVANCE : VALUE_OTHER;
}

/* A write that depends on a test of its own flag stands only for what was done since that test. */
static IdVec tests_before(const FlagSides *flag, const Touch *write)
{
    const Body *body = write->scope->body;
    IdVec stops = {0};
    VEC_EACH (read, flag->reads) {
        if (read->touch->scope != write->scope || read->touch == write || read->uses.is_expected ||
            read->is_own)
            continue;
        if (read->touch->written != NO_ID && (read->touch->is_cas || read->uses.branches.count > 0))
            VEC_PUSH(stops, read->touch->node);
        VEC_EACH (branch, read->uses.branches)
            if (!write->is_cas && body_dominates(body, *branch, write->node) &&
                write->shape.kind == EVENT_STORE)
                VEC_PUSH(stops, read->touch->node);
    }
    return stops;
}

static void add_sides(Flags *flags, FlagSides *flag)
{
    const Scopes *scopes = flags->walking.scopes;
    VEC_EACH (read, flag->reads) {
        read->uses = uses_of(read->touch);
        VEC_EACH (write, flag->writes)
            read->is_own = read->is_own || (read->touch->shape.kind == EVENT_LOAD &&
                                            write->touch->scope == read->touch->scope &&
                                            write->touch->shape.kind == EVENT_STORE &&
                                            !read->uses.waits && advances(write->touch));
        if (uses_act(&read->uses) || read->touch->is_cas)
            read->after = nearby_after(&flags->walking, read->touch, &read->uses);
    }
    VEC_EACH (write, flag->writes) {
        IdVec stops = tests_before(flag, write->touch);
        write->before = nearby_before(&flags->walking, write->touch, &stops);
        write->value = value_kind(write, &write->constant);
        bool is_tested = stops.count > 0 || write->touch->shape.kind == EVENT_UPDATE;
        write->sets_up =
            write->touch->is_fresh ||
            (!is_tested && (write->value == VALUE_CONSTANT || write->value == VALUE_OTHER) &&
             write->constant <= 0 &&
             (is_named_for_set_up(touch_function(scopes, write->touch)->name) ||
              is_named_for_set_up(write->touch->scope->body->name)));
        VEC_FREE(stops);
    }
}

Flags flags_new(Scopes *scopes, ModelPair models)
{
    g_autofree uint8_t *signs = NULL;
    Flags flags = {.walking = {scopes, models}, .datum_count = scopes->data.all.count};
    signs = find_signs(scopes);
    flags.of_datum = ids_new_unset(flags.datum_count);
    for (DatumId id = 0; id < flags.datum_count; id++)
        if (signs[id])
            flags.of_datum[id] = VEC_PUSH(flags.all, (FlagSides){.datum = id, .signs = signs[id]});
    VEC_EACH (scope, scopes->all)
        VEC_EACH (touch, (*scope)->touches) {
            if (touch->kind != TOUCH_ACCESS || !flag_of(&flags, touch_datum(touch)))
                continue;
            FlagSides *flag = &flags.all.at[flags.of_datum[touch_datum(touch)]];
            if (touch->written != NO_ID && flag->writes.count < MAX_ACCESSES)
                VEC_PUSH(flag->writes, (FlagWrite){.touch = touch});
            if (touch->read != NO_ID && flag->reads.count < MAX_ACCESSES)
                VEC_PUSH(flag->reads, (FlagRead){.touch = touch});
        }
    VEC_EACH (flag, flags.all)
        add_sides(&flags, flag);
    return flags;
}

void flags_clear(Flags *flags)
{
    VEC_EACH (flag, flags->all) {
        VEC_EACH (write, flag->writes)
            VEC_FREE(write->before);
        VEC_EACH (read, flag->reads) {
            VEC_FREE(read->after);
            uses_clear(&read->uses);
        }
        VEC_FREE(flag->writes);
        VEC_FREE(flag->reads);
    }
    VEC_FREE(flags->all);
    g_free(flags->of_datum);
}
