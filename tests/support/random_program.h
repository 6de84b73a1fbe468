/* Seeded random straight-line programs, both as C and as the exact engine takes them. */
#pragma once

#include "analyzer/models/litmus.h"

/* Threads form a ring of shared locations, so that many programs are not robust. `fence_percent` is
 * the chance of a fence before each access but a thread's first. */
Litmus random_program(uint32_t seed, int fence_percent);

/* With `has_loops`, each thread starts with a private loop, which keeps the exact engine from
 * settling the verdict. Free the result. */
char *random_program_text(const Litmus *litmus, bool has_loops);

/* `original` on the reference, and on the target the orders and fences of `edited`, a rewritten
 * form of its text. Fails the test if the accesses are no longer the same. */
Litmus random_program_edited(const Litmus *original, const Program *edited);
