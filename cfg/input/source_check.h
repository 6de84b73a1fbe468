/* Refuses, in plain words, files on which a compiler would only stumble. */
#ifndef PICKET_CFG_INPUT_SOURCE_CHECK_H
#define PICKET_CFG_INPUT_SOURCE_CHECK_H

#include <glib.h>
#include <stdbool.h>

/* The language that the file's name implies, or NULL if it may be C. */
const char *other_language_of(const char *path);

bool source_check(const char *path, GError **error);

#endif
