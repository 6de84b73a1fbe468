/* `version`: a reader takes a count before and after the data, and tries again if it has changed.
 * No read of the data may slip past either, and no write of it past the writer's changes of the
 * count.
 *
 *     do { v = count;  copy = data; } while (v != count);        count++;  data = new;  count++;
 *
 * An acquire on the second read does nothing for this, nor a release on the first change: those two
 * need fences. Quiet twin: the same with the fences. */
#include "analyzer/hazards/patterns.h"

/* Whether the value is what the read gave, but for bits that are masked off. */
static bool is_value_of(const FlagRead *read, VarId var)
{
    const Body *body = read->touch->scope->body;
    int64_t mask = 0;
    const Node *node = var == NO_ID ? NULL : body_definition(body, value_unconverted(body, var));
    if (node && node->op == OP_ARITH && node->arith == ARITH_AND &&
        body_constant(body, node->b, &mask))
        return is_value_of(read, node->a);
    return node &&
           (node == touch_node(read->touch) || (node->op == OP_PHI && uses_have(&read->uses, var)));
}

/* Whether a branch compares the two reads. */
static bool are_compared(const FlagRead *first, const FlagRead *second)
{
    const Body *body = first->touch->scope->body;
    if (first->touch->scope != second->touch->scope || first->touch->node >= second->touch->node ||
        first->touch->shape.kind != EVENT_LOAD || second->touch->shape.kind != EVENT_LOAD ||
        first->uses.is_pointer ||
        (second->uses.waits &&
         !body_in_loop(body, first->touch->node, body->loop[second->touch->node])) ||
        !first->uses.is_compared || !second->uses.is_compared ||
        !(first->touch->is_signed || (first->touch->origin == second->touch->origin &&
                                      body->loop[first->touch->node] != NO_ID)) ||
        !body_dominates(body, first->touch->node, second->touch->node))
        return false;
    VEC_EACH (node, body->nodes)
        if (node->op == OP_ARITH && (node->arith == ARITH_EQ || node->arith == ARITH_NE) &&
            ((is_value_of(first, node->a) && is_value_of(second, node->b)) ||
             (is_value_of(first, node->b) && is_value_of(second, node->a))))
            return true;
    return false;
}

/* `shared->count` first reads `shared`, which is no part of what the count stands for. */
static bool leads_to_flag(const Near *near, const Touch *flag)
{
    NodeId source = flag->scope->body->definition[flag->origin];
    const Touch *pointer =
        source < flag->scope->body->flow_count ? touch_at(flag->scope, source) : NULL;
    return pointer && pointer->kind == TOUCH_ACCESS && pointer->read == near->datum;
}

static bool is_read(const Near *near, const Touch *flag)
{
    return !near->writes && near->datum != touch_datum(flag) && !touch_is_locked(near->touch) &&
           !leads_to_flag(near, flag);
}

static bool is_written(const Near *near, const Touch *flag)
{
    return near->writes && near->datum != touch_datum(flag);
}

/* The touches between the two, as seen from `flag`. */
static const Near *between(Inquiry *inquiry, const Touch *first, const Touch *second,
                           const Touch *flag, NearTest *test)
{
    IdVec stop = {&(NodeId){first->node}, 1, 1};
    Nears all = flag == first ? nearby_after(&inquiry->flags->walking, first, NULL)
                              : nearby_before(&inquiry->flags->walking, second, &stop);
    uint32_t kept = 0;
    VEC_EACH (near, all)
        if (near->touch->node > first->node && near->touch->node < second->node)
            all.at[kept++] = *near;
    all.count = kept;
    return best_near(inquiry_keep(inquiry, all), flag, test);
}

static void check_writers(Inquiry *inquiry, Clue clue)
{
    VEC_EACH (write, inquiry->flag->writes) {
        if (write->sets_up || write->value == VALUE_CONSTANT)
            continue;
        const FlagWrite *closing =
            write + 1 < inquiry->flag->writes.at + inquiry->flag->writes.count ? write + 1 : NULL;
        const Near *data =
            closing && closing->touch->scope == write->touch->scope
                ? between(inquiry, write->touch, closing->touch, write->touch, is_written)
                : NULL;
        clue.write = write->touch;
        if (!data ||
            !body_dominates(write->touch->scope->body, write->touch->node, closing->touch->node)) {
            clue.before = best_near(&write->before, write->touch, is_written);
            need_release(inquiry, clue);
            continue;
        }
        Clue opening = clue;
        opening.fence = FENCE_AFTER;
        opening.before = data;
        need_release(inquiry, opening);
        clue.write = closing->touch;
        clue.before = between(inquiry, write->touch, closing->touch, closing->touch, is_written);
        need_release(inquiry, clue);
        write++;
    }
}

static bool is_caller_reading(const Near *near, const Touch *flag G_GNUC_UNUSED)
{
    return touch_node(near->touch)->op == OP_NOP && !near->writes;
}

static bool scope_writes(const Scope *scope)
{
    VEC_EACH (touch, scope->touches)
        if (touch->written != NO_ID)
            return true;
    return false;
}

/* `return count == version`, where the caller has the version from another function. */
static bool checks_for_caller(const FlagRead *read)
{
    const Body *body = read->touch->scope->body;
    if (!read->uses.is_returned || read->touch->shape.kind != EVENT_LOAD || read->uses.waits)
        return false;
    VEC_EACH (node, body->nodes)
        VEC_EACH (parameter, body->parameters)
            if (node->op == OP_ARITH && (node->arith == ARITH_EQ || node->arith == ARITH_NE) &&
                ((is_value_of(read, node->a) && value_comes_from(body, node->b, *parameter)) ||
                 (is_value_of(read, node->b) && value_comes_from(body, node->a, *parameter))))
                return true;
    return false;
}

/* It either opens a change, and keeps the caller's writes behind it, or closes one. Where it does
 * neither, the first in the source is taken to open. */
static void check_offered_write(Inquiry *inquiry, const FlagWrite *write, Clue clue)
{
    const Touch *touch = write->touch;
    Nears later = nearby_after(&inquiry->flags->walking, touch, NULL);
    const Near *before = best_near(&write->before, touch, near_is_caller),
               *after = best_near(inquiry_keep(inquiry, later), touch, near_is_caller);
    if (write->sets_up || !before || !after || !before->is_exposed || !after->is_exposed)
        return;
    bool opens = write == inquiry->flag->writes.at || (write - 1)->sets_up ||
                 touch->shape.kind == EVENT_UPDATE;
    clue.write = touch;
    clue.before = opens ? after : before;
    clue.fence = opens ? FENCE_AFTER : FENCE_NEEDLESS;
    need_release(inquiry, clue);
}

/* A library offers the four steps as functions, and its caller has the data. */
static bool find_offered_version(Inquiry *inquiry)
{
    const FlagSides *flag = inquiry->flag;
    const Walking *walking = &inquiry->flags->walking;
    const FlagRead *begin = NULL, *end = NULL;
    unsigned changes = 0;
    VEC_EACH (write, flag->writes)
        changes += write->touch->scope->is_open && !write->sets_up &&
                   write->value != VALUE_CONSTANT && write->value != VALUE_ADDRESS;
    VEC_EACH (read, flag->reads)
        if (!scope_writes(read->touch->scope) && checks_for_caller(read))
            end = read;
        else if (!scope_writes(read->touch->scope) && read->uses.is_returned &&
                 (!read->uses.is_compared || read->uses.waits))
            begin = read;
    if (!begin || !end || changes < 2)
        return false;
    Clue clue = {PATTERN_VERSION, .evidence = EVIDENCE_BOTH_SIDES};
    VEC_EACH (read, flag->reads)
        if (read->touch->scope == begin->touch->scope) {
            clue.read = read->touch;
            clue.after = best_near(&read->after, read->touch, near_is_caller);
            need_acquire(inquiry, clue);
        }
    VEC_EACH (write, flag->writes)
        check_offered_write(inquiry, write, clue);
    need_acquire(
        inquiry,
        (Clue){PATTERN_VERSION, EVIDENCE_BOTH_SIDES, .fence = FENCE_BEFORE, .read = end->touch,
               .after = best_near(inquiry_keep(inquiry, nearby_before(walking, end->touch, NULL)),
                                  end->touch, is_caller_reading)});
    return true;
}

bool find_version(Inquiry *inquiry)
{
    Clue example = {PATTERN_VERSION, .evidence = EVIDENCE_SHAPE};
    VEC_EACH (write, inquiry->flag->writes) {
        if (write->value == VALUE_ADDRESS)
            return false;
        if (write->value == VALUE_ADVANCE || write->value == VALUE_COUNT)
            example.write = write->touch;
    }
    if (find_offered_version(inquiry))
        return true;
    if (!example.write && inquiry->flag->writes.count > 0)
        return false;
    VEC_EACH (first, inquiry->flag->reads)
        VEC_EACH (second, inquiry->flag->reads) {
            const Near *data =
                are_compared(first, second)
                    ? between(inquiry, first->touch, second->touch, first->touch, is_read)
                    : NULL;
            if (!data)
                continue;
            example.evidence = first->touch->is_signed ? EVIDENCE_SHAPE : EVIDENCE_BOTH_SIDES;
            example.read = first->touch;
            example.after = data;
            need_acquire(inquiry, example);
            need_acquire(inquiry, (Clue){PATTERN_VERSION, example.evidence, .fence = FENCE_BEFORE,
                                         .write = example.write, .read = second->touch,
                                         .after = between(inquiry, first->touch, second->touch,
                                                          second->touch, is_read)});
        }
    if (example.read)
        check_writers(inquiry, example);
    return example.read != NULL;
}
