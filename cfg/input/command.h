/* What to parse, and with which flags. */
#ifndef PICKET_CFG_INPUT_COMMAND_H
#define PICKET_CFG_INPUT_COMMAND_H

#include "cfg/parse.h"

typedef struct {
    char *file;      /* absolute, or as the user named it */
    char *directory; /* that relative paths in the flags start from; NULL for the current one */
    GStrv flags;     /* fit for libclang */
} Command;

typedef VEC(Command) Commands;

/* One command for each C file of the request. Entries of a compile database that are left out
 * become assumptions of `program`. */
bool commands_collect(Commands *commands, const ParseRequest *request, Program *program,
                      GError **error);

void commands_clear(Commands *commands);

#endif
