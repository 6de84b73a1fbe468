/* Sums such as `2 * n - pool->started + 1`, over the values of bodies and the counters in memory.
 */
#ifndef PICKET_ANALYZER_JOINS_LINEAR_H
#define PICKET_ANALYZER_JOINS_LINEAR_H

#include "alias/code.h"

enum {
    MAX_TERMS = 6
};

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
void linear_add_value(Linear *sum, const Code *code, Term value);

/* Adds the most that a term can be, of which nothing is known. */
void linear_add_unknown(Linear *sum, Term term);

#endif
