/* Patches are held against the two programs that must take them. */
#include "report/patch/diff.h"
#include "tests/support/command.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>
#include <string.h>

static GBytes *bytes_of(const char *text)
{
    return g_bytes_new(text, strlen(text));
}

static void an_insertion_has_three_lines_of_context(void **state G_GNUC_UNUSED)
{
    g_autoptr(GBytes) before = bytes_of("1\n2\n3\n4\n5\n6\n7\n8");
    g_autoptr(GBytes) after = bytes_of("1\n2\n3\n4\n5\nnew\n6\n7\n8");
    g_autoptr(GString) patch = g_string_new(NULL);
    diff_append(patch, "a.c", before, before);
    diff_append(patch, "a.c", before, after);
    assert_string_equal(patch->str,
                        "--- a/a.c\n+++ b/a.c\n@@ -3,6 +3,7 @@\n 3\n 4\n 5\n+new\n 6\n 7\n"
                        " 8\n\\ No newline at end of file\n");
}

static void origins_lead_back_to_the_old_lines(void **state G_GNUC_UNUSED)
{
    g_autoptr(GBytes) before = bytes_of("a\nb\nc\nd\ne\n");
    g_autoptr(GBytes) after = bytes_of("a\nnew\nb\nC\nD\nnew\ne\n");
    const uint32_t expected[] = {0, 1, 2, 2, 3, 4, 4, 5};
    IdVec origins = diff_origins(before, after);
    assert_int_equal(origins.count, G_N_ELEMENTS(expected));
    assert_memory_equal(origins.at, expected, sizeof expected);
    VEC_FREE(origins);
}

enum { MOST_LINES = 40 };

typedef struct {
    int count;
    int kinds[MOST_LINES];
} Text;

static Text random_text(GRand *random, const Text *like)
{
    Text text = {0};
    int wanted = g_rand_int_range(random, 1, MOST_LINES);
    for (int from = 0; text.count < wanted; text.count++) {
        from += g_rand_int_range(random, 0, 12) == 0;
        bool copies = like && from < like->count && g_rand_int_range(random, 0, 10) > 0;
        text.kinds[text.count] = copies ? like->kinds[from++] : g_rand_int_range(random, 0, 7);
    }
    return text;
}

static GBytes *spell(const Text *text, const char *ending)
{
    static const char *const lines[] = {"x;\n",           "}\n",    "\n",   "y;\r\n",
                                        "/* \xe9\r */\n", "-- a\n", "\\ \n"};
    GString *bytes = g_string_new(NULL);
    for (int i = 0; i < text->count; i++)
        g_string_append(bytes, lines[text->kinds[i]]);
    return g_string_free_to_bytes(g_string_append(bytes, ending));
}

static int fewest_changes(const Text *a, const Text *b)
{
    int common[MOST_LINES + 1][MOST_LINES + 1] = {0};
    for (int i = 0; i < a->count; i++)
        for (int j = 0; j < b->count; j++)
            common[i + 1][j + 1] = a->kinds[i] == b->kinds[j]
                                       ? common[i][j] + 1
                                       : MAX(common[i][j + 1], common[i + 1][j]);
    return a->count + b->count - 2 * common[a->count][b->count];
}

static void patches_are_as_short_as_can_be(void **state G_GNUC_UNUSED)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int round = 0; round < 3000; round++) {
        Text a = random_text(random, NULL);
        Text b = random_text(random, round % 2 ? &a : NULL);
        g_autoptr(GBytes) before = spell(&a, "");
        g_autoptr(GBytes) after = spell(&b, "");
        g_autoptr(GString) patch = g_string_new(NULL);
        diff_append(patch, "f", before, after);
        int changes = patch->len ? -1 : 0; /* the "+++" line is no change */
        for (size_t i = 1; i < patch->len; i++)
            changes += patch->str[i - 1] == '\n' && strchr("+-", patch->str[i]);
        assert_int_equal(changes, fewest_changes(&a, &b));
    }
}

static void write_into(const Sandbox *sandbox, const char *folder, const char *name, GBytes *text)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);
    sandbox_write_bytes(sandbox, path, g_bytes_get_data(text, NULL), g_bytes_get_size(text));
}

static void git_and_patch_take_any_bytes_and_names(void **state G_GNUC_UNUSED)
{
    static const char *const stems[] = {"plain",     "two words", "caf\xc3\xa9", "caf\xe9 x",
                                        "tab\there", "q\"uo\\te", "new\nline",   "sub dir/deep"};
    g_autoptr(Sandbox) sandbox = sandbox_new();
    g_autoptr(GRand) random = g_rand_new_with_seed(2);
    g_autoptr(GString) patch = g_string_new(NULL);
    for (unsigned round = 0; round < 200; round++) {
        Text a = random_text(random, NULL);
        Text b = random_text(random, &a);
        g_autoptr(GBytes) before = spell(&a, g_rand_boolean(random) ? "" : "end");
        g_autoptr(GBytes) after = spell(&b, g_rand_boolean(random) ? "" : "end");
        g_autofree char *name =
            g_strdup_printf("%s%u.c", stems[round % G_N_ELEMENTS(stems)], round);
        write_into(sandbox, "old", name, before);
        write_into(sandbox, "new", name, after);
        diff_append(patch, name, before, after);
    }
    sandbox_write_bytes(sandbox, "all.patch", patch->str, patch->len);
    sandbox_expect(sandbox, 0,
                   "cp -r old p && (cd p && patch -F0 -p1 <../all.patch) && diff -r p new");
    sandbox_expect(sandbox, 0,
                   "git init -q && cd old && git apply ../all.patch && diff -r . ../new");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_insertion_has_three_lines_of_context),
        cmocka_unit_test(origins_lead_back_to_the_old_lines),
        cmocka_unit_test(patches_are_as_short_as_can_be),
        cmocka_unit_test(git_and_patch_take_any_bytes_and_names),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
