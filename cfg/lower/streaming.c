/* x86 does not keep streaming (non-temporal) and direct stores in order with other stores. The
 * models have no such store, so each is lowered as an ordinary one and stated as an assumption.
 * Only an x86 target needs it, but one parse may serve the verdicts for several. */
#include "cfg/lower/lower.h"

#include "cfg/text/patterns.h"

static bool is_streaming_intrinsic(const char *name)
{
    static const char *const patterns[] = {"_mm*_stream_[sp]*",
                                           "_mm*_maskmove*",
                                           "_m_maskmovq",
                                           "_directstoreu_*",
                                           "_movdir64b",
                                           "__builtin_nontemporal_store",
                                           "__builtin_ia32_movnt*",
                                           "__builtin_ia32_maskmov*",
                                           "__builtin_ia32_directstore_*",
                                           "__builtin_ia32_movdir64b",
                                           NULL};
    return name[0] == '_' && matches_any(patterns, name);
}

void note_streaming_store(Builder *builder, const Syntax *origin)
{
    builder->unit->program->bypasses_cache = true;
    if (!builder->unit->request->architecture)
        return;
    program_assume(builder->unit->program, position_of(builder, origin), builder->id,
                   "this streaming store is taken to be ordered like an ordinary one; on x86 that "
                   "needs _mm_sfence() between it and any store that it must stay in order with");
}

/* One intrinsic is made of others, and the user wrote only the outermost. */
void note_streaming_call(Builder *builder, const Syntax *call, const char *name)
{
    static const char *const flushes[] = {"_*_clflush*", "_*_clwb", NULL};
    const char *caller = builder->unit->program->functions.at[builder->id].name;
    builder->unit->program->bypasses_cache |= name[0] == '_' && matches_any(flushes, name);
    if (is_streaming_intrinsic(name) && !is_streaming_intrinsic(caller))
        note_streaming_store(builder, call);
}
