/* Writes a threaded server of any size, with its compile_commands.json, to time picket on.
 *
 *     generate TEMPLATES FOLDER LINES
 *
 * Each module is the template module.c.in around a random choice of parts, and calls one module
 * nearby and one anywhere. The same arguments give the same project, which builds and runs. */
#include <glib.h>
#include <jansson.h>
#include <stdbool.h>
#include <stdlib.h>

enum {
    PARTS_IN_MODULE = 20,
    LINES_IN_MODULE = 600, /* on average */
    LOCK_FREE_EVERY = 8,   /* modules */
    NEARBY = 4,
};

typedef struct {
    const char *templates, *folder;
    GRand *random;
    json_t *commands;
    unsigned lines;
} Project;

static void check(bool is_done, const GError *error)
{
    if (!is_done) {
        g_printerr("generate: %s\n", error->message);
        exit(2);
    }
}

static GString *read_template(const Project *project, const char *name)
{
    g_autofree char *path = g_strdup_printf("%s/%s.in", project->templates, name);
    g_autofree char *text = NULL;
    GError *error = NULL;
    bool is_read = g_file_get_contents(path, &text, NULL, &error);
    check(is_read, error);
    return g_string_new(text);
}

static void fill(GString *text, const char *placeholder, const char *prefix, int number)
{
    g_autofree char *value = g_strdup_printf("%s%d", prefix, number);
    g_string_replace(text, placeholder, value, 0);
}

static void write_file(const Project *project, const char *name, const char *text)
{
    g_autofree char *path = g_build_filename(project->folder, name, NULL);
    GError *error = NULL;
    bool is_written =
        g_file_set_contents_full(path, text, -1, G_FILE_SET_CONTENTS_NONE, 0666, &error);
    check(is_written, error);
}

static void write_source(Project *project, const char *name, const GString *text)
{
    write_file(project, name, text->str);
    for (const char *c = text->str; *c; c++)
        project->lines += *c == '\n';
    if (g_str_has_suffix(name, ".c"))
        json_array_append_new(project->commands,
                              json_pack("{ss ss s[sssss]}", "directory", project->folder, "file",
                                        name, "arguments", "cc", "-std=gnu11", "-O2", "-c", name));
}

static void fill_parts(Project *project, GString *module, bool has_lock_free)
{
    static const char *const kinds[] = {"evict.c",   "scan.c",    "parse.c",
                                        "forward.c", "account.c", "sort.c"};
    g_autoptr(GString) parts = g_string_new(NULL);
    g_autoptr(GString) handlers = g_string_new(NULL);
    for (int i = 0; i < PARTS_IN_MODULE; i++) {
        const char *kind = kinds[g_rand_int_range(project->random, 0, G_N_ELEMENTS(kinds))];
        g_autoptr(GString) part =
            read_template(project, has_lock_free && i == 0 ? "lock-free.c" : kind);
        fill(part, "@PART@", "handle_", i);
        fill(part, "@NUMBER@", "", g_rand_int_range(project->random, 1, 1000));
        g_string_append(parts, part->str);
        g_string_append_printf(handlers, "\n    handle_%d,", i);
    }
    g_string_append_c(handlers, '\n');
    g_string_replace(module, "@PARTS@", parts->str, 0);
    g_string_replace(module, "@HANDLERS@", handlers->str, 0);
}

static void write_module(Project *project, int index, int count)
{
    g_autoptr(GString) header = read_template(project, "module.h");
    g_autofree char *header_name = g_strdup_printf("m%d.h", index);
    fill(header, "@MOD@", "m", index);
    write_source(project, header_name, header);

    g_autoptr(GString) source = read_template(project, "module.c");
    g_autofree char *source_name = g_strdup_printf("m%d.c", index);
    fill_parts(project, source, index % LOCK_FREE_EVERY == 0);
    fill(source, "@MOD@", "m", index);
    fill(source, "@NEAR@", "m", (index + g_rand_int_range(project->random, 1, NEARBY)) % count);
    fill(source, "@FAR@", "m", g_rand_int_range(project->random, 0, count));
    fill(source, "@NUMBER@", "", g_rand_int_range(project->random, 1, 1000));
    write_source(project, source_name, source);
}

static void write_project(Project *project, int modules)
{
    g_autoptr(GString) all = g_string_new(NULL);
    for (int i = 0; i < modules; i++) {
        write_module(project, i, modules);
        g_string_append_printf(all, "\\\n    X(m%d) ", i);
    }
    g_autoptr(GString) common = read_template(project, "common.h");
    write_source(project, "common.h", common);
    g_autoptr(GString) main_file = read_template(project, "main.c");
    g_string_replace(main_file, "@ALL@", all->str, 0);
    write_source(project, "main.c", main_file);

    char *commands = json_dumps(project->commands, JSON_INDENT(1));
    write_file(project, "compile_commands.json", commands);
    free(commands);
}

int main(int argc, char **argv)
{
    gint64 lines = 0;
    if (argc != 4 || !g_ascii_string_to_signed(argv[3], 10, 1, G_MAXINT, &lines, NULL)) {
        g_printerr("usage: generate TEMPLATES FOLDER LINES\n");
        return 2;
    }
    g_autofree char *folder = g_canonicalize_filename(argv[2], NULL);
    g_mkdir_with_parents(folder, 0777); /* a failure shows at the first write */
    Project project = {argv[1], folder, g_rand_new_with_seed(1), json_array(), 0};
    write_project(&project, (int)MAX(1, lines / LINES_IN_MODULE));
    g_print("%s: %u lines in %zu files\n", argv[2], project.lines,
            json_array_size(project.commands));
    json_decref(project.commands);
    g_rand_free(project.random);
    return 0;
}
