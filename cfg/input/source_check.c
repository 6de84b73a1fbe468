/* Looks at a file's name, kind and first bytes. */
#include "cfg/input/source_check.h"

#include "base/error.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

enum {
    SAMPLE_SIZE = 1024,
    SIZE_LIMIT_MB = 256,
};

const char *other_language_of(const char *path)
{
    static const struct {
        const char *name, *extensions;
    } languages[] = {
        {"C++", " .cc .cpp .cxx .c++ .C .CPP .cp .hpp .hh .hxx .ii .cppm "},
        {"assembly", " .s .S .sx .asm "},
        {"Objective-C", " .m .mm "},
        {"CUDA", " .cu "},
        {"Fortran", " .f .F .f90 .F90 "},
        {"Rust", " .rs "},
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

static bool check_bytes(const char *path, GError **error)
{
    unsigned char bytes[SAMPLE_SIZE];
    FILE *file = fopen(path, "rb");
    if (!file)
        return error_set(error, "%s: %s", path, g_strerror(errno));
    size_t size = fread(bytes, 1, sizeof bytes, file);
    (void)fclose(file);
    if (is_utf16(bytes, size))
        return error_set(error,
                         "%s: the file is in UTF-16, which C compilers do not read; convert it "
                         "with 'iconv -f UTF-16 -t UTF-8'",
                         path);
    return !memchr(bytes, 0, size) ||
           error_set(error, "%s: this is a binary file; give the C sources instead", path);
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
