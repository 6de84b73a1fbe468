#include "report/gate/text_file.h"

#include "report/lines.h"

#include <string.h>

#define UTF8_MARK "\xef\xbb\xbf"
#define NO_BREAK_SPACE "\xc2\xa0"

/* Without a mark, the zero half of the first character gives the byte order away. */
static const char *wide_encoding(const char *bytes, size_t size)
{
    if (size < 2)
        return NULL;
    if (memcmp(bytes, "\xff\xfe", 2) == 0 || (bytes[0] && !bytes[1]))
        return "UTF-16LE";
    if (memcmp(bytes, "\xfe\xff", 2) == 0 || (!bytes[0] && bytes[1]))
        return "UTF-16BE";
    return NULL;
}

/* Text that is pasted from a web page brings no-break spaces. */
static char *trimmed(const char *text, size_t length)
{
    GString *line = g_string_new_len(text, (gssize)length);
    g_string_replace(line, NO_BREAK_SPACE, " ", 0);
    return g_strstrip(g_string_free(line, FALSE));
}

char **text_file_decode(const char *name, const char *bytes, size_t size, GError **error)
{
    const char *encoding = wide_encoding(bytes, size);
    g_autofree char *converted =
        encoding ? g_convert(bytes, (gssize)size, "UTF-8", encoding, NULL, &size, NULL) : NULL;
    if (encoding)
        bytes = converted;
    if (!bytes || memchr(bytes, '\0', size)) {
        error_set(error, "%s: this is not a text file; save it as UTF-8", name);
        return NULL;
    }
    size_t start = size >= 3 && memcmp(bytes, UTF8_MARK, 3) == 0 ? 3 : 0;
    GPtrArray *lines = g_ptr_array_new();
    for (LineReader line = lines_of(bytes + start, size - start); lines_next(&line);)
        g_ptr_array_add(lines, trimmed(line.text, line.length));
    g_ptr_array_add(lines, NULL);
    return (char **)g_ptr_array_free(lines, FALSE);
}

char **text_file_read(const char *path, GError **error)
{
    g_autofree char *bytes = NULL;
    size_t size = 0;
    if (!g_file_get_contents(path, &bytes, &size, error))
        return NULL;
    return text_file_decode(path, bytes, size, error);
}
