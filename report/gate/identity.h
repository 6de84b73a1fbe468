/* Ids that survive moved lines, reformatting and another checkout folder. */
#pragma once

#include "report/report.h"

/* A label for each finding: ignored if it is waived, else new. Free with g_free. */
Label *identify_findings(const Analysis *analysis, const Verdict *verdict);

/* The same as format 1 had them. Fills `merged`, and for each finding its index there. */
Label *identify_merged(const Analysis *analysis, const Verdict *verdict, Verdict *merged,
                       uint32_t *merged_into);

/* Sets the id of each hazard and need. The ignored needs must be marked by then. */
void identify_hazards(Report *report);
