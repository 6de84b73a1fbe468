/* Headers are parsed without the inline bodies and prototypes that a file seems not to use. That
 * must never show. */
#include "tests/support/command.h"

#include <setjmp.h>
#include <stdint.h>

#include <cmocka.h>

#define MAILBOX_H                                                                                  \
    "#include <stdatomic.h>\n"                                                                     \
    "extern atomic_int ready; extern int letter;\n"                                                \
    "static inline void box_post(int n)\n{\n    letter = n;\n"                                     \
    "    atomic_store_explicit(&ready, 1, memory_order_relaxed); /* as written */\n}\n"            \
    "static inline int box_fetch(void)\n{\n    return atomic_load(&ready) ? letter : 0;\n}\n"

#define MAIN_C                                                                                     \
    "#include <pthread.h>\n#include \"box.h\"\n"                                                   \
    "atomic_int ready; int letter; void *sender(void *);\n"                                        \
    "int main(void)\n{\n    pthread_t id;\n    pthread_create(&id, 0, sender, 0);\n"               \
    "    return box_fetch();\n}\n"

static Sandbox *with_files(const char *first, const char *second)
{
    Sandbox *sandbox = sandbox_new();
    sandbox_write(sandbox, "box.h", MAILBOX_H);
    sandbox_write(sandbox, "a.c", first);
    sandbox_write(sandbox, "b.c", second);
    return sandbox;
}

static void expect_the_store(Sandbox *sandbox, const char *command)
{
    sandbox_expect(sandbox, 1, "picket %s --no-db a.c b.c", command);
    assert_contains(sandbox->out, "box.h:6:5: warning: 'ready' tells another thread that 'letter'");
    assert_contains(sandbox->out, "memory_order_relaxed); /* as written */");
}

static void the_output_does_not_depend_on_the_jobs(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = with_files(
        MAIN_C, "#include \"box.h\"\nvoid *sender(void *p) { box_post(1); return p; }\n");
    sandbox_expect(
        sandbox, 0,
        "for verb in scan check; do picket $verb --format json -j 1 a.c b.c >one; grep -q "
        "'\"ready\"' one && picket $verb --format json -j 4 a.c b.c | cmp one || exit 1; done");
}

static void a_name_made_by_pasting_is_followed(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox =
        with_files(MAIN_C, "#include \"box.h\"\n#define BOX(verb) box_##verb\n"
                           "void *sender(void *p) { BOX(post)(1); return p; }\n");
    expect_the_store(sandbox, "check");
    expect_the_store(sandbox, "scan");
}

static void a_name_from_the_command_line_is_followed(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox =
        with_files(MAIN_C, "#include \"box.h\"\nvoid *sender(void *p) { SEND(1); return p; }\n");
    sandbox_expect(sandbox, 1, "picket check --no-db a.c b.c -- -DSEND=box_post");
    assert_contains(sandbox->out, "box.h:6:5: warning: ");
}

static void a_function_that_nothing_calls_is_scanned(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = with_files("#include \"box.h\"\n", "#include \"box.h\"\n");
    expect_the_store(sandbox, "scan");
}

static void an_include_that_is_switched_off_hides_nothing(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox =
        with_files("#if 0\n#include \"box.h\"\n#endif\n", "#include \"box.h\"\n");
    expect_the_store(sandbox, "scan");
}

static void a_macro_defined_inside_a_body_stays(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = with_files(
        MAIN_C,
        "#include \"box.h\"\n#include \"other.h\"\n"
        "void *sender(void *p)\n{\n#ifdef SENDS\n    box_post(1);\n#endif\n    return p;\n}\n");
    sandbox_write(sandbox, "other.h", "static inline void unused(void)\n{\n#define SENDS\n}\n");
    expect_the_store(sandbox, "check");
}

static void a_counter_inside_a_body_still_counts(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox =
        with_files(MAIN_C, "#include \"box.h\"\n#include \"other.h\"\n"
                           "void *sender(void *p) { if (__COUNTER__) box_post(1); return p; }\n");
    sandbox_write(
        sandbox, "other.h",
        "#define NEXT __COUNTER__\nstatic inline int unused(void)\n{\n    return NEXT;\n}\n");
    expect_the_store(sandbox, "check");
}

/* On one thread, so that the first file has shown where the system's headers are. */
static void expect_after_first_file(const char *header, const char *code, const char *flags)
{
    g_autofree char *second = g_strconcat("#include \"box.h\"\n#include \"other.h\"\n", code, NULL);
    g_autoptr(Sandbox) sandbox = with_files(MAIN_C "#define FIRST\n#include \"other.h\"\n", second);
    sandbox_write(sandbox, "other.h", header);
    sandbox_expect(sandbox, 1, "picket check --no-db -j 1 a.c b.c -- %s", flags);
    assert_contains(sandbox->out, "box.h:6:5: warning: ");
}

static void a_prototype_whose_name_is_pasted_keeps_its_type(void **state G_GNUC_UNUSED)
{
    expect_after_first_file(
        "char box_size(void);\n",
        "#define BOX(verb) box_##verb\n"
        "void *sender(void *p) { if (sizeof BOX(size)() == 1) box_post(1); return p; }\n",
        "-std=gnu89");
}

static void a_call_that_looks_like_a_prototype_stays(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox =
        with_files(MAIN_C "#include \"other.h\"\nvoid deliver(int n) { box_post(n); }\n"
                          "#define THEN\nvoid unused(void)\n{\n#include \"steps.h\"\n}\n",
                   "#include \"other.h\"\n#define THEN\nvoid *sender(void *p)\n{\n#include "
                   "\"steps.h\"\n    return p;\n}\n");
    sandbox_write(sandbox, "other.h", "void deliver(int);\n");
    sandbox_write(sandbox, "steps.h", "THEN deliver(1);\n");
    expect_the_store(sandbox, "check -j 1");
}

static void a_macro_before_a_prototype_still_acts(void **state G_GNUC_UNUSED)
{
    expect_after_first_file(
        "#define PACK _Pragma(\"pack(1)\")\nPACK int unused(void);\n",
        "struct pair { char a; int b; };\n"
        "void *sender(void *p) { if (sizeof(struct pair) == 5) box_post(1); return p; }\n",
        "");
}

static void a_prototype_that_defines_an_alias_stays(void **state G_GNUC_UNUSED)
{
    expect_after_first_file(
        "#ifndef FIRST\nvoid *sender(void *) __attribute__((alias(\"real\")));\n#endif\n",
        "void *real(void *p) { box_post(1); return p; }\n", "");
}

static void an_inline_constructor_stays(void **state G_GNUC_UNUSED)
{
    expect_after_first_file(
        "#ifndef FIRST\nstatic void (*poster)(int);\n#define EARLY __attribute__((constructor))\n"
        "static inline EARLY void set_up(int count, char **words) { poster = box_post; }\n#endif\n",
        "void *sender(void *p) { poster(1); return p; }\n", "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_output_does_not_depend_on_the_jobs),
        cmocka_unit_test(a_name_made_by_pasting_is_followed),
        cmocka_unit_test(a_name_from_the_command_line_is_followed),
        cmocka_unit_test(a_function_that_nothing_calls_is_scanned),
        cmocka_unit_test(an_include_that_is_switched_off_hides_nothing),
        cmocka_unit_test(a_macro_defined_inside_a_body_stays),
        cmocka_unit_test(a_counter_inside_a_body_still_counts),
        cmocka_unit_test(an_inline_constructor_stays),
        cmocka_unit_test(a_prototype_whose_name_is_pasted_keeps_its_type),
        cmocka_unit_test(a_call_that_looks_like_a_prototype_stays),
        cmocka_unit_test(a_macro_before_a_prototype_still_acts),
        cmocka_unit_test(a_prototype_that_defines_an_alias_stays),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
