/* Clang prints each attribute alone and under its plain name, whatever macros and underscores the
 * source has: `__attribute__((weak))` or `[[gnu::weak]]`. */
#include "cfg/unit/attributes.h"

#include <string.h>

typedef struct {
    Unit *unit;
    Attributes found;
} Search;

/* What follows the attribute's name, or NULL. */
static const char *find_attribute(const char *printed, const char *name)
{
    for (const char *at = strstr(printed, name); at; at = strstr(at + 1, name)) {
        const char *rest = at + strlen(name);
        bool opens =
            at - printed >= 4 && (!strncmp(at - 4, "__((", 4) || !strncmp(at - 2, "::", 2));
        if (opens && *rest && strchr("()]", *rest))
            return rest;
    }
    return NULL;
}

/* The first argument without quotes; NULL without the attribute. */
static const char *argument_of(Unit *unit, const char *printed, const char *name)
{
    const char *rest = find_attribute(printed, name);
    if (!rest || *rest != '(')
        return rest ? "" : NULL;
    rest += strspn(rest, "(\"");
    g_autofree char *word = g_strndup(rest, strcspn(rest, "\"),"));
    return program_intern(unit->program, word);
}

static LockRole role_named(const char *text, Token name)
{
    static const struct {
        const char *name;
        LockRole role;
    } roles[] = {
        {"acquire_capability", LOCK_ROLE_ACQUIRE},
        {"exclusive_lock_function", LOCK_ROLE_ACQUIRE},
        {"acquire_shared_capability", LOCK_ROLE_ACQUIRE_SHARED},
        {"shared_lock_function", LOCK_ROLE_ACQUIRE_SHARED},
        {"release_capability", LOCK_ROLE_RELEASE},
        {"release_shared_capability", LOCK_ROLE_RELEASE},
        {"release_generic_capability", LOCK_ROLE_RELEASE},
        {"unlock_function", LOCK_ROLE_RELEASE},
    };
    if (name.end - name.begin > 4 && text[name.begin] == '_')
        name = (Token){.begin = name.begin + 2, .end = name.end - 2};
    for (size_t i = 0; i < G_N_ELEMENTS(roles); i++)
        if (token_is(text, name, roles[i].name))
            return roles[i].role;
    return LOCK_ROLE_NONE;
}

/* Reads a name such as `clang::acquire_capability`, and returns its last word. */
static Token read_name(Lexer *lexer)
{
    Token name = lexer_next(lexer);
    for (Lexer ahead = *lexer; token_is(lexer->text, lexer_next(&ahead), ":"); *lexer = ahead) {
        lexer_next(&ahead);
        name = lexer_next(&ahead);
    }
    return name;
}

/* The one name in the parentheses that follow, less any `*` or `&`; else NULL. */
static const char *read_lock(Unit *unit, Lexer lexer)
{
    if (!token_is(lexer.text, lexer_next(&lexer), "("))
        return NULL;
    Token name = lexer_next(&lexer);
    while (token_is(lexer.text, name, "*") || token_is(lexer.text, name, "&"))
        name = lexer_next(&lexer);
    g_autofree char *word = token_text(lexer.text, name);
    bool is_whole = name.kind == TOKEN_WORD && token_is(lexer.text, lexer_next(&lexer), ")");
    return program_intern(unit->program, is_whole ? word : "");
}

/* Clang prints a capability as an address, so it is read from the text: from the macro call if that
 * has arguments, or else from the attribute. */
static void read_capability(Search *search, CXCursor attribute)
{
    CXSourceLocation start = clang_getRangeStart(clang_getCursorExtent(attribute));
    Lexer spelled = unit_lexer(search->unit, start, clang_getSpellingLocation);
    Lexer written = unit_lexer(search->unit, start, clang_getFileLocation);
    LockRole role = role_named(spelled.text, read_name(&spelled));
    if (role == LOCK_ROLE_NONE)
        return;
    read_name(&written);
    const char *lock = read_lock(search->unit, written);
    lock = lock ? lock : read_lock(search->unit, spelled);
    search->found.lock = lock ? lock : "";
    search->found.lock_role = role;
}

static void keep_argument(Unit *unit, const char *printed, const char *name, const char **kept)
{
    const char *argument = argument_of(unit, printed, name);
    if (argument && *argument)
        *kept = argument;
}

static enum CXChildVisitResult visit_attribute(CXCursor cursor, CXCursor parent, void *context)
{
    (void)parent;
    Search *search = context;
    if (!clang_isAttribute(cursor.kind))
        return CXChildVisit_Break;
    if (cursor.kind == CXCursor_AsmLabelAttr) {
        search->found.label = unit_spelling(search->unit, cursor);
    } else if (cursor.kind == CXCursor_UnexposedAttr) {
        const char *word = unit_first_token(search->unit, cursor);
        search->found.is_noreturn |= !strcmp(word, "_Noreturn") || !strcmp(word, "noreturn") ||
                                     !strcmp(word, "__noreturn__");
        search->found.is_weak |= !strcmp(word, "weak") || !strcmp(word, "__weak__");
        search->found.is_constructor |= strstr(word, "constructor") != NULL;
        search->found.is_destructor |= strstr(word, "destructor") != NULL;
        if (role_named(word, (Token){.end = (uint32_t)strlen(word)}) != LOCK_ROLE_NONE ||
            strstr(word, "lang"))
            read_capability(search, cursor); /* or it may follow `clang::` */
    }
    return CXChildVisit_Continue;
}

static void read_declaration(Search *search, CXCursor declaration)
{
    if (!clang_isDeclaration(declaration.kind) || !clang_Cursor_hasAttrs(declaration))
        return;
    Attributes *found = &search->found;
    clang_visitChildren(declaration, visit_attribute, search);
    g_autofree char *printed = declaration_print(declaration, false);
    found->is_weak |= find_attribute(printed, "weak") != NULL;
    found->is_constructor |= find_attribute(printed, "constructor") != NULL;
    found->is_destructor |= find_attribute(printed, "destructor") != NULL;
    found->is_gnu_inline |= find_attribute(printed, "gnu_inline") != NULL;
    found->is_overloadable |= find_attribute(printed, "overloadable") != NULL;
    keep_argument(search->unit, printed, "ifunc", &found->resolver);
    keep_argument(search->unit, printed, "alias", &found->alias);
    keep_argument(search->unit, printed, "weakref", &found->alias);
    keep_argument(search->unit, printed, "cleanup", &found->cleanup);
    keep_argument(search->unit, printed, "section", &found->section);
}

Attributes attributes_of(Unit *unit, CXCursor declaration)
{
    Search search = {.unit = unit};
    CXCursor first = clang_getCanonicalCursor(declaration);
    CXCursor definition = clang_getCursorDefinition(declaration);
    read_declaration(&search, first);
    if (!clang_equalCursors(declaration, first))
        read_declaration(&search, declaration);
    if (!clang_equalCursors(definition, first) && !clang_equalCursors(definition, declaration))
        read_declaration(&search, definition);
    return search.found;
}
