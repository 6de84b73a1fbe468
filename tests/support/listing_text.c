#include "tests/support/listing_text.h"

static Insn insn_of(const char *word)
{
    static const struct {
        const char *prefix;
        Insn insn;
    } spellings[] = {
        {"LD", INSN_DMB_LD}, {"ST", INSN_DMB_ST}, {"F", INSN_FENCE}, {"R", INSN_READ},
        {"A", INSN_LDAR},    {"Q", INSN_LDAPR},   {"W", INSN_WRITE}, {"L", INSN_STLR},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(spellings); i++)
        if (g_str_has_prefix(word, spellings[i].prefix))
            return spellings[i].insn;
    g_error("no instruction is spelt '%s'", word);
}

/* Returns the version that the word names, or -1. `first` is the thread's first event. */
static int parse_access(const char *word, unsigned first, Instruction *access)
{
    int version = -1;
    access->location = (uint32_t)(word[1] - 'a');
    for (const char *c = word + 2; *c; c++) {
        if (*c == '+')
            access->is_paired = true;
        else if (*c == '=')
            version = g_ascii_digit_value(c[1]);
        else if (!g_ascii_isdigit(*c))
            *(*c == '@'   ? &access->address
              : *c == '#' ? &access->data
                          : &access->control) |= event_bit(first + (unsigned)(c[1] - '0'));
    }
    return version;
}

void listing_text_parse(const char *text, ListingText *parsed)
{
    g_auto(GStrv) words = g_strsplit(text, " ", -1);
    Instruction next = {0};
    unsigned event = 0;
    unsigned first = 0;
    parsed->listing.count = 0;
    for (char **word = words; *word; word++) {
        if (g_str_equal(*word, "|")) {
            next = (Instruction){.thread = next.thread + 1};
            first = event;
        } else if (g_str_equal(*word, "ISB")) {
            next.follows_isb = true;
        } else if (**word) {
            next.insn = insn_of(*word);
            if (insn_reads(next.insn) || insn_writes(next.insn))
                parsed->versions[event++] = parse_access(*word, first, &next);
            parsed->listing.at[parsed->listing.count++] = next;
            next = (Instruction){.thread = next.thread};
        }
    }
    g_assert_true(listing_events(&parsed->listing, &parsed->events));
}

void listing_text_visit(const ListingText *parsed, ExecutionVisitor *visit, void *context)
{
    uint64_t work = UINT32_MAX;
    g_assert_true(executions_visit(&parsed->events, &(Exclusions){0}, &work, visit, context));
}

typedef struct {
    ListingText parsed;
    Machine machine;
    bool is_coherent, is_allowed;
} Question;

static bool ask(void *context, const Execution *execution)
{
    Question *question = context;
    const ListingText *parsed = &question->parsed;
    for (unsigned e = 0; e < parsed->events.count; e++)
        if (parsed->versions[e] >= 0 &&
            parsed->versions[e] != (int)execution_version(&parsed->events, execution, e))
            return true;
    question->is_coherent = true;
    question->is_allowed = machine_allows(&question->machine, execution);
    return !question->is_allowed;
}

bool listing_text_allows(const char *text, Model model)
{
    Question question = {0};
    listing_text_parse(text, &question.parsed);
    machine_init(&question.machine, model, &question.parsed.listing, &question.parsed.events);
    listing_text_visit(&question.parsed, ask, &question);
    if (!question.is_coherent)
        g_error("no coherent execution matches '%s'", text);
    return question.is_allowed;
}
