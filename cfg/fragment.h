/* One translation unit, lowered but not yet linked. Nothing of libclang is left in it. */
#pragma once

#include "cfg/chooser.h"
#include "cfg/program.h"

/* Of two definitions of one name the stronger wins. */
typedef enum {
    BINDING_DECLARED,
    BINDING_INLINE,
    BINDING_WEAK, /* also a variable without an initial value */
    BINDING_STRONG,
} Binding;

/* A name with external linkage. */
typedef struct {
    const char *name; /* as the linker sees it */
    bool is_function;
    uint32_t id;         /* the function or object that this unit's code refers to */
    uint32_t definition; /* the same, unless the name is an alias of another */
    Binding binding;
    const char
        *digest; /* of an inline or weak body: equal if the definition is the same; or NULL */
} Symbol;

/* In a fragment each use of a site has an entry of its own. */
typedef struct {
    bool is_needed; /* some pair of accesses here has no better site between them */
    bool is_in_macro;
} SiteUse;

typedef struct {
    FileId file;
    uint32_t offset;
} TextOffset;

/* From a fragment's functions or objects to the linked program's. */
typedef struct {
    uint32_t *placed;   /* where it goes; NO_ID if another fragment's stands in */
    uint32_t *referred; /* what a mention of it stands for */
} Numbering;

typedef struct {
    Program *program; /* file 0 is the one compiled */
    VEC(Symbol) symbols;
    VEC(SiteUse) site_uses;     /* beside the program's sites */
    VEC(TextOffset) expansions; /* one for each time that a token of macro text is expanded */

    /* Set by the linker. */
    uint32_t *linked_files, *linked_sites, *linked_members;
    Numbering linked_functions, linked_objects;
} Fragment;

void fragment_clear(Fragment *fragment);
