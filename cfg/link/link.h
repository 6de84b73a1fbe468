/* Joins fragments into one program. They are taken in order, so the result is always the same. */
#pragma once

#include "cfg/fragment.h"
#include "cfg/request.h"

typedef VEC(Fragment) Fragments;

/* Moves the fragments' code into `program`. `main_file` is a real path, or NULL. */
bool fragments_link(Program *program, Fragments *fragments, const char *main_file,
                    Programs programs, GError **error);

/* The rest are its steps. */

/* Settles how the fragments of a file that is compiled more than once stand to each other. */
void link_variants(Fragments *fragments);
bool fragments_are_variants(const Fragment *a, const Fragment *b);

/* Needs the whole program. Turns the `other` edges of calls into choices, or drops them. */
void link_unwinding(Program *program);

/* Drops the fragments of the programs that were not asked for. */
bool link_choose_main(Fragments *fragments, const char *main_file, Programs programs,
                      GError **error);

/* Sets `linked_functions` and `linked_objects`, and leaves room for them in `program`. The choosers
 * are to be defined once that room is filled. */
Choosers link_symbols(Program *program, Fragments *fragments, const char *main_file,
                      Programs programs);

/* Needs `linked_files`, and sets `linked_sites`: NO_ID for a site that is dropped. */
void link_sites(Program *program, Fragments *fragments);

/* Sets each fragment's `linked_members`. */
void link_records(Program *program, Fragments *fragments);
