/* The pipeline of `scan`, in order: scopes, flags, patterns, ranks. */
#include "analyzer/hazards/patterns.h"

#include "analyzer/hazards/wrappers.h"
#include "base/parallel.h"
#include <string.h>

typedef struct {
    uint64_t rank;
    Hazard hazard;
} Ranked;

static void inquire(Inquiry *inquiry)
{
    /* A list is often tested twice like that, but only to save taking the lock. */
    if (inquiry->flag->signs == SIGN_RETESTED) {
        find_set_up_once(inquiry);
        return;
    }
    find_gates(inquiry);
    if (find_lock(inquiry) || find_last_reference(inquiry) || find_version(inquiry) ||
        find_set_up_once(inquiry))
        return;
    find_hand_overs(inquiry);
    find_one_sided(inquiry);
    find_other_party(inquiry);
    find_inconsistent(inquiry);
    find_wake_up(inquiry);
}

/* Volatile has other uses, and a whole program that starts nobody has nobody to hand data to. */
static bool may_be_shared(const Scopes *scopes, const FlagSides *flag)
{
    return !scopes->has_main || scopes->has_parties || (flag->signs & (SIGN_ATOMIC | SIGN_FENCED));
}

static void inquiry_clear(Inquiry *inquiry)
{
    VEC_EACH (walk, inquiry->walks)
        VEC_FREE(*walk);
    VEC_FREE(inquiry->walks);
    company_clear(&inquiry->company);
    intmap_clear(&inquiry->indexings);
    VEC_FREE(inquiry->clues);
}

static void run_inquiry(void *context, uint32_t index)
{
    Inquiry *inquiry = (Inquiry *)context + index;
    if (may_be_shared(inquiry->flags->walking.scopes, inquiry->flag))
        inquire(inquiry);
    if (inquiry->clues.count == 0)
        inquiry_clear(inquiry);
}

static const char *why_quiet(const Scopes *scopes, const FlagSides *flag)
{
    bool is_acted_on = false, is_written = false, is_locked = true, has_orders = false;
    VEC_EACH (read, flag->reads) {
        is_acted_on |= uses_act(&read->uses) || read->touch->is_cas;
        is_locked &= touch_is_locked(read->touch);
        VEC_EACH (near, read->after)
            has_orders |= !near->is_exposed;
    }
    VEC_EACH (write, flag->writes) {
        is_written |= !write->sets_up;
        is_locked &= write->sets_up || touch_is_locked(write->touch);
    }
    if (!may_be_shared(scopes, flag))
        return "the program starts no thread and maps no shared memory";
    if (!is_acted_on)
        return "no read of it decides a branch or an address";
    if (!is_written)
        return "it is written only to set it up";
    if (is_locked)
        return "it is read and written under a lock";
    return has_orders ? "it has the orders that its data needs"
                      : "no data was seen to depend on it";
}

static void add_quiet(Scan *scan, const Scopes *scopes, const FlagSides *flag)
{
    /* A stamp or a mapped position is a guess, which a hazard has to bear out. */
    if ((flag->signs & ~(unsigned)(SIGN_STAMP | SIGN_MAPPED)) == 0 ||
        flag->writes.count + flag->reads.count == 0)
        return;
    const Touch *touch =
        flag->writes.count > 0 ? flag->writes.at[0].touch : flag->reads.at[0].touch;
    VEC_PUSH(scan->quiet,
             (QuietFlag){
                 g_string_chunk_insert_const(scan->strings, scopes->data.all.at[flag->datum].text),
                 scopes->program->accesses.at[touch_node(touch)->detail].position,
                 why_quiet(scopes, flag)});
}

static int compare_ranked(const void *left, const void *right)
{
    const Ranked *a = left, *b = right;
    return a->rank != b->rank ? (a->rank > b->rank ? 1 : -1)
                              : strcmp(a->hazard.flag, b->hazard.flag);
}

Scan scan_program(const Program *program, ModelPair models, bool is_library, unsigned jobs)
{
    Scan scan = {.models = models, .strings = g_string_chunk_new(1 << 12)};
    Scopes scopes;
    scopes_init(&scopes, program, is_library, jobs);
    Flags flags = flags_new(&scopes, models);
    VEC(Inquiry) inquiries = {0};
    VEC_EACH (flag, flags.all)
        VEC_PUSH(inquiries, (Inquiry){.flags = &flags, .flag = flag});
    parallel_for(jobs, inquiries.count, run_inquiry, inquiries.at);

    VEC(Ranked) found = {0};
    Interner frame_keys = {0};
    SiteUses sites = {0};
    count_site_uses(&sites, &scopes);
    VEC_EACH (inquiry, inquiries) {
        Ranked ranked;
        if (inquiry->clues.count > 0) {
            ranked.rank = hazard_from_clues(&scan, inquiry, &frame_keys, &ranked.hazard);
            VEC_PUSH(found, ranked);
            count_site_needs(&sites, inquiry);
        } else
            add_quiet(&scan, &scopes, inquiry->flag);
        inquiry_clear(inquiry);
    }
    VEC_SORT(found, compare_ranked);
    VEC_EACH (ranked, found) {
        spare_shared_sites(&sites, &ranked->hazard);
        VEC_PUSH(scan.hazards, ranked->hazard);
    }
    site_uses_clear(&sites);
    VEC_FREE(found);
    VEC_FREE(inquiries);
    interner_clear(&frame_keys);
    flags_clear(&flags);
    scopes_clear(&scopes);
    return scan;
}
