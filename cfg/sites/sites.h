/* Finds the sites of a function before it is lowered, and notes them on its syntax tree. */
#pragma once

#include "cfg/unit/syntax.h"

/* A unit's macros and the tokens of its files. It must have a preprocessing record. */
typedef struct Sources Sources;

Sources *sources_new(Unit *unit);
void sources_free(Sources *sources);

void sites_find(Sources *sources, Syntax *body);
