/* Inclusion constraints between sets of places, after Andersen, solved as they are added.
 *
 * Memory is a pair of cells for each footprint that pointers pass through: what is written there,
 * and what is read there, which includes what is written to every footprint that overlaps it.
 *
 * Two pools stand for many objects at once, so that those need not each point to all the others.
 * Whatever is written to an object in a pool joins the pool, and whatever is read from one is the
 * pool itself, so no pointer is ever dropped. */
#pragma once

#include "alias/library/code.h"
#include "alias/place.h"

typedef uint32_t CellId; /* a variable or a piece of memory, and the places that it may hold */
typedef uint32_t PlaceId;

typedef enum {
    STEP_SHIFT,
    STEP_INDEX,
    STEP_ARRAY,
    STEP_MEMBER,
    STEP_ANYWHERE,
} PointerStepKind;

/* What an operation does to a pointer. */
typedef struct {
    uint32_t kind;   /* PointerStepKind */
    MemberId member; /* of a STEP_MEMBER */
    int64_t amount;
} PointerStep;

typedef enum {
    POOL_UNKNOWN, /* HIDDEN_EXTERNAL: what code without source can reach */
    POOL_TYPED,   /* HIDDEN_TYPED: what has taken too much work to tell apart by address */
    POOL_COUNT,
} Pool;

typedef enum {
    CONSTRAINT_COPY,  /* `other` includes this cell */
    CONSTRAINT_STEP,  /* the same, after the PointerStep `detail` */
    CONSTRAINT_LOAD,  /* `other` includes what this cell points to, `detail` bytes of it */
    CONSTRAINT_STORE, /* the other way round */
    CONSTRAINT_WATCH, /* tells the watcher, with `detail`, of each new place */
} ConstraintKind;

typedef struct {
    ConstraintKind kind;
    CellId other;
    uint32_t detail;
    uint32_t next; /* of the same cell */
} Constraint;

/* What is left of the places of a cell that has had too many. */
typedef enum {
    SATURATION_NONE,
    SATURATION_MEMBERS, /* which members of typed memory they are */
    SATURATION_FULL,    /* that they are in typed memory */
} Saturation;

typedef struct {
    SetId places, propagated;
    uint32_t constraints;
    bool is_queued;
    uint8_t saturation; /* Saturation */
} Cell;

typedef struct {
    Footprint footprint;

    CellId written, read;
    uint32_t next; /* of the same object */
} Memory;

typedef struct {
    uint32_t memories; /* a list, through Memory.next */
    uint32_t place_count;
    uint32_t record_count; /* of the types that it has been taken for */
    ObjectId merged_into;  /* or NO_ID */
    bool is_in[POOL_COUNT];
    bool stands_for_others;
} ObjectState;

/* Whatever flows to the cell that has a pool's number joins that pool. */
typedef struct {
    IdVec arriving; /* sets of places that are about to join */
    IntMap arrived;
} PoolState;

typedef struct {
    Code *code;
    Sets *sets;
    Interner places, steps, memory_keys;
    VEC(Cell) cells;
    VEC(Constraint) constraints;
    VEC(Memory) memories;
    VEC(ObjectState) objects;
    IdVec aliases; /* for each place, the one that stands for it */
    IdVec queue;
    PoolState pools[POOL_COUNT];
    bool pools_meet;    /* one has joined the other, so each may stand for the objects of both */
    int64_t allowance;  /* of work, before the limits tighten */
    uint32_t tightness; /* how often they have */
    IntMap current;     /* set -> the same with merged objects replaced; empty after each merge */
    bool has_merged;
    IntMap thinned, taken_for, data_counts, as_members, stepped, readers, writers;
    void (*watcher)(void *context, uint32_t detail, ObjectId object);
    void *watcher_context;
} Solver;

void solver_init(Solver *s, Code *code, Sets *sets);
void solver_clear(Solver *s);

/* Returns the first of `count` new cells. */
CellId solver_add_cells(Solver *s, uint32_t count);

/* Each of these ignores a cell that is NO_ID. A size of 0 reaches to the end of the array. */
void solver_point(Solver *s, CellId cell, Place place);
void solver_copy(Solver *s, CellId from, CellId to);
void solver_step(Solver *s, CellId from, PointerStep step, CellId to);
void solver_load(Solver *s, CellId address, int64_t size, CellId to);
void solver_store(Solver *s, CellId address, int64_t size, CellId from);
void solver_watch(Solver *s, CellId cell, uint32_t detail);
void solver_pool(Solver *s, Pool pool, ObjectId object);

/* Propagates until nothing changes. */
void solver_run(Solver *s);

static inline bool solver_has_work(const Solver *s)
{
    return s->queue.count > 0 || s->pools[POOL_UNKNOWN].arriving.count > 0 ||
           s->pools[POOL_TYPED].arriving.count > 0;
}

static inline const Place *solver_place(const Solver *s, PlaceId id)
{
    return interned(&s->places, id);
}

/* The object that stands for this one; a place may name one that has since been merged away. */
ObjectId solver_object(const Solver *s, ObjectId object);
bool solver_is_merged(const Solver *s, ObjectId object);

/* Whether the pool's own place may stand for the object. */
bool solver_is_in(const Solver *s, Pool pool, ObjectId object);
bool solver_is_pooled(const Solver *s, ObjectId object);

static inline ObjectId pool_object(Pool pool)
{
    return pool == POOL_UNKNOWN ? HIDDEN_EXTERNAL : HIDDEN_TYPED;
}

/* The places that have been written to the memory that overlaps a footprint. */
SetId solver_contents(const Solver *s, const Footprint *footprint);

/* merging.c: the stack or heap objects of one size in the set that should be merged, as edges to
 * the one that is to stand for them. The set must hold no object that has been merged away. */
EdgeVec find_alike(const Solver *s, SetId places);
