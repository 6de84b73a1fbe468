/* What a file's text shows without a preprocessor: what it includes, where its inline functions
 * lie, and which words each function and macro uses. It is a guess, and is used only where a wrong
 * one is noticed. */
#pragma once

#include "cfg/text/lexer.h"

typedef uint32_t WordId;

/* Gives each spelling an id. A zeroed one is empty. */
typedef struct {
    GHashTable *ids;
} Words;

WordId word_id(Words *words, const char *word);

typedef struct {
    WordId name;
    bool is_macro;       /* else a static inline function */
    uint32_t begin, end; /* of a function's body, without its braces */
    Slice words;         /* in Skim.words */
} Skimmed;

typedef struct {
    VEC(Skimmed) definitions;
    IdVec words;
    IdVec outer_words, inner_words; /* the rest, outside and inside braces */
    GPtrArray *includes;            /* as written, after their `"` or `<` */
    char *blanked;                  /* the text with those bodies blank; NULL if there are none */
} Skim;

Skim skim_text(Words *words, const char *text, uint32_t size);
void skim_clear(Skim *skim);
