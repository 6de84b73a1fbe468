/* What one function's variables hold, from their definitions alone. */
#ifndef PICKET_ANALYZER_MAPPING_VALUES_H
#define PICKET_ANALYZER_MAPPING_VALUES_H

#include "base/intmap.h"
#include "cfg/ir.h"

typedef struct {
    const Function *function;
    NodeId *definitions; /* by variable: its only one, or NO_ID */
    bool *feeds;         /* by variable: an address, a stored value or a branch may depend on it */
    IntMap escapes;      /* by object */
} Values;

/* An address as an object and an offset. */
typedef struct {
    ObjectId object; /* NO_ID if it is not known */
    int64_t offset;
    bool is_exact;    /* else it is somewhere in the object */
    const Node *base; /* what the address is computed from, or NULL */
} Origin;

/* Whether it is a load, a store, an update or a compare-exchange. */
bool node_is_access(const Node *node);

Values values_new(const Function *function);
void values_clear(Values *values);

Origin values_origin(const Values *values, VarId address);

/* The first node that uses the object's address for more than an access, or NO_ID. */
NodeId values_first_escape(const Values *values, ObjectId object);

/* NO_ID for a call through a pointer. */
FunctionId values_callee(const Values *values, const Node *call);

#endif
