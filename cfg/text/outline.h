/* Where a file's lines and #if sections lie, so that an offset can be placed among them. */
#pragma once

#include "cfg/position.h"
#include "cfg/text/lexer.h"

/* A zeroed one has not been read. */
typedef struct {
    IdVec line_starts;
    IdVec openings, closings; /* the offsets of each #if and #endif, but an include guard's */
} Outline;

Outline outline_read(const char *text, uint32_t size);
void outline_clear(Outline *outline);

Position outline_position(const Outline *outline, FileId file, uint32_t offset);

/* How many #if sections are open at `offset`. */
uint32_t outline_conditionals(const Outline *outline, uint32_t offset);
