/* The memory models, as a table from C operations to the instructions that compilers emit. */
#pragma once

#include "cfg/ir.h"

/* Strongest first. */
typedef enum {
    MODEL_SC,
    MODEL_X86,
    MODEL_ARMV8_0,
    MODEL_ARMV8,
    MODEL_ARMV7_MCA,
    MODEL_ARMV7,
} Model;

enum { MODEL_COUNT = MODEL_ARMV7 + 1 };

typedef struct {
    Model reference, target;
} ModelPair;

typedef enum {
    OPERATION_LOAD,
    OPERATION_STORE,
    OPERATION_UPDATE,
    OPERATION_FAILED_CAS,
    OPERATION_FENCE,
} Operation;

typedef enum {
    INSN_END,
    INSN_READ,
    INSN_WRITE,
    INSN_LDAR,
    INSN_LDAPR,
    INSN_STLR,
    INSN_FENCE,
    INSN_DMB_LD,
    INSN_DMB_ST,
} Insn;

typedef struct {
    Insn at[5]; /* ends with INSN_END */
} Lowering;

const char *model_name(Model model);

/* Takes any case and the usual other names, such as "amd64" and "aarch64". */
bool model_parse(const char *name, Model *model);

/* The processor family, as a compiler's target triple spells it; NULL for sc. */
const char *model_architecture(Model model);

/* Whether the model keeps a load before all later accesses, or a store before later stores or
 * later loads, with no help from fences. */
bool model_orders_after_load(Model model);
bool model_orders_store_store(Model model);
bool model_orders_store_load(Model model);

/* Whether acquire loads are instructions of their own, as on ARMv8. */
bool model_has_acquire_loads(Model model);

/* `order` is a C11 order, or ORDER_STORES for a fence. */
Lowering model_lower(Model model, Operation operation, MemoryOrder order);

bool insn_reads(Insn insn);
bool insn_writes(Insn insn);

/* An order that is not known is the strongest on the reference, and the weakest on the target. */
MemoryOrder order_in_doubt(MemoryOrder order, bool is_reference);

/* The same for one outcome of a compare-exchange, which may get the acquire of the other. Any other
 * operation has relaxed for `other_outcome`. */
MemoryOrder order_of_outcome(Model model, bool is_reference, MemoryOrder order,
                             MemoryOrder other_outcome);

bool order_acquires(MemoryOrder order);
bool order_releases(MemoryOrder order);

/* The weakest order that gives all that both give. */
MemoryOrder order_join(MemoryOrder a, MemoryOrder b);

/* "relaxed", "acq_rel" and so on. */
const char *order_name(MemoryOrder order);
