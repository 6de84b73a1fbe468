#include "cfg/unit/trim.h"

#include "cfg/program.h"

#include <string.h>

typedef struct {
    const Header *header;
    const Skimmed *definition;
    uint32_t namesake; /* the one before with this name, or NO_ID */
} Meaning;

/* What a word is to the file in hand. The arrays are by Skimmed.is_macro. */
typedef struct {
    uint32_t last_meaning[2];
    bool is_used[2];
    bool is_mentioned; /* by any text that Clang may see, other than its one prototype */
    bool has_prototype;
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
static void index_header(Planner *p, const Header *header)
{
    VEC_EACH (definition, header->skim.definitions) {
        uint32_t *last = &p->words[definition->name].last_meaning[definition->is_macro];
        *last = VEC_PUSH(p->meanings, (Meaning){header, definition, *last});
        if (definition->is_macro)
            mention_words(p, &header->skim.words, definition->words);
    }
    VEC_EACH (prototype, header->skim.prototypes) {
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

static bool is_precompiled(const Preamble *preamble, const Header *header)
{
    return preamble && g_hash_table_contains(preamble->headers, header->path);
}

static void add_reached(Planner *p, Header *header, TrimOptions options)
{
    VEC_PUSH(p->reached, (Trimmed){header, .is_promised = options.promises && !header->is_promised,
                                   .is_given = header->was_included &&
                                               !is_precompiled(options.preamble, header)});
    header->is_promised = true;
    index_header(p, header);
}

static void find_uses(Planner *p, const Skim *flags)
{
    use_file(p, flags, true, true);
    VEC_EACH (file, p->reached)
        use_file(p, &file->header->skim, !file->is_given || file->is_promised,
                 file == p->reached.at);
    while (p->work.count > 0) {
        Meaning meaning = p->meanings.at[VEC_POP(p->work)];
        use_words(p, &meaning.header->skim.words, meaning.definition->words);
    }
}

/* Poison comes too late for the preamble's macros, so each of them must have been seen. */
static bool has_seen_preamble(const Planner *p, const Preamble *preamble)
{
    guint seen = 0;
    VEC_EACH (file, p->reached)
        seen += is_precompiled(preamble, file->header);
    return !preamble || seen == g_hash_table_size(preamble->headers);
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
        if (p->words[prototype->name].is_mentioned || has_macro(p, &skim->words, prototype->type))
            continue;
        VEC_PUSH(trimmed->prototypes, (uint32_t)(prototype - skim->prototypes.at));
        Token name = prototype->spelling;
        g_string_append_c(names, ' ');
        g_string_append_len(names, text + name.begin, name.end - name.begin);
    }
}

/* A blank would change what __COUNTER__ gives, and a prototype may define an alias. */
static Trim list_unused(const Planner *p, TrimOptions options)
{
    bool counts = p->words[WORD_COUNTER].is_used[true];
    bool with_prototypes = options.prototypes && !p->words[WORD_ALIAS].is_used[true] &&
                           has_seen_preamble(p, options.preamble);
    g_autoptr(GString) names = g_string_new(NULL);
    Trim trim = {.preamble = options.preamble,
                 .system_folders = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL)};
    for (uint32_t i = 1; i < p->reached.count; i++) {
        Trimmed trimmed = p->reached.at[i];
        if (trimmed.is_given && !counts)
            blank_bodies(p, &trimmed);
        if (trimmed.is_given && !counts && with_prototypes)
            blank_prototypes(p, &trimmed, names);
        VEC_PUSH(trim.headers, trimmed);
    }
    if (names->len > 0)
        trim.poison = g_strconcat("#pragma GCC poison", names->str, "\n", NULL);
    return trim;
}

/* Takes the macros that the flags define for a piece of code. */
static Skim skim_flags(Words *words, const CompileCommand *command)
{
    g_autoptr(GString) text = g_string_new(NULL);
    for (char **flag = command->flags; *flag; flag++)
        if (g_str_has_prefix(*flag, "-D"))
            g_string_append_printf(text, "%s;\n", *flag + strlen("-D"));
    return skim_text(words, text->str, (uint32_t)text->len);
}

Trim trim_plan(Headers *headers, const CompileCommand *command, TrimOptions options)
{
    g_autofree char *path = path_resolve(command->directory, command->file);
    Header *compiled = header_read(&headers->words, path);
    if (!compiled)
        return (Trim){0};
    Skim flags = skim_flags(&headers->words, command);
    g_autoptr(GPtrArray) reached = headers_reach(headers, compiled, command);
    uint32_t word_count = headers->words.values.count;
    Planner p = {.words = g_new(Word, word_count)};
    for (WordId word = 0; word < word_count; word++)
        p.words[word] = (Word){.last_meaning = {NO_ID, NO_ID}};
    for (guint i = 0; i < reached->len; i++)
        add_reached(&p, reached->pdata[i], options);
    find_uses(&p, &flags);
    Trim trim = list_unused(&p, options);
    header_free(compiled);
    skim_clear(&flags);
    VEC_FREE(p.reached);
    VEC_FREE(p.meanings);
    VEC_FREE(p.work);
    g_free(p.words);
    return trim;
}

static void restore_declarations(Trim *trim)
{
    trim->preamble = NULL;
    VEC_EACH (trimmed, trim->headers)
        VEC_FREE(trimmed->prototypes);
    g_clear_pointer(&trim->poison, g_free);
}

static void trim_undo(Trim *trim)
{
    restore_declarations(trim);
    VEC_EACH (trimmed, trim->headers)
        VEC_FREE(trimmed->blank);
    trim->was_wrong = false;
}

void trim_promise_all(Trim *trim)
{
    trim_undo(trim);
    VEC_EACH (trimmed, trim->headers)
        trimmed->is_promised = true;
}

bool trim_relent(Trim *trim)
{
    bool has_short_cuts = trim->preamble != NULL;
    VEC_EACH (trimmed, trim->headers)
        has_short_cuts |= trimmed_has_blanks(trimmed);
    if (trim_may_break(trim) && !trim->was_wrong)
        restore_declarations(trim);
    else
        trim_undo(trim);
    return has_short_cuts;
}

/* Clang may not have been given those. */
static bool has_whole_definitions(const Header *header)
{
    VEC_EACH (prototype, header->skim.prototypes)
        if (prototype->type.count > 0)
            return true;
    return false;
}

void trim_teach(const Trim *trim, Headers *headers)
{
    VEC_EACH (trimmed, trim->headers) {
        trimmed->header->was_included |= trimmed->is_included;
        trimmed->has_functions |= trimmed->is_included && has_whole_definitions(trimmed->header) &&
                                  !header_is_system(headers, trimmed->header);
    }
    if (!trim->system_folders)
        return;
    GHashTableIter iterator;
    g_hash_table_iter_init(&iterator, trim->system_folders);
    for (void *folder; g_hash_table_iter_next(&iterator, &folder, NULL);)
        headers_add_system_folder(headers, folder);
}

void trim_clear(Trim *trim)
{
    trim_undo(trim);
    VEC_FREE(trim->headers);
    g_clear_pointer(&trim->system_folders, g_hash_table_unref);
}

static GBytes *text_of(const Trimmed *trimmed)
{
    const Header *header = trimmed->header;
    if (!trimmed_has_blanks(trimmed))
        return g_bytes_ref(header->text);
    size_t size = g_bytes_get_size(header->text);
    char *text = g_memdup2(g_bytes_get_data(header->text, NULL), size);
    VEC_EACH (index, trimmed->blank) {
        const Skimmed *body = &header->skim.definitions.at[*index];
        memcpy(text + body->begin, header->skim.blanked + body->begin, body->end - body->begin);
    }
    VEC_EACH (index, trimmed->prototypes) {
        const Prototype *rest = &header->skim.prototypes.at[*index];
        memcpy(text + rest->begin, header->skim.blanked + rest->begin, rest->end - rest->begin);
    }
    return g_bytes_new_take(text, size);
}

void trim_add_texts(const Trim *trim, GHashTable *texts)
{
    VEC_EACH (trimmed, trim->headers)
        if (trimmed->is_given && !g_hash_table_contains(texts, trimmed->header->path))
            g_hash_table_insert(texts, g_strdup(trimmed->header->path), text_of(trimmed));
}

bool trimmed_has_blanks(const Trimmed *trimmed)
{
    return trimmed->blank.count > 0 || trimmed->prototypes.count > 0;
}

bool trimmed_overlaps(const Trimmed *trimmed, uint32_t begin, uint32_t end)
{
    VEC_EACH (index, trimmed->blank) {
        const Skimmed *body = &trimmed->header->skim.definitions.at[*index];
        if (body->begin <= end && begin <= body->end)
            return true;
    }
    return false;
}
