/* Any bytes as a source file: each comment that is found covers its own line, and they are in
 * order. */
#include "report/gate/ignores.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Ignores ignores = {0};
    ignores_scan(&ignores, 0, (const char *)data, size);
    uint32_t previous = 1;
    VEC_EACH (ignore, ignores) {
        g_assert(previous <= ignore->position.line && ignore->position.line <= ignore->last_line);
        g_assert(ignore->last_line <= size && ignore->position.column <= size);
        previous = ignore->position.line;
    }
    VEC_FREE(ignores);
    return 0;
}
