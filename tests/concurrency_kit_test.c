/* Concurrency Kit's headers, parsed for AArch64: real assembly, behind layers of macros. */
#include "tests/support/command.h"

#include <setjmp.h>
#include <stdint.h>

#include <cmocka.h>

/* The installed headers are configured for this machine; the copy is for a weakly ordered one. */
static Sandbox *copy_headers(void)
{
    Sandbox *sandbox = sandbox_new();
    sandbox_expect(
        sandbox, 0,
        "mkdir ck && cp -r /usr/include/ck_*.h /usr/include/spinlock /usr/include/gcc ck && "
        "sed -i s/CK_MD_TSO/CK_MD_RMO/ ck/ck_md.h && cp \"$TOP\"/fixtures/ck/*.c .");
    return sandbox;
}

static void check(Sandbox *sandbox, const char *driver)
{
    int status = sandbox_run(
        sandbox,
        "picket check --no-db --assume-race-free --show-all %s -- --target=aarch64-linux-gnu -Ick",
        driver);
    assert_in_range(status, 0, 1);
}

static void all_of_the_assembly_is_understood(void **state)
{
    (void)state;
    static const char *const drivers[] = {"ring.c", "stack.c", "spinlock.c"};
    g_autoptr(Sandbox) sandbox = copy_headers();
    for (size_t i = 0; i < G_N_ELEMENTS(drivers); i++) {
        check(sandbox, drivers[i]);
        assert_lacks(sandbox->out, "assumption");
    }
}

static void a_missing_fence_is_caught(void **state)
{
    (void)state;
    static const struct {
        const char *driver, *header, *fence, *finding;
    } cases[] = {
        {"ring.c", "ck_ring.h", "ck_pr_fence_store",
         "may become visible after the store to 'ring->p_tail'"},
        {"stack.c", "ck_stack.h", "ck_pr_fence_store",
         "this store to 'job.number' may become visible after the update"},
        {"spinlock.c", "spinlock/fas.h", "ck_pr_fence_unlock",
         "this store to 'count' may become visible after the store"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Sandbox) sandbox = copy_headers();
        check(sandbox, cases[i].driver);
        assert_lacks(sandbox->out, cases[i].finding);
        sandbox_expect(sandbox, 0, "sed -i '/%s();/d' ck/%s", cases[i].fence, cases[i].header);
        check(sandbox, cases[i].driver);
        assert_contains(sandbox->out, cases[i].finding);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(all_of_the_assembly_is_understood),
        cmocka_unit_test(a_missing_fence_is_caught),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
