#include "tests/support/analyse.h"

#include "tests/support/parse.h"

#include <setjmp.h>

#include <cmocka.h>

Analysed analyse(const char *text, AnalysisOptions options)
{
    Program *program = parse_text(
        text, "-include pthread.h -include stdatomic.h -include stdlib.h -include string.h");
    GError *error = NULL;
    options.no_explore = true; /* these tests are of the static rules */
    Analysis *analysis = analysis_new(program, &options, &error);
    if (!analysis)
        fail_msg("%s", error->message);
    return (Analysed){program, analysis};
}

void analysed_clear(Analysed *analysed)
{
    analysis_free(analysed->analysis);
    program_free(analysed->program);
}
