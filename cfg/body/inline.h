/* Copying functions' graphs into a draft body, with every direct call dealt with on the way.
 *
 *     put(&data, 1);  put(&ready, 1);     two copies of `put`, each with its own pointer */
#pragma once

#include "cfg/body/draft.h"

struct Expander {
    /* The body's id for an object of the program; asked once for each copy of a stack object. */
    ObjectId (*object)(Draft *d, ObjectId id);
    /* Drafts what the call does, and returns its result. */
    VarId (*without_source)(Draft *d, FunctionId function, const CallSite *site);
    /* These may add nodes around a call with source, and at the start of a function's own body. */
    void (*before)(Draft *d, FunctionId function, const CallSite *site);
    void (*after)(Draft *d, FunctionId function, const CallSite *site);
    void (*enter)(Draft *d, FunctionId function, const CallSite *site);
};

/* Drafts a direct call: a copy of the function if `copies` and it has source, or what the library
 * function does, or a call. Returns the result. */
VarId draft_direct_call(Draft *d, FunctionId function, const VarId *arguments, uint32_t count,
                        bool copies);

Body *draft_function(Inlining *inlining, FunctionId id);
/* Leads the edges of a draft past its sites, which then go as any node does that nothing reaches.
 */
void body_bypass_sites(Body *body);
/* Runs the passes of body.h on a draft. `expand`, which may be NULL, may add to it once it is
 * simplified, and says whether it has. */
void body_finish(Inlining *inlining, Body *body, bool (*expand)(Code *code, BodyId id, Body *body));
void body_dump(const Program *program, const Body *body, GString *out);
