#include "report/lines.h"

LineReader lines_of(const char *text, size_t size)
{
    return (LineReader){.rest = text, .rest_size = size};
}

bool lines_next(LineReader *lines)
{
    const char *text = lines->rest;
    size_t size = lines->rest_size;
    if (size == 0)
        return false;
    size_t length = 0;
    while (length < size && text[length] != '\n' && text[length] != '\r')
        length++;
    bool has_both = length + 1 < size && text[length] == '\r' && text[length + 1] == '\n';
    size_t taken = length + (length < size) + has_both;
    *lines = (LineReader){text + taken, size - taken, text, length, lines->number + 1};
    return true;
}
