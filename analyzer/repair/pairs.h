/* Sets of kinds of access pairs, such as "any read before an STLR": what a fence or a model keeps
 * in order, and what is left to order. It is Ordered, asked for all kinds at once. */
#pragma once

#include "analyzer/models/ordered.h"

/* One bit for each two of the instructions INSN_READ to INSN_STLR. */
typedef uint32_t PairSet;

enum {
    ACCESS_KINDS = INSN_STLR - INSN_READ + 1,
    PAIR_KINDS = ACCESS_KINDS * ACCESS_KINDS,
    PAIRS_ALL = (1 << PAIR_KINDS) - 1,
    PAIRS_FROM_READ = 0x0007FFF,
    PAIRS_FROM_WRITE = PAIRS_ALL & ~PAIRS_FROM_READ,
    PAIRS_TO_READ = 0x0739CE7,
    PAIRS_TO_WRITE = PAIRS_ALL & ~PAIRS_TO_READ,
    PAIRS_STORE_STORE = PAIRS_FROM_WRITE & PAIRS_TO_WRITE,
    PAIRS_STORE_LOAD = PAIRS_FROM_WRITE & PAIRS_TO_READ,
};

/* Those that start, or end, with the instruction; none if it is a fence. */
PairSet pairs_from(Insn insn);
PairSet pairs_to(Insn insn);

/* Those that the instruction orders when it stands between them; none if it is an access. */
PairSet pairs_across(Insn insn);

/* Those that a C fence orders on the model, beyond pairs_kept. */
PairSet pairs_fenced(Model model, MemoryOrder order);

/* Those that the model orders with nothing between them. */
PairSet pairs_kept(Model model);
