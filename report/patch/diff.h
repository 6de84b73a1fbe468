/* The difference between two texts, line by line. Any bytes will do; only a line feed ends a line.
 */
#pragma once

#include "base/vec.h"

/* Appends a unified diff that `git apply` and `patch -p1` take; nothing if the texts are equal. */
void diff_append(GString *out, const char *path, GBytes *before, GBytes *after);

/* For each line of `after`, from index 1, the line of `before` that it is, replaces or precedes. */
IdVec diff_origins(GBytes *before, GBytes *after);
