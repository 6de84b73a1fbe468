/* Guesses what a file does not need of its headers, by following words from the text that stays
 * through macros and inline functions. */
#include "cfg/unit/trim.h"

typedef struct {
    const Skim *skim;
    const Skimmed *definition;
    uint32_t namesake; /* the one before with this name, or NO_ID */
} Meaning;

/* What a word is to the file in hand. The arrays are by Skimmed.is_macro. */
typedef struct {
    uint32_t last_meaning[2];
    bool is_used[2];
    bool is_mentioned; /* by any text that Clang may see, other than its one prototype */
    bool has_prototype;
    bool is_potent; /* see POTENT_WORDS; or it is a macro that may expand to one of those */
} Word;

typedef struct {
    VEC(Trimmed) reached; /* the compiled file first */
    VEC(Meaning) meanings;
    Word *words; /* by WordId */
    IdVec work;  /* meanings */
} Planner;

static void mention_words(Planner *p, const IdVec *words, Slice part)
{
    for (uint32_t i = part.first; i < part.first + part.count; i++)
        p->words[words->at[i]].is_mentioned = true;
}

/* A second prototype is a mention, since what looks like one may be a call. */
static void index_skim(Planner *p, const Skim *skim)
{
    VEC_EACH (definition, skim->definitions) {
        uint32_t *last = &p->words[definition->name].last_meaning[definition->is_macro];
        *last = VEC_PUSH(p->meanings, (Meaning){skim, definition, *last});
        if (definition->is_macro)
            mention_words(p, &skim->words, definition->words);
    }
    VEC_EACH (prototype, skim->prototypes) {
        Word *word = &p->words[prototype->name];
        word->is_mentioned |= word->has_prototype;
        word->has_prototype = true;
    }
}

static void use(Planner *p, WordId word_id, bool is_macro)
{
    Word *word = &p->words[word_id];
    if (word->is_used[is_macro])
        return;
    word->is_used[is_macro] = word->is_mentioned = true;
    for (uint32_t id = word->last_meaning[is_macro]; id != NO_ID; id = p->meanings.at[id].namesake)
        VEC_PUSH(p->work, id);
}

static void use_words(Planner *p, const IdVec *words, Slice part)
{
    for (uint32_t i = part.first; i < part.first + part.count; i++) {
        use(p, words->at[i], false);
        use(p, words->at[i], true);
    }
}

/* Outside braces a function's name is only declared, unless the file is the compiled one. */
static void use_file(Planner *p, const Skim *skim, bool is_whole, bool is_compiled)
{
    use_words(p, &skim->inner_words, (Slice){0, skim->inner_words.count});
    use_words(p, &skim->outer_words, (Slice){0, is_compiled ? skim->outer_words.count : 0});
    VEC_EACH (word, skim->outer_words)
        use(p, *word, true);
    VEC_EACH (prototype, skim->prototypes)
        if (is_compiled)
            use(p, prototype->name, false);
        else if (p->words[prototype->name].last_meaning[true] != NO_ID)
            use(p, prototype->name, true);
    VEC_EACH (definition, skim->definitions)
        if (is_whole && !definition->is_macro)
            use(p, definition->name, false);
}

/* Only under its one name is a header sure to mean the same from memory. */
static void add_reached(Planner *p, const Reached *file, TrimOptions options)
{
    Header *header = file->header;
    VEC_PUSH(p->reached,
             (Trimmed){header, file->name, file->is_stray,
                       .is_promised = file->is_stray || (options.promises && !header->is_promised),
                       .is_given = header->was_included && !header->had_errors && !file->is_stray &&
                                   !file->has_other_names});
    header->is_promised |= !file->is_stray;
    index_skim(p, &header->skim);
}

static void follow_uses(Planner *p)
{
    while (p->work.count > 0) {
        Meaning meaning = p->meanings.at[VEC_POP(p->work)];
        use_words(p, &meaning.skim->words, meaning.definition->words);
    }
}

static void find_uses(Planner *p, const Skim *flags)
{
    VEC_EACH (macro, flags->definitions)
        use(p, macro->name, true);
    VEC_EACH (file, p->reached)
        use_file(p, &file->header->skim, !file->is_given || file->is_promised,
                 file == p->reached.at);
    follow_uses(p);
}

static bool has_potent_word(const Planner *p, const IdVec *words, Slice part)
{
    for (uint32_t i = part.first; i < part.first + part.count; i++)
        if (p->words[words->at[i]].is_potent)
            return true;
    return false;
}

static void find_potent_macros(const Planner *p)
{
    for (WordId word = 0; word < POTENT_WORDS; word++)
        p->words[word].is_potent = true;
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        VEC_EACH (meaning, p->meanings) {
            const Skimmed *macro = meaning->definition;
            Word *name = &p->words[macro->name];
            if (macro->is_macro && !name->is_potent &&
                has_potent_word(p, &meaning->skim->words, macro->words))
                name->is_potent = has_grown = true;
        }
    }
}

static void use_potent_bodies(Planner *p)
{
    find_potent_macros(p);
    VEC_EACH (meaning, p->meanings) {
        const Skimmed *body = meaning->definition;
        if (!body->is_macro && has_potent_word(p, &meaning->skim->words, body->words))
            use(p, body->name, false);
    }
    follow_uses(p);
}

static void blank_bodies(const Planner *p, Trimmed *trimmed)
{
    const Skim *skim = &trimmed->header->skim;
    VEC_EACH (definition, skim->definitions)
        if (!definition->is_macro && !p->words[definition->name].is_used[false])
            VEC_PUSH(trimmed->blank, (uint32_t)(definition - skim->definitions.at));
}

static bool has_macro(const Planner *p, const IdVec *words, Slice part)
{
    for (uint32_t i = part.first; i < part.first + part.count; i++)
        if (p->words[words->at[i]].last_meaning[true] != NO_ID)
            return true;
    return false;
}

static void blank_prototypes(const Planner *p, Trimmed *trimmed, GString *names)
{
    const Skim *skim = &trimmed->header->skim;
    const char *text = g_bytes_get_data(trimmed->header->text, NULL);
    VEC_EACH (prototype, skim->prototypes) {
        if (p->words[prototype->name].is_mentioned || has_macro(p, &skim->words, prototype->type) ||
            has_potent_word(p, &skim->words, prototype->words))
            continue;
        VEC_PUSH(trimmed->prototypes, (uint32_t)(prototype - skim->prototypes.at));
        Token name = prototype->spelling;
        g_string_append_c(names, ' ');
        g_string_append_len(names, text + name.begin, name.end - name.begin);
    }
}

/* An alias names its function in a string, where neither the guess nor the poison sees it. */
static char *blank_unused(Planner *p, bool with_prototypes)
{
    use_potent_bodies(p);
    g_autoptr(GString) names = g_string_new(NULL);
    for (uint32_t i = 1; i < p->reached.count; i++) {
        Trimmed *trimmed = &p->reached.at[i];
        if (trimmed->is_given)
            blank_bodies(p, trimmed);
        if (trimmed->is_given && with_prototypes && !p->words[WORD_ALIAS].is_used[true])
            blank_prototypes(p, trimmed, names);
    }
    return names->len > 0 ? g_strconcat("#pragma GCC poison", names->str, "\n", NULL) : NULL;
}

/* Takes the macros that the flags define for a piece of code. */
static Skim skim_flags(Words *words, const CompileCommand *command)
{
    g_autoptr(GString) text = g_string_new(NULL);
    for (char **flag = command->flags; *flag; flag++)
        if (g_str_has_prefix(*flag, "-D"))
            g_string_append_printf(text, "#define %s\n\n", *flag + strlen("-D"));
    return skim_text(words, text->str, (uint32_t)text->len);
}

/* Adds the places of the preamble's headers to `places`. False if one cannot be read. */
static bool reach_preamble(Reach *reach, Headers *headers, const Preamble *preamble, IdVec *places)
{
    if (!preamble)
        return true;
    bool has_all = true;
    GHashTableIter iterator;
    g_hash_table_iter_init(&iterator, preamble->headers);
    for (void *path; g_hash_table_iter_next(&iterator, &path, NULL);) {
        uint32_t place = reach_add(reach, headers, path);
        has_all &= place != NO_ID;
        if (place != NO_ID)
            VEC_PUSH(*places, place);
    }
    return has_all;
}

static Planner planner_new(const Words *words, const Reach *reach, TrimOptions options)
{
    Planner p = {.words = g_new(Word, words->values.count)};
    for (WordId word = 0; word < words->values.count; word++)
        p.words[word] = (Word){.last_meaning = {NO_ID, NO_ID}};
    VEC_EACH (file, reach->files)
        add_reached(&p, file, options);
    return p;
}

static void planner_clear(Planner *p)
{
    VEC_FREE(p->reached);
    VEC_FREE(p->meanings);
    VEC_FREE(p->work);
    g_free(p->words);
}

/* Nothing is blank unless every macro has been read. Nor is it in a file that uses __COUNTER__,
 * which a blank part might advance through a name that pasting makes. */
static Trim plan_reached(Headers *headers, Reach *reach, const Skim *flags, TrimOptions options)
{
    IdVec precompiled = {0};
    bool is_read = reach_preamble(reach, headers, options.preamble, &precompiled);
    VEC_EACH (file, reach->files)
        is_read &= !file->header->skim.is_misread;
    Planner p = planner_new(&headers->words, reach, options);
    VEC_EACH (place, precompiled)
        p.reached.at[*place].is_given = false;
    index_skim(&p, flags);
    find_uses(&p, flags);
    Trim trim = {.preamble = options.preamble,
                 .known_folders = headers_count_system_folders(headers),
                 .strays = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                 .system_folders = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL)};
    if (options.bodies && is_read && !p.words[WORD_COUNTER].is_used[true])
        trim.poison = blank_unused(&p, options.prototypes);
    for (uint32_t i = 1; i < p.reached.count; i++)
        VEC_PUSH(trim.headers, p.reached.at[i]);
    planner_clear(&p);
    VEC_FREE(precompiled);
    return trim;
}

Trim trim_plan(Headers *headers, const CompileCommand *command, TrimOptions options)
{
    Reach reach = headers_reach(headers, command);
    Skim flags = skim_flags(&headers->words, command);
    Trim trim = reach.files.count > 0 ? plan_reached(headers, &reach, &flags, options) : (Trim){0};
    skim_clear(&flags);
    reach_clear(&reach);
    return trim;
}
