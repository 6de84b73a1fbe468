/* Runs $PICKET, or a shell script, in a temporary folder, and captures what it prints. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct {
    char *folder;
    char *out, *err; /* of the last command */
    int status;      /* its exit code, or 128 plus its signal */
} Sandbox;

Sandbox *sandbox_new(void);

/* With ring.c, which has a store-store finding in `push` and a load-load finding in `peek`. */
Sandbox *sandbox_with_ring(void);

/* Removes the folder too. */
void sandbox_free(Sandbox *sandbox);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Sandbox, sandbox_free)

/* Names are relative to the folder. Returned strings are freed with g_free. */
char *sandbox_path(const Sandbox *sandbox, const char *name);
char *sandbox_read(const Sandbox *sandbox, const char *name);
void sandbox_write(const Sandbox *sandbox, const char *name, const char *text);
void sandbox_write_bytes(const Sandbox *sandbox, const char *name, const char *bytes, size_t size);

/* Writes compile_commands.json. Each line of `entries` is a file, a space, and a command. */
void sandbox_write_database(const Sandbox *sandbox, const char *entries);

/* Copies a file of the project, such as "examples/mailbox.c", into the folder. */
void sandbox_copy(const Sandbox *sandbox, const char *project_file);

/* Runs a script with sh and returns its status. In it, `picket` is the binary under test and $TOP
 * is the project's folder. */
int sandbox_run(Sandbox *sandbox, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* The same, but fails the test, showing the output, unless the status is as expected. */
void sandbox_expect(Sandbox *sandbox, int status, const char *format, ...) G_GNUC_PRINTF(3, 4);

#define assert_contains(text, part) check_contains(text, part, true, __FILE__, __LINE__)
#define assert_lacks(text, part) check_contains(text, part, false, __FILE__, __LINE__)
#define assert_ends_with(text, end) assert_string_equal(tail_of(text, strlen(end)), end)
const char *tail_of(const char *text, size_t length);
void check_contains(const char *text, const char *part, bool is_wanted, const char *file, int line);
