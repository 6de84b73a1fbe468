/* Where a pointer may point inside one object, and which bytes an access through it may touch.
 *
 * A place remembers the array that it is in, because C lets no index leave its array: that is what
 * keeps `ring->slot[i]` apart from `ring->head`, also in an array of rings. */
#pragma once

#include "cfg/ir.h"

enum {
    FAR = 1 << 29 /* bytes; stands for "to the end" */
};

/* The offsets first, first + stride and so on up to last. A stride of 0 means only the first. */
typedef struct {
    int32_t first, stride, last;
} Span;

typedef struct {
    ObjectId object;
    Span array;      /* where the array starts; just 0 if the bound is the object itself */
    int32_t extent;  /* the array's size, or FAR */
    int32_t offset;  /* from the array's start */
    int32_t stride;  /* if not 0, any offset in the array that is congruent modulo this */
    MemberId member; /* that the pointer was last stepped to; may be NO_ID */
} Place;

typedef struct {
    ObjectId object;
    Span starts;
    int32_t width;
    /* If `period` is not 0, only the first `part` bytes of each period of that width are touched:
     * one member of each element of an array, inside each element of another. */
    int32_t period, part;
    MemberId member; /* in HIDDEN_TYPED, which member it is; else NO_ID */
} Footprint;

Place place_start(ObjectId object);
Place place_anywhere(ObjectId object);
Place place_shifted(Place place, int64_t bytes);
Place place_indexed(Place place, int64_t scale);

/* `size` is 0 for an array whose end is open. */
Place place_as_array(Place place, int64_t size);

/* Sizes are 0 if not known. False if the object is too small to have such a member. */
bool place_member(Place *place, int64_t offset, int64_t record_size, int64_t object_size);

/* `size` is 0 for an access that may run to the end of the array. */
Footprint place_footprint(Place place, int64_t size);
bool footprints_overlap(const Footprint *a, const Footprint *b);
