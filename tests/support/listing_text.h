/* Listings written as text, one word an instruction, with `|` between threads:
 *
 *   Rx Ax Qx Wx Lx   a read, LDAR, LDAPR, write or STLR of location x
 *   F LD ST ISB      fences
 *
 * After an access:
 *
 *   =2         it reads or writes version 2 of its location; version 0 is the initial value
 *   @0 #0 ?0   an address, data or control dependency on the thread's access number 0
 *   +          this write is one update with the read before it */
#pragma once

#include "analyzer/models/axioms.h"

typedef struct {
    Listing listing;
    EventGraph events;
    int versions[MAX_EVENTS]; /* -1 where the text names none */
} ListingText;

void listing_text_parse(const char *text, ListingText *parsed);

/* Visits every coherent execution. */
void listing_text_visit(const ListingText *parsed, ExecutionVisitor *visit, void *context);

/* Whether the model allows an execution with the named versions. Some coherent one must have them,
 * so that a slip in the text cannot pass for "forbidden". */
bool listing_text_allows(const char *text, Model model);
