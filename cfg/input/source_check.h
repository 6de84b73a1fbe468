/* Refuses, in plain words, files on which a compiler would only stumble. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* The language that the file's name implies, or NULL if it may be C. */
const char *other_language_of(const char *path);

bool source_check(const char *path, GError **error);
