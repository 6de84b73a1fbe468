/* The verdict is about the code that the user's compiler and build system really compile. */
#include "tests/support/command.h"

#include <setjmp.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#define CHECK "picket check --no-db --strict -p ."
#define FENCE "__atomic_thread_fence(__ATOMIC_RELEASE);"

enum { ROBUST = 0, FINDINGS = 1, REFUSED = 2, ASSUMED = 3 };

/* Passes a message, with `between` between the two stores. */
static void write_main(const Sandbox *sandbox, const char *top, const char *between)
{
    g_autofree char *text = g_strdup_printf(
        "%s\nint pthread_create(unsigned long *, const void *, void *(*)(void *), void *);\n"
        "volatile int data, ready;\n"
        "static void *writer(void *arg)\n{\n    data = 1;\n%s\n    ready = 1;\n    return arg;\n}\n"
        "int main(void)\n{\n    unsigned long id;\n    pthread_create(&id, 0, writer, 0);\n"
        "    while (!ready)\n        ;\n    __atomic_thread_fence(__ATOMIC_ACQUIRE);\n"
        "    return data;\n}\n",
        top, between);
    sandbox_write(sandbox, "main.c", text);
}

static void expect_build(Sandbox *sandbox, int status, const char *entries)
{
    sandbox_write_database(sandbox, entries);
    sandbox_expect(sandbox, status, CHECK " 2>&1");
}

static void gcc_takes_the_branches_for_gcc(void **state)
{
    (void)state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    write_main(sandbox, "", "#if __GNUC__ < 5 || defined __clang__\n" FENCE "\n#endif");
    expect_build(sandbox, FINDINGS, "main.c gcc -c main.c");
    expect_build(sandbox, FINDINGS, "main.c env A=b ccache /usr/bin/cc -c main.c");
    expect_build(sandbox, ROBUST, "main.c clang -c main.c");
}

static void the_c_library_parses_as_gcc(void **state)
{
    (void)state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "main.c",
                  "#define _GNU_SOURCE\n#include <complex.h>\n#include <fcntl.h>\n"
                  "#include <math.h>\n#include <omp.h>\n#include <stdatomic.h>\n"
                  "#include <stdio.h>\n#include <stdlib.h>\n#include <wchar.h>\n"
                  "int main(void) { return isnan(_OPENMP + 1.0); }");
    expect_build(sandbox, ROBUST,
                 "main.c gcc -fopenmp -O2 -D_FORTIFY_SOURCE=2 -c main.c\n"
                 "main.c aarch64-linux-gnu-gcc -fopenmp -c main.c\n"
                 "main.c arm-linux-gnueabihf-gcc -fopenmp -c main.c");
    sandbox_expect(sandbox, ROBUST, "picket check --no-db main.c -- -fopenmp");
}

static void what_only_gcc_parses_is_an_assumption(void **state)
{
    (void)state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    write_main(sandbox, "#if __GNUC__ > 4\nvoid f(void) { void nested(void) {} }\n#endif", FENCE);
    expect_build(sandbox, ASSUMED, "main.c gcc -c main.c");
    assert_contains(sandbox->out, "cannot parse main.c or its headers as GCC");
}

static void a_warning_may_be_added_to_a_declared_function(void **state)
{
    (void)state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    write_main(sandbox,
               "void old(void);\n#ifndef __clang__\nvoid old(void) "
               "__attribute__((warning(\"no\")));\n#endif",
               FENCE);
    expect_build(sandbox, ROBUST, "main.c gcc -c main.c");
}

static void a_compiler_off_the_path_is_not_run(void **state)
{
    (void)state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    write_main(sandbox, "", FENCE);
    sandbox_write(sandbox, "gcc", "#!/bin/sh\ntouch \"$0.ran\"\n");
    sandbox_expect(sandbox, 0, "chmod +x gcc");
    expect_build(sandbox, ASSUMED, "main.c ./gcc -c main.c");
    assert_contains(sandbox->out, "'./gcc' is neither Clang nor a GCC on the PATH");
    sandbox_write_database(sandbox, "main.c gcc -B. -wrapper ./gcc -c main.c");
    sandbox_expect(sandbox, 0, "PATH=.:$PATH; " CHECK " && test ! -e gcc.ran");
}

static void other_systems_have_clangs_headers(void **state)
{
    (void)state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    write_main(sandbox, "#include <stdatomic.h>\n#include <stdint.h>", FENCE);
    expect_build(sandbox, ROBUST,
                 "main.c clang --target=x86_64-linux-musl -ffreestanding -c main.c\n"
                 "main.c clang -target aarch64-none-elf -c main.c\n"
                 "main.c x86_64-unknown-freebsd14-clang -ffreestanding -c main.c");
}

static void only_macros_that_differ_are_assumptions(void **state)
{
    (void)state;
    static const struct {
        const char *directive, *target;
        int status;
    } cases[] = {
        {"#ifdef __SSE2__", "armv8", ASSUMED},
        {"#ifdef __SSE2__", "x86", ROBUST},
        {"#if defined(__AVX2__) && 1", "armv8", ASSUMED},
        {"#if __ARM_FEATURE_ATOMICS", "armv8", ASSUMED},
        {"#define FAST __SSE2__\n#if FAST", "armv8", ASSUMED},
        {"#if defined __i386__ || __linux__ || __LP64__ /* __SSE2__ */", "armv8", ROBUST},
        {"#if UINTPTR_MAX > 0xffffffff", "armv7", ASSUMED},
        {"#if defined(UINTPTR_MAX)", "armv7", ROBUST},
    };
    g_autoptr(Sandbox) sandbox = sandbox_new();
    write_main(sandbox, "", FENCE);
    sandbox_write_database(sandbox, "main.c x86_64-linux-gnu-clang -mavx2 -include a.h -c main.c");
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *text = g_strconcat(cases[i].directive, "\n#endif\n", NULL);
        sandbox_write(sandbox, "a.h", text);
        sandbox_expect(sandbox, cases[i].status, CHECK " --to %s", cases[i].target);
    }
}

static void the_header_stands_in_for_the_precompiled_file(void **state)
{
    (void)state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    write_main(sandbox, "", "#ifndef FAST\n" FENCE "\n#endif");
    sandbox_expect(sandbox, 0,
                   "mkdir pch out && echo 'struct once { int n; };' > pch/all.h && "
                   "clang-22 pch/all.h -o pch/all.h.pch && cp pch/all.h.pch out && "
                   "echo '#define FAST' >> pch/all.h");
    expect_build(sandbox, FINDINGS, "main.c clang -include pch/all.h -c main.c");
    expect_build(sandbox, FINDINGS,
                 "main.c clang -Xclang -include-pch -Xclang pch/all.h.pch -Xclang -include "
                 "-Xclang pch/all.h -c main.c");
    expect_build(sandbox, FINDINGS,
                 "main.c clang -include-pch out/all.h.pch -c main.c\n"
                 "pch/all.h clang -o out/all.h.pch -c pch/all.h");
    expect_build(sandbox, FINDINGS,
                 "pch/all.h gcc -o out/all.h.gch -c pch/all.h\n"
                 "main.c gcc -Iout -fpch-preprocess -include all.h -c main.c");
    assert_lacks(sandbox->out, "assumption");
    expect_build(sandbox, REFUSED, "main.c clang -include-pch out/all.h.pch -c main.c");
}

static void headers_that_cmake_precompiles_can_be_fixed(void **state)
{
    (void)state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    write_main(sandbox, "", FENCE " publish();");
    sandbox_write(sandbox, "own.h",
                  "extern volatile int data, ready;\n"
                  "static void publish(void)\n{\n    data = 2;\n    ready = 2;\n}\n");
    sandbox_write(sandbox, "cmake_pch.h", "#pragma GCC system_header\n#include \"own.h\"\n");
    sandbox_write_database(sandbox, "main.c gcc -Winvalid-pch -include cmake_pch.h -c main.c");
    sandbox_expect(sandbox, 0, "picket fix --no-db -p .");
    assert_contains(sandbox->out, "+++ b/own.h");
}

static void steps_that_compile_no_c_are_passed_over(void **state)
{
    (void)state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    write_main(sandbox, "void order(void);", "order();");
    sandbox_expect(sandbox, 0, "mkdir sub && echo 'void order(void) { BODY }' > sub/order.c");
    expect_build(sandbox, ROBUST,
                 "p \nmain.o : && gcc main.o -o p && :\nmain.c cp main.c copy.c\n"
                 "CMakeLists.txt cmake --regenerate-during-build -S. -B.\nparse.y yacc parse.y\n"
                 "main.c cd sub && gcc -z now '-DBODY=" FENCE "' ../main.c order.c -o p");
    expect_build(sandbox, ASSUMED,
                 "main.c gcc '-DBODY=" FENCE "' main.c sub/order.c start.S\n"
                 "a.cc c++ -c a.cc 'unclosed\nb.c g++ -c b.c\nc.d gdc -c c.d");
    assert_contains(sandbox->out, "start.S was left out (assembly)");
    assert_contains(sandbox->out, "a.cc was left out (C++)");
    assert_contains(sandbox->out, "b.c was left out (it is not compiled as C)");
    assert_contains(sandbox->out, "c.d was left out");
}

static void a_new_file_gets_the_flags_of_a_listed_one(void **state)
{
    (void)state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    write_main(sandbox, "", "#ifdef FENCED\n" FENCE "\n#endif");
    sandbox_write(sandbox, "fenced.c", "int fenced;\n");
    sandbox_write(sandbox, "bare.c", "int bare;\n");
    sandbox_write_database(sandbox, "bare.c gcc -c bare.c\nfenced.c gcc -DFENCED -c fenced.c");
    sandbox_expect(sandbox, FINDINGS, CHECK " main.c bare.c");
    sandbox_expect(sandbox, ASSUMED, CHECK " main.c fenced.c");
    assert_contains(sandbox->out, "is taken to be compiled as fenced.c is");
    sandbox_expect(sandbox, REFUSED, CHECK " main.c");
    assert_contains(sandbox->err, "main.c: not listed in");
}

static void each_variant_of_a_file_is_checked(void **state)
{
    (void)state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    write_main(sandbox, "", "#ifndef FAST\n" FENCE "\n#endif");
    expect_build(sandbox, FINDINGS, "main.c cc -c main.c\nmain.c cc -DFAST -c main.c");
    expect_build(sandbox, FINDINGS, "main.c cc -DFAST -c main.c\nmain.c cc -c main.c");
    sandbox_expect(sandbox, 0, "picket fix --no-db --in-place -p . && " CHECK);

    write_main(sandbox, "void order(void);", "order();");
    sandbox_write(sandbox, "order.c", "void order(void) {\n#ifndef FAST\n" FENCE "\n#endif\n}");
    expect_build(sandbox, FINDINGS,
                 "main.c cc -c main.c\norder.c cc -c order.c\norder.c cc -DFAST -c order.c");
    expect_build(sandbox, ROBUST,
                 "main.c cc -c main.c\norder.c cc -c order.c\norder.c cc -fPIC -DPIC -c order.c");
}

/* Rivals have one lock between them; variants that are linked together have one each. */
static void only_rival_variants_share_their_statics(void **state)
{
    (void)state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "main.c",
                  "#include <pthread.h>\nvoid *one(void *), *two(void *); int x, y;\n"
                  "int main(void) { pthread_t t; pthread_create(&t, 0, one, 0); SECOND(0); }");
    sandbox_write(sandbox, "part.c",
                  "#include <pthread.h>\nextern int x, y; static pthread_mutex_t lock;\n"
                  "void *NAME(void *p) { pthread_mutex_lock(&lock); x += y; y = STEP;\n"
                  "pthread_mutex_unlock(&lock); return p; }");
    expect_build(sandbox, ROBUST,
                 "main.c cc -DSECOND=one -c main.c\npart.c cc -DNAME=one -DSTEP=1 -c part.c\n"
                 "part.c cc -DNAME=one -DSTEP=2 -c part.c");
    expect_build(sandbox, FINDINGS,
                 "main.c cc -DSECOND=two -c main.c\npart.c cc -DNAME=one -DSTEP=1 -c part.c\n"
                 "part.c cc -DNAME=two -DSTEP=2 -c part.c");
}

static void atomics_that_only_gcc_takes_are_checked_and_fixed(void **state)
{
    (void)state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(
        sandbox, "main.c",
        "#include <pthread.h>\n#include <stdatomic.h>\n"
        "atomic_int data; int ready, *tagged; atomic_bool busy; void *_Atomic end;\n"
        "void others(void) { __sync_fetch_and_add(&data, 1); __sync_lock_release(&data);\n"
        "__atomic_fetch_or(&tagged, 1, 0); atomic_flag_clear(&busy); atomic_fetch_add(&end, 1); }\n"
        "void *writer(void *p) { __atomic_store_n(&data, 1, __ATOMIC_RELAXED);\n"
        "atomic_store_explicit(&ready, 1, memory_order_relaxed); return p; }\n"
        "int main(void) { pthread_t t; others(); pthread_create(&t, 0, writer, 0);\n"
        "while (!__atomic_load_n(&ready, __ATOMIC_RELAXED)) {} return __atomic_load_n(&data, 0); "
        "}\n");
    expect_build(sandbox, FINDINGS, "main.c gcc -c main.c");
    sandbox_expect(sandbox, 0,
                   "cp main.c old.c && picket fix --no-db --in-place --prefer orders -p . && "
                   "sed 's/order_relaxed/order_release/; /^while/s/RELAXED/ACQUIRE/' old.c | "
                   "cmp - main.c && cp old.c main.c && picket fix --no-db --in-place -p . && "
                   "gcc -fsyntax-only main.c && " CHECK);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gcc_takes_the_branches_for_gcc),
        cmocka_unit_test(the_c_library_parses_as_gcc),
        cmocka_unit_test(what_only_gcc_parses_is_an_assumption),
        cmocka_unit_test(a_warning_may_be_added_to_a_declared_function),
        cmocka_unit_test(a_compiler_off_the_path_is_not_run),
        cmocka_unit_test(other_systems_have_clangs_headers),
        cmocka_unit_test(only_macros_that_differ_are_assumptions),
        cmocka_unit_test(the_header_stands_in_for_the_precompiled_file),
        cmocka_unit_test(headers_that_cmake_precompiles_can_be_fixed),
        cmocka_unit_test(steps_that_compile_no_c_are_passed_over),
        cmocka_unit_test(a_new_file_gets_the_flags_of_a_listed_one),
        cmocka_unit_test(each_variant_of_a_file_is_checked),
        cmocka_unit_test(only_rival_variants_share_their_statics),
        cmocka_unit_test(atomics_that_only_gcc_takes_are_checked_and_fixed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
