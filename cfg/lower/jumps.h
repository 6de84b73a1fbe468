/* Jumps, and what they run on their way. Variables with a cleanup attribute form a chain, innermost
 * first; a jump calls the cleanups from its own place on the chain down to its target's. */
#pragma once

#include "cfg/lower/lower.h"

typedef struct {
    uint32_t outer; /* in Jumps.cleanups, or NO_ID */
    FunctionId function;
    const Syntax *declarator;
    JumpLabel unwind; /* runs this one and the outer ones, and ends the thread; NO_ID without
                     -fexceptions */
} Cleanup;

typedef struct {
    JumpLabel label;
    uint32_t cleanup; /* the innermost one in force there */
} Target;

typedef struct {
    Target from;
    uint32_t label; /* in Jumps.labels */
} Goto;

typedef struct Switch Switch; /* see statement.c */

struct Jumps {
    Target on_break, on_continue;
    Switch *open_switch;
    VEC(Cleanup) cleanups;
    uint32_t cleanup;
    VEC(Target) labels;
    GHashTable *label_ids; /* label statement -> index in `labels` + 1 */
    VEC(Goto) gotos;
    IdVec addressed;    /* the labels that a computed goto may reach */
    JumpLabel dispatch; /* goes on to any of them */
};

/* Around a function's body. The second completes the jumps whose targets came later. */
void jumps_begin(Builder *builder);
void jumps_finish(Builder *builder, const Syntax *body);

/* A new label in the current scope. */
Target new_target(Builder *builder);
void leave_to(Builder *builder, Target target);

void add_cleanup(Builder *builder, FunctionId function, const Syntax *declarator);

/* Where control goes from here if the thread exits or is cancelled; NO_ID if no cleanup runs then.
 */
JumpLabel unwind_target(const Builder *builder);

/* Runs and drops the cleanups that were added since Jumps.cleanup was `outer`. */
void close_scope(Builder *builder, uint32_t outer);

void lower_label(Builder *builder, const Syntax *statement);
void lower_goto(Builder *builder, const Syntax *statement);
