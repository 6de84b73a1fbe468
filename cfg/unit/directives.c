/* What only the preprocessor's input shows: code for another processor, OpenMP, and weak names. */
#include "cfg/unit/unit.h"

#include <string.h>

static const char *const processor_macros[] = {"__x86_64", "__amd64", "__i386", "__aarch64",
                                               "__arm",    "__ARM_",  NULL};

typedef struct {
    Unit *unit;
    CXFile file;
    const char *text;
    uint32_t size;
} Scan;

const char *architecture_triple(const char *architecture)
{
    if (!strcmp(architecture, "arm"))
        return "arm-linux-gnueabihf";
    return !strcmp(architecture, "aarch64") ? "aarch64-linux-gnu" : "x86_64-linux-gnu";
}

bool unit_is_for_other_processor(const Unit *unit)
{
    const char *wanted = unit->request->architecture;
    return wanted && strcmp(wanted, unit->architecture) != 0;
}

static bool contains(const char *text, size_t size, const char *word)
{
    return memmem(text, size, word, strlen(word)) != NULL;
}

static bool names_processor(const char *text, size_t size)
{
    const char *const *macro = processor_macros;
    while (*macro && !contains(text, size, *macro))
        macro++;
    return *macro != NULL;
}

static Position position_at(const Scan *scan, Token token)
{
    return unit_position(scan->unit,
                         clang_getLocationForOffset(scan->unit->tu, scan->file, token.begin));
}

/* The first processor macro in the rest of the line, unless picket's own macro settles the test. */
static Token find_processor_macro(Lexer lexer)
{
    Token found = {0};
    for (Token token; (token = lexer_next(&lexer)).kind != TOKEN_END && !token.starts_line;) {
        if (token_is(lexer.text, token, "__PICKET__"))
            return (Token){0};
        if (!found.end && names_processor(lexer.text + token.begin, token.end - token.begin))
            found = token;
    }
    return found;
}

static bool check_condition(const Scan *scan, Lexer lexer)
{
    Unit *unit = scan->unit;
    Token macro = find_processor_macro(lexer);
    if (macro.end)
        program_assume(unit->program, position_at(scan, macro), NO_ID,
                       "the code tests %.*s and was parsed for %s, so %s may run other code; to "
                       "parse for it, add '-- --target=%s'",
                       (int)(macro.end - macro.begin), scan->text + macro.begin, unit->architecture,
                       unit->request->architecture,
                       architecture_triple(unit->request->architecture));
    return macro.end > 0;
}

static bool is_openmp(Lexer lexer, Token word)
{
    if (token_is(lexer.text, word, "pragma"))
        return token_is(lexer.text, lexer_next(&lexer), "omp");
    if (!token_is(lexer.text, word, "_Pragma") || !token_is(lexer.text, lexer_next(&lexer), "("))
        return false;
    Token operand = lexer_next(&lexer);
    return contains(lexer.text + operand.begin, operand.end - operand.begin, "\"omp ");
}

static void note_weak_name(Unit *unit, Lexer lexer)
{
    if (!token_is(lexer.text, lexer_next(&lexer), "weak"))
        return;
    g_autofree char *name = token_text(lexer.text, lexer_next(&lexer));
    g_hash_table_add(unit->weak_names, (void *)program_intern(unit->program, name));
}

/* Each kind of assumption is reported once for a file. */
static void scan_tokens(const Scan *scan, bool seeks_processor)
{
    Lexer lexer = {scan->text, scan->size, 0};
    bool opens_directive = false, seeks_openmp = true;
    for (Token token; (token = lexer_next(&lexer)).kind != TOKEN_END;) {
        if (seeks_processor && opens_directive &&
            contains(scan->text + token.begin, token.end - token.begin, "if"))
            seeks_processor = !check_condition(scan, lexer);
        if (opens_directive && token_is(scan->text, token, "pragma"))
            note_weak_name(scan->unit, lexer);
        if (seeks_openmp && is_openmp(lexer, token)) {
            program_assume(scan->unit->program, position_at(scan, token), NO_ID,
                           "OpenMP is not modelled: its regions are taken to run on one thread");
            seeks_openmp = false;
        }
        opens_directive = token_opens_directive(scan->text, token);
    }
}

static void scan_file(CXFile file, CXSourceLocation *stack, unsigned depth, void *context)
{
    Scan scan = {.unit = context, .file = file};
    size_t size;
    if (depth > 0 && clang_Location_isInSystemHeader(stack[0]))
        return;
    scan.text = clang_getFileContents(scan.unit->tu, file, &size);
    if (!scan.text)
        return;
    scan.size = (uint32_t)size;
    bool seeks_processor =
        unit_is_for_other_processor(scan.unit) && names_processor(scan.text, size);
    if ((seeks_processor || contains(scan.text, size, "ragma")) &&
        !clang_Location_isInSystemHeader(clang_getLocationForOffset(scan.unit->tu, file, 0)))
        scan_tokens(&scan, seeks_processor);
}

void unit_scan_directives(Unit *unit)
{
    clang_getInclusions(unit->tu, scan_file, unit);
}
