/* Where a file lies in relation to its project. */
#pragma once

#include "base/error.h"

/* The part of `path` below `folder`, or NULL if it is not below it. Both are absolute. */
const char *path_below(const char *folder, const char *path);

/* The nearest of `folder` and its parents that holds an entry called `name`, or NULL. */
char *path_find_upwards(const char *folder, const char *name);

/* The current folder, with links resolved. */
char *path_current(void);

/* Fails, with the cause, unless a file can be made at `path`. */
bool path_check_folder(const char *path, GError **error);
