/* Makes Clang read a file as the compiler of the build would: with flags, and with headers that
 * exist only in memory. */
#pragma once

#include "cfg/input/command.h"
#include "cfg/unit/probes.h"

typedef struct {
    bool claims_gcc;          /* its predefined macros are those of the command's GCC */
    bool mixes_atomics;       /* every atomic operation takes objects with and without _Atomic */
    bool drops_machine_flags; /* see flag_is_dispensable */
    bool drops_warning_flags; /* Clang spends a millisecond on each that it does not know */
} Manner;

typedef struct {
    GPtrArray *flags;
    GHashTable *files; /* path -> GBytes */
} Setup;

/* `prelude` is read before any other text, and may be NULL. */
Setup setup_new(const CompileCommand *command, Manner manner, Probes *probes, const char *prelude);
void setup_use_precompiled(const Setup *setup, const char *path);
void setup_clear(Setup *setup);
