/* What a finished graph shows: whether it is new, and what goes wrong in it. */
#pragma once

#include "analyzer/explore/machine.h"

void judge_execution(RunWorld *world);
/* Keeps one sighting of each failure, and that on the reference if there is one. Takes its events.
 */
void keep_sighting(RunWorld *world, Sighting sighting);
/* What goes wrong on the reference once a call has failed is the program's own affair, and excuses
 * only what goes wrong on the target after that same call. */
bool sighting_is_shown(const RunWorld *world, const Sighting *sighting);
/* Whether the world has seen the reference fail alike. */
bool sighting_is_excused(const RunWorld *world, const Sighting *sighting);
/* Whether the target lets `later`, of the same thread, take effect before `earlier`. */
bool may_overtake(Search *search, RunId earlier, RunId later);
