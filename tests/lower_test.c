/* Lowering. Each function in fixtures/lower has the paths that it should give in the line above. */
#include "tests/support/parse.h"
#include "tests/support/paths.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

static bool has_paths(const Program *program, const Function *function, const char *comment)
{
    bool by_name = g_str_has_prefix(comment, "// names: ");
    g_autofree char *paths =
        paths_of(program, function, by_name ? PATHS_BY_NAME : PATHS_BY_ADDRESS);
    bool is_same = strchr(comment, ':') && !strcmp(paths, strchr(comment, ':') + 2);
    if (!is_same)
        print_error("%s: expected\n  %s\nbut found\n  %s\n", function->name, comment, paths);
    return is_same;
}

static void fixture_gives_its_paths(void **state)
{
    g_autofree char *path = g_build_filename("fixtures", "lower", *state, NULL);
    g_autofree char *text = NULL;
    assert_true(g_file_get_contents(path, &text, NULL, NULL));
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    bool has_flags = g_str_has_prefix(text, "// flags: ");
    Program *program = parse_file(path, has_flags ? lines[0] + strlen("// flags: ") : NULL);
    unsigned checked = 0, wrong = 0;
    VEC_EACH (function, program->functions) {
        if (function->nodes.count == 0 || function->is_initializer)
            continue;
        wrong += !has_paths(program, function, lines[function->position.line - 2]);
        checked++;
    }
    program_free(program);
    assert_int_not_equal(checked, 0);
    assert_int_equal(wrong, 0);
}

static unsigned count_nodes(const Function *function, Op op, Arith arith)
{
    unsigned count = 0;
    VEC_EACH (node, function->nodes)
        count += node->op == op && node->arith == arith;
    return count;
}

static void counted_loop_needs_no_copies(void **state)
{
    (void)state;
    Program *program =
        parse_text("int a[9]; void f(int n) { for (int i = 0; n > i; i++) a[i] = 0; }", NULL);
    const Function *function = function_with_name(program, "f");
    assert_int_equal(count_nodes(function, OP_ARITH, ARITH_LT), 1);
    assert_int_equal(count_nodes(function, OP_ARITH, ARITH_ADD), 1);
    assert_int_equal(count_nodes(function, OP_COPY, ARITH_NONE), 0);
    assert_int_equal(count_nodes(function, OP_NOP, ARITH_NONE), 2);
    program_free(program);
}

static void static_values_store_only_addresses(void **state)
{
    (void)state;
    Program *program =
        parse_text("int x; static void g(void) {}\n"
                   "struct { int n; void (*f)(void); int *p; } t[] = {{1}, {2, g, &x}};"
                   "int *f(void) { static int *kept = &x; return kept; }",
                   NULL);
    g_autofree char *paths = paths_of(
        program, function_with_name(program, "initial values of /test.c"), PATHS_BY_ADDRESS);
    assert_string_equal(paths, "W(t+32:8=&g) W(t+40:8=&x) W(kept:8=&x)");
    program_free(program);
}

static void names_tell_the_variable_and_the_macro_call(void **state)
{
    (void)state;
    Program *program =
        parse_text("typedef struct { union { int n; }; int *p; } T; struct s { int a[2]; };\n"
                   "#define SET(v) *(v) = 1\n"
                   "void f(T *t, struct s *s) {\n"
                   "  SET(&t->n); s->a[1] = 1; t->p[0] = 1; }",
                   NULL);
    const Access *accesses = program->accesses.at;
    assert_string_equal(accesses[0].name.variable, "T.n");
    assert_int_equal(accesses[0].position.line, 4);
    assert_int_equal(accesses[0].position.column, 3);
    assert_string_equal(accesses[1].name.variable, "s.a");
    assert_int_equal(accesses[1].name.declaration.line, 1);
    assert_string_equal(accesses[3].name.text, "t->p[]");
    assert_null(accesses[3].name.variable);
    program_free(program);
}

static void attributes_give_roles(void **state)
{
    (void)state;
    Program *program =
        parse_text("struct __attribute__((capability(\"mutex\"))) lock { int held; } big;\n"
                   "void take(int n, struct lock *l) __attribute__((acquire_capability(*l)));\n"
                   "void take(int n, struct lock *other) {}\n"
                   "__attribute__((release_capability(big))) void give(void) {}\n"
                   "__attribute__((constructor(101))) static void start(void) {}",
                   NULL);
    const Function *take = function_with_name(program, "take");
    const Function *give = function_with_name(program, "give");
    assert_int_equal(take->lock_role, LOCK_ROLE_ACQUIRE);
    assert_int_equal(take->lock_parameter, 1);
    assert_string_equal(take->parameters.at[1].pointee, "struct lock");
    assert_int_equal(give->lock_role, LOCK_ROLE_RELEASE);
    assert_string_equal(program->objects.at[give->lock_object].name, "big");
    assert_true(function_with_name(program, "start")->is_constructor);
    program_free(program);
}

static void socket_addresses_are_passed_as_pointers(void **state)
{
    (void)state;
    Program *program = parse_text(
        "#include <sys/socket.h>\nstruct sockaddr peer; void f(void) { accept(0, &peer, 0); }",
        "-D_GNU_SOURCE");
    assert_string_equal(program->argument_names.at[1].text, "peer");
    assert_int_equal(program->argument_names.at[1].size, 16);
    assert_string_equal(program->argument_names.at[1].type, "struct sockaddr");
    assert_int_equal(program->accesses.count, 0);
    program_free(program);
}

static void assembly_that_computes_reads_plainly(void **state)
{
    (void)state;
    Program *program = parse_text("void f(long *p, long r) { __asm__(\"crc32q (%1), %0; movq (%1), "
                                  "%0\" : \"+r\"(r) : \"r\"(p)); }",
                                  "--target=x86_64-linux-gnu");
    assert_int_equal(program->accesses.at[0].style, ACCESS_PLAIN);
    assert_int_equal(program->accesses.at[1].style, ACCESS_ASSEMBLY);
    program_free(program);
}

static void unknown_constructs_are_assumptions(void **state)
{
    (void)state;
    Program *program = parse_text("int x; void f(void) {\n ^{ x = 1; }(); }", "-fblocks");
    assert_int_equal(program->assumptions.count, 1);
    assert_int_equal(program->assumptions.at[0].position.line, 2);
    program_free(program);
}

static void formats_that_store_a_count_are_marked(void **state)
{
    (void)state;
    Program *program = parse_text("int printf(const char *, ...); void f(int *n) {"
                                  "printf(\"%d %%n n%\", 1); printf(\"%%%\" \"n\", n);"
                                  "printf(n ? \"%1$hhn\" : \"\", n); }",
                                  NULL);
    assert_false(program->calls.at[0].has_count_format);
    assert_true(program->calls.at[1].has_count_format);
    assert_true(program->calls.at[2].has_count_format);
    program_free(program);
}

static void intel_syntax_is_not_read_backwards(void **state)
{
    (void)state;
    Program *program = parse_text("int x; void f(void) { __asm__(\"mov %0, 1\" : \"=m\"(x));"
                                  "__asm__(\"mfence\"); }",
                                  "--target=x86_64-linux-gnu -masm=intel");
    g_autofree char *paths = paths_of(program, function_with_name(program, "f"), PATHS_BY_NAME);
    assert_string_equal(paths, "inline assembly() F.sc");
    program_free(program);
}

static void every_compare_exchange_lists_what_it_expects(void **state)
{
    (void)state;
    Program *program =
        parse_text("int x; void f(int e, int o) { int copy = e;"
                   "__atomic_compare_exchange_n(&x, &copy, 1, 1, 0, 0);"
                   "__atomic_compare_exchange_n(&x, &copy, 1, 0, o, 0);"
                   "__sync_val_compare_and_swap(&x, e, 1);"
                   "__asm__(\"cas %w0, %w2, %1\" : \"+r\"(e), \"+Q\"(x) : \"r\"(1)); }",
                   "--target=aarch64-linux-gnu");
    g_autoptr(GString) found = g_string_new(NULL);
    VEC_EACH (node, function_with_name(program, "f")->nodes)
        if (node->op == OP_CAS)
            g_string_append_printf(found, "%u%s ", node->extra.count,
                                   program->accesses.at[node->detail].is_strong ? " strong" : "");
    assert_string_equal(found->str, "1 3 1 strong 1 ");
    program_free(program);
}

static void parts_of_a_small_complex_number_are_not_one_location(void **state)
{
    (void)state;
    Program *program =
        parse_text("_Complex float z; void f(void) { __real__ z = __imag__ z; }", NULL);
    assert_int_equal(program->accesses.count, 3);
    VEC_EACH (access, program->accesses)
        assert_true(access->is_record);
    program_free(program);
}

#define FIXTURE(name) {name, fixture_gives_its_paths, NULL, NULL, (void *)(name)}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE("control.c"),
        FIXTURE("memory.c"),
        FIXTURE("atomics.c"),
        FIXTURE("x86.c"),
        FIXTURE("aarch64.c"),
        FIXTURE("arm.c"),
        cmocka_unit_test(counted_loop_needs_no_copies),

        cmocka_unit_test(static_values_store_only_addresses),
        cmocka_unit_test(names_tell_the_variable_and_the_macro_call),
        cmocka_unit_test(attributes_give_roles),
        cmocka_unit_test(socket_addresses_are_passed_as_pointers),
        cmocka_unit_test(assembly_that_computes_reads_plainly),
        cmocka_unit_test(formats_that_store_a_count_are_marked),
        cmocka_unit_test(intel_syntax_is_not_read_backwards),
        cmocka_unit_test(every_compare_exchange_lists_what_it_expects),
        cmocka_unit_test(parts_of_a_small_complex_number_are_not_one_location),
        cmocka_unit_test(unknown_constructs_are_assumptions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
