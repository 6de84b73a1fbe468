/* AArch64 and 32-bit ARM, where the first operand is the one written and memory is in brackets.
 * A load-exclusive and the store-exclusive after it make one update, or a compare-exchange if the
 * store can be skipped; the loop that retries them leaves no trace. */
#include "cfg/assembly/reader.h"

#include <string.h>

#define CONDITIONS "eq|ne|cs|hs|cc|lo|mi|pl|vs|vc|hi|ls|ge|lt|gt|le"

typedef enum {
    FORM_NONE,
    FORM_LOAD,
    FORM_STORE,
    FORM_LOAD_EXCLUSIVE,
    FORM_STORE_EXCLUSIVE,
    FORM_CAS,
    FORM_UPDATE,
    FORM_BLIND_UPDATE, /* gives no old value */
} Form;

typedef struct {
    Form form;
    bool acquires, releases, is_conditional;
    uint32_t memory; /* which operand */
    AsmStep step;
} MemoryInstruction;

static bool matches(const char *pattern, const char *text)
{
    return g_regex_match_simple(pattern, text, G_REGEX_RAW, 0);
}

/* NO_ID for a constant, a shift, or the zero register. */
static Register register_of(AsmReader *reader, const char *text)
{
    uint32_t number = operand_number(reader, text[0] == '#' ? text + 1 : text);
    if (number != NO_ID)
        return reader->out->homes.at[number];
    if (text[0] && strchr("xwr", text[0]) && g_ascii_isdigit(text[1]))
        return register_named(reader, text + 1);
    bool is_register = is_one_of(text, " sp lr ip fp ") ||
                       (text[0] && strchr("vqdsbh", text[0]) && g_ascii_isdigit(text[1]));
    return is_register ? register_named(reader, text) : NO_ID;
}

bool arm_translate_barrier(AsmReader *reader, const AsmLine *line)
{
    const char *option = line->count ? line->operands[line->count - 1] : "sy";
    if (!strcmp(line->mnemonic, "mcr") && line->count == 6 && !strcmp(line->operands[3], "c7") &&
        !strcmp(line->operands[4], "c10") && is_one_of(option, " 4 5 #4 #5 "))
        option = "sy"; /* ARMv6 has no instruction of its own */
    else if (!is_one_of(line->mnemonic, " dmb dsb "))
        return false;
    add_fence(reader,
              is_one_of(option, " sy ish osh ")       ? ORDER_SEQ_CST
              : is_one_of(option, " ld ishld oshld ") ? ORDER_ACQUIRE
              : is_one_of(option, " st ishst oshst ") ? ORDER_STORES
                                                      : ORDER_POSSIBLE,
              !strcmp(line->mnemonic, "dmb") && g_str_has_prefix(option, "ish"));
    reader->out->is_arm_barrier = reader->lines.count == 1;
    return true;
}

static uint64_t register_size(const AsmReader *reader, const char *text)
{
    if (reader->statement->dialect == DIALECT_ARM)
        return 4;
    const char *modifier = strchr(text, ':');
    const char *letters = "bhswdxq", *found = strchr(letters, modifier ? modifier[1] : text[0]);
    static const uint64_t sizes[] = {1, 2, 4, 4, 8, 8, 16};
    return found && *found ? sizes[found - letters] : 8;
}

/* [base], [base, #offset], [base, index], or an operand. False if the base is written back. */
static bool read_address(AsmReader *reader, const AsmLine *line, MemoryInstruction *instruction)
{
    const char *text = line->operands[instruction->memory];
    AsmStep *step = &instruction->step;
    if (text[0] != '[') {
        step->address = register_of(reader, text);
    } else if (g_str_has_suffix(text, "]")) {
        g_autofree char *inside = g_strndup(text + 1, strlen(text) - 2);
        g_auto(GStrv) parts = split_operands(inside);
        if (!parts[0])
            return false;
        step->address = pointer_among(reader, register_of(reader, parts[0]),
                                      parts[1] ? register_of(reader, parts[1]) : NO_ID);
        step->is_indexed = parts[1] && !read_number(parts[1] + (parts[1][0] == '#'), &step->offset);
    }
    return step->address != NO_ID && instruction->memory == line->count - 1;
}

static void read_mnemonic(const char *mnemonic, MemoryInstruction *instruction, char *width)
{
    static const struct {
        Form form;
        const char *stem;
    } forms[] = {
        {FORM_LOAD_EXCLUSIVE, "ld(?<a>a)?r?(?:xr|xp|ex)"},
        {FORM_STORE_EXCLUSIVE, "st(?<l>l)?r?(?:xr|xp|ex)"},
        {FORM_CAS, "casp?(?<a>a)?(?<l>l)?"},
        {FORM_UPDATE, "(?:swp|ld(?:add|clr|eor|set|[su]m(?:ax|in)))(?<a>a)?(?<l>l)?"},
        {FORM_BLIND_UPDATE, "st(?:add|clr|eor|set|[su]m(?:ax|in))(?<l>l)?"},
        {FORM_LOAD, "ld(?:u?r|n?p|(?<a>a)(?:pu?r|r)?)s?"},
        {FORM_STORE, "st(?:u?r|n?p|(?<l>l)(?:u?r)?)"},
    };
    for (size_t i = 0; instruction->form == FORM_NONE && i < G_N_ELEMENTS(forms); i++) {
        g_autofree char *pattern =
            g_strconcat("^", forms[i].stem, "(?<w>[bhwd])?(?<c>" CONDITIONS ")?$", NULL);
        g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_RAW, 0, NULL);
        g_autoptr(GMatchInfo) match = NULL;
        if (!g_regex_match(regex, mnemonic, 0, &match))
            continue;
        g_autofree char *acquire = g_match_info_fetch_named(match, "a");
        g_autofree char *release = g_match_info_fetch_named(match, "l");
        g_autofree char *suffix = g_match_info_fetch_named(match, "w");
        g_autofree char *condition = g_match_info_fetch_named(match, "c");
        instruction->form = forms[i].form;
        instruction->acquires = acquire && *acquire;
        instruction->releases = release && *release;
        instruction->is_conditional = condition && *condition;
        if (suffix)
            *width = *suffix;
    }
}

static uint32_t memory_operand_of(const AsmReader *reader, const AsmLine *line)
{
    for (uint32_t i = 0; i < line->count; i++)
        if (line->operands[i][0] == '[' || is_memory_operand(reader, line->operands[i]))
            return i;
    return NO_ID;
}

/* The form is FORM_NONE if the line is no access that we know. */
static MemoryInstruction read_access(AsmReader *reader, const AsmLine *line)
{
    MemoryInstruction instruction = {.memory = memory_operand_of(reader, line),
                                     .step = step_of(STEP_LOAD)};
    char width = '\0';
    if (instruction.memory == NO_ID || instruction.memory == 0 ||
        !read_address(reader, line, &instruction))
        return instruction;
    read_mnemonic(line->mnemonic, &instruction, &width);
    Form form = instruction.form;
    bool has_two_values = form == FORM_CAS || form == FORM_UPDATE;
    uint32_t values =
        (instruction.memory - (form == FORM_STORE_EXCLUSIVE)) / (has_two_values ? 2 : 1);
    const char *widths = "bhwd", *found = width ? strchr(widths, width) : NULL;
    instruction.step.size =
        found ? (uint64_t)1 << (found - widths)
              : values * register_size(reader, line->operands[instruction.memory - 1]);
    if (values == 0)
        instruction.form = FORM_NONE;
    return instruction;
}

static MemoryOrder order_of(bool acquires, bool releases)
{
    return acquires ? (releases ? ORDER_SEQ_CST : ORDER_ACQUIRE)
                    : (releases ? ORDER_RELEASE : ORDER_RELAXED);
}

/* Operands `first` up to `end`, in one new register. */
static Register gather(AsmReader *reader, const AsmLine *line, uint32_t first, uint32_t end,
                       AsmStepKind kind)
{
    Register all = new_register(reader);
    for (uint32_t i = first; i < end; i++)
        add_compute(reader, end - first == 1 ? kind : STEP_COMPUTE, all,
                    register_of(reader, line->operands[i]), i == first ? NO_ID : all);
    return all;
}

/* Adds the access, and gives its old value to operands `first` up to `end`. */
static void add_reading(AsmReader *reader, const AsmLine *line, AsmStep step, uint32_t first,
                        uint32_t end)
{
    step.dest = new_register(reader);
    add_step(reader, step);
    for (uint32_t i = first; i < end; i++)
        add_compute(reader, end - first == 1 && step.size >= 4 ? STEP_COPY : STEP_COMPUTE,
                    register_of(reader, line->operands[i]), step.dest, NO_ID);
}

static bool is_branch(const AsmLine *line)
{
    return line->mnemonic && line->count > 0 && strchr("bct", line->mnemonic[0]) &&
           matches("^(b\\.?(" CONDITIONS ")?|[ct]bn?z)$", line->mnemonic);
}

static bool is_plain_move(const AsmLine *line)
{
    return !strcmp(line->mnemonic, "mov") && line->count == 2;
}

/* A conditional or partial write keeps what the register held, so all but moves are taken to. */
static void translate_compute(AsmReader *reader, const AsmLine *line)
{
    if (line->count < 2 || g_str_has_prefix(line->mnemonic, "cm") ||
        is_one_of(line->mnemonic, " tst teq ccmp ccmn msr "))
        return;
    Register dest = register_of(reader, line->operands[0]);
    Register value = gather(reader, line, 1, line->count, STEP_COPY);
    if (is_plain_move(line))
        add_compute(reader, STEP_COPY, dest, value, NO_ID);
    else
        add_compute(reader, STEP_COMPUTE, dest, value, dest);
}

/* The nearest line in that direction that touches memory, if it has this form; else NO_ID. */
static uint32_t find_partner(AsmReader *reader, uint32_t index, int direction, Form form)
{
    for (int64_t i = (int64_t)index + direction; i >= 0 && i < reader->lines.count; i += direction)
        if (memory_operand_of(reader, &reader->lines.at[i]) != NO_ID)
            return read_access(reader, &reader->lines.at[i]).form == form ? (uint32_t)i : NO_ID;
    return NO_ID;
}

static bool is_written_between(AsmReader *reader, uint32_t first, uint32_t end, Register wanted)
{
    for (const AsmLine *line = &reader->lines.at[first]; line < &reader->lines.at[end]; line++)
        if (line->count > 1 && !is_branch(line) && !g_str_has_prefix(line->mnemonic, "cm") &&
            register_of(reader, line->operands[0]) == wanted)
            return true;
    return false;
}

/* What the store writes is either a register as it was, or made from the old value and the inputs
 * of the instructions between. */
static void translate_exclusive_pair(AsmReader *reader, uint32_t load, uint32_t store)
{
    const AsmLine *lines = reader->lines.at;
    MemoryInstruction reading = read_access(reader, &lines[load]);
    MemoryInstruction writing = read_access(reader, &lines[store]);
    AsmStep step = reading.step;
    step.kind = writing.is_conditional ? STEP_CAS : STEP_UPDATE;
    step.a = gather(reader, &lines[store], 1, writing.memory, STEP_COPY);
    bool is_computed = false;
    for (uint32_t i = 1; i < writing.memory; i++)
        is_computed |=
            is_written_between(reader, load, store, register_of(reader, lines[store].operands[i]));
    step.expected = new_register(reader);
    for (const AsmLine *line = &lines[load + 1]; line < &lines[store]; line++) {
        if (is_branch(line))
            step.kind = STEP_CAS;
        if (is_branch(line) || line->count < 2)
            continue;
        add_compute(reader, STEP_COMPUTE, step.expected, step.expected,
                    gather(reader, line, 0, line->count, STEP_COPY));
        if (is_computed)
            add_compute(reader, STEP_COMPUTE, step.a, step.a,
                        gather(reader, line, 1, line->count, STEP_COPY));
    }
    step.arith = is_computed ? ARITH_OTHER : ARITH_NONE;
    step.order = order_of(reading.acquires, writing.releases);
    step.failure_order = order_of(reading.acquires && step.kind == STEP_CAS, false);
    step.b = step.kind == STEP_CAS ? register_named(reader, "stored") : NO_ID;
    add_reading(reader, &lines[load], step, 0, reading.memory);
}

static void translate_exclusive_store(AsmReader *reader, uint32_t index,
                                      MemoryInstruction instruction)
{
    const AsmLine *line = &reader->lines.at[index];
    AsmStep step = instruction.step;
    if (find_partner(reader, index, -1, FORM_LOAD_EXCLUSIVE) == NO_ID) {
        step.kind = STEP_CAS;
        step.a = gather(reader, line, 1, instruction.memory, STEP_COPY);
        add_reading(reader, line, step, 0, 0);
    }
    add_compute(reader, STEP_COMPUTE, register_of(reader, line->operands[0]), NO_ID, NO_ID);
}

/* An update is blind, and does not acquire, if its old value goes to the zero register. */
static void translate_atomic(AsmReader *reader, const AsmLine *line, MemoryInstruction instruction)
{
    AsmStep step = instruction.step;
    uint32_t half = instruction.memory / 2;
    step.is_blind = instruction.form == FORM_BLIND_UPDATE ||
                    g_str_has_suffix(line->operands[instruction.form != FORM_CAS], "zr");
    instruction.acquires &= !step.is_blind;
    step.order = order_of(instruction.acquires, instruction.releases);
    if (instruction.form == FORM_CAS) {
        step.kind = STEP_CAS;
        step.a = gather(reader, line, half, instruction.memory, STEP_COPY);
        step.expected = gather(reader, line, 0, half, STEP_COPY);
        step.failure_order = order_of(instruction.acquires, false);
        add_reading(reader, line, step, 0, half);
        return;
    }
    step.kind = STEP_UPDATE;
    step.a = gather(reader, line, 0, 1, STEP_COPY);
    step.arith = g_str_has_prefix(line->mnemonic, "swp") ? ARITH_NONE : ARITH_OTHER;
    add_reading(reader, line, step, 1, instruction.memory);
}

/* The pair becomes one update, which has no room for a barrier between its halves. */
static bool has_barrier_between(const AsmReader *reader, uint32_t first, uint32_t end)
{
    for (const AsmLine *line = &reader->lines.at[first]; line < &reader->lines.at[end]; line++)
        if (line->mnemonic && is_one_of(line->mnemonic, " dmb dsb mcr "))
            return true;
    return false;
}

static bool translate_access(AsmReader *reader, uint32_t index)
{
    const AsmLine *line = &reader->lines.at[index];
    MemoryInstruction instruction = read_access(reader, line);
    AsmStep *step = &instruction.step;
    step->order = order_of(instruction.acquires, instruction.releases);
    Form form = instruction.form;
    uint32_t store =
        form == FORM_LOAD_EXCLUSIVE ? find_partner(reader, index, 1, FORM_STORE_EXCLUSIVE) : NO_ID;
    if (form == FORM_NONE || (instruction.is_conditional && form != FORM_STORE_EXCLUSIVE) ||
        (store != NO_ID && has_barrier_between(reader, index, store)))
        return false;
    if (store != NO_ID) {
        translate_exclusive_pair(reader, index, store);
    } else if (form == FORM_LOAD || form == FORM_LOAD_EXCLUSIVE) {
        if (instruction.acquires && !g_str_has_prefix(line->mnemonic, "ldap"))
            step->order = ORDER_SEQ_CST;
        add_reading(reader, line, *step, 0, instruction.memory);
    } else if (form == FORM_STORE) {
        step->kind = STEP_STORE;
        step->a = gather(reader, line, 0, instruction.memory, STEP_COPY);
        add_step(reader, *step);
    } else if (form == FORM_STORE_EXCLUSIVE) {
        translate_exclusive_store(reader, index, instruction);
    } else {
        translate_atomic(reader, line, instruction);
    }
    return true;
}

static bool translate_branch(AsmReader *reader, uint32_t index)
{
    const AsmLine *line = &reader->lines.at[index];
    uint32_t label = find_label(reader, index, line->operands[line->count - 1]);
    uint32_t store = find_partner(reader, index, -1, FORM_STORE_EXCLUSIVE);
    bool is_always = !strcmp(line->mnemonic, "b");
    bool follows_store = store != NO_ID;
    for (uint32_t i = store + 1; follows_store && i < index; i++)
        follows_store = !is_branch(&reader->lines.at[i]) && !reader->lines.at[i].label;
    if (follows_store && !is_always && label < store)
        return true;
    bool skips_store = find_partner(reader, index, -1, FORM_LOAD_EXCLUSIVE) != NO_ID &&
                       find_partner(reader, index, 1, FORM_STORE_EXCLUSIVE) != NO_ID &&
                       (index + 1 == reader->lines.count || !is_branch(line + 1));
    return add_jump(reader, is_always ? STEP_JUMP : STEP_BRANCH, label,
                    skips_store && label > index ? register_named(reader, "stored") : NO_ID);
}

/* A bare word that is not listed may be an assembler's macro, which could do anything. */
static bool does_more_than_it_shows(const AsmLine *line)
{
    static const char *const patterns[] = {"bl*",     "bx*",    "br*",   "*ret*", "s[vm]c*", "swi*",
                                           "hvc",     "*push*", "vpop*", "pop*",  "[di]c",   "mcr*",
                                           "d[ms]b*", "ld*",    "st*",   "vld*",  "vst*",    NULL};
    if (line->count == 0)
        return !is_one_of(line->mnemonic, " nop yield wfe wfi sev sevl isb sb csdb clrex ");
    return matches_any(patterns, line->mnemonic) || !strcmp(line->operands[0], "pc");
}

bool arm_translate(AsmReader *reader, uint32_t index)
{
    const AsmLine *line = &reader->lines.at[index];
    const char *mnemonic = line->mnemonic;
    if (is_one_of(mnemonic, " prfm prfum pld pldw pli ") || g_str_has_prefix(mnemonic, "it"))
        return true;
    if (memory_operand_of(reader, line) != NO_ID)
        return translate_access(reader, index);
    if (is_branch(line))
        return translate_branch(reader, index);
    if (does_more_than_it_shows(line))
        return false;
    reader->out->has_hidden_results |= line->count > 3;
    translate_compute(reader, line);
    return true;
}
