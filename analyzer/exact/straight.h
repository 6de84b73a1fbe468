/* Reads a whole program as a litmus test, if it is one: main only starts threads and waits for
 * them, each thread is a short straight line, and every location is known. */
#ifndef PICKET_ANALYZER_EXACT_STRAIGHT_H
#define PICKET_ANALYZER_EXACT_STRAIGHT_H

#include "analyzer/exact/litmus.h"
#include "analyzer/facts.h"

/* `fences`, which may be NULL, has for each site a fence to suppose there. `litmus` starts empty,
 * and means nothing if the result is false. */
bool read_straight_program(const Facts *facts, const MemoryOrder *fences, Litmus *litmus);

#endif
