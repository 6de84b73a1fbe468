/* Runs the threads along one graph after another. */
#pragma once

#include "analyzer/explore/machine.h"

RunWorld *world_new(RunSetting *setting);
void world_free(RunWorld *world);
/* Runs main up to its first thread or choice, and sets the empty graph aside. */
void world_begin(RunWorld *world, FunctionId main);
/* Takes up waiting graphs until it has done that many more steps, or must end. */
void world_work(RunWorld *world, uint64_t steps);
