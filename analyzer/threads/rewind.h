/* Rewriting a sum so that it has the same value, or a greater one, one step earlier in a run. */
#pragma once

#include "analyzer/threads/counters.h"

/* To before a node. What a call does to counters is left to the caller of this. */
Linear rewind_node(Counters *counters, const Linear *sum, Spot spot);

/* From a node where paths join to the end of its predecessor number `edge`. */
Linear rewind_edge(const Code *code, const Linear *sum, Spot join, uint32_t edge);

/* From after a call to the callee's exit, and from the callee's entry to before a call. */
Linear rewind_return(const Code *code, const Linear *sum, CallEdge call);
Linear rewind_entry(const Code *code, const Linear *sum, CallEdge call);

/* A sum that is at most 0 on leaving a loop that counts from a constant up to a fixed bound: it
 * stops right there. That is untrue only if it began beyond the bound, and so had a negative number
 * of rounds.
 */
bool loop_exit_fact(Counters *counters, Spot branch, bool is_taken, Linear *fact);
