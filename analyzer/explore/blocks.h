/* The blocks of memory: what an address lies in, and their beginning and end. */
#pragma once

#include "analyzer/explore/emit.h"
#include "analyzer/explore/words.h"

/* Where some bytes are. */
typedef struct {
    uint32_t site, block_size;
    RunBlock *own;  /* if the thread itself has allocated it */
    RunWord *words; /* that hold it or, if it is shared, its first value; NULL if the image does */
    const Image *image; /* NULL if it starts unset */
    bool is_shared, is_outside;
} Whereabouts;

/* False, having halted the thread, if they are not all in one block that it may use. */
bool block_find(RunThread *thread, RunValue pointer, uint64_t size, bool writes,
                Whereabouts *where);

/* `image` is NULL for memory that is not set. */
RunValue block_allocate(RunThread *thread, uint32_t site, uint64_t size, const Image *image);
/* Of a static, thread or literal object. */
RunValue block_of_object(RunThread *thread, ObjectId id);
void block_free(RunThread *thread, RunValue pointer);
/* The stack blocks from `first` on. */
void blocks_leave(RunThread *thread, uint32_t first);

/* The value is put where another thread may get it. */
void block_escapes(RunThread *thread, RunValue *value, uint32_t size);
/* NULL unless it points into a block of the thread's. */
RunBlock *block_own(const RunThread *thread, uint64_t address);

static inline bool site_is_heap(const Program *program, uint32_t site)
{
    return site >= program->objects.count;
}

/* No block is used again here, so two are never equal. Says whether real ones might be. */
bool blocks_may_be_equal(RunThread *thread, RunValue a, RunValue b);

/* Whether `pointer & mask` keeps low bits that the block's alignment does not settle. */
bool block_hides_tag(const RunThread *thread, RunValue pointer, RunValue mask);
