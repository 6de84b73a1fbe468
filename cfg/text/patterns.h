/* Matches a word against a list. */
#pragma once

#include <stdbool.h>

/* The patterns are the shell's, and end with NULL. */
bool matches_any(const char *const *patterns, const char *word);

/* `words` has a space before and after each. */
bool is_one_of(const char *word, const char *words);
