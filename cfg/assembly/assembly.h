/* Inline assembly for x86 and ARM, reduced to what ordering and pointers need: accesses, fences,
 * jumps, and which registers a value came from. Any text is accepted, and at worst not understood.
 */
#pragma once

#include "cfg/ir.h"

typedef enum {
    DIALECT_X86,
    DIALECT_AARCH64,
    DIALECT_ARM,
    DIALECT_OTHER,
} Dialect;

/* Operands first, by their number; then the machine's own registers as they are met. */
typedef uint32_t Register;

typedef struct {
    const char *constraint;
    uint64_t size;
    bool is_output, is_pointer;
} AsmOperand;

typedef struct {
    Dialect dialect;
    const char *text; /* in LLVM's syntax, or as written if `is_basic` */
    bool is_basic;
    const AsmOperand *operands; /* outputs, then inputs */
    uint32_t operand_count;
} AsmStatement;

typedef enum {
    STEP_CONSTANT, /* dest = offset */
    STEP_COPY,     /* dest = a */
    STEP_COMPUTE,  /* dest = a `arith` b; either may be NO_ID */
    STEP_LOAD,     /* dest = *address */
    STEP_STORE,    /* *address = a */
    STEP_UPDATE,   /* dest = *address, and *address = a, or dest `arith` a */
    STEP_CAS,      /* dest = *address, and perhaps *address = a; b = whether it was stored */
    STEP_FENCE,
    STEP_LABEL,
    STEP_JUMP,
    STEP_BRANCH, /* to `label` if a is zero; if a is NO_ID, for no visible reason */
} AsmStepKind;

typedef struct {
    AsmStepKind kind;
    Arith arith;
    Register dest, a, b;
    Register expected; /* what decides whether a STEP_CAS stores */
    Register address;  /* a memory operand's register holds its address */
    int64_t offset;
    bool is_indexed; /* the offset is not known */
    bool is_data;    /* a load that only feeds a computation, so it is no marked access */
    bool is_blind;   /* as in Access */
    uint64_t size;   /* 0 if not known */
    MemoryOrder order, failure_order;
    uint32_t label; /* below Assembly.label_count */
} AsmStep;

typedef struct {
    VEC(AsmStep) steps;
    IdVec homes; /* for each operand, its register; tied operands share one */
    uint32_t register_count, label_count;
    bool has_hidden_results; /* an instruction may write registers that it does not name */
    bool is_arm_barrier;     /* whatever the dialect was said to be */
    bool is_ordinary_fence;  /* one instruction that does nothing but order ordinary memory */
    bool has_streaming_store, has_cache_flush;
} Assembly;

/* False if some instruction is not understood. Clear the result in either case. */
bool assembly_translate(Assembly *assembly, const AsmStatement *statement);
void assembly_clear(Assembly *assembly);

/* Whether the operand can only be in memory. */
bool constraint_is_memory(Dialect dialect, const char *constraint);
