/* A precompiled header may be stale, or another compiler's, so the header is read in its place. */
#pragma once

#include "cfg/input/database.h"

bool recipe_precompiles(const Recipe *recipe);

/* The real path of each precompiled file that the steps make -> that of its header. */
GHashTable *precompiled_headers(const Recipes *recipes);

/* Makes the flags that include a precompiled file, by whatever name, include its header. */
void precompiled_replace(GHashTable *headers, GPtrArray *flags, const char *directory);

/* CMake's header of headers declares itself the system's, and with it all that it includes. Returns
 * its text without that; NULL for any other file. */
GBytes *precompiled_wrapper_text(const char *path);
