/* A place where the source can be edited to add, strengthen or remove ordering. */
#pragma once

#include "cfg/position.h"

#include <stdbool.h>

typedef uint32_t SiteId; /* in Program.sites */

/* How much a fence at a site disturbs the text, least first. */
typedef enum {
    INTRUSION_LINE,       /* a line of its own */
    INTRUSION_BRACES,     /* and braces */
    INTRUSION_COMMA,      /* an operand of a comma operator */
    INTRUSION_TEMPORARY,  /* a value is held in a temporary across it */
    INTRUSION_DEFINITION, /* it is in a macro's definition */
} Intrusion;

/* Each says what the site's `text` and `second` are. */
typedef enum {
    SITE_BEFORE_STATEMENT, /* the statement's first token */
    SITE_END_OF_BLOCK,     /* the closing brace */
    SITE_BEFORE_BODY,      /* a body without braces; the `else` or `while` that goes on, if any */
    SITE_AFTER_BODY,       /* the same */
    SITE_BEFORE_VALUE,     /* an expression */
    SITE_AFTER_VALUE,      /* an expression; the binary operation that it starts, if any */
    SITE_ORDER,            /* an order argument; the failure order, if any */
    SITE_LOAD,             /* the lvalue */
    SITE_STORE,            /* the assignment; from the end of its lvalue to the end of its `=` */
    SITE_FENCE,            /* a fence, without its semicolon */
} SiteForm;

/* Byte offsets in the site's file. An empty one stands for none. */
typedef struct {
    uint32_t begin, end;
} Extent;

typedef struct {
    Position position;
    Intrusion intrusion;
    SiteForm form;
    Extent text, second;
    uint32_t previous_end; /* of the token before `text`; 0 if a directive or nothing is there */
    uint32_t model; /* on the line that sets the indentation: a sibling, or a body's header */
    uint32_t conditionals;        /* the #if sections around it, not counting an include guard */
    const char *type;             /* of a temporary; NULL if it is to be deduced */
    uint8_t order, failure_order; /* as written */
    bool in_definition;           /* of a macro */
    bool sees_stdatomic;
    bool needs_conversion; /* an atomic lvalue, from which the wrong type would be deduced */
} Site;
