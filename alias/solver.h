/* Inclusion constraints between sets of places, after Andersen, solved as they are added.
 *
 * Memory is a pair of cells for each footprint that pointers pass through: what is written there,
 * and what is read there, which includes what is written to every footprint that overlaps it.
 *
 * An object that code without source can reach has escaped. All such objects go by one place,
 * HIDDEN_EXTERNAL, so that they do not each have to point to all the others. */
#ifndef PICKET_ALIAS_SOLVER_H
#define PICKET_ALIAS_SOLVER_H

#include "alias/code.h"
#include "alias/place.h"

typedef uint32_t CellId; /* a variable or a piece of memory, and the places that it may hold */
typedef uint32_t PlaceId;

typedef enum {
    STEP_SHIFT,
    STEP_INDEX,
    STEP_ARRAY,
    STEP_MEMBER,
    STEP_ANYWHERE,
} StepKind;

/* What an operation does to a pointer. */
typedef struct {
    uint32_t kind; /* StepKind */
    uint32_t record_size;
    int64_t amount;
} Step;

/* A program with its own allocator uses the same bytes for one thing after another, and then every
 * pointer soon seems to point everywhere. The first way stops when that happens. */
typedef enum {
    POINTERS_ANYWHERE, /* whatever is written to some bytes may be read from them */
    /* What is written to a member of a record is read only from that member; and pointers are not
     * copied a few bytes at a time, or in buffers of any length. */
    POINTERS_BY_MEMBER,
} PointerFlow;

/* How memory is accessed. */
typedef struct {
    int64_t size;     /* 0: to the end of the array */
    uint64_t is_bulk; /* a copy of records, which takes the pointers of every member */
} View;

typedef enum {
    CONSTRAINT_COPY,  /* `other` includes this cell */
    CONSTRAINT_STEP,  /* the same, after the Step `detail` */
    CONSTRAINT_LOAD,  /* `other` includes what this cell points to, in the View `detail` */
    CONSTRAINT_STORE, /* the other way round */
    CONSTRAINT_WATCH, /* tells the watcher, with `detail`, of each new place */
} ConstraintKind;

typedef struct {
    ConstraintKind kind;
    CellId other;
    uint32_t detail;
    uint32_t next; /* of the same cell */
} Constraint;

typedef struct {
    SetId places, propagated;
    uint32_t constraints;
    bool is_queued, is_saturated;
} Cell;

typedef struct {
    Footprint footprint;
    uint32_t member; /* NO_ID: any */
    CellId written, read;
    uint32_t next; /* of the same object */
} Memory;

typedef struct {
    uint32_t memories; /* a list, through Memory.next */
    uint32_t place_count, nested_count;
    ObjectId merged_into; /* or NO_ID */
    bool has_escaped, stands_for_others;
} ObjectState;

typedef struct {
    Code *code;
    Sets *sets;
    Interner places, steps, views, memory_keys;
    VEC(Cell) cells;
    VEC(Constraint) constraints;
    VEC(Memory) memories;
    VEC(ObjectState) objects;
    IdVec aliases; /* for each place, the one that stands for it */
    IdVec queue;
    CellId escapes;    /* whatever flows here escapes */
    IdVec escaping;    /* sets of places that are about to */
    int64_t allowance; /* of work, before the limits tighten */
    PointerFlow flow;
    bool has_given_up; /* on telling apart the places of some cell */
    IntMap current;    /* set -> the same with merged objects replaced; empty after each merge */
    bool has_merged;
    IntMap uncrowded, escaped, stepped, readers, writers;
    void (*watcher)(void *context, uint32_t detail, ObjectId object);
    void *watcher_context;
} Solver;

void solver_init(Solver *s, Code *code, Sets *sets, PointerFlow flow);
void solver_clear(Solver *s);

/* Returns the first of `count` new cells. */
CellId solver_add_cells(Solver *s, uint32_t count);

/* Each of these ignores a cell that is NO_ID. */
void solver_point(Solver *s, CellId cell, Place place);
void solver_copy(Solver *s, CellId from, CellId to);
void solver_step(Solver *s, CellId from, Step step, CellId to);
void solver_load(Solver *s, CellId address, View view, CellId to);
void solver_store(Solver *s, CellId address, View view, CellId from);
void solver_watch(Solver *s, CellId cell, uint32_t detail);
void solver_escape(Solver *s, ObjectId object);

/* Propagates until nothing changes; false if it has stopped before that. */
bool solver_run(Solver *s);

static inline bool solver_has_work(const Solver *s)
{
    return s->queue.count > 0 || s->escaping.count > 0;
}

static inline const Place *solver_place(const Solver *s, PlaceId id)
{
    return interned(&s->places, id);
}

/* The object that stands for this one; a place may name one that has since been merged away. */
ObjectId solver_object(const Solver *s, ObjectId object);
bool solver_is_merged(const Solver *s, ObjectId object);
bool solver_has_escaped(const Solver *s, ObjectId object);

/* The places that have been written to the memory that overlaps a footprint. */
SetId solver_contents(const Solver *s, const Footprint *footprint);

#endif
