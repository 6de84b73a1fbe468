/* Some names have several definitions, of which the compiler, the linker or the loader picks one.
 * Such a name stands for a function that may call any of them. */
#pragma once

#include "cfg/ir.h"

typedef struct {
    FunctionId id;
    IdVec variants;
} Chooser;

typedef VEC(Chooser) Choosers;

/* Gives each its graph, with the parameters of the variant that has most, and frees the list. */
void choosers_define(Program *program, Choosers *choosers);
