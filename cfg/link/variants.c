/* A file that is compiled in several ways gives several fragments, its variants. Those that came
 * out the same count once. Those that define one name cannot be in one program, so each static
 * variable of theirs is a single variable, whichever variant's code runs. */
#include "cfg/link/link.h"

#include <inttypes.h>
#include <string.h>

bool fragments_are_variants(const Fragment *a, const Fragment *b)
{
    return a != b && !strcmp(a->program->files.at[0].real_path, b->program->files.at[0].real_path);
}

static void describe_functions(const Program *program, GString *out)
{
    VEC_EACH (function, program->functions) {
        g_string_append_printf(out, "%s %d %d %d %u %u\n", function->name, function->is_constructor,
                               function->is_destructor, function->lock_role,
                               function->lock_parameter, function->lock_object);
        VEC_EACH (node, function->nodes)
            g_string_append_printf(out, "%u %u %" PRId64 "\n", node->width, node->detail,
                                   node->imm);
    }
}

/* The dump, and what it leaves out. */
static char *digest_of(const Fragment *fragment)
{
    const Program *program = fragment->program;
    g_autoptr(GString) text = g_string_new(NULL);
    program_dump(program, text);
    describe_functions(program, text);
    VEC_EACH (access, program->accesses)
        g_string_append_printf(text, "%u %d %d %d\n", access->position.file, access->is_record,
                               access->is_strong, access->is_blind);
    VEC_EACH (object, program->objects)
        g_string_append_printf(text, "%" PRIu64 " %d %d\n", object->size, object->storage,
                               object->is_zeroed);
    VEC_EACH (symbol, fragment->symbols)
        g_string_append_printf(text, "%s %d %u\n", symbol->name, symbol->binding,
                               symbol->definition);
    VEC_EACH (site, program->sites)
        g_string_append_printf(text, "%d %d %s\n", site->form, site->sees_stdatomic,
                               site->type ? site->type : "");
    VEC_EACH (assumption, program->assumptions)
        g_string_append_printf(text, "%s\n", assumption->text);
    return g_compute_checksum_for_string(G_CHECKSUM_SHA256, text->str, (gssize)text->len);
}

static bool define_one_name(const Fragment *a, const Fragment *b)
{
    VEC_EACH (first, a->symbols) {
        if (first->binding != BINDING_STRONG)
            continue;
        VEC_EACH (second, b->symbols)
            if (second->binding == BINDING_STRONG && !strcmp(first->name, second->name))
                return true;
    }
    return false;
}

/* Gives each static variable a weak name, which the same one has in the group's other fragments. */
static void share_statics(Fragment *fragment, uint32_t group)
{
    Program *program = fragment->program;
    g_autoptr(GHashTable) taken = g_hash_table_new(NULL, NULL);
    for (ObjectId id = 0; id < program->objects.count; id++) {
        const Object *object = &program->objects.at[id];
        if (object->is_external || object->storage > STORAGE_THREAD || !object->position.line)
            continue;
        g_autofree char *text = g_strdup_printf(
            "%u %s:%u:%u %s", group, program->files.at[object->position.file].real_path,
            object->position.line, object->position.column, object->name);
        const char *name = program_intern(program, text);
        if (g_hash_table_add(taken, (void *)name)) /* a macro may declare two in one place */
            VEC_PUSH(fragment->symbols, (Symbol){name, false, id, id, BINDING_WEAK, NULL});
    }
}

/* `variants` are of one file. Groups those of which any two exclude each other. */
static void group_rivals(Fragments *fragments, IdVec *variants)
{
    while (variants->count > 1) {
        IdVec group = {0};
        uint32_t others = 0;
        VEC_EACH (variant, *variants) {
            bool excludes_all = true;
            VEC_EACH (member, group)
                excludes_all &= define_one_name(&fragments->at[*member], &fragments->at[*variant]);
            if (excludes_all)
                VEC_PUSH(group, *variant);
            else
                variants->at[others++] = *variant;
        }
        variants->count = others;
        for (uint32_t i = 0; group.count > 1 && i < group.count; i++)
            share_statics(&fragments->at[group.at[i]], group.at[0]);
        VEC_FREE(group);
    }
}

/* Clears the fragments that it drops. */
static void drop_repeats(Fragments *fragments, IdVec *variants)
{
    g_autoptr(GHashTable) digests = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    uint32_t kept = 0;
    VEC_EACH (variant, *variants) {
        if (g_hash_table_add(digests, digest_of(&fragments->at[*variant])))
            variants->at[kept++] = *variant;
        else
            fragment_clear(&fragments->at[*variant]);
    }
    variants->count = kept;
}

static void ids_free(void *memory)
{
    VEC_FREE(*(IdVec *)memory);
    g_free(memory);
}

void link_variants(Fragments *fragments)
{
    g_autoptr(GHashTable) by_file =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, ids_free);
    for (uint32_t i = 0; i < fragments->count; i++) {
        const char *path = fragments->at[i].program->files.at[0].real_path;
        if (!g_hash_table_contains(by_file, path))
            g_hash_table_insert(by_file, g_strdup(path), g_new0(IdVec, 1));
        IdVec *variants = g_hash_table_lookup(by_file, path);
        VEC_PUSH(*variants, i);
    }
    GHashTableIter iterator;
    void *variants;
    g_hash_table_iter_init(&iterator, by_file);
    while (g_hash_table_iter_next(&iterator, NULL, &variants)) {
        if (((IdVec *)variants)->count > 1)
            drop_repeats(fragments, variants);
        group_rivals(fragments, variants);
    }
    uint32_t kept = 0;
    VEC_EACH (fragment, *fragments)
        if (fragment->program)
            fragments->at[kept++] = *fragment;
    fragments->count = kept;
}
