/* Facts about parenthesised lists that only the text has, because libclang skips absent parts. */
#pragma once

#include "cfg/text/lexer.h"

typedef enum {
    FOR_INIT = 1,
    FOR_CONDITION = 2,
    FOR_STEP = 4,
} ForPart;

/* The set of parts that are written in the `for` statement that comes next, or NO_ID. */
uint32_t for_header_parts(Lexer lexer);

/* How many associations the _Generic that comes next has, or NO_ID. */
uint32_t generic_arm_count(Lexer lexer);
