/* Sites and edits. The awkward programs of fixtures/rewrite get a fence at every site, and at
 * random sets of them; the result must compile, do the same, and have its fences where the sites
 * were. */
#include "report/rewrite/rewrite.h"
#include "tests/support/command.h"
#include "tests/support/parse.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

typedef VEC(Repair) Repairs;

typedef struct {
    const char *path, *flags;
} Fixture;

static bool is_event(const Node *node)
{
    return (node->op >= OP_LOAD && node->op <= OP_FENCE) || node->op == OP_CALL;
}

static Repair repair_at(SiteId site, MemoryOrder order)
{
    return (Repair){
        .site = site, .order = order, .failure_order = ORDER_ACQUIRE, .before = "*p", .after = "q"};
}

static char *rewritten(const Program *program, const Repairs *repairs)
{
    g_autoptr(GHashTable) texts = rewrite_sources(program, repairs->at, repairs->count, NULL, NULL);
    size_t size;
    const char *text =
        g_bytes_get_data(g_hash_table_lookup(texts, program->files.at[0].real_path), &size);
    return g_strndup(text, size);
}

/* A function's events, and the sites that are chosen as if they were fences, in the order of a
 * depth-first walk; each with those that can come next. */
typedef struct {
    const Program *program;
    const Function *function;
    const bool *is_chosen;
    bool *is_listed;
    GString *out;
} Outline;

/* A temporary that holds a whole record lives in memory. */
static bool uses_temporary(const Program *program, const Node *node)
{
    return (node->op == OP_LOAD || node->op == OP_STORE) &&
           g_str_has_prefix(program->accesses.at[node->detail].name.text, "fenced");
}

static bool is_shown(const Outline *outline, const Node *node)
{
    return (is_event(node) && !uses_temporary(outline->program, node)) ||
           (node->op == OP_SITE && outline->is_chosen && outline->is_chosen[node->detail]);
}

static void find_next(const Outline *outline, NodeId id, bool *is_seen, IdVec *found)
{
    if (id == NO_ID || is_seen[id])
        return;
    is_seen[id] = true;
    const Node *node = &outline->function->nodes.at[id];
    if (id == EXIT_NODE || is_shown(outline, node)) {
        VEC_PUSH(*found, id);
        return;
    }
    find_next(outline, node->next, is_seen, found);
    find_next(outline, node->other, is_seen, found);
}

static IdVec followers_of(const Outline *outline, const Node *node)
{
    bool *is_seen = g_new0(bool, outline->function->nodes.count);
    IdVec next = {0};
    find_next(outline, node->next, is_seen, &next);
    find_next(outline, node->other, is_seen, &next);
    g_free(is_seen);
    return next;
}

static void outline_from(const Outline *outline, NodeId id)
{
    const Node *node = &outline->function->nodes.at[id];
    g_string_append_printf(outline->out, "%d", node->op == OP_SITE ? OP_FENCE : node->op);
    if (outline->is_listed[id])
        return;
    outline->is_listed[id] = true;
    IdVec next = followers_of(outline, node);
    VEC_EACH (follower, next) {
        g_string_append_c(outline->out, follower == next.at ? '(' : ' ');
        outline_from(outline, *follower);
    }
    g_string_append_c(outline->out, ')');
    VEC_FREE(next);
}

static char *outline_of(const Program *program, const Function *function, const bool *is_chosen)
{
    bool *is_listed = g_new0(bool, function->nodes.count);
    GString *out = g_string_new(function->name);
    outline_from(&(Outline){program, function, is_chosen, is_listed, out}, ENTRY_NODE);
    g_free(is_listed);
    return g_string_free(out, false);
}

static void check_fences_are_at_sites(const Program *before, const bool *is_chosen,
                                      const char *text, const char *flags)
{
    Program *after = parse_text(text, flags);
    VEC_EACH (function, before->functions) {
        if (function->nodes.count == 0 || function->is_initializer)
            continue;
        g_autofree char *expected = outline_of(before, function, is_chosen);
        g_autofree char *found = outline_of(after, function_with_name(after, function->name), NULL);
        if (strcmp(expected, found) != 0)
            fail_msg("%s\n%s\nin\n%s", expected, found, text);
    }
    program_free(after);
}

static void check_behaves_the_same(const Fixture *fixture, const char *text)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "new.c", text);
    sandbox_expect(
        sandbox, 0,
        "gcc \"$TOP\"/%s -o old && ./old >old.txt && for cc in gcc clang-22; do "
        "$cc -Wall -Wextra -Werror %s new.c -o new && ./new | cmp old.txt || exit 1; done",
        fixture->path, fixture->flags);
}

static bool *find_plain_sites(const Program *program)
{
    bool *is_plain = g_new0(bool, program->sites.count);
    for (SiteId id = 0; id < program->sites.count; id++)
        is_plain[id] =
            program->sites.at[id].form == SITE_LOAD || program->sites.at[id].form == SITE_STORE;
    VEC_EACH (access, program->accesses)
        if (access->site != NO_ID && access->style != ACCESS_PLAIN)
            is_plain[access->site] = false;
    return is_plain;
}

static void plain_accesses_can_be_made_atomic(void **state)
{
    const Fixture *fixture = *state;
    Program *program = parse_file(fixture->path, fixture->flags);
    g_autofree bool *is_plain = find_plain_sites(program);
    Repairs repairs = {0};
    for (SiteId id = 0; id < program->sites.count; id++)
        if (is_plain[id])
            VEC_PUSH(repairs, repair_at(id, ORDER_SEQ_CST));
    assert_true(repairs.count > 0);
    g_autofree char *text = rewritten(program, &repairs);
    check_behaves_the_same(fixture, text);
    VEC_FREE(repairs);
    program_free(program);
}

/* The first round takes every site. */
static void fences_land_on_their_sites(void **state)
{
    const Fixture *fixture = *state;
    Program *program = parse_file(fixture->path, fixture->flags);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autofree bool *is_plain = find_plain_sites(program);
    for (int round = 0; round < 8; round++) {
        g_autofree bool *is_chosen = g_new0(bool, program->sites.count);
        Repairs repairs = {0};
        for (SiteId id = 0; id < program->sites.count; id++) {
            SiteForm form = program->sites.at[id].form;
            bool is_fence = form <= SITE_AFTER_VALUE;
            is_chosen[id] =
                !is_plain[id] && (round == 0 || g_rand_int_range(random, 0, round + 1) == 0);
            MemoryOrder order = !is_fence                ? ORDER_SEQ_CST
                                : g_rand_boolean(random) ? ORDER_ACQUIRE
                                                         : ORDER_STORES;
            if (is_chosen[id])
                VEC_PUSH(repairs, repair_at(id, order));
        }
        g_autofree char *text = rewritten(program, &repairs);
        check_fences_are_at_sites(program, is_chosen, text, fixture->flags);
        if (round < 2)
            check_behaves_the_same(fixture, text);
        VEC_FREE(repairs);
    }
    program_free(program);
}

static bool may_be_shared(const Program *program, const Node *node)
{
    if (node->op == OP_CALL || node->op == OP_FENCE || !is_event(node))
        return node->op == OP_CALL && node->next != NO_ID;
    const Name *name = &program->accesses.at[node->detail].name;
    return name->declaration.line == 0
               ? !strchr(name->text, '{')
               : !g_strv_contains((const char *[]){"pair", "expected", NULL}, name->variable);
}

/* A read and a write of one expression, as in `x++`, need nothing between them. */
static void no_two_accesses_lack_a_site(void **state)
{
    const Fixture *fixture = *state;
    Program *program = parse_file(fixture->path, fixture->flags);
    bool *all = memset(g_malloc(program->sites.count), true, program->sites.count);
    VEC_EACH (function, program->functions) {
        VEC_EACH (node, function->nodes) {
            if (function->is_initializer || !may_be_shared(program, node))
                continue;
            IdVec next = followers_of(&(Outline){program, function, all, NULL, NULL}, node);
            VEC_EACH (id, next) {
                const Node *follower = &function->nodes.at[*id];
                if (*id == EXIT_NODE ||
                    (may_be_shared(program, follower) && follower->a != node->a))
                    fail_msg("%s: no site before node %u", function->name, *id);
            }
            VEC_FREE(next);
        }
    }
    g_free(all);
    program_free(program);
}

/* Applies one repair, at the last site of that form on that line. */
static void expect_edit(const char *source, SiteForm form, uint32_t line, MemoryOrder order,
                        const char *expected)
{
    Program *program = parse_text(source, NULL);
    Repair repair = repair_at(NO_ID, order);
    for (SiteId id = 0; id < program->sites.count; id++)
        if (program->sites.at[id].form == form && program->sites.at[id].position.line == line)
            repair.site = id;
    assert_int_not_equal(repair.site, NO_ID);
    g_autofree char *text = rewritten(program, &(Repairs){&repair, 1, 1});
    assert_string_equal(text, expected);
    program_free(program);
}

#define RELEASE "__atomic_thread_fence(__ATOMIC_RELEASE); /* order *p before q */"

static void lines_follow_the_file(void **state)
{
    (void)state;
    expect_edit("\xef\xbb\xbfint x;\r\nvoid f(void)\r\n{\r\n\tx = 1;\r\n\r\n\t/* caf\xe9 */\r\n\tx "
                "= 2;\r\n}",
                SITE_BEFORE_STATEMENT, 7, ORDER_RELEASE,
                "\xef\xbb\xbfint x;\r\nvoid f(void)\r\n{\r\n\tx = 1;\r\n\r\n\t" RELEASE
                "\r\n\t/* caf\xe9 */\r\n\tx = 2;\r\n}");
    expect_edit(
        "#include <stdatomic.h>\nint x;\nvoid f(void) {\n  x = 1; // one\n\n  x = 2;\n}\n",
        SITE_BEFORE_STATEMENT, 6, ORDER_ACQUIRE,
        "#include <stdatomic.h>\nint x;\nvoid f(void) {\n  x = 1; // one\n"
        "  atomic_thread_fence(memory_order_acquire); /* order *p before q */\n\n  x = 2;\n}\n");
}

static void braces_follow_the_file(void **state)
{
    (void)state;
    expect_edit("int x;\nvoid f(void) {\n  if (x) // why\n    x = 1;\n  else\n    x = 2;\n}\n",
                SITE_BEFORE_BODY, 4, ORDER_RELEASE,
                "int x;\nvoid f(void) {\n  if (x) { // why\n    " RELEASE
                "\n    x = 1;\n  } else\n    x = 2;\n}\n");
    expect_edit(
        "int x;\nvoid f(void)\n{\n  while (x)\n  {\n  }\n  if (x)\n    x = 1;\n}\n",
        SITE_AFTER_BODY, 8, ORDER_RELEASE,
        "int x;\nvoid f(void)\n{\n  while (x)\n  {\n  }\n  if (x)\n  {\n    x = 1;\n    " RELEASE
        "\n  }\n}\n");
}

static void declarations_stay_first_in_what_may_be_c89(void **state)
{
    (void)state;
    expect_edit(
        "/* http://a */ int x; int f(void) { int a = x;\nint b = x; return a + b; }",
        SITE_BEFORE_VALUE, 2, ORDER_RELEASE,
        "/* http://a */ int x; int f(void) { int a = x;\nint b = "
        "(__atomic_thread_fence(__ATOMIC_RELEASE), x); return a + b; } /* order *p before q */");
    expect_edit("// C99\nint x; int f(void) { int a = x;\nint b = x;\nreturn a + b; }",
                SITE_BEFORE_STATEMENT, 3, ORDER_RELEASE,
                "// C99\nint x; int f(void) { int a = x;\n" RELEASE
                "\nint b = x;\nreturn a + b; }");
}

static void orders_are_respelled(void **state)
{
    (void)state;
    expect_edit("int x, y; void f(void) { __atomic_compare_exchange_n(&x, &y, 1, 0, "
                "__ATOMIC_RELEASE, 0); }",
                SITE_ORDER, 1, ORDER_RELEASE,
                "int x, y; void f(void) { __atomic_compare_exchange_n(&x, &y, 1, 0, "
                "__ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE); }");
    expect_edit("volatile int x; void f(void) { x = 1; }", SITE_STORE, 1, ORDER_RELEASE,
                "volatile int x; void f(void) { __atomic_store_n(&x, 1, __ATOMIC_RELEASE); }");
    expect_edit("#define mb() __asm__ volatile(\"mfence\" ::: \"memory\")\nvoid f(void) { mb(); }",
                SITE_FENCE, 2, ORDER_RELAXED,
                "#define mb() __asm__ volatile(\"mfence\" ::: \"memory\")\nvoid f(void) { "
                "__atomic_signal_fence(__ATOMIC_SEQ_CST); }");
}

static void store_fence_is_defined_once_and_read_back(void **state)
{
    (void)state;
    g_autofree char *text =
        g_strdup("#ifndef GUARD\n#define GUARD\n#ifdef OTHER\n#include <other.h>\n#endif\nint "
                 "x;\nvoid f(void) { x = 1; }\n#endif\n");
    for (int round = 0; round < 2; round++) {
        Program *program = parse_text(text, NULL);
        SiteId last = program->sites.count - 1;
        while (program->sites.at[last].form > SITE_AFTER_VALUE)
            last--;
        Repair repair = repair_at(last, ORDER_STORES);
        g_free(text);
        text = rewritten(program, &(Repairs){&repair, 1, 1});
        program_free(program);
    }
    assert_contains(text, "<other.h>\n#endif\n\n/* Orders");
    assert_lacks(strstr(text, "/* Orders") + 1, "/* Orders");
    Program *program = parse_text(text, NULL);
    unsigned fences = 0;
    VEC_EACH (access, program->accesses)
        fences += access->order == ORDER_STORES;
    assert_int_equal(fences, 2);
    program_free(program);
}

static unsigned sites_on_line(const char *source, uint32_t line)
{
    Program *program = parse_text(source, NULL);
    unsigned count = 0;
    VEC_EACH (site, program->sites)
        count += site->position.line == line;
    program_free(program);
    return count;
}

static void unsafe_text_has_no_site(void **state)
{
    (void)state;
    static const char get[] = "int x, y;\n#define X x\nvoid f(void) { y = X + y; %s }";
    g_autofree char *assigned = g_strdup_printf(get, "X = 1;");
    assert_int_equal(sites_on_line(assigned, 2), 0);
    assert_int_equal(
        sites_on_line("int x; void f(void) { x = 1;\n#pragma unroll\nfor (;;)\n{ x = 2; } }", 3),
        0);
    assert_int_equal(sites_on_line("# 1 \"/test.c\" 3\nint x; void f(void) { x = 1; x = 2; }", 2),
                     0);
}

#define EACH_TEST(fixture)                                                                         \
    cmocka_unit_test_prestate(fences_land_on_their_sites, (void *)&(fixture)),                     \
        cmocka_unit_test_prestate(plain_accesses_can_be_made_atomic, (void *)&(fixture)),          \
        cmocka_unit_test_prestate(no_two_accesses_lack_a_site, (void *)&(fixture))

int main(void)
{
    static const Fixture statements = {"fixtures/rewrite/statements.c",
                                       "-std=c89 -pedantic -Wdeclaration-after-statement"};
    static const Fixture expressions = {"fixtures/rewrite/expressions.c", "-std=gnu11"};
    static const Fixture macros = {"fixtures/rewrite/macros.c", "-std=gnu11"};
    const struct CMUnitTest tests[] = {
        EACH_TEST(statements),
        EACH_TEST(expressions),
        EACH_TEST(macros),
        cmocka_unit_test(lines_follow_the_file),
        cmocka_unit_test(braces_follow_the_file),
        cmocka_unit_test(declarations_stay_first_in_what_may_be_c89),
        cmocka_unit_test(orders_are_respelled),
        cmocka_unit_test(store_fence_is_defined_once_and_read_back),
        cmocka_unit_test(unsafe_text_has_no_site),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
