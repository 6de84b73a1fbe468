/* The mapping schemes as rules: the pairs that each instruction of the reference keeps in order. */
#pragma once

#include "analyzer/repair/walk.h"

typedef struct {
    ModelPair models;
    bool race_free;
} Scheme;

/* By the side of a node on which the fence goes: BACKWARD for a leading one. */
typedef struct {
    PairSet own[DIRECTIONS];     /* pairs that the node's own access is one end of */
    PairSet passing[DIRECTIONS]; /* all pairs across that side: the reference has a fence there */
} Demands;

Demands scheme_demands(const Scheme *scheme, const Program *program, const Routine *routine,
                       NodeId n);

/* The weakest fence for the pairs, on that side of the access that calls for it. */
MemoryOrder scheme_fence(const Scheme *scheme, PairSet pairs, Direction side);
