#include "analyzer/models/model.h"

/* The rows of the table: the operations that some model tells apart. */
typedef enum {
    ROW_LOAD,
    ROW_ACQUIRE_LOAD,
    ROW_SEQ_CST_LOAD,
    ROW_STORE,
    ROW_RELEASE_STORE,
    ROW_SEQ_CST_STORE,
    ROW_UPDATE,
    ROW_ACQUIRE_UPDATE,
    ROW_RELEASE_UPDATE,
    ROW_ACQ_REL_UPDATE,
    ROW_FAILED_CAS,
    ROW_FAILED_ACQUIRE_CAS,
    ROW_NO_FENCE,
    ROW_STORE_FENCE,
    ROW_ACQUIRE_FENCE,
    ROW_RELEASE_FENCE,
    ROW_SEQ_CST_FENCE,
    ROW_COUNT,
} Row;

/* One letter an instruction: Read, Write, ldAr, Q for LDAPR, stLr, Fence, l and s for DMB LD
 * and DMB ST. The columns are in the order of Model. */
// clang-format off
static const char *const instructions[ROW_COUNT][MODEL_COUNT] = {
    /*                          sc    x86     v8.0  v8    v7-mca  v7 */
    [ROW_LOAD]               = {"R",  "R",    "R",  "R",  "R",    "R"},
    [ROW_ACQUIRE_LOAD]       = {"R",  "R",    "A",  "Q",  "RF",   "RF"},
    [ROW_SEQ_CST_LOAD]       = {"R",  "R",    "A",  "A",  "RF",   "RF"},
    [ROW_STORE]              = {"W",  "W",    "W",  "W",  "W",    "W"},
    [ROW_RELEASE_STORE]      = {"W",  "W",    "L",  "L",  "FW",   "FW"},
    [ROW_SEQ_CST_STORE]      = {"W",  "WF",   "L",  "L",  "FWF",  "FWF"},
    [ROW_UPDATE]             = {"RW", "FRWF", "RW", "RW", "RW",   "RW"},
    [ROW_ACQUIRE_UPDATE]     = {"RW", "FRWF", "AW", "AW", "RWF",  "RWF"},
    [ROW_RELEASE_UPDATE]     = {"RW", "FRWF", "RL", "RL", "FRW",  "FRW"},
    [ROW_ACQ_REL_UPDATE]     = {"RW", "FRWF", "AL", "AL", "FRWF", "FRWF"},
    [ROW_FAILED_CAS]         = {"R",  "FRF",  "R",  "R",  "R",    "R"},
    [ROW_FAILED_ACQUIRE_CAS] = {"R",  "FRF",  "A",  "A",  "RF",   "RF"},
    [ROW_NO_FENCE]           = {"",   "",     "",   "",   "",     ""},
    [ROW_STORE_FENCE]        = {"",   "",     "s",  "s",  "s",    "s"},
    [ROW_ACQUIRE_FENCE]      = {"",   "",     "l",  "l",  "F",    "F"},
    [ROW_RELEASE_FENCE]      = {"",   "",     "F",  "F",  "F",    "F"},
    [ROW_SEQ_CST_FENCE]      = {"",   "F",    "F",  "F",  "F",    "F"},
};
// clang-format on

static const struct {
    const char *names[6]; /* the first is the one that we print */
    const char *architecture;
    bool after_load, store_store, store_load;
} models[MODEL_COUNT] = {
    [MODEL_SC] = {{"sc"}, NULL, true, true, true},
    [MODEL_X86] = {{"x86", "x86-64", "x86_64", "amd64", "x64", "tso"}, "x86_64", true, true, false},
    [MODEL_ARMV8_0] = {{"armv8.0", "armv8.0-a"}, "aarch64", false, false, false},
    [MODEL_ARMV8] = {{"armv8", "aarch64", "arm64", "armv8-a"}, "aarch64", false, false, false},
    [MODEL_ARMV7_MCA] = {{"armv7-mca", "armv7mca"}, "arm", false, false, false},
    [MODEL_ARMV7] = {{"armv7", "armv7-a", "arm32", "armhf"}, "arm", false, false, false},
};

const char *model_name(Model model)
{
    return models[model].names[0];
}

bool model_parse(const char *name, Model *model)
{
    for (int m = 0; m < MODEL_COUNT; m++)
        for (size_t i = 0; i < G_N_ELEMENTS(models[m].names) && models[m].names[i]; i++)
            if (g_ascii_strcasecmp(name, models[m].names[i]) == 0) {
                *model = (Model)m;
                return true;
            }
    return false;
}

const char *model_architecture(Model model)
{
    return models[model].architecture;
}

bool model_orders_after_load(Model model)
{
    return models[model].after_load;
}

bool model_orders_store_store(Model model)
{
    return models[model].store_store;
}

bool model_orders_store_load(Model model)
{
    return models[model].store_load;
}

bool insn_reads(Insn insn)
{
    return insn == INSN_READ || insn == INSN_LDAR || insn == INSN_LDAPR;
}

bool insn_writes(Insn insn)
{
    return insn == INSN_WRITE || insn == INSN_STLR;
}

MemoryOrder order_in_doubt(MemoryOrder order, bool is_reference)
{
    if (order != ORDER_DYNAMIC && order != ORDER_POSSIBLE)
        return order;
    return is_reference ? ORDER_SEQ_CST : ORDER_RELAXED;
}

bool order_acquires(MemoryOrder order)
{
    return order == ORDER_CONSUME || order == ORDER_ACQUIRE || order == ORDER_ACQ_REL ||
           order == ORDER_SEQ_CST;
}

bool order_releases(MemoryOrder order)
{
    return order == ORDER_RELEASE || order == ORDER_ACQ_REL || order == ORDER_SEQ_CST;
}

MemoryOrder order_join(MemoryOrder a, MemoryOrder b)
{
    if (a == b || b == ORDER_RELAXED)
        return a;
    if (a == ORDER_RELAXED)
        return b;
    if (a == ORDER_SEQ_CST || b == ORDER_SEQ_CST)
        return ORDER_SEQ_CST;
    if (!order_acquires(a) && !order_acquires(b))
        return ORDER_RELEASE;
    bool releases =
        order_releases(a) || order_releases(b) || a == ORDER_STORES || b == ORDER_STORES;
    return releases ? ORDER_ACQ_REL : ORDER_ACQUIRE;
}

const char *order_name(MemoryOrder order)
{
    static const char *const names[] = {
        [ORDER_RELAXED] = "relaxed", [ORDER_CONSUME] = "consume",    [ORDER_ACQUIRE] = "acquire",
        [ORDER_RELEASE] = "release", [ORDER_ACQ_REL] = "acq_rel",    [ORDER_SEQ_CST] = "seq_cst",
        [ORDER_DYNAMIC] = "dynamic", [ORDER_STORES] = "store-store", [ORDER_POSSIBLE] = "possible",
    };
    return names[order];
}

static Row fence_row(MemoryOrder order)
{
    if (order == ORDER_SEQ_CST)
        return ROW_SEQ_CST_FENCE;
    if (order == ORDER_STORES)
        return ROW_STORE_FENCE;
    if (order_releases(order))
        return ROW_RELEASE_FENCE;
    return order_acquires(order) ? ROW_ACQUIRE_FENCE : ROW_NO_FENCE;
}

static Row row_of(Operation operation, MemoryOrder order)
{
    bool acquires = order_acquires(order);
    bool releases = order_releases(order);
    switch (operation) {
    case OPERATION_LOAD:
        return order == ORDER_SEQ_CST ? ROW_SEQ_CST_LOAD : acquires ? ROW_ACQUIRE_LOAD : ROW_LOAD;
    case OPERATION_STORE:
        return order == ORDER_SEQ_CST ? ROW_SEQ_CST_STORE
               : releases             ? ROW_RELEASE_STORE
                                      : ROW_STORE;
    case OPERATION_UPDATE:
        if (acquires)
            return releases ? ROW_ACQ_REL_UPDATE : ROW_ACQUIRE_UPDATE;
        return releases ? ROW_RELEASE_UPDATE : ROW_UPDATE;
    case OPERATION_FAILED_CAS:
        return acquires ? ROW_FAILED_ACQUIRE_CAS : ROW_FAILED_CAS;
    case OPERATION_FENCE:
        break;
    }
    return fence_row(order);
}

bool model_has_acquire_loads(Model model)
{
    return instructions[ROW_SEQ_CST_LOAD][model][0] == 'A';
}

/* One LDAXR or CASA serves both outcomes, whereas a barrier can be put on the path of just one. */
MemoryOrder order_of_outcome(Model model, bool is_reference, MemoryOrder order,
                             MemoryOrder other_outcome)
{
    order = order_in_doubt(order, is_reference);
    bool shares_acquire = model_has_acquire_loads(model) &&
                          order_acquires(order_in_doubt(other_outcome, is_reference));
    return shares_acquire ? order_join(order, ORDER_ACQUIRE) : order;
}

Lowering model_lower(Model model, Operation operation, MemoryOrder order)
{
    static const Insn by_letter[128] = {
        ['R'] = INSN_READ, ['W'] = INSN_WRITE, ['A'] = INSN_LDAR,   ['Q'] = INSN_LDAPR,
        ['L'] = INSN_STLR, ['F'] = INSN_FENCE, ['l'] = INSN_DMB_LD, ['s'] = INSN_DMB_ST,
    };
    const char *letters = instructions[row_of(operation, order)][model];
    Lowering lowering = {{INSN_END}};
    for (size_t i = 0; letters[i]; i++)
        lowering.at[i] = by_letter[(unsigned char)letters[i]];
    return lowering;
}
