/* A set is a square matrix, row by row: the first access picks the row, the second the column. */
#include "analyzer/mapping/pairs.h"

enum {
    FIRST_ROW = (1 << ACCESS_KINDS) - 1,
    FIRST_COLUMN = PAIRS_ALL / FIRST_ROW,
};

/* Reads come first, as PAIRS_FROM_READ and PAIRS_TO_READ have it. */
static int index_of(Insn insn)
{
    static const Insn kinds[ACCESS_KINDS] = {INSN_READ, INSN_LDAPR, INSN_LDAR, INSN_WRITE,
                                             INSN_STLR};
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

PairSet pairs_across(Insn insn)
{
    return insn == INSN_FENCE    ? PAIRS_ALL
           : insn == INSN_DMB_LD ? PAIRS_FROM_READ
           : insn == INSN_DMB_ST ? PAIRS_STORE_STORE
                                 : 0;
}

PairSet pairs_fenced(Model model, MemoryOrder order)
{
    return pairs_across(model_lower(model, OPERATION_FENCE, order).at[0]) & ~pairs_kept(model);
}

PairSet pairs_kept(Model model)
{
    /* Only ARMv8 has these instructions, so they need no test of the model. */
    PairSet kept = pairs_from(INSN_LDAR) | pairs_from(INSN_LDAPR) | pairs_to(INSN_STLR) |
                   (pairs_from(INSN_STLR) & pairs_to(INSN_LDAR));
    kept |= model_orders_after_load(model) ? PAIRS_FROM_READ : 0;
    kept |= model_orders_store_store(model) ? PAIRS_STORE_STORE : 0;
    kept |= model_orders_store_load(model) ? PAIRS_STORE_LOAD : 0;
    return kept;
}
