/* Making a body when it is first asked for, with each call without source replaced by what it does.
 */
#pragma once

#include "alias/library/code.h"

Code *code_new(const Program *program, const Roots *roots, unsigned jobs);
void code_free(Code *code);

/* Builds the body if need be, which may add objects, threads and bodies. */
const Body *code_body(Code *code, BodyId id);
/* Says that code_body is sure to be asked for this one. */
void code_prepare(const Code *code, BodyId id);
