/* A function's graph as the list of what can happen along it, for comparing with an expectation. */
#pragma once

#include "cfg/ir.h"

typedef enum {
    PATHS_BY_NAME,    /* R(s->x) */
    PATHS_BY_ADDRESS, /* W(s+8:4=&x), where the path makes those known */
} PathStyle;

/* The distinct paths in sorted order, between " | ". R, W, U, C and F are a load, a store, an
 * update, a compare-exchange (c if it fails) and a fence, with any order after a dot; f() is a
 * call. A path ends in "..." where it would repeat a node, and in "!" if it stops. Free with
 * g_free. */
char *paths_of(const Program *program, const Function *function, PathStyle style);
