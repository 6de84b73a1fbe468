/* Where a file lies in relation to its project. All paths here are absolute. */
#ifndef PICKET_REPORT_PATHS_H
#define PICKET_REPORT_PATHS_H

/* The part of `path` below `folder`, or NULL if it is not below it. */
const char *path_below(const char *folder, const char *path);

/* The nearest of `folder` and its parents that holds an entry called `name`, or NULL. */
char *path_find_upwards(const char *folder, const char *name);

/* The current folder, with links resolved. */
char *path_current(void);

#endif
