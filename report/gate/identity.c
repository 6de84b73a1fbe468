/* An id is a hash of the two models, of each end's file name (without folders), function and
 * object, and of how many findings like it come earlier. Committed baselines hold these ids, so the
 * recipe can never change; a fixture holds it fixed.
 *
 * Each endpoint is digested once, and a finding only mixes numbers. */
#include "report/gate/identity.h"

#include "report/names.h"

#include <string.h>

/* The finaliser of SplitMix64. */
static uint64_t mix(uint64_t hash, uint64_t value)
{
    uint64_t z = (hash ^ value) + 0x9e3779b97f4a7c15U;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31);
}

/* Leaves out white space, which reformatting changes. */
static uint64_t mix_text(uint64_t hash, const char *text)
{
    for (const char *c = text; c && *c; c++)
        if (!g_ascii_isspace(*c))
            hash = mix(hash, (unsigned char)*c);
    return mix(hash, 0);
}

static uint64_t digest_endpoint(const Program *program, const Endpoint *endpoint)
{
    const char *path =
        endpoint->position.line ? program->files.at[endpoint->position.file].path : "";
    const char *slash = strrchr(path, '/');
    uint64_t hash = mix_text(0, slash ? slash + 1 : path);
    return mix_text(mix_text(hash, endpoint->function), endpoint->object);
}

/* Counts how often each key has come. Keys are hashes already, so their low bits pick a slot. */
typedef struct {
    uint64_t key;
    uint32_t count;
} Seen;

static uint32_t count_repeat(Seen *table, size_t mask, uint64_t key)
{
    size_t slot = key & mask;
    while (table[slot].count > 0 && table[slot].key != key)
        slot = (slot + 1) & mask;
    table[slot].key = key;
    return table[slot].count++;
}

Label *identify_findings(const Analysis *analysis, const Verdict *verdict)
{
    g_autofree uint64_t *digests = g_new(uint64_t, analysis->endpoints.count + 1);
    for (EndpointId id = 0; id < analysis->endpoints.count; id++)
        digests[id] = digest_endpoint(analysis->program, &analysis->endpoints.at[id]);
    uint64_t models = mix_text(mix_text(0, model_name(verdict->models.reference)),
                               model_name(verdict->models.target));
    uint64_t kinds[PAIR_STORE_STORE + 1];
    for (PairKind kind = 0; kind <= PAIR_STORE_STORE; kind++)
        kinds[kind] = mix_text(models, pair_kind_names[kind]);

    size_t mask = ((size_t)2 << g_bit_storage(verdict->findings.count)) - 1;
    g_autofree Seen *seen = g_new0(Seen, mask + 1);
    Label *labels = g_new(Label, verdict->findings.count + 1);
    for (uint32_t i = 0; i < verdict->findings.count; i++) {
        const Finding *finding = &verdict->findings.at[i];
        uint64_t key = mix(kinds[finding->kind], digests[finding->first]);
        /* Ignored findings are counted apart, so that adding one renumbers no other. */
        key = mix(mix(key, digests[finding->second]), finding->is_waived);
        labels[i].id = mix(key, count_repeat(seen, mask, key)) >> (64 - 4 * FINDING_ID_DIGITS);
        labels[i].status = finding->is_waived ? STATUS_IGNORED : STATUS_NEW;
    }
    return labels;
}
