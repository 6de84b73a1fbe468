/* What a body's own text says about its addresses, whatever they point to: that `p->next` here and
 * `p->next` there are one location, or that `p->count` lies in the same record as `p->lock`. */
#ifndef PICKET_ALIAS_ADDRESS_H
#define PICKET_ALIAS_ADDRESS_H

#include "alias/body.h"

enum {
    MAX_ADDRESS_NESTING = 8 /* of records and arrays; what lies deeper is not looked at */
};

typedef struct {
    VarId base; /* a value number */
    int64_t offset;
} Address;

/* An address of the form array + index * scale + offset. */
typedef struct {
    Address array;
    VarId index; /* a value number */
    int64_t scale, offset;
    int64_t extent; /* of the array: 0 if its end is open, -1 if it is only a pointer */
} Element;

/* Sets the body's `number` and `anchor`. A load whose node is marked in `is_stable`, which may be
 * NULL, gives the same value whenever its address is the same. */
void body_number_values(Body *body, const bool *is_stable);

/* Whether the node adds a constant to its pointer `a`. */
bool constant_step(const Body *body, const Node *node, int64_t *step);

Address address_of(const Body *body, VarId pointer);

static inline bool address_equal(Address a, Address b)
{
    return a.base == b.base && a.offset == b.offset;
}

/* False unless a variable index made the address. */
bool address_as_element(const Body *body, Address address, Element *element);

/* The pointer that all indices and offsets were added to. */
VarId address_root(const Body *body, VarId pointer);

/* Where an access lies from `base`, a member array counting whole; false if that is not known. The
 * width is 0 for an array whose end is open. */
bool access_extent(const Body *body, const Node *node, VarId base, int64_t *offset, int64_t *width);
bool access_lies_within(const Body *body, const Node *node, VarId base, int64_t size);

/* Looks through conversions that keep small values distinct. Returns a value number. */
VarId value_unconverted(const Body *body, VarId var);

/* Looks through `!` and comparisons with 0, flipping `is_true` for each negation. Returns a value
 * number. */
VarId value_tested(const Body *body, VarId condition, bool *is_true);

#endif
