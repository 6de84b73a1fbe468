/* Repairs in words: the one that a finding calls for, and those that picket made. */
#pragma once

#include "report/report.h"

typedef struct {
    Position position;
    char *text;
} Advice;

/* The cheapest repair, and where it goes. */
Advice advice_for(const FindingView *view);
void advice_clear(Advice *advice);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Advice, advice_clear)

/* "release fence: 'data' before 'flag'". Free with g_free. */
char *edit_describe(const Edit *edit);

/* "1 acquire fence, 2 release fences in 2 files". Free with g_free. */
char *edits_describe(const Report *report);
