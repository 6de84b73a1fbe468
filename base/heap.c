#include "base/heap.h"

void heap_push(Heap *heap, uint32_t priority, uint32_t id)
{
    uint64_t item = (uint64_t)priority << 32 | id;
    uint32_t at = VEC_PUSH(*heap, item);
    for (; at > 0 && heap->at[(at - 1) / 2] > item; at = (at - 1) / 2)
        heap->at[at] = heap->at[(at - 1) / 2];
    heap->at[at] = item;
}

uint32_t heap_pop(Heap *heap)
{
    uint32_t first = (uint32_t)heap->at[0];
    uint64_t item = VEC_POP(*heap);
    size_t at = 0;
    for (size_t child = 1; child < heap->count; child = 2 * at + 1) {
        child += child + 1 < heap->count && heap->at[child + 1] < heap->at[child];
        if (heap->at[child] >= item)
            break;
        heap->at[at] = heap->at[child];
        at = child;
    }
    heap->at[at] = item;
    return first;
}
