/* What the two instruction sets share: lines, registers, labels and the steps so far. */
#pragma once

#include "cfg/assembly/assembly.h"
#include "cfg/text/patterns.h"

/* A label, or an instruction. It is in lower case, and operand n is `$n`, or `$n:w` with a
 * modifier; a plain dollar sign is `#`. */
typedef struct {
    char *label;
    char *mnemonic;
    GStrv operands;
    uint32_t count;
    bool is_locked, is_repeated; /* x86 prefixes */
} AsmLine;

typedef VEC(AsmLine) Lines;

typedef struct {
    const AsmStatement *statement;
    Assembly *out;
    Lines lines;
    GHashTable *registers; /* name -> Register + 1 */
} AsmReader;

void template_read(Lines *lines, const AsmStatement *statement);
void template_clear(Lines *lines);

/* Splits at commas outside brackets, and trims. */
GStrv split_operands(const char *text);

/* The operand that `text` is exactly a reference to, or NO_ID. */
uint32_t operand_number(const AsmReader *reader, const char *text);
bool is_memory_operand(const AsmReader *reader, const char *text);

/* Of the two registers that an address is the sum of, the one that holds the pointer. */
Register pointer_among(const AsmReader *reader, Register base, Register index);

Register register_named(AsmReader *reader, const char *name);
Register new_register(AsmReader *reader);

/* Takes any base. */
bool read_number(const char *text, int64_t *value);

/* AsmLine n has label n, and the end has the next. NO_ID if `target` leads out of the statement. */
uint32_t find_label(const AsmReader *reader, uint32_t line, const char *target);

AsmStep step_of(AsmStepKind kind);
void add_step(AsmReader *reader, AsmStep step);
void add_compute(AsmReader *reader, AsmStepKind kind, Register dest, Register a, Register b);
void add_fence(AsmReader *reader, MemoryOrder order, bool is_ordinary);
bool add_jump(AsmReader *reader, AsmStepKind kind, uint32_t label, Register condition);

/* Each returns false if it does not understand the instruction. */
bool x86_translate(AsmReader *reader, uint32_t line);
bool arm_translate(AsmReader *reader, uint32_t line);
bool arm_translate_barrier(AsmReader *reader, const AsmLine *line);

/* The name of the register that a constraint asks for, or NULL. */
const char *x86_register_of(const char *constraint);
