/* An id is a hash of the two models, of each end's file name (without folders), function and
 * object, and of how many findings like it come earlier. Committed baselines hold these ids, so the
 * recipe can never change; a fixture holds it fixed.
 *
 * An access in a wrapper also has the function and the object of the outermost call. Baselines of
 * format 1 know neither calls nor the parts of a macro: one id stands for all such findings.
 *
 * Each endpoint is digested once, and a finding only mixes numbers. */
#include "report/gate/identity.h"

#include "report/lines.h"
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

static uint64_t digest_names(const Program *program, const Endpoint *endpoint, bool sees_calls)
{
    const char *path =
        endpoint->position.line ? program->files.at[endpoint->position.file].path : "";
    const char *slash = strrchr(path, '/');
    uint64_t hash = mix_text(0, slash ? slash + 1 : path);
    hash = mix_text(mix_text(hash, endpoint->function), endpoint->inner_object);
    return sees_calls && endpoint->call
               ? mix_text(mix_text(hash, endpoint->shown_function), endpoint->object)
               : hash;
}

/* There may be a million lines, so this is the cheaper FNV-1a. It too leaves out white space. */
static IdVec digest_lines(GBytes *text)
{
    IdVec digests = {0};
    LineReader line = lines_of(g_bytes_get_data(text, NULL), g_bytes_get_size(text));
    while (lines_next(&line)) {
        uint32_t hash = 0x811c9dc5U;
        for (size_t i = 0; i < line.length; i++)
            if (!g_ascii_isspace(line.text[i]))
                hash = (hash ^ (unsigned char)line.text[i]) * 0x01000193U;
        VEC_PUSH(digests, hash);
    }
    return digests;
}

typedef struct {
    uint64_t names;
    uint32_t line;
} Digest;

/* One for each endpoint. */
static Digest *digest_endpoints(const Analysis *analysis, bool sees_calls)
{
    const Program *program = analysis->program;
    Digest *digests = g_new0(Digest, analysis->endpoints.count + 1);
    IdVec *lines = g_new0(IdVec, program->files.count + 1);
    for (EndpointId id = 0; id < analysis->endpoints.count; id++) {
        Position at =
            sees_calls ? analysis->endpoints.at[id].shown : analysis->endpoints.at[id].position;
        digests[id].names = digest_names(program, &analysis->endpoints.at[id], sees_calls);
        if (at.line == 0 || !program->files.at[at.file].text)
            continue;
        if (lines[at.file].count == 0)
            lines[at.file] = digest_lines(program->files.at[at.file].text);
        if (at.line <= lines[at.file].count)
            digests[id].line = lines[at.file].at[at.line - 1];
    }
    for (FileId file = 0; file < program->files.count; file++)
        VEC_FREE(lines[file]);
    g_free(lines);
    return digests;
}

/* The findings so far that have one key. */
typedef struct {
    uint64_t key;
    uint32_t first, count;
} Twins;

/* Keys are hashes already, so their low bits pick a slot. */
static Twins *find_twins(Twins *table, size_t mask, uint64_t key, uint32_t finding)
{
    size_t slot = key & mask;
    while (table[slot].count > 0 && table[slot].key != key)
        slot = (slot + 1) & mask;
    if (table[slot].count == 0)
        table[slot] = (Twins){key, finding, 0};
    return &table[slot];
}

static Label *identify(const Analysis *analysis, const Verdict *verdict, bool sees_calls)
{
    g_autofree Digest *digests = digest_endpoints(analysis, sees_calls);
    uint64_t models = mix_text(mix_text(0, model_name(verdict->models.reference)),
                               model_name(verdict->models.target));
    uint64_t kinds[PAIR_STORE_STORE + 1];
    for (PairKind kind = 0; kind <= PAIR_STORE_STORE; kind++)
        kinds[kind] = mix_text(models, pair_kind_names[kind]);

    size_t mask = ((size_t)2 << g_bit_storage(verdict->findings.count)) - 1;
    g_autofree Twins *table = NEW_ZEROED(Twins, mask + 1);
    Label *labels = g_new(Label, verdict->findings.count + 1);
    for (uint32_t i = 0; i < verdict->findings.count; i++) {
        const Finding *finding = &verdict->findings.at[i];
        Digest first = digests[finding->first];
        Digest second = digests[finding->second];
        uint64_t key = mix(mix(kinds[finding->kind], first.names), second.names);
        /* Ignored findings are counted apart, so that adding one renumbers no other. */
        key = mix(key, finding->is_waived);
        Twins *twins = find_twins(table, mask, key, i);
        labels[i] = (Label){
            .id = mix(key, twins->count++) >> (64 - 4 * FINDING_ID_DIGITS),
            .status = finding->is_waived ? STATUS_IGNORED : STATUS_NEW,
            .first_twin = twins->first,
            .wording = (uint16_t)mix(mix(0, first.line), second.line),
        };
    }
    return labels;
}

Label *identify_findings(const Analysis *analysis, const Verdict *verdict)
{
    return identify(analysis, verdict, true);
}

static bool is_same_text(const Analysis *analysis, EndpointId first, EndpointId second)
{
    const Endpoint *a = &analysis->endpoints.at[first], *b = &analysis->endpoints.at[second];
    return position_equal(a->position, b->position) &&
           g_str_equal(a->inner_variable, b->inner_variable);
}

/* Those that differ only by their calls are next to each other. */
Label *identify_merged(const Analysis *analysis, const Verdict *verdict, Verdict *merged,
                       uint32_t *merged_into)
{
    *merged = (Verdict){.models = verdict->models};
    VEC_EACH (finding, verdict->findings) {
        Finding *last = merged->findings.count ? &VEC_LAST(merged->findings) : NULL;
        if (last && last->kind == finding->kind &&
            is_same_text(analysis, last->first, finding->first) &&
            is_same_text(analysis, last->second, finding->second))
            last->is_waived &= finding->is_waived;
        else
            VEC_PUSH(merged->findings, *finding);
        *merged_into++ = merged->findings.count - 1;
    }
    return identify(analysis, merged, false);
}

/* A need is known by its flag, function and order, and like ones are counted. */
void identify_hazards(Report *report)
{
    uint64_t models = mix_text(mix_text(0, model_name(report->scan.models.reference)),
                               model_name(report->scan.models.target));
    IntMap counts = {0};
    VEC_EACH (entry, report->scan.entries) {
        uint64_t flag = mix_text(mix_text(models, "hazard"), entry->hazard.flag);
        entry->id = mix(flag, ++*intmap_slot(&counts, flag)) >> (64 - 4 * FINDING_ID_DIGITS);
        for (uint32_t i = 0; i < entry->hazard.needs.count; i++) {
            const HazardNeed *need = &entry->hazard.needs.at[i];
            uint64_t key =
                mix_text(mix_text(flag, report->endpoints.at[need->access].shown_function),
                         order_name(need->order));
            key = mix(key, entry->needs[i].status == STATUS_IGNORED);
            entry->needs[i].id =
                mix(key, ++*intmap_slot(&counts, key)) >> (64 - 4 * FINDING_ID_DIGITS);
        }
    }
    intmap_clear(&counts);
}
