/* A place where the source can be edited to add, strengthen or remove ordering. */
#ifndef PICKET_CFG_SITE_H
#define PICKET_CFG_SITE_H

#include "cfg/position.h"

typedef uint32_t SiteId; /* in Program.sites */

/* How much a fence at a site disturbs the text, least first. */
typedef enum {
    INTRUSION_LINE,       /* a line of its own */
    INTRUSION_BRACES,     /* and braces, or a split declaration */
    INTRUSION_COMMA,      /* an operand of a comma operator */
    INTRUSION_TEMPORARY,  /* a value is held in a temporary across it */
    INTRUSION_DEFINITION, /* it is in a macro's definition */
} Intrusion;

typedef struct {
    Position position;
    Intrusion intrusion;
} Site;

#endif
