/* What lowering needs to know of a C type, asked of libclang once. */
#pragma once

#include "cfg/unit/unit.h"

typedef enum {
    TYPE_VOID,
    TYPE_BOOL,
    TYPE_SIGNED,
    TYPE_UNSIGNED,
    TYPE_POINTER,
    TYPE_FLOAT,
    TYPE_VECTOR, /* also complex: one value, whose parts can be named */
    TYPE_ARRAY,
    TYPE_RECORD,
    TYPE_FUNCTION,
} TypeClass;

typedef struct Type Type;
typedef struct Field Field;

struct Field {
    const Type *type, *record;
    const Field *container;   /* the anonymous member that this is a member of, or NULL */
    uint64_t offset, size;    /* in bytes; for a bit-field, of its run (C11 3.14) */
    uint32_t first_bit, bits; /* of a bit-field, in its run */
    bool is_bit_field;
    bool is_anonymous; /* a struct or union whose members count as the outer one's */
    bool is_padding;   /* an unnamed bit-field */
    bool is_open;      /* an array at the end, which may be longer than it says */
    CXCursor cursor;
    const char *variable; /* as in Name; NULL until it is asked for */
};

struct Type {
    CXType clang; /* canonical, and without _Atomic */
    TypeClass class;
    uint64_t size; /* 0 if not known */
    bool is_volatile, is_atomic, is_union;
    bool is_laid_out;
    RecordId record; /* NO_ID until it is in the program */
    VEC(Field) fields;
    Type *decayed;
    FunctionType as_function; /* NULL until it is asked for */
    const char *spelling;     /* NULL until it is asked for */
};

extern const Type type_int;

void types_init(Unit *unit);
void types_clear(Unit *unit);

const Type *type_of(Unit *unit, CXType type);

/* The pointer that an array or function turns into; any other type as it is. libclang reports a
 * parameter declared `int a[]`, and expressions made from it, as arrays. */
const Type *type_decayed(Unit *unit, const Type *type);

/* What a pointer points to, or an array or vector holds. */
const Type *type_target(Unit *unit, const Type *type);

/* Of what a pointer points to or an array holds, as Parameter.pointee; else NULL. */
const char *type_target_spelling(Unit *unit, const Type *type);

/* The record without qualifiers, with its fields. */
const Type *type_record(Unit *unit, const Type *type);

/* The member of `record` that `declaration` declares, perhaps inside anonymous ones; or NULL. */
Field *type_field(Unit *unit, const Type *record, CXCursor declaration);

bool type_is_integer(const Type *type);
bool type_is_aggregate(const Type *type);
bool type_is_variably_modified(CXType type);

/* Adds the field's record to the program if need be. */
MemberId type_member(Unit *unit, const Field *field);

/* Of a function, or of what a pointer points to; ANY_POINTER for any other type. */
FunctionType type_function(Unit *unit, const Type *type);
