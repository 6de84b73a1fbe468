/* The routines of a program, with what each call means for ordering. It needs no threads and no
 * points-to sets, so one file of a library is enough. */
#ifndef PICKET_ANALYZER_MAPPING_SURVEY_H
#define PICKET_ANALYZER_MAPPING_SURVEY_H

#include "analyzer/mapping/routine.h"

typedef struct {
    const Program *program;
    VEC(Routine) routines; /* of the functions whose text is the user's */
} Survey;

Survey survey_new(const Program *program);
void survey_clear(Survey *survey);

#endif
