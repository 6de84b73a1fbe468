/* What to parse, and with which flags. */
#pragma once

#include "cfg/ir.h"
#include "cfg/request.h"

typedef struct {
    char *file;        /* absolute, or as the user named it */
    char *directory;   /* that relative paths in the flags start from; NULL for the current one */
    GStrv flags;       /* as in CommandLine */
    char *gcc_version; /* of the GCC that builds the file, or NULL */
    char *gcc_headers; /* a folder of headers that Clang may lack, or NULL */
} CompileCommand;

typedef VEC(CompileCommand) CompileCommands;

/* One command for each way in which a C file of the request is compiled. What a compile database
 * has in other languages becomes an assumption of `program`. */
bool commands_collect(CompileCommands *commands, const ParseRequest *request, Program *program,
                      GError **error);

void commands_clear(CompileCommands *commands);
