/* Parses for tests, and checks every program against the rules of the IR. */
#include "tests/support/parse.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

Program *parse_request(const ParseRequest *request)
{
    GError *error = NULL;
    Program *program = program_parse(request, &error);
    const char *fault = program ? program_fault(program) : error->message;
    if (fault)
        fail_msg("%s", fault);
    return program;
}

static Program *parse_with(const char *path, const char *flags, GHashTable *overlays)
{
    g_auto(GStrv) words = g_strsplit(flags ? flags : "", " ", -1);
    return parse_request(&(ParseRequest){.files = (const char *[]){path, NULL},
                                         .flags = (const char *const *)words,
                                         .overlays = overlays,
                                         .record_sites = true});
}

Program *parse_file(const char *path, const char *flags)
{
    return parse_with(path, flags, NULL);
}

Program *parse_text(const char *text, const char *flags)
{
    static const char path[] = "/test.c";
    g_autoptr(GBytes) bytes = g_bytes_new(text, strlen(text));
    g_autoptr(GHashTable) overlays = g_hash_table_new(g_str_hash, g_str_equal);
    g_hash_table_insert(overlays, (void *)path, bytes);
    return parse_with(path, flags, overlays);
}

const Function *function_with_name(const Program *program, const char *name)
{
    VEC_EACH (function, program->functions)
        if (strcmp(function->name, name) == 0)
            return function;
    fail_msg("there is no function '%s'", name);
    return NULL;
}
