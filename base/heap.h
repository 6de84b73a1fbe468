/* A priority queue of ids: the lowest priority first and, among equals, the lowest id. */
#pragma once

#include "base/vec.h"

typedef VEC(uint64_t) Heap;

void heap_push(Heap *heap, uint32_t priority, uint32_t id);
uint32_t heap_pop(Heap *heap);

/* For a heap that gives the highest id among equals. A search that numbers its steps in order then
 * follows one of many shortest paths to its end, and not all of them at once. */
static inline void heap_push_latest(Heap *heap, uint32_t priority, uint32_t id)
{
    heap_push(heap, priority, ~id);
}

static inline uint32_t heap_pop_latest(Heap *heap)
{
    return ~heap_pop(heap);
}
