/* The cheap half of OnCyc. Joins the runs of the reference model with the links between threads,
 * through hubs so that the graph stays linear, and takes its strongly connected components. A pair
 * whose ends are in different components is on no cycle, which settles nearly all of them. */
#ifndef PICKET_ANALYZER_COMPONENTS_H
#define PICKET_ANALYZER_COMPONENTS_H

#include "analyzer/runs.h"

typedef struct {
    uint32_t *of_run;  /* for each node of the runs */
    uint32_t *of_exit; /* for each group: where a cycle is once it has left one of its events */
} CycleComponents;

CycleComponents cycle_components_new(const Runs *reference, const Conflicts *conflicts);
void cycle_components_clear(CycleComponents *components);

#endif
