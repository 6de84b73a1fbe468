/* Reads compile_commands.json. libclang can too, but it rejects a database for an unknown key,
 * prints its complaints itself, and makes up commands for files that are not listed. */
#pragma once

#include "base/vec.h"
#include "cfg/input/flags.h"

/* One step of the build. Ninja lists them all, also those that link, copy or do nothing. */
typedef struct {
    char *file;      /* absolute */
    char *directory; /* that the compiler runs in */
    char *compiler;  /* as the command names it; NULL if it runs none, and `line` is then zeroed */
    CommandLine line;
} Recipe;

typedef VEC(Recipe) Recipes;

bool recipes_load(Recipes *recipes, const char *path, GError **error);
void recipes_clear(Recipes *recipes);
