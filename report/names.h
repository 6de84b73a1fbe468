/* The words that stand for enumerators in JSON, baselines and the database. They are promises: add
 * to them, but never change one. Each table is indexed by its enumeration and ends with NULL. */
#pragma once

extern const char *const pair_kind_names[];
extern const char *const class_names[];
extern const char *const status_names[];
extern const char *const event_names[];
extern const char *const style_names[];
extern const char *const rule_names[];
extern const char *const repair_names[];

/* The index of `name` in the table, or -1. */
int name_index(const char *const *names, const char *name);

extern const char *const failure_names[];
extern const char *const ending_names[];
extern const char *const pattern_names[];
extern const char *const fence_place_names[];
