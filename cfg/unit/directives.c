/* What only the preprocessor's input shows: code for another processor, OpenMP, and weak names. */
#include "cfg/unit/unit.h"

#include <string.h>

typedef struct {
    Unit *unit;
    const char *processor;   /* all that `differences` depends on */
    GHashTable *differences; /* see probe_macros; NULL until they are needed */
    CXFile file;
    const char *text;
    uint32_t size;
} Scan;

bool unit_is_for_other_processor(const Unit *unit)
{
    const char *wanted = unit->request->architecture;
    return wanted && strcmp(wanted, unit->architecture) != 0;
}

static bool contains(const char *text, size_t size, const char *word)
{
    return memmem(text, size, word, strlen(word)) != NULL;
}

static GHashTable *differences_for(Scan *scan)
{
    const Unit *unit = scan->unit;
    if (!scan->differences && unit_is_for_other_processor(unit))
        scan->differences =
            probe_macros(unit->probes, unit->triple, scan->processor, unit->request->architecture);
    return scan->differences;
}

static MacroDifference difference_of(Scan *scan, Token word)
{
    g_autofree char *name = token_text(scan->text, word);
    return GPOINTER_TO_UINT(g_hash_table_lookup(differences_for(scan), name));
}

static Position position_at(const Scan *scan, Token token)
{
    return unit_position(scan->unit,
                         clang_getLocationForOffset(scan->unit->tu, scan->file, token.begin));
}

/* The first macro in the directive after a `#` that makes it mean something else on the other
 * processor, unless picket's own macro settles the test. A definition counts if it gives another
 * name to a macro that only one of the two has. */
static Token find_processor_macro(Scan *scan, Lexer lexer)
{
    const char *text = lexer.text;
    Token found = {0}, directive = lexer_next(&lexer);
    bool defines = token_is(text, directive, "define");
    if (!defines && !token_starts_with(text, directive, "if") &&
        !token_starts_with(text, directive, "elif"))
        return found;
    bool takes_values = token_is(text, directive, "if") || token_is(text, directive, "elif");
    bool follows_defined = false;
    if (defines)
        lexer_next(&lexer);
    for (Token token; (token = lexer_next(&lexer)).kind != TOKEN_END && !token.starts_line;) {
        if (token_is(text, token, "__PICKET__"))
            return (Token){0};
        if (token.kind != TOKEN_WORD || found.end || (defines && text[token.begin] != '_'))
            continue;
        if (difference_of(scan, token) >=
            (takes_values && !follows_defined ? MACRO_DIFFERS_IN_VALUE : MACRO_ON_ONE_SIDE))
            found = token;
        follows_defined = token_is(text, token, "defined");
    }
    return found;
}

/* Quicker than reading the whole text, but a comment can mislead it. */
static bool may_test_processor(Scan *scan)
{
    Lexer lexer = {scan->text, scan->size, 0};
    for (const char *sign;
         (sign = memchr(lexer.text + lexer.offset, '#', lexer.size - lexer.offset));) {
        lexer.offset = (uint32_t)(sign - lexer.text) + 1;
        if (find_processor_macro(scan, lexer).end)
            return true;
    }
    return false;
}

static bool check_directive(Scan *scan, Lexer lexer)
{
    Unit *unit = scan->unit;
    Token macro = find_processor_macro(scan, lexer);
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
static void scan_tokens(Scan *scan, bool seeks_processor)
{
    Lexer lexer = {scan->text, scan->size, 0};
    bool opens_directive = false, seeks_openmp = true;
    for (Token token; (token = lexer_next(&lexer)).kind != TOKEN_END;) {
        if (opens_directive && token_is(scan->text, token, "pragma"))
            note_weak_name(scan->unit, lexer);
        if (seeks_openmp && is_openmp(lexer, token)) {
            program_assume(scan->unit->program, position_at(scan, token), NO_ID,
                           "OpenMP is not modelled: its regions are taken to run on one thread");
            seeks_openmp = false;
        }
        opens_directive = token_opens_directive(scan->text, token);
        if (seeks_processor && opens_directive)
            seeks_processor = !check_directive(scan, lexer);
    }
}

/* Says whether the file is the project's, and did not have to be read through. */
static bool scan_text(Scan *scan)
{
    CXTranslationUnit tu = scan->unit->tu;
    size_t size = 0;
    scan->text = clang_getFileContents(tu, scan->file, &size);
    scan->size = (uint32_t)size;
    if (!scan->text ||
        clang_Location_isInSystemHeader(clang_getLocationForOffset(tu, scan->file, 0)))
        return false;
    bool seeks_processor = unit_is_for_other_processor(scan->unit) && may_test_processor(scan);
    bool is_read = seeks_processor || contains(scan->text, scan->size, "ragma");
    if (is_read)
        scan_tokens(scan, seeks_processor);
    return !is_read;
}

/* Most headers have nothing to show, which only the first file that includes them finds out. */
static void scan_header(Scan *scan)
{
    Probes *probes = scan->unit->probes;
    g_autofree char *path = unit_real_path(scan->unit, scan->file);
    g_autofree char *question = g_strdup_printf("is dull\n%s\n%s", scan->processor, path);
    if (!probes_recall(probes, question) && scan_text(scan))
        probes_note(probes, question, "yes");
}

static void scan_file(CXFile file, CXSourceLocation *stack, unsigned depth, void *context)
{
    Scan *scan = context;
    scan->file = file;
    if (depth == 0)
        scan_text(scan);
    else if (!clang_Location_isInSystemHeader(stack[0]))
        scan_header(scan);
}

void unit_scan_directives(Unit *unit)
{
    g_autofree char *processor = processor_flags(
        unit->triple, unit->has_machine_flags ? (const char *const *)unit->command->flags : NULL);
    clang_getInclusions(unit->tu, scan_file, &(Scan){.unit = unit, .processor = processor});
}
