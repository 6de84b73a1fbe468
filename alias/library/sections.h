/* Variables that the program reaches through the linker, not by name. Files put entries in a
 * section, as in `static hook *entry __attribute__((section("hooks"))) = start;`, and some loop
 * walks from `__start_hooks` to `__stop_hooks`. */
#pragma once

#include "cfg/ir.h"

/* Whether the object is `__start_NAME` or `__stop_NAME` of the entry's section. */
bool section_is_bounded_by(const Object *entry, const Object *bound);

/* Whether the C library calls the functions in the entry before `main`, or at exit. */
bool section_runs_at_start(const Object *entry);
bool section_runs_at_exit(const Object *entry);

/* The objects in sections that no function names. Free with VEC_FREE. */
IdVec section_entries_without_name(const Program *program);

/* Whether a loop could step from the marker to the entry: their sections differ at most after
 * a last `.` or `$`, by which linkers sort them, and are not those of ordinary variables. */
bool section_marks(const Object *marker, const Object *entry);
