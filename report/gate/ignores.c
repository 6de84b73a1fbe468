/* A comment after code covers its own line. A comment on a line of its own also covers the next
 * line of code; a fence does not count as that line, since `fix` may put one there.
 *
 * The scanner knows just enough of C to tell comments from code: literals and line splices. */
#include "report/gate/ignores.h"

#include <string.h>

#define WORD "picket-ignore"

typedef struct {
    Ignores *ignores;
    const char *at, *end, *line_start;
    Position position; /* its column is not kept up */
    const char *code;  /* the first code on this line, or NULL */
    uint32_t waiting;  /* comments from this index on still look for their line of code */
} Scanner;

static bool looks_at(const Scanner *scanner, const char *text)
{
    size_t length = strlen(text);
    return (size_t)(scanner->end - scanner->at) >= length && memcmp(scanner->at, text, length) == 0;
}

static bool at_line_end(const Scanner *scanner)
{
    return scanner->at == scanner->end || *scanner->at == '\n' || *scanner->at == '\r';
}

static bool is_fence(const char *code, const char *end)
{
    Scanner rest = {.at = code, .end = end};
    return looks_at(&rest, "atomic_thread_fence") || looks_at(&rest, "__atomic_thread_fence");
}

static void finish_line(Scanner *scanner)
{
    if (!scanner->code)
        return;
    for (uint32_t i = scanner->waiting; i < scanner->ignores->count; i++)
        scanner->ignores->at[i].last_line = scanner->position.line;
    bool has_own_comment = scanner->waiting < scanner->ignores->count &&
                           VEC_LAST(*scanner->ignores).position.line == scanner->position.line;
    if (has_own_comment || !is_fence(scanner->code, scanner->end))
        scanner->waiting = scanner->ignores->count;
}

static void advance(Scanner *scanner)
{
    if (scanner->at == scanner->end)
        return;
    if (!at_line_end(scanner)) {
        scanner->at++;
        return;
    }
    finish_line(scanner);
    scanner->at += looks_at(scanner, "\r\n") ? 2 : 1;
    scanner->line_start = scanner->at;
    scanner->position.line++;
    scanner->code = NULL;
}

/* Steps over one character, or over a backslash and what it escapes or splices. */
static void advance_escaped(Scanner *scanner)
{
    if (looks_at(scanner, "\\"))
        advance(scanner);
    advance(scanner);
}

static void note_word(Scanner *scanner, bool opens_comment, bool is_block)
{
    Scanner rest = {.at = scanner->at + strlen(WORD), .end = scanner->end};
    bool has_colon = looks_at(&rest, ":");
    if (!has_colon && !opens_comment)
        return; /* prose that mentions the word */
    rest.at += has_colon;
    while (rest.at < rest.end && (is_block || !at_line_end(&rest)) && g_ascii_isspace(*rest.at))
        rest.at++;
    Ignore ignore = {scanner->position, scanner->position.line, scanner->position.line,
                     has_colon && !at_line_end(&rest) && !(is_block && looks_at(&rest, "*/"))};
    ignore.position.column = (uint32_t)(scanner->at - scanner->line_start) + 1;
    VEC_PUSH(*scanner->ignores, ignore);
}

static void scan_comment(Scanner *scanner)
{
    bool is_block = looks_at(scanner, "/*");
    bool is_blank = true;
    scanner->at += 2;
    while (scanner->at < scanner->end &&
           !(is_block ? looks_at(scanner, "*/") : at_line_end(scanner))) {
        if (looks_at(scanner, WORD))
            note_word(scanner, is_blank, is_block);
        is_blank = is_blank && !g_ascii_isalnum(*scanner->at);
        if (looks_at(scanner, "\\\n") || looks_at(scanner, "\\\r"))
            advance(scanner);
        advance(scanner);
    }
    if (is_block && scanner->at < scanner->end)
        scanner->at += 2;
}

static void scan_literal(Scanner *scanner)
{
    char quote = *scanner->at++;
    while (!at_line_end(scanner) && *scanner->at != quote)
        advance_escaped(scanner);
    if (!at_line_end(scanner))
        scanner->at++;
}

/* C23 lets a quote separate digits. */
static void scan_word(Scanner *scanner)
{
    bool is_number = g_ascii_isdigit(*scanner->at);
    while (scanner->at < scanner->end && (g_ascii_isalnum(*scanner->at) || *scanner->at == '_' ||
                                          (is_number && *scanner->at == '\'')))
        scanner->at++;
}

void ignores_scan(Ignores *ignores, FileId file, const char *text, size_t size)
{
    if (size == 0 || !memmem(text, size, WORD, strlen(WORD)))
        return;
    Scanner scanner = {ignores, text, text + size, text, {file, 1, 1}, NULL, ignores->count};
    if (looks_at(&scanner, "\xef\xbb\xbf"))
        scanner.at += 3;
    while (scanner.at < scanner.end) {
        if (looks_at(&scanner, "//") || looks_at(&scanner, "/*")) {
            scan_comment(&scanner);
            continue;
        }
        if (!scanner.code && !g_ascii_isspace(*scanner.at) && *scanner.at != '\\')
            scanner.code = scanner.at;
        if (*scanner.at == '"' || *scanner.at == '\'')
            scan_literal(&scanner);
        else if (g_ascii_isalnum(*scanner.at))
            scan_word(&scanner);
        else
            advance(&scanner);
    }
    finish_line(&scanner);
}

Ignores ignores_of_program(const Program *program)
{
    Ignores ignores = {0};
    for (FileId id = 0; id < program->files.count; id++) {
        const SourceFile *file = &program->files.at[id];
        if (file->text && !file->is_system)
            ignores_scan(&ignores, id, g_bytes_get_data(file->text, NULL),
                         g_bytes_get_size(file->text));
    }
    return ignores;
}

static bool covers_line(const Ignore *ignore, Position position)
{
    return position.file == ignore->position.file && position.line >= ignore->first_line &&
           position.line <= ignore->last_line;
}

static bool covers(const Ignore *ignore, const Endpoint *endpoint)
{
    return ignore->has_reason &&
           (covers_line(ignore, endpoint->position) || covers_line(ignore, endpoint->shown) ||
            covers_line(ignore, endpoint->declaration) ||
            covers_line(ignore, endpoint->holder_declaration) ||
            covers_line(ignore, endpoint->holder_definition));
}

bool ignores_cover(void *context, const Endpoint *endpoint)
{
    const Ignores *ignores = context;
    VEC_EACH (ignore, *ignores)
        if (covers(ignore, endpoint))
            return true;
    return false;
}

void ignores_warn_unused(const Ignores *ignores, Report *report)
{
    IdVec ends = {0};
    VEC_EACH (result, report->results)
        for (uint32_t i = 0; i < result->verdict.findings.count; i++)
            if (result->labels[i].status == STATUS_IGNORED) {
                VEC_PUSH(ends, result->verdict.findings.at[i].first);
                VEC_PUSH(ends, result->verdict.findings.at[i].second);
            }
    ids_sort_unique(&ends);
    VEC_EACH (ignore, *ignores) {
        bool is_used = false;
        VEC_EACH (end, ends)
            is_used = is_used || covers(ignore, &report->endpoints.at[*end]);
        Remark warning = {ignore->position,
                          ignore->has_reason
                              ? "this picket-ignore comment is unused: it hides no finding"
                              : "this comment has no effect without a reason; write "
                                "'picket-ignore: REASON'"};
        if (!is_used)
            VEC_PUSH(report->warnings, warning);
    }
    VEC_FREE(ends);
}
