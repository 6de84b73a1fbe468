/* Memory by its name, not by its address: a global, or a record's type and member, or what one of
 * those points to. One name may be many locations, but it needs no points-to analysis and no
 * `main`.
 *
 *     q->tail      queue.tail          q->slots[i]      queue.slots[] */
#pragma once

#include "base/intmap.h"
#include "cfg/body/values.h"

typedef uint32_t DatumId;
/* Whatever code without source, or a library's caller, may touch. */
enum { UNSEEN_DATA = 0 };

typedef struct {
    const char *text;
    DatumId holder; /* the pointer that it lies behind; else NO_ID */
    Position declaration;
    bool holds_mapping; /* it may point into a shared mapping */
} Datum;

typedef struct {
    const Program *program;
    VEC(Datum) all;
    IntMap by_key;
    GStringChunk *strings;
} Data;

typedef struct {
    DatumId datum;
    NodeId namer; /* the node that says which it is; NO_ID if a parameter does */
} DatumName;

Data data_new(const Program *program);
void data_clear(Data *data);
/* What `pointer` points to, in the body of `function`. */
DatumName data_name(Data *data, const Body *body, VarId pointer);
/* The pointer that all offsets were added to, also through integers and the phi of a loop. */
VarId pointer_origin(const Body *body, VarId pointer);
