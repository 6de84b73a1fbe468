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

#define SENDS_IF(test) "void *sender(void *p) { if (" test ") box_post(1); return p; }\n"
#define SENDS_IF_PACKED "struct pair { char a; int b; };\n" SENDS_IF("sizeof(struct pair) == 5")
#define DEFINE_PACK "#define PACK _Pragma(\"pack(1)\")\n"
#define PACKS "static inline void unused_helper(int n) { PACK n++; }\n"

static void a_pragma_that_a_macro_hides_still_acts(void **state G_GNUC_UNUSED)
{
    expect_after_first_file(DEFINE_PACK PACKS, SENDS_IF_PACKED, "");
    expect_after_first_file("#define PACK INNER\n#define INNER _Pragma(\"pack(1)\")\n" PACKS,
                            SENDS_IF_PACKED, "");
    expect_after_first_file(PACKS, SENDS_IF_PACKED, "'-DPACK=_Pragma(\"pack(1)\")'");
    expect_after_first_file("#define SAVE _Pragma(\"push_macro(\\\"ON\\\")\")\n#define ON 1\n"
                            "int *SAVE unused_helper(int n);\n"
                            "#undef ON\n#define ON 0\n#pragma pop_macro(\"ON\")\n",
                            SENDS_IF("ON"), "");
}

static void a_counter_that_pasting_names_still_counts(void **state G_GNUC_UNUSED)
{
    expect_after_first_file("#define NEXT __COUNTER__\n#define JOIN(a, b) a##b\n"
                            "static inline int unused_helper(int n) { return NEXT; }\n",
                            SENDS_IF("JOIN(NE, XT)"), "");
}

static void a_constructor_that_a_flag_makes_stays(void **state G_GNUC_UNUSED)
{
    expect_after_first_file(
        "static void (*poster)(int);\n"
        "static inline EARLY void set_up(int count, char **words) { poster = box_post; }\n",
        "void *sender(void *p) { if (poster) poster(1); return p; }\n",
        "'-DEARLY=__attribute__((constructor))'");
}

static void hidden_braces_do_not_swallow_the_next_function(void **state G_GNUC_UNUSED)
{
    const char *code = "void *sender(void *p) { if (poster) poster(1); return p; }\n";
    expect_after_first_file(
        "#define END }\n#define BEGIN {\nstatic void (*poster)(int);\n#define EARLY(name) "
        "__attribute__((constructor)) static void name(void)\n"
        "static inline void unused_helper(int n) { END EARLY(set_up) BEGIN poster = box_post; }\n",
        code, "");
    expect_after_first_file("extern void (*poster)(int);\nstatic inline void unused_helper(int n) "
                            "{\n#if 0\n{\n#endif\n}\n"
                            "#ifndef FIRST\nvoid (*poster)(int) = box_post;\n#endif\n"
                            "static inline void unused_too(int n) {\n#if 0\n}\n#endif\n}\n",
                            code, "");
}

/* Without the system's headers, whose macros would mention __attribute__. */
static void a_struct_is_no_body(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox =
        with_files("#include \"other.h\"\n",
                   "#include \"other.h\"\nint main(void) { return sizeof(Cell); }\n");
    sandbox_write(sandbox, "other.h",
                  "#define STATIC_INLINE_LIST(name)\nSTATIC_INLINE_LIST(a)\n"
                  "typedef struct __attribute__((packed)) { char bytes[321]; } Cell;\n");
    sandbox_expect(sandbox, 0, "picket dump cfg -j 1 a.c b.c");
    assert_contains(sandbox->out, "const 321 ");
}

static void digraphs_and_trigraphs_are_read_as_by_clang(void **state G_GNUC_UNUSED)
{
    const char *code = "#ifndef ON\n#define ON 0\n#endif\n" SENDS_IF("ON");
    expect_after_first_file("static inline void unused_helper(int n) {\n%:define ON 1\n}\n", code,
                            "");
    expect_after_first_file("static inline void unused_helper(int n) {\n?\?=define ON 1\n}\n", code,
                            "-std=c11");
}

static void a_local_declaration_holds_for_later_ones(void **state G_GNUC_UNUSED)
{
    const char *code = "void post(int);\nvoid real(int n) { box_post(n); }\n"
                       "void *sender(void *p) { post(1); return p; }\n";
    expect_after_first_file(
        "static inline void unused_helper(int n) { void post(int) __asm__(\"real\"); }\n", code,
        "");
    expect_after_first_file(
        "#define LABEL __asm__(\"real\")\n"
        "static inline void unused_helper(int n) { extern void post(int) LABEL; }\n",
        code, "");
}

static void a_tag_that_a_blank_function_declares_stays(void **state G_GNUC_UNUSED)
{
    expect_after_first_file(
        "\nstatic inline struct cell *unused_helper(int n) { return 0; }\n"
        "extern void (*visit)(struct cell *);\n",
        "struct cell;\n" SENDS_IF("_Generic(visit, void (*)(struct cell *): 1, default: 0)"), "");
}

/* Both files include other.h. The script has inner/pack.h to work with. */
static void expect_with_inner(const char *header, const char *code, const char *script,
                              const char *flags)
{
    g_autofree char *second = g_strconcat("#include \"box.h\"\n#include \"other.h\"\n", code, NULL);
    g_autoptr(Sandbox) sandbox = with_files(MAIN_C "#include \"other.h\"\n", second);
    sandbox_write(sandbox, "other.h", header);
    sandbox_write(sandbox, "pack.h", DEFINE_PACK);
    sandbox_expect(sandbox, 1,
                   "mkdir inner; mv pack.h inner; %s; picket check --no-db -j 1 a.c b.c -- %s",
                   script, flags);
    assert_contains(sandbox->out, "box.h:6:5: warning: ");
}

static void a_macro_counts_however_its_header_is_included(void **state G_GNUC_UNUSED)
{
    expect_with_inner("#include \"pack.h\"\n" PACKS, SENDS_IF_PACKED, "ln -s inner/pack.h", "");
    expect_with_inner("#define NAME \"inner/pack.h\"\n#include NAME\n" PACKS, SENDS_IF_PACKED, ":",
                      "");
    expect_with_inner(PACKS, SENDS_IF_PACKED, ":", "-imacros inner/pack.h");
}

static void a_link_includes_from_its_own_folder(void **state G_GNUC_UNUSED)
{
    expect_with_inner("#if 0\n#include \"inner/link.h\"\n#endif\n#include \"link.h\"\n",
                      SENDS_IF("ON"),
                      "echo '#include \"on.h\"' >inner/link.h; ln -s inner/link.h; "
                      "echo '#define ON 1' >on.h; echo '#define ON 0' >inner/on.h",
                      "");
}

static void a_header_keeps_the_name_that_clang_gives_it(void **state G_GNUC_UNUSED)
{
    expect_after_first_file("enum { LENGTH = sizeof __FILE__ };\n",
                            SENDS_IF("LENGTH == sizeof \"./other.h\""), "");
    expect_with_inner("#include <name.h>\n", SENDS_IF("LENGTH == sizeof \"inner/name.h\""),
                      "echo 'enum { LENGTH = sizeof __FILE__ };' >inner/name.h", "-Iinner");
}

static void a_call_of_an_undeclared_function_stays(void **state G_GNUC_UNUSED)
{
    const char *steps = "(void *p)\n{\n#define THEN\n#include \"steps.h\"\n    return p;\n}\n";
    g_autofree char *first = g_strconcat(MAIN_C "void *unused", steps, NULL);
    g_autofree char *second = g_strconcat("void *sender", steps, NULL);
    g_autoptr(Sandbox) sandbox = with_files(first, second);
    sandbox_write(sandbox, "steps.h", "THEN deliver(p);\n");
    sandbox_expect(sandbox, 0, "picket check --no-db -j 1 a.c b.c -- -std=gnu89 2>&1");
    assert_contains(sandbox->out, "'deliver' has no source");
}

/* Clang lacks the builtin, so each file is parsed again with Clang's own __GNUC__. */
static void an_unused_function_still_decides_the_manner(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox =
        with_files(MAIN_C "#include \"other.h\"\n",
                   "#include \"box.h\"\n#include \"other.h\"\n" SENDS_IF("__GNUC__ == 4"));
    sandbox_write(sandbox, "other.h",
                  "static inline void unused_helper(int n)\n{\n#if __GNUC__ > 4\n"
                  "    __builtin_has_attribute(n, aligned);\n#endif\n}\n");
    g_autofree char *database =
        g_strdup_printf("[{\"directory\": \"%s\", \"file\": \"a.c\", \"command\": \"gcc -c a.c\"},"
                        " {\"directory\": \"%s\", \"file\": \"b.c\", \"command\": \"gcc -c b.c\"}]",
                        sandbox->folder, sandbox->folder);
    sandbox_write(sandbox, "compile_commands.json", database);
    sandbox_expect(sandbox, 1, "picket check --no-db -j 1 -p .");
    assert_contains(sandbox->out, "box.h:6:5: warning: ");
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
        cmocka_unit_test(a_pragma_that_a_macro_hides_still_acts),
        cmocka_unit_test(a_counter_that_pasting_names_still_counts),
        cmocka_unit_test(a_constructor_that_a_flag_makes_stays),
        cmocka_unit_test(hidden_braces_do_not_swallow_the_next_function),
        cmocka_unit_test(a_struct_is_no_body),
        cmocka_unit_test(digraphs_and_trigraphs_are_read_as_by_clang),
        cmocka_unit_test(a_local_declaration_holds_for_later_ones),
        cmocka_unit_test(a_tag_that_a_blank_function_declares_stays),
        cmocka_unit_test(a_macro_counts_however_its_header_is_included),
        cmocka_unit_test(a_link_includes_from_its_own_folder),
        cmocka_unit_test(a_header_keeps_the_name_that_clang_gives_it),
        cmocka_unit_test(a_call_of_an_undeclared_function_stays),
        cmocka_unit_test(an_unused_function_still_decides_the_manner),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
