/* Replaces the text of several files: of all of them, or of none. */
#pragma once

#include "base/error.h"

typedef struct {
    const char *path;
    GBytes *before, *after;
} Replacement;

/* Follows symbolic links, and keeps each file's mode, extended attributes and, where it may, owner.
 * Fails, changing nothing, if a file no longer holds `before` or cannot be written. Signals that
 * can be held back wait until it is done; after any other, each file is wholly old or wholly new.
 */
bool files_replace(const Replacement *replacements, size_t count, GError **error);
