/* Repairs in, new source text out. Nothing here reads or writes a file. */
#pragma once

#include "analyzer/repair/repair.h"

/* Maps the real path of each file that changes to its new text (GBytes), as ParseRequest.overlays
 * does. The table owns its keys and values. The program must have been parsed with sites. */
/* `fences`, which may be NULL, has by order the project's own barrier, or NULL. */
GHashTable *rewrite_sources(const Program *program, const Repair *repairs, size_t count,
                            const char *const *fences, GError **error);
