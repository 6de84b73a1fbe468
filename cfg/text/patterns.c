/* The lists are short, so they are searched from the start. */
#include "cfg/text/patterns.h"

#include <fnmatch.h>
#include <string.h>

bool matches_any(const char *const *patterns, const char *word)
{
    while (*patterns && fnmatch(*patterns, word, 0) != 0)
        patterns++;
    return *patterns != NULL;
}

bool is_one_of(const char *word, const char *words)
{
    size_t length = strlen(word);
    for (const char *at = length ? strstr(words, word) : NULL; at; at = strstr(at + 1, word))
        if (at > words && at[-1] == ' ' && at[length] == ' ')
            return true;
    return false;
}
