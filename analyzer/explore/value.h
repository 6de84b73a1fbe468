/* A value as the explorer runs it: its bits, how far they can be trusted, and the reads of its
 * thread that it was computed from. */
#pragma once

#include "cfg/ops.h"

typedef enum {
    TAINT_ADDRESS = 1,
    TAINT_OUTSIDE = 2, /* one possible value of input, of the time or of where memory lies */
    TAINT_UNSET = 4,
    TAINT_LOST = 8,  /* the IR cannot compute it, as with floating point */
    TAINT_OPEN = 16, /* lost, and from a counter: see counters.h */
} Taint;

typedef struct {
    uint64_t bits;
    uint32_t reads; /* bit k: the thread's event `newest` - k. Older ones are forgotten */
    uint16_t newest;
    uint8_t taint;
    uint8_t call; /* the call that may fail whose result it is, counted from 1; else 0 */
} RunValue;

/* An address is an owner, a block of that owner's, and an offset. No block is ever used again. */
enum { OFFSET_BITS = 22, BLOCK_BITS = 19, ADDRESS_BITS = 47 };
enum { HEAP_ALIGNMENT = 16 };
enum { OWNER_NONE, OWNER_STATIC, OWNER_CODE, OWNER_FIRST_THREAD };

/* Without any tag in its high bits. */
static inline uint64_t address_bits(uint64_t word)
{
    return word & (((uint64_t)1 << ADDRESS_BITS) - 1);
}
static inline uint64_t address_owner(uint64_t address)
{
    return address >> (OFFSET_BITS + BLOCK_BITS);
}
static inline uint32_t address_block(uint64_t address)
{
    return (address >> OFFSET_BITS) & ((1U << BLOCK_BITS) - 1);
}
static inline uint32_t address_offset(uint64_t address)
{
    return address & ((1U << OFFSET_BITS) - 1);
}
static inline bool in_one_block(uint64_t a, uint64_t b)
{
    return a >> OFFSET_BITS == b >> OFFSET_BITS;
}
static inline RunValue address_value(uint64_t owner, uint64_t block)
{
    return (RunValue){.bits = (owner << BLOCK_BITS | block) << OFFSET_BITS, .taint = TAINT_ADDRESS};
}
static inline RunValue number_value(int64_t number)
{
    return (RunValue){.bits = (uint64_t)number};
}
static inline RunValue value_plus(RunValue value, int64_t step)
{
    value.bits += (uint64_t)step;
    return value;
}
static inline uint64_t low_bytes(uint64_t size)
{
    return size >= 8 ? UINT64_MAX : ((uint64_t)1 << 8 * size) - 1;
}

/* `a`, depending on what `b` does as well. */
RunValue value_joined(RunValue a, RunValue b);
/* As a mask whose bit k is the event k + 1 before the one at `index`. */
uint32_t value_reads_before(RunValue value, uint32_t index);
/* The node's `arith`. False if C does not define it. */
bool value_compute(const Node *node, RunValue a, RunValue b, RunValue *result);
