/* Programs for tests. Each helper fails the running test on a compile error or a malformed graph.
 * Free the result with program_free. */
#pragma once

#include "cfg/body/body.h"
#include "cfg/front/parse.h"

Program *parse_request(const ParseRequest *request);

/* Both record sites. `flags` are separated by spaces, and may be NULL. */
Program *parse_file(const char *path, const char *flags);

/* The text is parsed as "/test.c", which need not exist. */
Program *parse_text(const char *text, const char *flags);

/* Fails the test if there is no such function. */
const Function *function_with_name(const Program *program, const char *name);

/* NULL if the program keeps the rules of cfg/ir.h, else the first that it breaks. Free it. */
char *program_fault(const Program *program);

/* The same for a body, after one of the passes of cfg/body/body.h. */
char *body_fault(const Body *body, const char *pass);
