/* What the passes that build a program share. */
#pragma once

#include "cfg/ops.h"

Program *program_new(void);

/* The program's one copy of `text`, so equal strings have equal addresses. NULL stays NULL. */
const char *program_intern(Program *program, const char *text);

/* A copy whose bytes belong to the program. */
Image program_image(Program *program, Image image);
void program_assume(Program *program, Position position, FunctionId function, const char *format,
                    ...) G_GNUC_PRINTF(4, 5);

/* `names` has one entry for each argument, or is NULL if they have no names. */
CallId program_add_call(Program *program, Position position, const Name *names, uint32_t count);

/* All operands and edges are NO_ID. */
Node node_of(Op op);

/* A function without source. */
Function function_named(const char *name);
void function_clear(Function *function);

/* Removes no-ops, and nodes that cannot be reached. */
void function_tidy(Function *function);

/* For each node, whether a path leads to it from `start`. Free with g_free. */
bool *function_reachable(const Function *function, NodeId start);

/* `real_path` relative to the current folder if it lies under it. Free with g_free. */
char *path_for_display(const char *real_path);

/* `path`, taken from `directory` (NULL: the current one), with links resolved. Free with g_free. */
char *path_resolve(const char *directory, const char *path);

/* For each function, the first that has its name and place: a header gives each file its own copy
 * of a static function. Free with g_free. */
FunctionId *function_originals(const Program *program);

/* Whether a macro or function that is so named says that it orders nothing. Its order is then no
 * oversight, and a repair belongs at its calls. */
bool name_says_relaxed(const char *name);

/* These append text, for `picket dump`. */
void program_dump(const Program *program, GString *out);
void node_dump(const Program *program, const Node *node, NodeId id, const IdVec *operands,
               GString *out);

/* By file name, line and column. */
int position_compare(const Program *program, Position a, Position b);
