/* The first byte picks the dialect, the first line holds constraints between commas, and the rest
 * is the template. Whatever is understood must name only registers and labels that exist. */
#include "cfg/assembly/assembly.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static bool exists(const Assembly *assembly, Register number)
{
    return number == NO_ID || number < assembly->register_count;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0)
        return 0;
    g_autofree char *text = g_strndup((const char *)data + 1, size - 1);
    g_autofree char *header = g_strndup(text, strcspn(text, "\n"));
    g_auto(GStrv) constraints = g_strsplit(header, ",", -1);
    VEC(AsmOperand) operands = {0};
    for (char **constraint = constraints; *constraint; constraint++)
        VEC_PUSH(operands, (AsmOperand){*constraint, 4, **constraint == '=' || **constraint == '+',
                                        operands.count % 2 == 1});
    AsmStatement statement = {data[0] % (DIALECT_OTHER + 1), text + strlen(header), data[0] > 127,
                              operands.at, operands.count};
    Assembly assembly;
    if (assembly_translate(&assembly, &statement))
        VEC_EACH (step, assembly.steps)
            if (!exists(&assembly, step->dest) || !exists(&assembly, step->a) ||
                !exists(&assembly, step->b) || !exists(&assembly, step->expected) ||
                !exists(&assembly, step->address) || step->label >= assembly.label_count)
                abort();
    assembly_clear(&assembly);
    VEC_FREE(operands);
    return 0;
}
