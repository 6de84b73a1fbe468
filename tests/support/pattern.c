#include "tests/support/pattern.h"

static const char prologue[] =
    "#include <pthread.h>\n#include <setjmp.h>\n"
    "int data, ready, other;\n"
    "void *reader(void *p) { return __atomic_load_n(&ready, __ATOMIC_ACQUIRE) && data ? p : 0; }\n";
static const char epilogue[] =
    "\nint main(int argc, char **argv) { pthread_t t; pthread_create(&t, 0, reader, 0);\n"
    "  work(argc);\n  __atomic_store_n(&ready, 1, __ATOMIC_RELAXED);\n}\n";

static void append_repeated(GString *text, const char *pattern, int count)
{
    for (int number = 0; pattern && number < count; number++)
        for (const char *at = pattern; *at; at++)
            if (*at == '@' || *at == '^')
                g_string_append_printf(text, "%d", number + (*at == '^'));
            else
                g_string_append_c(text, *at);
}

void pattern_write(const Sandbox *sandbox, Pattern pattern, int count)
{
    g_autoptr(GString) text = g_string_append(g_string_new(prologue), pattern.head);
    append_repeated(text, pattern.item, count);
    append_repeated(text, pattern.middle, 1);
    append_repeated(text, pattern.closer, count);
    g_string_append(g_string_append(text, pattern.tail), epilogue);
    sandbox_write(sandbox, "big.c", text->str);
}
