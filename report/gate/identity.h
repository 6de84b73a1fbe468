/* Ids that survive moved lines, reformatting and another checkout folder. */
#ifndef PICKET_REPORT_GATE_IDENTITY_H
#define PICKET_REPORT_GATE_IDENTITY_H

#include "report/report.h"

/* A label for each finding: ignored if it is waived, else new. Free with g_free. */
Label *identify_findings(const Analysis *analysis, const Verdict *verdict);

#endif
