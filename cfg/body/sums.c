
#include "cfg/body/values.h"

#include <string.h>

enum {
    MAX_MAGNITUDE = 1 << 24,
    MAX_DEPTH = 8,
};

typedef struct {
    Linear *sum;
    const Body *body;
    unsigned depth;
} Speller;

static bool is_small(int64_t value)
{
    return value > -MAX_MAGNITUDE && value < MAX_MAGNITUDE;
}

static int32_t kept(Linear *sum, int64_t value)
{
    sum->is_lost |= !is_small(value);
    return sum->is_lost ? 0 : (int32_t)value;
}

void linear_add_constant(Linear *sum, int64_t constant)
{
    sum->constant = kept(sum, sum->constant + constant);
}

static int compare_symbols(const Term *a, const Term *b)
{
    return memcmp(a, b, offsetof(Term, factor));
}

void linear_add_term(Linear *sum, Term term)
{
    Linear result = {.constant = sum->constant, .is_lost = sum->is_lost};
    Term terms[MAX_TERMS + 1];
    uint32_t count = 0;
    uint32_t at = 0;
    while (at < sum->count && compare_symbols(&sum->terms[at], &term) < 0)
        terms[count++] = sum->terms[at++];
    if (at < sum->count && compare_symbols(&sum->terms[at], &term) == 0)
        term.factor = kept(&result, (int64_t)term.factor + sum->terms[at++].factor);
    if (term.factor != 0)
        terms[count++] = term;
    while (at < sum->count)
        terms[count++] = sum->terms[at++];
    result.is_lost |= count > MAX_TERMS;
    result.count = MIN(count, MAX_TERMS);
    memcpy(result.terms, terms, result.count * sizeof *terms);
    *sum = result;
}

void linear_add_sum(Linear *sum, const Linear *other, int32_t factor)
{
    sum->is_lost |= other->is_lost;
    linear_add_constant(sum, (int64_t)factor * other->constant);
    for (uint32_t i = 0; i < other->count; i++) {
        Term term = other->terms[i];
        term.factor = kept(sum, (int64_t)factor * term.factor);
        linear_add_term(sum, term);
    }
}

void linear_add_unknown(Linear *sum, Term term)
{
    sum->is_lost |= !term.is_truth;
    linear_add_constant(sum, MAX(term.factor, 0));
}

static void spell(Speller s, VarId var, bool is_truth, int64_t factor);

static bool is_widening(const Node *node)
{
    return node->arith == ARITH_CONVERT && node->width >= sizeof(int32_t);
}

static bool spell_truth(Speller s, const Node *node, int64_t factor)
{
    bool is_same = true;
    VarId subject = value_tested(s.body, node->dest, &is_same);
    if (subject == s.body->number[node->dest])
        return false;
    linear_add_constant(s.sum, is_same ? 0 : factor);
    spell(s, subject, true, is_same ? factor : -factor);
    return true;
}

static bool spell_product(Speller s, VarId constant, VarId var, int64_t factor)
{
    int64_t by = 0;
    if (!body_constant(s.body, constant, &by) || !is_small(by))
        return false;
    spell(s, var, false, factor * by);
    return true;
}

static bool spell_arithmetic(Speller s, const Node *node, bool is_truth, int64_t factor)
{
    if (is_widening(node)) {
        spell(s, node->a, is_truth, factor);
        return true;
    }
    if (!is_truth && (node->arith == ARITH_ADD || node->arith == ARITH_SUB)) {
        spell(s, node->a, false, factor);
        spell(s, node->b, false, node->arith == ARITH_ADD ? factor : -factor);
        return true;
    }
    if (!is_truth && node->arith == ARITH_MUL)
        return spell_product(s, node->a, node->b, factor) ||
               spell_product(s, node->b, node->a, factor);
    return spell_truth(s, node, factor);
}

static void spell(Speller s, VarId var, bool is_truth, int64_t factor)
{
    const Node *node = body_definition(s.body, var);
    Term term = {s.body->id, NO_ID, is_truth, kept(s.sum, factor)};
    s.depth++;
    if (var == NO_ID) {
        linear_add_unknown(s.sum, term);
    } else if (node && node->op == OP_CONST) {
        linear_add_constant(s.sum, (int64_t)term.factor *
                                       kept(s.sum, is_truth ? node->imm != 0 : node->imm));
    } else if (node && node->op == OP_UNKNOWN && node->imm && is_truth) {
        linear_add_constant(s.sum, term.factor);
    } else if (!node || node->op != OP_ARITH || s.depth > MAX_DEPTH ||
               !spell_arithmetic(s, node, is_truth, term.factor)) {
        term.id = s.body->number[var];
        linear_add_term(s.sum, term);
    }
}

void linear_add_value(Linear *sum, const Body *body, Term value)
{
    spell((Speller){sum, body, 0}, value.id, value.is_truth, value.factor);
}

/* a - b + constant */
Linear linear_difference(const Body *body, VarId a, VarId b, int32_t constant)
{
    Linear sum = {.constant = constant};
    linear_add_value(&sum, body, (Term){body->id, a, false, 1});
    if (b != NO_ID)
        linear_add_value(&sum, body, (Term){body->id, b, false, -1});
    return sum;
}

/* An unsigned difference wraps round, as `c - '0' < 10` counts on. */
static bool may_wrap(const Body *body, VarId var)
{
    Linear sum = linear_difference(body, var, NO_ID, 0);
    bool subtracts = sum.constant < 0;
    for (uint32_t i = 0; i < sum.count; i++)
        subtracts |= sum.terms[i].factor < 0;
    return subtracts;
}

static uint32_t comparison_facts(const Body *body, const Node *test, bool holds, Linear *facts)
{
    if (test->arith == ARITH_EQ || test->arith == ARITH_NE) {
        facts[0] = linear_difference(body, test->a, test->b, 0);
        facts[1] = linear_difference(body, test->b, test->a, 0);
        return holds == (test->arith == ARITH_EQ) ? 2 : 0;
    }
    if (!test->is_signed && (may_wrap(body, test->a) || may_wrap(body, test->b)))
        return 0;
    bool is_strict = test->arith == ARITH_LT;
    facts[0] = holds ? linear_difference(body, test->a, test->b, is_strict)
                     : linear_difference(body, test->b, test->a, !is_strict);
    return 1;
}

uint32_t branch_facts(const Body *body, NodeId branch, bool is_taken,
                      Linear facts[MAX_BRANCH_FACTS])
{
    VarId condition = value_tested(body, body->nodes.at[branch].a, &is_taken);
    const Node *test = body_definition(body, condition);
    if (condition == NO_ID)
        return 0;
    uint32_t count = 0;
    if (test && test->op == OP_ARITH && arith_is(test, TRAIT_COMPARES))
        count = test->a == NO_ID || test->b == NO_ID
                    ? 0
                    : comparison_facts(body, test, is_taken, facts);
    else if (!is_taken)
        facts[count++] = linear_difference(body, condition, NO_ID, 0);
    facts[count] = (Linear){.constant = is_taken};
    linear_add_value(&facts[count], body, (Term){body->id, condition, true, is_taken ? -1 : 1});
    return count + 1;
}
