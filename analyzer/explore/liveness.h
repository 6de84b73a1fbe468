/* What the interpreter must know of a function to tell that a turn of a loop has changed nothing:
 * where its loops begin, and which variables matter there. A local whose address goes only into
 * loads and stores, such as the expected value of a compare-exchange, counts as a variable. */
#pragma once

#include "base/graph.h"
#include "cfg/ir.h"

typedef struct {
    uint32_t register_count;    /* the variables, then those locals, then the addresses of the other
                                   locals */
    uint32_t *local_register;   /* for each variable that points to such a local; else NO_ID */
    uint32_t *address_register; /* for each OP_OBJECT of another local */
    uint32_t *loop_at;          /* for each node, the loop that begins there, or NO_ID */
    IdVec headers;              /* by loop */
    Graph live;                 /* loop -> registers */
    bool *is_carried;           /* by register: it is live at the start of some loop */
    bool is_wrapper;            /* it only does something to what its caller points to */
} Liveness;

Liveness *liveness_new(const Program *program, const Function *function);
void liveness_free(Liveness *liveness);
