/* What `fix` tells the user at its end: its edits, what it left, and the verdict after it. */
#pragma once

#include "cli/options.h"

typedef struct {
    const Options *options;
    Report *report;         /* of the text as it was */
    Report *rest;           /* of the text as it will be; NULL if that is the same */
    VEC(Position) unmapped; /* in the text as it was */
    uint32_t mapped, kept;  /* fences of a mapping, before and after elimination */
    bool is_minimal, gave_up;
} FixResult;

/* On standard error. Returns whether all is repaired. */
bool fix_print_summary(const FixResult *fix);
