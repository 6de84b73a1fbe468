/* Turns a scalar local into a variable if, once helpers are inlined, nothing but its own loads and
 * stores use its address: the `expected` of a compare-exchange, or a result passed by pointer. */
#ifndef PICKET_ALIAS_PROMOTE_H
#define PICKET_ALIAS_PROMOTE_H

#include "alias/code.h"

/* Works on a draft. */
void promote_locals(const Code *code, Body *body);

#endif
