/* The variables that are assigned just once, which is all that can be known of values before SSA
 * form. Each function returns an array by variable; free it with g_free. */
#ifndef PICKET_ALIAS_ASSIGNMENTS_H
#define PICKET_ALIAS_ASSIGNMENTS_H

#include "alias/body.h"

/* The one node that assigns the variable; NO_ID if there are several or none, or it is a parameter.
 */
NodeId *function_only_assignments(const Function *function);
NodeId *body_only_assignments(const Body *body);

/* The function that the variable always holds, or NO_ID. */
FunctionId *named_functions(const Function *function);

#endif
