/* One translation unit, lowered but not yet linked. Nothing of libclang is left in it. */
#ifndef PICKET_CFG_FRAGMENT_H
#define PICKET_CFG_FRAGMENT_H

#include "cfg/input/command.h"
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

typedef struct {
    Program *program; /* file 0 is the one compiled */
    VEC(Symbol) symbols;
    VEC(SiteUse) site_uses;     /* beside the program's sites */
    VEC(TextOffset) expansions; /* one for each time that a token of macro text is expanded */
    uint32_t *linked_files, *linked_sites; /* their ids in the linked program */
} Fragment;

/* Needs a large stack. */
bool fragment_parse(Fragment *fragment, const Command *command, const ParseRequest *request,
                    GError **error);

void fragment_clear(Fragment *fragment);

/* Moves the fragments' code into `program`. `main_file` is a real path, or NULL. */
bool fragments_link(Program *program, Fragment *fragments, uint32_t count, const char *main_file,
                    GError **error);

/* A step of that: needs `linked_files`, and sets `linked_sites`, NO_ID for a site that is dropped.
 */
void fragments_link_sites(Program *program, Fragment *fragments, uint32_t count);

#endif
