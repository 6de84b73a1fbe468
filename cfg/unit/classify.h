/* What kind of syntax a cursor is. */
#pragma once

#include "cfg/unit/syntax.h"

/* As far as the cursor's own kind tells. */
SyntaxKind kind_of_cursor(enum CXCursorKind kind);

/* Settles the kind, and drops from `children` those that never run. */
void classify_syntax(Unit *unit, Syntax *syntax, Cursors *children);
