#include "tests/support/command.h"

#include <jansson.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>

Sandbox *sandbox_new(void)
{
    Sandbox *sandbox = g_new0(Sandbox, 1);
    g_autofree char *folder = g_dir_make_tmp("picket-test-XXXXXX", NULL);
    assert_non_null(folder);
    sandbox->folder = realpath(folder, NULL);
    return sandbox;
}

Sandbox *sandbox_with_ring(void)
{
    Sandbox *sandbox = sandbox_new();
    sandbox_copy(sandbox, "fixtures/format-1/ring.c");
    return sandbox;
}

void sandbox_free(Sandbox *sandbox)
{
    g_autofree char *quoted = g_shell_quote(sandbox->folder);
    sandbox_run(sandbox, "chmod -R u+w %s; rm -rf %s", quoted, quoted);
    free(sandbox->folder);
    g_free(sandbox->out);
    g_free(sandbox->err);
    g_free(sandbox);
}

char *sandbox_path(const Sandbox *sandbox, const char *name)
{
    return g_build_filename(sandbox->folder, name, NULL);
}

char *sandbox_read(const Sandbox *sandbox, const char *name)
{
    g_autofree char *path = sandbox_path(sandbox, name);
    char *text = NULL;
    assert_true(g_file_get_contents(path, &text, NULL, NULL));
    return text;
}

void sandbox_write_bytes(const Sandbox *sandbox, const char *name, const char *bytes, size_t size)
{
    g_autofree char *path = sandbox_path(sandbox, name);
    g_autofree char *folder = g_path_get_dirname(path);
    assert_int_equal(g_mkdir_with_parents(folder, 0755), 0);
    assert_true(g_file_set_contents_full(path, bytes, (gssize)size, G_FILE_SET_CONTENTS_CONSISTENT,
                                         0644, NULL));
}

void sandbox_write(const Sandbox *sandbox, const char *name, const char *text)
{
    sandbox_write_bytes(sandbox, name, text, strlen(text));
}

void sandbox_write_database(const Sandbox *sandbox, const char *entries)
{
    g_auto(GStrv) lines = g_strsplit(entries, "\n", -1);
    json_t *list = json_array();
    for (char **line = lines; *line; line++) {
        g_auto(GStrv) parts = g_strsplit(*line, " ", 2);
        json_array_append_new(
            list, json_pack("{ss,ss,ss}", "directory", ".", "file", parts[0], "command", parts[1]));
    }
    g_autofree char *path = sandbox_path(sandbox, "compile_commands.json");
    assert_int_equal(json_dump_file(list, path, 0), 0);
    json_decref(list);
}

void sandbox_copy(const Sandbox *sandbox, const char *project_file)
{
    g_autofree char *bytes = NULL;
    g_autofree char *name = g_path_get_basename(project_file);
    size_t size = 0;
    assert_true(g_file_get_contents(project_file, &bytes, &size, NULL));
    sandbox_write_bytes(sandbox, name, bytes, size);
}

static char **environment(void)
{
    const char *binary = g_getenv("PICKET");
    g_autofree char *absolute = g_canonicalize_filename(binary ? binary : "build/picket", NULL);
    g_autofree char *folder = g_path_get_dirname(absolute);
    g_autofree char *search = g_strconcat(folder, ":", g_getenv("PATH"), NULL);
    g_autofree char *top = g_get_current_dir();
    char **variables = g_environ_setenv(g_get_environ(), "PATH", search, TRUE);
    /* The sanitizers' usual status is 1, which would pass for "findings". */
    variables = g_environ_setenv(variables, "ASAN_OPTIONS", "exitcode=99", FALSE);
    variables = g_environ_setenv(variables, "UBSAN_OPTIONS", "exitcode=99", FALSE);
    return g_environ_setenv(variables, "TOP", top, TRUE);
}

static void run_script(Sandbox *sandbox, const char *script)
{
    const char *argv[] = {"/bin/sh", "-c", script, NULL};
    g_auto(GStrv) variables = environment();
    g_clear_pointer(&sandbox->out, g_free);
    g_clear_pointer(&sandbox->err, g_free);
    int status = 0;
    assert_true(g_spawn_sync(sandbox->folder, (char **)argv, variables, G_SPAWN_DEFAULT, NULL, NULL,
                             &sandbox->out, &sandbox->err, &status, NULL));
    sandbox->status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

int sandbox_run(Sandbox *sandbox, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *script = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    run_script(sandbox, script);
    return sandbox->status;
}

void sandbox_expect(Sandbox *sandbox, int status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *script = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    run_script(sandbox, script);
    if (sandbox->status == status)
        return;
    fprintf(stderr, "$ %s\n%s%s", script, sandbox->out, sandbox->err);
    fail_msg("the status is %d, not %d", sandbox->status, status);
}

void check_contains(const char *text, const char *part, bool is_wanted, const char *file, int line)
{
    if ((strstr(text, part) != NULL) == is_wanted)
        return;
    fprintf(stderr, "\"%s\" is %s:\n%s\n", part, is_wanted ? "missing from" : "unwanted in", text);
    _fail(file, line);
}

const char *tail_of(const char *text, size_t length)
{
    return text + strlen(text) - MIN(length, strlen(text));
}
