#include "analyzer/explore/words.h"

static uint64_t in_each_byte(uint8_t taint)
{
    return UINT64_MAX / UINT8_MAX * taint;
}

RunValue words_read(const RunWord *words, uint32_t offset, uint32_t size)
{
    const RunWord *word = &words[offset / 8];
    uint64_t taints = word->taints >> offset % 8 * 8 & low_bytes(size);
    for (unsigned shift = 32; shift >= 8; shift /= 2)
        taints |= taints >> shift;
    return (RunValue){word->bits >> offset % 8 * 8 & low_bytes(size), word->reads, word->newest,
                      (uint8_t)taints, word->call};
}

static uint64_t digest_of(const RunWord *word, uint64_t salt)
{
    return hash_mix(hash_mix(salt + word->taints) ^ word->bits);
}

uint64_t words_write(RunWord *words, uint32_t offset, uint32_t size, RunValue value, uint64_t salt)
{
    RunWord *word = &words[offset / 8];
    uint64_t mask = low_bytes(size) << offset % 8 * 8, before = digest_of(word, salt + offset / 8);
    *word = (RunWord){(word->bits & ~mask) | (value.bits << offset % 8 * 8 & mask),
                      (word->taints & ~mask) | (in_each_byte(value.taint) & mask), value.reads,
                      value.newest, value.call || size == 8 ? value.call : word->call};
    return before ^ digest_of(word, salt + offset / 8);
}

RunValue image_read(Image image, uint64_t offset, uint32_t size)
{
    RunValue value = {.taint = image.is_lost ? TAINT_LOST : 0};
    for (uint32_t i = 0; i < size && offset + i < image.size; i++)
        value.bits |= (uint64_t)image.bytes[offset + i] << 8 * i;
    return value;
}

void words_fill(RunWord *words, uint32_t size, const Image *image)
{
    for (uint32_t i = 0; i < words_for(size); i++) {
        RunValue value =
            image ? image_read(*image, 8 * (uint64_t)i, 8) : (RunValue){.taint = TAINT_UNSET};
        words[i] = (RunWord){value.bits, .taints = in_each_byte(value.taint)};
    }
}
