/* The #include lines that many files open with are precompiled. That must never show. */
#include "cfg/lower/lower.h"
#include "tests/support/command.h"

#include <setjmp.h>
#include <stdint.h>

#include <cmocka.h>

enum { FILES = 12 };

#define BOX_H(more)                                                                                \
    "#ifndef BOX_H\n#define BOX_H\n#include <pthread.h>\n#include <stdatomic.h>\n"                 \
    "extern atomic_int ready; extern int letter; void *sender(void *);\n"                          \
    "static inline void box_post(void *p)\n{\n    letter = 1;\n"                                   \
    "    atomic_store_explicit(&ready, 1, memory_order_relaxed);\n}\n" more "\n#endif\n"

#define MAIN_C                                                                                     \
    "atomic_int ready; int letter;\n"                                                              \
    "int main(void)\n{\n    pthread_t id;\n    pthread_create(&id, 0, sender, 0);\n"               \
    "    return atomic_load(&ready) ? letter : 0;\n}\n"

#define SENDER_C "void *sender(void *p) { box_post(p); return p; }\n"

/* The first files are other programs, which are dropped. The last two are among those that share.
 */
static Sandbox *with_project(const char *header, const char *last, const char *opening)
{
    Sandbox *sandbox = sandbox_new();
    sandbox_write(sandbox, "box.h", header);
    for (int i = 0; i < FILES; i++) {
        g_autofree char *name = g_strdup_printf("%c.c", 'a' + i);
        const char *code = i == FILES - 1   ? last
                           : i == FILES - 2 ? MAIN_C
                                            : "int main(void) { return 0; }\n";
        g_autofree char *text = g_strconcat(opening, "\n#include \"box.h\"\n", code, NULL);
        sandbox_write(sandbox, name, text);
    }
    return sandbox;
}

/* Files that open with anything else share nothing. */
static void expect_as_without(const char *header, const char *last, const char *flags,
                              const char *part)
{
    g_autoptr(Sandbox) shared = with_project(header, last, "/* A comment may come first. */");
    g_autoptr(Sandbox) apart = with_project(header, last, ";");
    for (int jobs = 1; jobs <= 2; jobs++)
        sandbox_expect(jobs == 1 ? apart : shared, 0,
                       "for verb in 'check --main k.c' scan; do "
                       "picket $verb --no-db -j %d ?.c -- %s 2>&1; echo $?; done",
                       jobs, flags);
    assert_string_equal(shared->out, apart->out);
    assert_contains(shared->out, part);
}

static bool is_precompiled(const char *header)
{
    g_autoptr(Sandbox) sandbox = with_project(header, SENDER_C, "");
    g_autofree char *path = sandbox_path(sandbox, "a.c");
    CompileCommands commands = {0};
    char *flags[] = {NULL};
    while (commands.count < FILES)
        VEC_PUSH(commands, (CompileCommand){.file = path, .flags = flags});
    Preambles preambles = preambles_find(&commands);
    Probes *probes = probes_new();
    preamble_precompile(preambles.of_command[0], &(ParseRequest){0}, probes);
    bool is_saved = preambles.of_command[0]->path != NULL;
    probes_free(probes);
    preambles_clear(&preambles);
    VEC_FREE(commands);
    return is_saved;
}

static void only_a_header_that_just_declares_is_precompiled(void **state G_GNUC_UNUSED)
{
    assert_true(is_precompiled(BOX_H("")));
    assert_false(is_precompiled("extern int unguarded;\n"));
    assert_false(is_precompiled(BOX_H("int tentative;")));
    assert_false(is_precompiled(BOX_H("__attribute__((constructor)) static void early(void) {}")));
    assert_false(is_precompiled(BOX_H("#pragma weak sender")));
    assert_false(is_precompiled(BOX_H("#pragma push_macro(\"BOX_H\")")));
    assert_false(is_precompiled(BOX_H("enum { LENGTH = sizeof __BASE_FILE__ };")));
    assert_false(is_precompiled(BOX_H("no C")));
}

static void its_functions_are_lowered_where_they_are_used(void **state G_GNUC_UNUSED)
{
    expect_as_without(BOX_H(""), SENDER_C, "", "box.h:9:5: warning: 'ready' tells another thread");
}

static void its_assumptions_are_kept(void **state G_GNUC_UNUSED)
{
    expect_as_without(BOX_H("#pragma omp barrier"), SENDER_C, "", "OpenMP is not modelled");
}

static void a_function_that_an_attribute_names_is_found(void **state G_GNUC_UNUSED)
{
    expect_as_without(
        BOX_H(""),
        "void *sender(void *p) { __attribute__((cleanup(box_post))) int n; return p; }\n", "",
        "not robust");
}

static void a_header_whose_guard_is_undefined_is_read_once(void **state G_GNUC_UNUSED)
{
    expect_as_without(
        "#ifndef ONCE\n#define ONCE\n#ifdef BOX_H\n#define TWICE\n#endif\n" BOX_H(
            "") "#undef ONCE\n#endif\n",
        "void *sender(void *p)\n{\n#ifndef TWICE\n    box_post(p);\n#endif\n    return p;\n}\n", "",
        "not robust");
}

static void a_forced_include_is_read_once(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "first.h", "#ifdef ONCE\n#define TWICE\n#endif\n#define ONCE\n");
    g_autofree char *flags = g_strdup_printf("-include %s/first.h", sandbox->folder);
    expect_as_without(
        BOX_H(""),
        "void *sender(void *p)\n{\n#ifndef TWICE\n    box_post(p);\n#endif\n    return p;\n}\n",
        flags, "not robust");
}

static void an_error_is_told_as_ever(void **state G_GNUC_UNUSED)
{
    expect_as_without(BOX_H(""), "int sender;\n", "", "box.h:5:51: note: previous definition");
}

static void it_needs_no_temporary_folder_and_leaves_nothing_in_one(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = with_project(BOX_H(""), SENDER_C, "");
    sandbox_expect(sandbox, 1, "TMPDIR=$PWD/none picket scan --no-db ?.c");
    sandbox_expect(sandbox, 1, "ulimit -f 16; picket scan --no-db ?.c");
    sandbox_expect(sandbox, 0, "mkdir tmp; TMPDIR=$PWD/tmp picket scan --no-db ?.c; rmdir tmp");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_a_header_that_just_declares_is_precompiled),
        cmocka_unit_test(its_functions_are_lowered_where_they_are_used),
        cmocka_unit_test(its_assumptions_are_kept),
        cmocka_unit_test(a_function_that_an_attribute_names_is_found),
        cmocka_unit_test(a_header_whose_guard_is_undefined_is_read_once),
        cmocka_unit_test(a_forced_include_is_read_once),
        cmocka_unit_test(an_error_is_told_as_ever),
        cmocka_unit_test(it_needs_no_temporary_folder_and_leaves_nothing_in_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
