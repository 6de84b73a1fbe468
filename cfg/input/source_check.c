/* Looks at a file's name, kind and bytes. */
#include "cfg/input/source_check.h"

#include "base/error.h"
#include "cfg/text/outline.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    SAMPLE_SIZE = 1024,
    SIZE_LIMIT_MB = 256,
    ELSE_IF_LIMIT = 10000,
};

const char *other_language_of(const char *path)
{
    static const struct {
        const char *name, *extensions;
    } languages[] = {
        {"C++", " .cc .cpp .cxx .c++ .C .CPP .cp .hpp .hh .hxx .ii .cppm .ixx "},
        {"assembly", " .s .S .sx .asm .ASM .nasm "},
        {"Objective-C", " .m .mm "},
        {"CUDA", " .cu "},
        {"Fortran", " .f .F .for .f77 .f90 .F90 .f95 .F95 .f03 .F03 .f08 .F08 "},
        {"Rust", " .rs "},
        {"HIP", " .hip "},
        {"Ada", " .adb "},
        {"Go", " .go "},
        {"Swift", " .swift "},
        {"Zig", " .zig "},
    };
    const char *extension = strrchr(path, '.');
    g_autofree char *word = g_strconcat(" ", extension ? extension : "?", " ", NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(languages); i++)
        if (strstr(languages[i].extensions, word))
            return languages[i].name;
    return NULL;
}

/* Without a byte-order mark it shows as ASCII with a zero in every other byte. */
static bool is_utf16(const unsigned char *bytes, size_t size)
{
    if (size >= 2 && (!memcmp(bytes, "\xff\xfe", 2) || !memcmp(bytes, "\xfe\xff", 2)))
        return true;
    size_t zeros[2] = {0};
    for (size_t i = 0; i < size; i++)
        zeros[i % 2] += bytes[i] == 0;
    return MAX(zeros[0], zeros[1]) > size / 4 && MIN(zeros[0], zeros[1]) <= size / 64;
}

/* The offset at which a chain of `else if` passes the limit, or NO_ID. Clang's time grows with the
 * square of the length, so this must be known before it runs. */
static uint32_t find_long_chain(Lexer lexer)
{
    IdVec outer = {0}; /* the lengths outside each open brace */
    uint32_t length = 0;
    Token token = {0};
    for (bool follows_else = false, in_directive = false;
         length <= ELSE_IF_LIMIT && (token = lexer_next(&lexer)).kind != TOKEN_END;) {
        if (token.starts_line)
            in_directive = token_opens_directive(lexer.text, token);
        if (in_directive)
            continue;
        if (token_is(lexer.text, token, "if"))
            length = follows_else ? length + 1 : 0;
        else if (token_is(lexer.text, token, "{"))
            VEC_PUSH(outer, length);
        else if (token_is(lexer.text, token, "}") && outer.count)
            length = VEC_POP(outer);
        follows_else = token_is(lexer.text, token, "else");
    }
    VEC_FREE(outer);
    return length > ELSE_IF_LIMIT ? token.begin : NO_ID;
}

/* Much quicker than reading the tokens. */
static bool has_many_elses(const char *text, size_t size)
{
    uint32_t count = 0;
    for (const char *at = text;
         (at = memmem(at, size - (size_t)(at - text), "else", strlen("else"))); at++)
        count++;
    return count > ELSE_IF_LIMIT;
}

static bool check_chains(const char *path, const char *text, uint32_t size, GError **error)
{
    uint32_t offset = has_many_elses(text, size) ? find_long_chain((Lexer){text, size, 0}) : NO_ID;
    if (offset == NO_ID)
        return true;
    Outline outline = outline_read(text, size);
    uint32_t line = outline_position(&outline, 0, offset).line;
    outline_clear(&outline);
    return error_set(error,
                     "%s:%u: a chain of 'else if' is longer than the limit of %d; use a switch or "
                     "a table, or split it up",
                     path, line, ELSE_IF_LIMIT);
}

static bool check_bytes(const char *path, GError **error)
{
    g_autofree char *text = NULL;
    size_t length;
    if (access(path, R_OK) != 0)
        return error_set(error, "%s: %s", path, g_strerror(errno));
    if (!g_file_get_contents(path, &text, &length, error))
        return false;
    const unsigned char *bytes = (const unsigned char *)text;
    size_t size = MIN(length, SAMPLE_SIZE);
    if (is_utf16(bytes, size))
        return error_set(error,
                         "%s: the file is in UTF-16, which C compilers do not read; convert it "
                         "with 'iconv -f UTF-16 -t UTF-8'",
                         path);
    if (memchr(bytes, 0, size))
        return error_set(error, "%s: this is a binary file; give the C sources instead", path);
    return check_chains(path, text, (uint32_t)length, error);
}

bool source_check(const char *path, GError **error)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return error_set(error, "%s: %s", path, g_strerror(errno));
    if (S_ISDIR(status.st_mode))
        return error_set(error,
                         "%s: this is a folder; name the C files in it, or give -p the folder "
                         "that holds compile_commands.json",
                         path);
    if (!S_ISREG(status.st_mode))
        return error_set(error, "%s: this is no regular file; save the source in one", path);
    if (other_language_of(path))
        return error_set(error, "%s: this is %s, and picket reads only C; leave the file out", path,
                         other_language_of(path));
    if (g_str_has_suffix(path, ".json"))
        return error_set(error, "%s: this is no C source; a compile database goes after -p", path);
    if (status.st_size > (off_t)SIZE_LIMIT_MB << 20)
        return error_set(error, "%s: the file is larger than the limit of %d MB; split it up", path,
                         SIZE_LIMIT_MB);
    return check_bytes(path, error);
}
