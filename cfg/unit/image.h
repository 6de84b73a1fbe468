/* Collecting the constant bytes of an initial value. A zeroed draft is empty. */
#pragma once

#include "cfg/ir.h"

typedef struct {
    uint8_t *bytes;
    uint32_t size, capacity;
    bool is_lost;
} ImageDraft;

void image_put(ImageDraft *image, uint64_t offset, const void *bytes, uint64_t size);
/* Little-endian, as all of our targets are. */
void image_put_bits(ImageDraft *image, uint64_t first_bit, uint64_t bits, uint64_t value);
/* Frees the draft. */
Image image_finish(ImageDraft *image, Program *program);
