/* Walks over a text whose lines end as they may for the compiler: with LF, CR LF or CR. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    const char *rest;
    size_t rest_size;
    const char *text; /* the current line, without its end */
    size_t length;
    uint32_t number; /* from 1 */
} LineReader;

/* Stands before the first line. */
LineReader lines_of(const char *text, size_t size);

/* False after the last line. */
bool lines_next(LineReader *lines);
