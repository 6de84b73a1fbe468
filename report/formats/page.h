/* What the parts of the HTML page share. */
#pragma once

#include "report/formats/formats.h"

typedef struct {
    FILE *out;
    const Report *report;
    uint32_t written; /* findings */
} Page;

void page_place(const Page *page, Position position);
/* The line, and as many on each side. */
void page_snippet(const Page *page, Position position, uint32_t margin);
void page_hazards(const Page *page);
void page_failures(const Page *page);

/* A picture of threads side by side, with time running down. */
typedef struct {
    uint32_t lane, row;
    const char *thread; /* a heading, over the first box of a lane; else NULL */
    const char *label, *value;
    Position position;
} LaneBox;
typedef enum { ARROW_LOOSE, ARROW_KEPT, ARROW_LINK } ArrowKind;
typedef struct {
    uint32_t from, to;
    ArrowKind kind;
    const char *label;
} LaneArrow;
typedef struct {
    VEC(LaneBox) boxes;
    VEC(LaneArrow) arrows;
} Lanes;

/* Frees the vectors. */
void svg_write_lanes(FILE *out, const Report *report, Lanes *lanes);
