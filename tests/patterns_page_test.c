/* Each example of docs/patterns.md: the wrong code has that hazard, and the right code has none. */
#include "report/names.h"
#include "tests/support/command.h"

#include <setjmp.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

static const char prelude[] =
    "#include <pthread.h>\n#include <semaphore.h>\n#include <stdatomic.h>\n#include <stdlib.h>\n"
    "#define load(p, o) atomic_load_explicit(p, memory_order_##o)\n"
    "#define store(p, v, o) atomic_store_explicit(p, v, memory_order_##o)\n"
    "#define exchange(p, v, o) atomic_exchange_explicit(p, v, memory_order_##o)\n"
    "#define fetch_sub(p, v, o) atomic_fetch_sub_explicit(p, v, memory_order_##o)\n"
    "#define fence(o) atomic_thread_fence(memory_order_##o)\n"
    "atomic_int flag, tail, lock, version, sleeping, work; int data, slots[8];\n"
    "pthread_mutex_t mutex; sem_t bell;\n"
    "struct object { atomic_int references; int uses; };\n"
    "struct ring { atomic_int *tail; int next, *items; };\n";

#define SCAN_WITHOUT(sign)                                                                         \
    "sed -n '/^## %s$/,/^```$/p' \"$TOP\"/docs/patterns.md | sed '1,/^```diff/d; $d; /^" sign      \
    "/d; s/^.//' | cat prelude.h - >a.c && picket scan a.c"

static void each_pattern_has_wrong_and_right_code(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "prelude.h", prelude);
    for (const char *const *name = pattern_names; *name; name++) {
        g_autofree char *tag = g_strdup_printf("[%s]\n", *name);
        sandbox_expect(sandbox, 1, SCAN_WITHOUT("+"), *name);
        assert_contains(sandbox->out, tag);
        sandbox_expect(sandbox, 0, SCAN_WITHOUT("-"), *name);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_pattern_has_wrong_and_right_code),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
