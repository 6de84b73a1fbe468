/* The words that the user gave, on the command line or in settings, before they mean anything. */
#pragma once

#include "base/error.h"
#include "cli/flags.h"

typedef struct {
    Command command;
    char **values[FLAG_COUNT]; /* NULL if not given; empty for a switch that is on */
    char *origins[FLAG_COUNT]; /* "file:line" for a setting, else NULL */
    bool is_off[FLAG_COUNT];   /* as in --strict=false */
    char **operands;           /* after the command's name */
    char **compiler_flags;
    char *line; /* the whole command line, quoted for a shell */
} Arguments;

/* `argv` ends with NULL. Clear the result even after a failure. */
bool arguments_parse(Arguments *arguments, char *const *argv, GError **error);
void arguments_clear(Arguments *arguments);

/* Adds the settings of `path` that apply to the command and that no flag overrides. */
bool settings_read(Arguments *arguments, const char *path, GError **error);
