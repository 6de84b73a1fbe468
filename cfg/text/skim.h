/* What a file's text shows without a preprocessor: what it includes, where its inline functions
 * and prototypes lie, and which words each function and macro uses. It is a guess, and is used only
 * where a wrong one is noticed. */
#pragma once

#include "base/interner.h"
#include "cfg/text/lexer.h"

typedef uint32_t WordId;

/* Gives each spelling an id. A zeroed one is empty. */
typedef Interner Words;

/* These have an id once any text has been skimmed. Each is potent: it may act on more than the
 * declaration that it is in, or make that count without a use. */
enum {
    WORD_COUNTER, /* __COUNTER__ */
    WORD_ALIAS,   /* stands for any attribute that names a function in a string */
    WORD_LEAK, /* stands for unpaired brackets in a macro, and for a local label for the linker */
    WORD_PRAGMA,
    WORD_MICROSOFT_PRAGMA,
    WORD_EXTERN,
    WORD_CONSTRUCTOR,
    WORD_RESERVED_CONSTRUCTOR,
    WORD_DESTRUCTOR,
    WORD_RESERVED_DESTRUCTOR,
    POTENT_WORDS,
};

typedef struct {
    WordId name;
    bool is_macro;       /* else a static inline function */
    uint32_t begin, end; /* of a function's body, without its braces */
    Slice words;         /* in Skim.words */
} Skimmed;

/* The part of a function's declaration without which it declares nothing. A prototype keeps its
 * type, since a macro there may do more than it seems to. An inline definition goes whole. */
typedef struct {
    WordId name;
    Token spelling;
    uint32_t begin, end;
    Slice words; /* in Skim.words: those of the part, but for a body's */
    Slice type;  /* those of them that come before the name, if it is a definition */
} Prototype;

typedef struct {
    VEC(Skimmed) definitions;
    VEC(Prototype) prototypes;
    IdVec words;
    IdVec outer_words, inner_words; /* the rest but those names, outside and inside braces */
    GPtrArray *includes;            /* as written, after their `"` or `<` */
    char *blanked;                  /* the text with those parts blank; NULL if there are none */
    bool is_misread;                /* it has digraphs, trigraphs or a word on two lines */
} Skim;

Skim skim_text(Words *words, const char *text, uint32_t size);
void skim_clear(Skim *skim);
