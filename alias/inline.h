/* Copying functions' graphs into a draft body, with every direct call dealt with on the way. */
#ifndef PICKET_ALIAS_INLINE_H
#define PICKET_ALIAS_INLINE_H

#include "alias/draft.h"
#include "alias/inline_plan.h"

/* Drafts a direct call: a copy of the function if `copies` and it has source, or what the library
 * function does, or a call. Returns the result. */
VarId draft_direct_call(Draft *d, FunctionId function, const VarId *arguments, uint32_t count,
                        bool copies);

Body *build_function(Code *code, FunctionId id);

#endif
