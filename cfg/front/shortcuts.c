#include "cfg/front/shortcuts.h"

#include "cfg/lower/lower.h"

typedef struct {
    Trim trim;
    bool has_blanks, lacks_prototypes; /* in its first try */
} Plan;

/* How often a guess has held, and how often it has cost a second parse. */
typedef struct {
    uint32_t hits, misses;
} Score;

struct Shortcuts {
    const CompileCommands *commands;
    const ParseRequest *request;
    Probes *probes;
    bool are_taken;
    Plan *plans;       /* by command */
    GMutex lock;       /* guards the rest */
    GCond has_changed; /* a preamble is settled, or a plan is made */
    uint32_t planned;
    Headers headers;
    Preambles preambles;
    Score bodies, prototypes;
};

Shortcuts *shortcuts_new(const CompileCommands *commands, const ParseRequest *request,
                         Probes *probes)
{
    Shortcuts *shortcuts = g_new(Shortcuts, 1);
    /* A rewriter must see each use of a macro. */
    bool are_taken = commands->count > 1 && !request->record_sites && !request->overlays &&
                     (!request->lowers_headers || request->once_will_do);
    *shortcuts = (Shortcuts){commands, request, probes, are_taken,
                             .plans = g_new0(Plan, commands->count + 1)};
    g_mutex_init(&shortcuts->lock);
    g_cond_init(&shortcuts->has_changed);
    if (are_taken)
        shortcuts->preambles = preambles_find(commands);
    return shortcuts;
}

void shortcuts_free(Shortcuts *shortcuts)
{
    for (uint32_t i = 0; i < shortcuts->commands->count; i++)
        trim_clear(&shortcuts->plans[i].trim);
    g_free(shortcuts->plans);
    headers_clear(&shortcuts->headers);
    preambles_clear(&shortcuts->preambles);
    g_mutex_clear(&shortcuts->lock);
    g_cond_clear(&shortcuts->has_changed);
    g_free(shortcuts);
}

Trim *shortcuts_trim(const Shortcuts *shortcuts, uint32_t command)
{
    return &shortcuts->plans[command].trim;
}

static bool pays(Score score, uint32_t free_misses)
{
    enum { HITS_FOR_A_MISS = 4 };
    return score.misses <= free_misses + score.hits / HITS_FOR_A_MISS;
}

static void score_guess(Score *score, bool was_tried, bool has_held)
{
    score->hits += was_tried && has_held;
    score->misses += was_tried && !has_held;
}

static void plan_trim(Shortcuts *shortcuts, uint32_t command, const Preamble *preamble)
{
    enum { FREE_BODY_MISSES = 16, FREE_PROTOTYPE_MISSES = 2 };
    TrimOptions options = {shortcuts->request->lowers_headers,
                           pays(shortcuts->bodies, FREE_BODY_MISSES),
                           pays(shortcuts->prototypes, FREE_PROTOTYPE_MISSES), preamble};
    Trim trim = trim_plan(&shortcuts->headers, &shortcuts->commands->at[command], options);
    shortcuts->plans[command] = (Plan){trim, trim_has_blanks(&trim), trim.poison != NULL};
}

static void settle_preamble(Shortcuts *shortcuts, Preamble *preamble)
{
    preamble_precompile(preamble, shortcuts->request, shortcuts->probes);
    g_mutex_lock(&shortcuts->lock);
    preamble->is_settled = true;
    g_cond_broadcast(&shortcuts->has_changed);
    g_mutex_unlock(&shortcuts->lock);
}

/* Plans are made in order, since that decides which file a header is promised to. The first file of
 * a preamble precompiles it, and the first few do without it, so that the others seldom wait. Which
 * those are does not depend on the number of threads. */
void shortcuts_plan(Shortcuts *shortcuts, uint32_t command)
{
    enum { FILES_WITHOUT = 4 };
    if (!shortcuts->are_taken)
        return;
    g_mutex_lock(&shortcuts->lock);
    while (shortcuts->planned < command)
        g_cond_wait(&shortcuts->has_changed, &shortcuts->lock);
    Preamble *preamble = shortcuts->preambles.of_command[command];
    uint32_t turn = preamble ? preamble->started++ : NO_ID;
    bool shares = preamble && turn >= FILES_WITHOUT;
    while (shares && !preamble->is_settled)
        g_cond_wait(&shortcuts->has_changed, &shortcuts->lock);
    plan_trim(shortcuts, command, shares && preamble->path ? preamble : NULL);
    shortcuts->planned++;
    g_cond_broadcast(&shortcuts->has_changed);
    g_mutex_unlock(&shortcuts->lock);
    if (preamble && turn == 0)
        settle_preamble(shortcuts, preamble);
}

void shortcuts_learn(Shortcuts *shortcuts, uint32_t command)
{
    const Plan *plan = &shortcuts->plans[command];
    g_mutex_lock(&shortcuts->lock);
    score_guess(&shortcuts->bodies, plan->has_blanks, trim_has_blanks(&plan->trim));
    /* A stray is no fault of the guess about prototypes. */
    if (plan->lacks_prototypes && g_hash_table_size(plan->trim.strays) == 0)
        score_guess(&shortcuts->prototypes, true, plan->trim.poison != NULL);
    trim_teach(&plan->trim, &shortcuts->headers);
    g_mutex_unlock(&shortcuts->lock);
}

/* Adds the headers whose functions the file has lowered, or could. Says whether any is new. */
static bool add_lowered(GHashTable *lowered, const Trim *trim, bool only_promised)
{
    bool is_new = false;
    VEC_EACH (trimmed, trim->headers)
        if (trimmed->has_functions && !trimmed->is_stray &&
            (trimmed->is_promised || !only_promised))
            is_new |= g_hash_table_add(lowered, trimmed->header);
    return is_new;
}

IdVec shortcuts_make_up(const Shortcuts *shortcuts, GError *const *errors)
{
    g_autoptr(GHashTable) lowered = g_hash_table_new(NULL, NULL);
    IdVec again = {0};
    for (uint32_t i = 0; i < shortcuts->commands->count; i++)
        if (!errors[i])
            add_lowered(lowered, shortcuts_trim(shortcuts, i), true);
    for (uint32_t i = 0; i < shortcuts->commands->count; i++)
        if (!errors[i] && add_lowered(lowered, shortcuts_trim(shortcuts, i), false)) {
            trim_promise_all(shortcuts_trim(shortcuts, i));
            VEC_PUSH(again, i);
        }
    return again;
}
