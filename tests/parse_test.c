/* Taking a project in: compile databases, linking and odd files. */
#include "tests/support/command.h"
#include "tests/support/parse.h"
#include "tests/support/paths.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

static char *refusal(const ParseRequest *request)
{
    g_autoptr(GError) error = NULL;
    assert_null(program_parse(request, &error));
    return g_strdup(error->message);
}

static char *assumptions_of(const Program *program)
{
    GString *text = g_string_new(NULL);
    VEC_EACH (assumption, program->assumptions)
        g_string_append_printf(text, "%u: %s\n", assumption->position.line, assumption->text);
    return g_string_free(text, false);
}

static Sandbox *project_with_two_programs(void)
{
    Sandbox *sandbox = sandbox_new();
    sandbox_expect(sandbox, 0, "mkdir build inc server tool");
    sandbox_write(sandbox, "inc/shared.h", "extern int level; void setup(void);\n");
    sandbox_write(sandbox, "server/main.c",
                  "#include <shared.h>\nint main(void) { setup(); return GREETING[0]; }");
    sandbox_write(sandbox, "server/setup.c", "int level, served; void setup(void) { served = 1; }");
    sandbox_write(sandbox, "tool/main.c", "int main(void) { return 0; }");
    sandbox_write(sandbox, "tool/setup.c", "int level, tooled; void setup(void) { tooled = 1; }");
    sandbox_write(sandbox, "build/more.rsp", "-I ../inc\n");
    sandbox_write(
        sandbox, "build/compile_commands.json",
        "\xef\xbb\xbf[{\"directory\": \".\", \"file\": \"../tool/setup.c\", \"command\": \"gcc "
        "-march=unheard-of -c ../tool/setup.c\", \"extra\": 1},\n"
        "{\"directory\": \".\", \"file\": \"../server/main.c\", \"command\": \"gcc @more.rsp "
        "'-DGREETING=\\\"a b\\\"' -fconserve-stack -MD -c ../server/main.c\"},\n"
        "{\"directory\": \".\", \"file\": \"../server/main.c\", \"command\": \"gcc "
        "-DGREETING=__FILE__ -I../inc -c "
        "../server/main.c\"},\n"
        "{\"directory\": \"../server\", \"file\": \"setup.c\", \"arguments\": [\"cc\", \"-c\", "
        "\"setup.c\"]},\n"
        "{\"directory\": \"../tool\", \"file\": \"main.c\", \"arguments\": [\"cc\", \"main.c\"]},\n"
        "{\"directory\": \".\", \"file\": \"glue.cpp\", \"command\": \"g++ -c glue.cpp\"}]");
    return sandbox;
}

static void several_mains_need_a_choice(void **state)
{
    (void)state;
    g_autoptr(Sandbox) sandbox = project_with_two_programs();
    g_autofree char *build = sandbox_path(sandbox, "build");
    g_autofree char *library = sandbox_path(sandbox, "tool/setup.c");
    g_autofree char *message = refusal(&(ParseRequest){.build_dir = build});
    assert_contains(message, "--main FILE");
    assert_contains(message, "server/main.c");
    assert_contains(message, "tool/main.c");
    g_autofree char *wrong = refusal(&(ParseRequest){.build_dir = build, .main_file = library});
    assert_contains(wrong, "setup.c: not among the input files that define main");
}

static void database_gives_one_program_whatever_the_jobs(void **state)
{
    (void)state;
    g_autoptr(Sandbox) sandbox = project_with_two_programs();
    g_autofree char *build = sandbox_path(sandbox, "build");
    g_autofree char *main_file = sandbox_path(sandbox, "server/main.c");
    g_autoptr(GString) serial = g_string_new(NULL), parallel = g_string_new(NULL);
    for (unsigned jobs = 1; jobs <= 4; jobs += 3) {
        Program *program = parse_request(&(ParseRequest){
            .build_dir = build, .main_file = main_file, .jobs = jobs, .record_sites = true});
        program_dump(program, jobs == 1 ? serial : parallel);
        g_autofree char *assumptions = assumptions_of(program);
        assert_contains(assumptions, "glue.cpp was left out (C++)");
        assert_contains(assumptions, "-m or -f flags");
        assert_contains(assumptions, "'setup' is defined twice");
        assert_contains(assumptions, "server/setup.c\n");
        program_free(program);
    }
    assert_string_equal(serial->str, parallel->str);
    assert_lacks(serial->str, "tool/main.c");
    sandbox_expect(sandbox, 0, "test -z \"$(find . -name '*.d' -o -name '*.o')\"");
}

static void bad_databases_are_refused(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {NULL, "bear -- make"},
        {"[{", "json:1: not valid JSON"},
        {"{}", "is a list"},
        {"[]", "lists no C file"},
        {"[{\"file\": \"a.c\", \"command\": \"cc '\"}]", "entry 1 needs"},
    };
    g_autoptr(Sandbox) sandbox = sandbox_new();
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        if (cases[i][0])
            sandbox_write(sandbox, "compile_commands.json", cases[i][0]);
        g_autofree char *message = refusal(&(ParseRequest){.build_dir = sandbox->folder});
        assert_contains(message, cases[i][1]);
    }
    sandbox_write(sandbox, "a.c", "int x;");
    g_autofree char *source = sandbox_path(sandbox, "a.c");
    g_autofree char *message = refusal(&(ParseRequest){.build_dir = source});
    assert_contains(message, "-p takes the folder");
}

static void names_link_as_a_linker_would(void **state)
{
    (void)state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "a.c",
                  "static int own; extern int both; int tentative;\n"
                  "static void fallback(void) { own = 1; }\n"
                  "void hook(void) __attribute__((weak, alias(\"fallback\")));\n"
                  "void kept(void) __attribute__((weak, alias(\"fallback\")));\n"
                  "__attribute__((weak)) void soft(void) { own = 2; }\n"
                  "void renamed(void) __asm__(\"actual\");\n"
                  "void run(void) { hook(); kept(); soft(); renamed(); both = own = tentative; }");
    sandbox_write(sandbox, "b.c",
                  "static int own; int both = 1, tentative;\n"
                  "void hook(void) {} void soft(void) { both = own; } void actual(void) {}");
    g_autofree char *a = sandbox_path(sandbox, "a.c"), *b = sandbox_path(sandbox, "b.c");
    Program *program = parse_request(&(ParseRequest){.files = (const char *[]){a, b, a, NULL}});
    g_autofree char *run = paths_of(program, function_with_name(program, "run"), PATHS_BY_NAME);
    g_autofree char *soft = paths_of(program, function_with_name(program, "soft"), PATHS_BY_NAME);
    assert_string_equal(run, "hook() fallback() soft() actual() R(tentative) W(own) W(both)");
    assert_string_equal(soft, "R(own) W(both)");
    assert_int_equal(program->objects.count, 4);
    VEC_EACH (object, program->objects)
        assert_true(object->is_defined);
    assert_int_equal(program->assumptions.count, 0);
    program_free(program);
}

static void overlay_stands_in_for_a_linked_header(void **state)
{
    (void)state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "real.h", "#error stale\n");
    sandbox_write(sandbox, "a b.c", "#include \"link.h\"\nint f(void) { return fresh; }");
    sandbox_expect(sandbox, 0, "ln -s real.h link.h");
    g_autofree char *source = sandbox_path(sandbox, "a b.c"),
                    *header = sandbox_path(sandbox, "real.h");
    g_autoptr(GBytes) text = g_bytes_new_static("int fresh; /* longer than before */", 35);
    g_autoptr(GHashTable) overlays = g_hash_table_new(g_str_hash, g_str_equal);
    g_hash_table_insert(overlays, header, text);
    Program *program = parse_request(
        &(ParseRequest){.files = (const char *[]){source, NULL}, .overlays = overlays});
    assert_string_equal(program->files.at[1].real_path, header);
    assert_true(g_bytes_equal(program->files.at[1].text, text));
    program_free(program);
}

static void other_processors_and_openmp_are_assumptions(void **state)
{
    (void)state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "a.c",
                  "/* __aarch64__ */ void f(void) {\n#if "
                  "defined(__x86_64__)\n__asm__(\"mfence\");\n#endif\n#pragma omp parallel\n{} }");
    g_autofree char *path = sandbox_path(sandbox, "a.c");
    ParseRequest request = {.files = (const char *[]){path, NULL},
                            .flags =
                                (const char *[]){"--target=x86_64-linux-gnu", "-fopenmp", NULL},
                            .architecture = "aarch64"};
    Program *program = parse_request(&request);
    g_autofree char *assumptions = assumptions_of(program);
    assert_contains(assumptions, "2: the code tests __x86_64__");
    assert_contains(assumptions, "3: this assembly is for x86_64");
    assert_contains(assumptions, "--target=aarch64-linux-gnu");
    assert_contains(assumptions, "5: OpenMP");
    program_free(program);
    request.architecture = "x86_64";
    program = parse_request(&request);
    assert_int_equal(program->assumptions.count, 1);
    program_free(program);
}

static void streaming_stores_are_assumptions(void **state)
{
    (void)state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(
        sandbox, "a.c",
        "#include <emmintrin.h>\nint x; __m128i v; void f(void) {\n"
        "_mm_stream_si32(&x, 1);\n_mm_stream_si128(&v, v);\n__builtin_nontemporal_store(1, &x);\n"
        "__asm__(\"movnti %1, %0\" : \"=m\"(x) : \"r\"(1));\n"
        "__asm__(\"movntdqa %0, %%xmm0\" : : \"m\"(v)); _mm_store_si128(&v, v); }");
    g_autofree char *path = sandbox_path(sandbox, "a.c");
    ParseRequest request = {
        .files = (const char *[]){path, NULL},
        .flags = (const char *[]){"--target=x86_64-linux-gnu", "-ffreestanding", NULL},
        .architecture = "x86_64"};
    Program *program = parse_request(&request);
    assert_int_equal(program->assumptions.count, 4);
    for (uint32_t i = 0; i < program->assumptions.count; i++) {
        assert_int_equal(program->assumptions.at[i].position.line, i + 3);
        assert_contains(program->assumptions.at[i].text, "_mm_sfence()");
    }
    assert_true(program->bypasses_cache);
    program_free(program);
}

static void wide_volatile_accesses_are_assumptions_for_armv7(void **state)
{
    (void)state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(
        sandbox, "a.c",
        "#include <stdint.h>\n"
        "volatile uint64_t a; volatile double b; volatile long c; volatile _Atomic long long d;\n"
        "void f(void) { c = d;\na = 1;\nc = b; }");
    g_autofree char *path = sandbox_path(sandbox, "a.c");
    ParseRequest request = {.files = (const char *[]){path, NULL}, .architecture = "arm"};
    Program *program = parse_request(&request);
    g_autofree char *assumptions = assumptions_of(program);
    assert_int_equal(program->assumptions.count, 2);
    assert_contains(assumptions, "4: 'a' has 8 bytes");
    assert_contains(assumptions, "5: 'b' has 8 bytes");
    program_free(program);
    request.architecture = "aarch64";
    program = parse_request(&request);
    assert_int_equal(program->assumptions.count, 0);
    program_free(program);
}

static void sites_know_their_conditional_sections(void **state)
{
    (void)state;
    static const uint32_t by_line[] = {[4] = 0, [6] = 1, [9] = 2, [12] = 0};
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "a.c",
                  "#ifndef GUARD\n#define GUARD\nint x; /*\n#if 0 */ void f(void) { x = 1;\n"
                  " # if 1\rx = 2;\n#ifdef NOT\n#else\nx = 3;\n#endif\n#endif\nx = 4; }\n#endif\n");
    g_autofree char *path = sandbox_path(sandbox, "a.c");
    Program *program =
        parse_request(&(ParseRequest){.files = (const char *[]){path, NULL}, .record_sites = true});
    assert_int_equal(program->sites.count, 9);
    VEC_EACH (site, program->sites)
        assert_int_equal(site->conditionals, by_line[site->position.line]);
    program_free(program);
}

static void only_aligned_volatile_accesses_can_become_atomic(void **state)
{
    (void)state;
    Program *program = parse_text("struct in { volatile int n, a[2]; }; typedef volatile int "
                                  "__attribute__((aligned(1))) loose;"
                                  "struct __attribute__((packed)) { char c; volatile int n; struct "
                                  "in in; volatile char b; } s;"
                                  "void f(struct in *p, loose *q) {\n"
                                  "s.n = 1; s.in.n = 1; s.in.a[1] = 1; *q = 1;\n"
                                  "s.b = 1; p->n = 1; p->a[1] = 1; }",
                                  NULL);
    assert_int_equal(program->accesses.count, 7);
    VEC_EACH (access, program->accesses)
        assert_int_equal(access->site != NO_ID, access->position.line == 3);
    program_free(program);
}

static void odd_files_are_refused_with_the_cause(void **state)
{
    (void)state;
    static const struct {
        const char *name, *bytes;
        size_t size;
        const char *cause;
    } cases[] = {
        {"marked.c", "\377\376i\0n\0t\0", 8, "UTF-16"},
        {"bare.c", "\0i\0n\0t\0 ", 8, "UTF-16"},
        {"a.out", "\177ELF\2\1\1\0\0\0\0\0", 12, "binary"},
        {"a.cpp", "class A {};", 11, "C++"},
        {"missing.c", NULL, 0, "No such file"},
        {".", NULL, 0, "folder"},
        {"lost.c", "#include \"q.h\"", 14, "'-- -Iinclude'"},
        {"wrong.c", "int x = y;", 10,
         "wrong.c:1:9: error: use of undeclared identifier 'y'\n    1 | int x = y;\n      |        "
         " ^"},
    };
    g_autoptr(Sandbox) sandbox = sandbox_new();
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        if (cases[i].bytes)
            sandbox_write_bytes(sandbox, cases[i].name, cases[i].bytes, cases[i].size);
        g_autofree char *path = sandbox_path(sandbox, cases[i].name);
        g_autofree char *message = refusal(&(ParseRequest){.files = (const char *[]){path, NULL}});
        assert_contains(message, path);
        assert_contains(message, cases[i].cause);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(several_mains_need_a_choice),
        cmocka_unit_test(database_gives_one_program_whatever_the_jobs),
        cmocka_unit_test(bad_databases_are_refused),
        cmocka_unit_test(names_link_as_a_linker_would),
        cmocka_unit_test(overlay_stands_in_for_a_linked_header),
        cmocka_unit_test(other_processors_and_openmp_are_assumptions),
        cmocka_unit_test(streaming_stores_are_assumptions),
        cmocka_unit_test(wide_volatile_accesses_are_assumptions_for_armv7),
        cmocka_unit_test(sites_know_their_conditional_sections),
        cmocka_unit_test(only_aligned_volatile_accesses_can_become_atomic),
        cmocka_unit_test(odd_files_are_refused_with_the_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
