/* A set is a square matrix, row by row: the first access picks the row, the second the column. */
#include "analyzer/repair/pairs.h"

enum {
    FIRST_ROW = (1 << ACCESS_KINDS) - 1,
    FIRST_COLUMN = PAIRS_ALL / FIRST_ROW,
};

/* Reads come first, as PAIRS_FROM_READ and PAIRS_TO_READ have it. */
static const Insn kinds[ACCESS_KINDS] = {INSN_READ, INSN_LDAPR, INSN_LDAR, INSN_WRITE, INSN_STLR};

static int index_of(Insn insn)
{
    for (int i = 0; i < ACCESS_KINDS; i++)
        if (kinds[i] == insn)
            return i;
    return -1;
}

PairSet pairs_from(Insn insn)
{
    int row = index_of(insn);
    return row < 0 ? 0 : (PairSet)FIRST_ROW << row * ACCESS_KINDS;
}

PairSet pairs_to(Insn insn)
{
    int column = index_of(insn);
    return column < 0 ? 0 : (PairSet)FIRST_COLUMN << column;
}

/* A fence orders any read as it does a plain one, and any write likewise. */
PairSet pairs_across(Insn insn)
{
    PairSet pairs = 0;
    for (unsigned i = 0; i < 4 && index_of(insn) < 0; i++)
        if (insns_are_ordered(MODEL_ARMV7, i & 1 ? INSN_WRITE : INSN_READ, insn,
                              i & 2 ? INSN_WRITE : INSN_READ))
            pairs |= (PairSet)(i & 1 ? PAIRS_FROM_WRITE : PAIRS_FROM_READ) &
                     (PairSet)(i & 2 ? PAIRS_TO_WRITE : PAIRS_TO_READ);
    return pairs;
}

PairSet pairs_fenced(Model model, MemoryOrder order)
{
    return pairs_across(model_lower(model, OPERATION_FENCE, order).at[0]) & ~pairs_kept(model);
}

PairSet pairs_kept(Model model)
{
    PairSet kept = 0;
    for (unsigned pair = 0; pair < PAIR_KINDS; pair++)
        kept |= (PairSet)insns_are_ordered(model, kinds[pair / ACCESS_KINDS], INSN_END,
                                           kinds[pair % ACCESS_KINDS])
                << pair;
    return kept;
}
