#include "cfg/unit/image.h"

#include "cfg/program.h"

#include <string.h>

enum { MAX_IMAGE_SIZE = 1 << 16 };

static bool make_room(ImageDraft *image, uint64_t size)
{
    image->is_lost |= size > MAX_IMAGE_SIZE;
    if (!image->is_lost && size > image->size) {
        if (size > image->capacity)
            image->bytes = vec_grow(image->bytes, &image->capacity, size, 1);
        memset(image->bytes + image->size, 0, size - image->size);
        image->size = (uint32_t)size;
    }
    return !image->is_lost;
}

void image_put(ImageDraft *image, uint64_t offset, const void *bytes, uint64_t size)
{
    if (size > 0 && make_room(image, offset + size))
        memcpy(image->bytes + offset, bytes, size);
}

void image_put_bits(ImageDraft *image, uint64_t first_bit, uint64_t bits, uint64_t value)
{
    bool changes = value != 0 || first_bit / 8 < image->size;
    for (uint64_t i = 0; changes && i < bits && make_room(image, (first_bit + bits + 7) / 8); i++) {
        uint8_t *byte = &image->bytes[(first_bit + i) / 8];
        *byte ^= (uint8_t)((((uint64_t)*byte >> (first_bit + i) % 8 ^ value >> i) & 1)
                           << (first_bit + i) % 8);
    }
}

Image image_finish(ImageDraft *image, Program *program)
{
    Image kept = program_image(
        program, (Image){image->bytes, image->is_lost ? 0 : image->size, image->is_lost});
    g_free(image->bytes);
    *image = (ImageDraft){0};
    return kept;
}
