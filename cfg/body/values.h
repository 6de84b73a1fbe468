/* The one service that reasons about a body's values and branches, whatever its pointers point to.
 *
 *     for (i = 0; n > i; i = 1 + i)     the step is the sum i + 1, so the loop counts up to n
 *         jobs[i].in = p->next;         an element of `jobs` by i; the same `p->next` as before
 *
 * All but folding needs SSA form. */
#pragma once

#include "cfg/body/body.h"

/* fold.c: constants. */

typedef enum {
    KNOWN_NOTHING,
    KNOWN_NONZERO,
    KNOWN_EXACTLY,
} Knowledge;

typedef struct {
    Knowledge knowledge;
    int64_t value;
} Known;

/* What is known of the node's result, given its operands. */
Known fold(const Node *node, Known a, Known b);

/* Where a branch on `condition` goes; NO_ID if either way. */
NodeId fold_branch(const Node *branch, Known condition);

/* Turns the node into a constant, keeping its place in the graph. */
void fold_into_constant(Node *node, int64_t value);

/* The access's order, which inlining may have made a constant. */
MemoryOrder body_order(const Body *body, const Node *node, const Access *access, bool has_failed);

/* address.c: equal values, and addresses. */

enum {
    MAX_ADDRESS_NESTING = 8 /* of records and arrays; what lies deeper is not looked at */
};

typedef struct {
    VarId base; /* a value number */
    int64_t offset;
} Address;

/* An address of the form array + index * scale + offset. */
typedef struct {
    Address array;
    VarId index; /* a value number */
    int64_t scale, offset;
    int64_t extent; /* of the array: 0 if its end is open, -1 if it is only a pointer */
} Element;

/* Sets the body's `number` and `anchor`. A load whose node is marked in `is_stable`, which may be
 * NULL, gives the same value whenever its address is the same. */
void body_number_values(Body *body, const bool *is_stable);

/* Whether the node adds a constant to its pointer `a`. */
bool constant_step(const Body *body, const Node *node, int64_t *step);

Address address_of(const Body *body, VarId pointer);

static inline bool address_equal(Address a, Address b)
{
    return a.base == b.base && a.offset == b.offset;
}

/* False unless a variable index made the address. */
bool address_as_element(const Body *body, Address address, Element *element);

/* The pointer that all indices and offsets were added to. */
VarId address_root(const Body *body, VarId pointer);

/* Where an access lies from `base`, a member array counting whole; false if that is not known. The
 * width is 0 for an array whose end is open. */
bool access_extent(const Body *body, const Node *node, VarId base, int64_t *offset, int64_t *width);
bool access_lies_within(const Body *body, const Node *node, VarId base, int64_t size);

/* Looks through conversions that keep small values distinct. Returns a value number. */
VarId value_unconverted(const Body *body, VarId var);

/* Looks through `!` and comparisons with 0, flipping `is_true` for each negation. Returns a value
 * number. */
VarId value_tested(const Body *body, VarId condition, bool *is_true);

/* For each variable, whether anything but the node `spared`, which may be NULL, may depend on it.
 * Free with g_free. */
bool *body_used_values(const Body *body, const Node *spared);

/* sums.c: sums such as `2 * n - pool->started + 1`, over values and counters in memory. */

enum { MAX_TERMS = 6 };

typedef struct {
    BodyId body;       /* NO_ID for a counter in memory */
    uint32_t id;       /* a value number, or the counter */
    uint32_t is_truth; /* it stands for 1 if that is not zero, else for 0 */
    int32_t factor;
} Term;

/* Equal sums have equal `terms`, as bytes. A zeroed one is 0. */
typedef struct {
    Term terms[MAX_TERMS];
    uint32_t count;
    int32_t constant;
    bool is_lost; /* it has grown too large to keep, or has no upper bound */
} Linear;

void linear_add_constant(Linear *sum, int64_t constant);
void linear_add_term(Linear *sum, Term term);
void linear_add_sum(Linear *sum, const Linear *other, int32_t factor);

/* Adds the variable `value.id`, spelt out as far as the arithmetic that makes it is linear. */
void linear_add_value(Linear *sum, const Body *body, Term value);

/* Adds the most that a term can be, of which nothing is known. */
void linear_add_unknown(Linear *sum, Term term);
/* a - b + constant; b may be NO_ID. */
Linear linear_difference(const Body *body, VarId a, VarId b, int32_t constant);

enum { MAX_BRANCH_FACTS = 3 };

/* Sums that are at most 0 once the branch has gone that way. Returns how many. */
uint32_t branch_facts(const Body *body, NodeId branch, bool is_taken,
                      Linear facts[MAX_BRANCH_FACTS]);

/* loops.c: `for (i = start; i < bound; i++)`, however that is spelt. */

typedef struct {
    VarId counter;
    VarId start, bound; /* the bound may be computed inside the loop */
    bool includes_bound;
    NodeId test;    /* a branch that every round passes, and that can leave the loop */
    bool leaves_if; /* the condition on which it does */
} CountedLoop;

bool loop_is_counted(const Body *body, LoopId loop, CountedLoop *counted);

/* Whether every cycle of the body is a loop that is entered at its header. */
bool body_is_reducible(const Body *body);
