/* Bytes that one thread has to itself. An access here lies within one word. */
#pragma once

#include "analyzer/explore/machine.h"

RunValue words_read(const RunWord *words, uint32_t offset, uint32_t size);
/* Returns what to add to a digest, by exclusive or. `salt` tells blocks apart. */
uint64_t words_write(RunWord *words, uint32_t offset, uint32_t size, RunValue value, uint64_t salt);
RunValue image_read(Image image, uint64_t offset, uint32_t size);
/* NULL for memory that is not set. */
void words_fill(RunWord *words, uint32_t size, const Image *image);

static inline uint32_t words_for(uint32_t size)
{
    return (size + 7) / 8;
}
