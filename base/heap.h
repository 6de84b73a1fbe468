/* A priority queue of ids: the lowest priority first and, among equals, the lowest id. */
#pragma once

#include "base/vec.h"

typedef VEC(uint64_t) Heap;

void heap_push(Heap *heap, uint32_t priority, uint32_t id);
uint32_t heap_pop(Heap *heap);
