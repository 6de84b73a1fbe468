/* Any bytes as a baseline: either it is read, or there is an error. */
#include "report/gate/baseline.h"
#include "report/gate/text_file.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autoptr(GError) error = NULL;
    g_auto(GStrv) lines = text_file_decode("input", (const char *)data, size, &error);
    g_autoptr(Baseline) baseline = lines ? baseline_parse("input", lines, NULL, &error) : NULL;
    g_assert((baseline == NULL) == (error != NULL));
    return 0;
}
