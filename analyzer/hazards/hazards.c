#include "analyzer/hazards/hazards.h"

void hazards_clear(Hazards *hazards)
{
    VEC_EACH (hazard, *hazards) {
        VEC_FREE(hazard->data);
        VEC_FREE(hazard->needs);
    }
    VEC_FREE(*hazards);
}

void scan_clear(Scan *scan)
{
    hazards_clear(&scan->hazards);
    VEC_FREE(scan->quiet);
    VEC_FREE(scan->endpoints);
    VEC_FREE(scan->frames);
    g_clear_pointer(&scan->strings, g_string_chunk_free);
}
