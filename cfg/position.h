#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef uint32_t FileId; /* in Program.files */

/* Where the user wrote something, or the macro call that makes it. Lines and byte columns count
 * from 1; line 0 means that there is no position. */
typedef struct {
    FileId file;
    uint32_t line, column;
} Position;

static inline bool position_equal(Position a, Position b)
{
    return a.file == b.file && a.line == b.line && a.column == b.column;
}
