/* Settles what each external name stands for. The strongest definition wins, as in a linker. Where
 * the tools may pick another, that is a rival: the compiler may inline an inline definition (C11
 * 6.7.4), of two weak ones the order of linking decides, and of a file that is compiled in several
 * ways any variant may be the one that is linked. Where all programs are read at once, which is to
 * scan them, the first variant stands for the rest. */
#include "base/error.h"
#include "cfg/link/link.h"

#include <string.h>

typedef struct {
    Fragment *fragment;
    const Symbol *symbol;
} Claimant;

typedef struct {
    Claimant best;
    VEC(Claimant) rivals;
    bool has_variants;  /* some rival is a strong one */
    FunctionId chooser; /* among them all; NO_ID without rivals */
} Claim;

typedef struct {
    Program *program;
    const char *main_file;
    bool takes_one_variant;
    GHashTable *claims[2]; /* for objects and for functions: name -> Claim */
    Choosers choosers;
} Resolver;

static const SourceFile *compiled_file(const Fragment *fragment)
{
    return &fragment->program->files.at[0];
}

static bool defines_main(const Fragment *fragment)
{
    VEC_EACH (symbol, fragment->symbols)
        if (symbol->binding == BINDING_STRONG && strcmp(symbol->name, "main") == 0)
            return true;
    return false;
}

static void drop_programs(Fragments *fragments)
{
    uint32_t kept = 0;
    VEC_EACH (fragment, *fragments)
        if (defines_main(fragment))
            fragment_clear(fragment);
        else
            fragments->at[kept++] = *fragment;
    fragments->count = kept;
}

bool link_choose_main(Fragments *fragments, const char *main_file, Programs programs,
                      GError **error)
{
    g_autoptr(GString) listed = g_string_new(NULL);
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    uint32_t kept = 0, mains = 0;
    VEC_EACH (fragment, *fragments) {
        bool has_main = defines_main(fragment);
        bool is_new =
            has_main && g_hash_table_add(seen, g_strdup(compiled_file(fragment)->real_path));
        if (is_new)
            g_string_append_printf(listed, "\n  %s", compiled_file(fragment)->path);
        if (has_main && main_file && strcmp(main_file, compiled_file(fragment)->real_path) != 0) {
            fragment_clear(fragment);
        } else {
            fragments->at[kept++] = *fragment;
            mains += is_new;
        }
    }
    fragments->count = kept;
    if (main_file && mains == 0) {
        g_autofree char *shown = path_for_display(main_file);
        return error_set(error, "%s: not among the input files that define main%s%s", shown,
                         listed->len ? ", which are:" : "; none does", listed->str);
    }
    if (mains > 1 && programs == PROGRAMS_NONE)
        drop_programs(fragments);
    return mains <= 1 || programs != PROGRAMS_ONE ||
           error_set(error, "%u files define main; choose the program with --main FILE:%s", mains,
                     listed->str);
}

/* How many folders the fragment's path shares with the main file's; most of all for that file. */
static size_t nearness(const Resolver *resolver, const Fragment *fragment)
{
    if (defines_main(fragment))
        return SIZE_MAX;
    const char *path = compiled_file(fragment)->real_path;
    size_t shared = 0;
    for (size_t i = 0; resolver->main_file && path[i] && path[i] == resolver->main_file[i]; i++)
        shared += path[i] == '/';
    return shared;
}

static Claim *claim_of(const Resolver *resolver, const Symbol *symbol)
{
    return g_hash_table_lookup(resolver->claims[symbol->is_function], symbol->name);
}

static void claim_free(void *memory)
{
    Claim *claim = memory;
    VEC_FREE(claim->rivals);
    g_free(claim);
}

static bool beats(const Resolver *resolver, Claimant a, Claimant b)
{
    if (a.symbol->binding != b.symbol->binding)
        return a.symbol->binding > b.symbol->binding;
    return a.symbol->binding == BINDING_STRONG &&
           nearness(resolver, a.fragment) > nearness(resolver, b.fragment);
}

static void stake_claims(Resolver *resolver, Fragment *fragment)
{
    VEC_EACH (symbol, fragment->symbols) {
        Claimant claimant = {fragment, symbol};
        Claim *claim = claim_of(resolver, symbol);
        if (!claim) {
            claim = g_new(Claim, 1);
            *claim = (Claim){.best = claimant, .chooser = NO_ID};
            g_hash_table_insert(resolver->claims[symbol->is_function], (void *)symbol->name, claim);
        } else if (beats(resolver, claimant, claim->best)) {
            claim->best = claimant;
        }
    }
}

static bool is_same_body(const Symbol *a, const Symbol *b)
{
    return a->digest && !g_strcmp0(a->digest, b->digest);
}

static bool is_new_rival(const Claim *claim, const Symbol *symbol)
{
    const Symbol *best = claim->best.symbol;
    bool may_run = symbol->binding == BINDING_INLINE ||
                   (symbol->binding == BINDING_WEAK && best->binding == BINDING_WEAK);
    if (!may_run || is_same_body(symbol, best))
        return false;
    VEC_EACH (rival, claim->rivals)
        if (is_same_body(symbol, rival->symbol))
            return false;
    return true;
}

static Object *object_of(Claimant claimant)
{
    return &claimant.fragment->program->objects.at[claimant.symbol->definition];
}

static void note_second_definition(const Claim *claim, Claimant second)
{
    Program *from = second.fragment->program;
    const Symbol *symbol = second.symbol;
    Position position = symbol->is_function ? from->functions.at[symbol->definition].position
                                            : object_of(second)->position;
    program_assume(from, position, NO_ID,
                   "'%s' is defined twice; other files are taken to use the one in %s",
                   symbol->name, compiled_file(claim->best.fragment)->path);
}

static void merge_object(Object *merged, const Object *other)
{
    merged->size = MAX(merged->size, other->size);
    merged->image.is_lost |= !merged->is_zeroed || !other->is_zeroed;
    merged->is_zeroed &= other->is_zeroed;
    if (other->storage == STORAGE_STATIC)
        merged->storage = STORAGE_STATIC;
}

/* Whether the definition is needed. A second strong one in another file belongs to some other
 * program of the project: only its own file gets to use it. */
static bool admit(Claim *claim, Claimant claimant)
{
    const Symbol *symbol = claimant.symbol;
    if (symbol == claim->best.symbol)
        return true;
    bool is_variant = fragments_are_variants(claimant.fragment, claim->best.fragment);
    if (symbol->binding == BINDING_STRONG && !is_variant) {
        note_second_definition(claim, claimant);
        return true;
    }
    if (symbol->is_function && (symbol->binding == BINDING_STRONG || is_new_rival(claim, symbol))) {
        claim->has_variants |= symbol->binding == BINDING_STRONG;
        VEC_PUSH(claim->rivals, claimant);
        return true;
    }
    if (!symbol->is_function && symbol->binding >= BINDING_WEAK &&
        (is_variant || claim->best.symbol->binding == BINDING_WEAK))
        merge_object(object_of(claim->best), object_of(claimant));
    return false;
}

/* Gives ids to the functions and objects that this fragment brings to the program. */
static void place_definitions(Resolver *resolver, Fragment *fragment)
{
    Program *from = fragment->program, *program = resolver->program;
    g_autofree bool *drops_function = NEW_ZEROED(bool, from->functions.count + 1);
    g_autofree bool *drops_object = NEW_ZEROED(bool, from->objects.count + 1);
    VEC_EACH (symbol, fragment->symbols)
        (symbol->is_function ? drops_function : drops_object)[symbol->id] = true;
    VEC_EACH (symbol, fragment->symbols) {
        if (!admit(claim_of(resolver, symbol), (Claimant){fragment, symbol}))
            continue;
        (symbol->is_function ? drops_function : drops_object)[symbol->definition] = false;
        if (symbol->is_function && symbol->binding == BINDING_WEAK)
            from->functions.at[symbol->definition].is_weak = true;
    }
    fragment->linked_functions.placed = ids_new_unset(from->functions.count);
    fragment->linked_objects.placed = ids_new_unset(from->objects.count);
    for (FunctionId id = 0; id < from->functions.count; id++)
        if (!drops_function[id])
            fragment->linked_functions.placed[id] = VEC_PUSH(program->functions, (Function){0});
    for (ObjectId id = 0; id < from->objects.count; id++) {
        FunctionId owner = from->objects.at[id].owner;
        if (!drops_object[id] && (owner == NO_ID || !drops_function[owner]))
            fragment->linked_objects.placed[id] = VEC_PUSH(program->objects, (Object){0});
    }
}

static Numbering *numbering_of(Claimant claimant)
{
    Fragment *fragment = claimant.fragment;
    return claimant.symbol->is_function ? &fragment->linked_functions : &fragment->linked_objects;
}

static uint32_t placed_id(Claimant claimant)
{
    return numbering_of(claimant)->placed[claimant.symbol->definition];
}

static FunctionId chooser_of(Resolver *resolver, Claim *claim)
{
    if (claim->chooser != NO_ID)
        return claim->chooser;
    Program *program = resolver->program;
    g_autofree char *name = g_strdup_printf("any definition of %s", claim->best.symbol->name);
    Chooser chooser = {
        .id = VEC_PUSH(program->functions, function_named(program_intern(program, name)))};
    VEC_PUSH(chooser.variants, placed_id(claim->best));
    VEC_EACH (rival, claim->rivals)
        VEC_PUSH(chooser.variants, placed_id(*rival));
    VEC_PUSH(resolver->choosers, chooser);
    claim->chooser = chooser.id;
    return chooser.id;
}

/* Only a file with an inline definition can do without a strong one. */
static uint32_t referred_id(Resolver *resolver, Claimant user)
{
    Claim *claim = claim_of(resolver, user.symbol);
    if (user.symbol->binding == BINDING_STRONG && placed_id(user) != NO_ID)
        return placed_id(user);
    bool is_settled =
        claim->rivals.count == 0 || (claim->best.symbol->binding == BINDING_STRONG &&
                                     (!claim->has_variants || resolver->takes_one_variant) &&
                                     user.symbol->binding != BINDING_INLINE);
    return is_settled ? placed_id(claim->best) : chooser_of(resolver, claim);
}

static void start_referring(Numbering *numbering, uint32_t count)
{
    numbering->referred = ids_new_unset(count);
    memcpy(numbering->referred, numbering->placed, count * sizeof *numbering->placed);
}

static void resolve_mentions(Resolver *resolver, Fragment *fragment)
{
    start_referring(&fragment->linked_functions, fragment->program->functions.count);
    start_referring(&fragment->linked_objects, fragment->program->objects.count);
    VEC_EACH (symbol, fragment->symbols) {
        Claimant user = {fragment, symbol};
        numbering_of(user)->referred[symbol->id] = referred_id(resolver, user);
    }
}

static void make_internal(Claimant claimant)
{
    claimant.fragment->program->functions.at[claimant.symbol->definition].is_external = false;
}

/* Nothing mentions main, so its chooser has to take over the name. */
static void choose_among_mains(Resolver *resolver)
{
    Claim *claim = g_hash_table_lookup(resolver->claims[true], "main");
    if (!claim || !claim->has_variants || resolver->takes_one_variant)
        return;
    FunctionId id = chooser_of(resolver, claim);
    resolver->program->functions.at[id].name = program_intern(resolver->program, "main");
    resolver->program->functions.at[id].is_external = true;
    make_internal(claim->best);
    VEC_EACH (rival, claim->rivals)
        make_internal(*rival);
}

Choosers link_symbols(Program *program, Fragments *fragments, const char *main_file,
                      Programs programs)
{
    g_autoptr(GHashTable) objects =
        g_hash_table_new_full(g_str_hash, g_str_equal, NULL, claim_free);
    g_autoptr(GHashTable) functions =
        g_hash_table_new_full(g_str_hash, g_str_equal, NULL, claim_free);
    Resolver resolver = {.program = program,
                         .main_file = main_file,
                         .takes_one_variant = programs == PROGRAMS_ALL,
                         .claims = {objects, functions}};
    VEC_EACH (fragment, *fragments)
        stake_claims(&resolver, fragment);
    VEC_EACH (fragment, *fragments)
        place_definitions(&resolver, fragment);
    VEC_EACH (fragment, *fragments)
        resolve_mentions(&resolver, fragment);
    choose_among_mains(&resolver);
    return resolver.choosers;
}
