/* Small text files that people edit, in whatever way their editor saved them. */
#pragma once

#include "base/error.h"

/* Takes UTF-8 or UTF-16, with or without a byte-order mark, and any line ends. The lines come
 * without white space around them. `name` is for messages. Free with g_strfreev. */
char **text_file_decode(const char *name, const char *bytes, size_t size, GError **error);
char **text_file_read(const char *path, GError **error);
