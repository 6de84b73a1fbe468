#include "cfg/unit/preamble.h"

#include "cfg/text/lexer.h"

#include <string.h>
#include <unistd.h>

/* Precompiling costs as much as some three parses. */
enum { FEWEST_SHARERS = 12 };

/* The name after an #include, if it is all that the line has; else NULL. */
static char *read_include(Lexer *lexer)
{
    const char *text = lexer->text;
    if (!token_opens_directive(text, lexer_next(lexer)) ||
        !token_is(text, lexer_next(lexer), "include"))
        return NULL;
    Token first = lexer_next(lexer), last = first;
    for (Lexer ahead = *lexer;; *lexer = ahead) {
        Token next = lexer_next(&ahead);
        if (next.kind == TOKEN_END || next.starts_line)
            break;
        last = next;
    }
    bool is_name = first.kind != TOKEN_END && !first.starts_line &&
                   (text[first.begin] == '<' ? token_is(text, last, ">")
                                             : text[first.begin] == '"' && first.end == last.end);
    return is_name ? g_strndup(text + first.begin, last.end - first.begin) : NULL;
}

static GPtrArray *opening_includes(const CompileCommand *command)
{
    GPtrArray *includes = g_ptr_array_new_with_free_func(g_free);
    g_autofree char *path = path_resolve(command->directory, command->file);
    g_autoptr(GMappedFile) file = g_mapped_file_new(path, false, NULL);
    if (!file || g_mapped_file_get_length(file) == 0)
        return includes;
    Lexer lexer = {g_mapped_file_get_contents(file), (uint32_t)g_mapped_file_get_length(file), 0};
    for (char *name; (name = read_include(&lexer));)
        g_ptr_array_add(includes, name);
    return includes;
}

/* All that bears on what the first #include means. */
static char *key_of_opening(const CompileCommand *command, const char *folder, const char *first)
{
    const char *optional[] = {command->directory, command->gcc_version, command->gcc_headers};
    GString *key = g_string_new(NULL);
    g_string_printf(key, "%s\n%s", first, folder);
    for (size_t i = 0; i < G_N_ELEMENTS(optional); i++)
        g_string_append_printf(key, "\n%s", optional[i] ? optional[i] : "");
    for (char **flag = command->flags; *flag; flag++)
        g_string_append_printf(key, "\n%zu %s", strlen(*flag), *flag);
    return g_string_free(key, false);
}

static void preamble_free(void *memory)
{
    Preamble *preamble = memory;
    if (preamble->path)
        close(preamble->descriptor);
    g_free(preamble->path);
    g_free(preamble->command.file);
    g_ptr_array_unref(preamble->includes);
    g_clear_pointer(&preamble->program, program_free);
    g_hash_table_unref(preamble->headers);
    g_hash_table_unref(preamble->functions);
    g_free(preamble);
}

static Preamble *preamble_new(const CompileCommand *command, const char *folder,
                              GPtrArray *includes)
{
    Preamble preamble = {*command, g_ptr_array_ref(includes),
                         .headers = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                         .functions = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL)};
    preamble.command.file = g_build_filename(folder, "<picket>.c", NULL);
    return g_memdup2(&preamble, sizeof preamble);
}

static void keep_common_start(GPtrArray *kept, const GPtrArray *other)
{
    guint count = 0;
    while (count < MIN(kept->len, other->len) &&
           g_str_equal(kept->pdata[count], other->pdata[count]))
        count++;
    g_ptr_array_set_size(kept, (gint)count);
}

static Preamble *join(Preambles *preambles, GHashTable *by_key, const CompileCommand *command)
{
    g_autoptr(GPtrArray) includes = opening_includes(command);
    if (includes->len == 0)
        return NULL;
    g_autofree char *folder = g_path_get_dirname(command->file);
    g_autofree char *key = key_of_opening(command, folder, includes->pdata[0]);
    Preamble *preamble = g_hash_table_lookup(by_key, key);
    if (!preamble) {
        preamble = preamble_new(command, folder, includes);
        g_ptr_array_add(preambles->all, preamble);
        g_hash_table_insert(by_key, g_steal_pointer(&key), preamble);
    }
    keep_common_start(preamble->includes, includes);
    preamble->sharers++;
    return preamble;
}

Preambles preambles_find(const CompileCommands *commands)
{
    Preambles preambles = {g_ptr_array_new_with_free_func(preamble_free),
                           g_new0(Preamble *, commands->count + 1)};
    g_autoptr(GHashTable) by_key = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (uint32_t i = 0; i < commands->count; i++)
        preambles.of_command[i] = join(&preambles, by_key, &commands->at[i]);
    for (uint32_t i = 0; i < commands->count; i++)
        if (preambles.of_command[i] && preambles.of_command[i]->sharers < FEWEST_SHARERS)
            preambles.of_command[i] = NULL;
    return preambles;
}

void preambles_clear(Preambles *preambles)
{
    g_clear_pointer(&preambles->all, g_ptr_array_unref);
    g_free((void *)preambles->of_command);
}

GBytes *preamble_text(const Preamble *preamble)
{
    GString *text = g_string_new(NULL);
    for (guint i = 0; i < preamble->includes->len; i++)
        g_string_append_printf(text, "#include %s\n", (const char *)preamble->includes->pdata[i]);
    return g_string_free_to_bytes(text);
}

static FileId add_file(Program *program, const SourceFile *file)
{
    const char *real_path = program_intern(program, file->real_path);
    for (FileId id = 0; id < program->files.count; id++)
        if (program->files.at[id].real_path == real_path)
            return id;
    SourceFile copy = {program_intern(program, file->path), real_path,
                       file->text ? g_bytes_ref(file->text) : NULL, file->is_system};
    return VEC_PUSH(program->files, copy);
}

void preamble_add_assumptions(const Preamble *preamble, Program *program)
{
    VEC_EACH (assumption, preamble->program->assumptions) {
        Position position = assumption->position;
        position.file = add_file(program, &preamble->program->files.at[position.file]);
        program_assume(program, position, NO_ID, "%s", assumption->text);
    }
}
