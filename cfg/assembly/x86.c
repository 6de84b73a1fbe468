/* x86 in AT&T syntax, where the last operand is the one written. An instruction without a memory
 * operand only computes, unless it is listed as doing more. */
#include "cfg/assembly/reader.h"

#include <fnmatch.h>
#include <string.h>

typedef struct {
    AsmReader *reader;
    const AsmLine *line;
    char *verb;      /* the mnemonic without its size */
    uint32_t memory; /* which operand is in memory, or NO_ID */
    AsmStep access;
} X86Instruction;

const char *x86_register_of(const char *constraint)
{
    static const char *const names[][2] = {{"a", "ax"},      {"b", "bx"},     {"c", "cx"},
                                           {"d", "dx"},      {"S", "si"},     {"D", "di"},
                                           {"@ccz", "zero"}, {"@cce", "zero"}};
    constraint += strspn(constraint, "=+&%");
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++)
        if (!strcmp(constraint, names[i][0]))
            return names[i][1];
    return NULL;
}

/* All widths of a machine register are one. NO_ID for a constant. */
static Register register_of(AsmReader *reader, const char *text)
{
    uint32_t number = operand_number(reader, text[0] == '#' ? text + 1 : text);
    if (number != NO_ID)
        return reader->out->homes.at[number];
    if (text[0] != '%' || !text[1])
        return NO_ID;
    g_autofree char *name = g_strdup(text + 1);
    if (name[0] == 'r' && g_ascii_isdigit(name[1]))
        name[1 + strspn(name + 1, "0123456789")] = '\0';
    else if (is_one_of(name, " al ah bl bh cl ch dl dh "))
        name[1] = 'x';
    else if (is_one_of(name, " sil dil bpl spl "))
        name[2] = '\0';
    bool is_wide = (name[0] == 'e' || name[0] == 'r') && g_ascii_isalpha(name[1]);
    return register_named(reader, name + is_wide);
}

/* Writing to one leaves the rest of the register as it was. */
static bool is_part_of_register(const char *text)
{
    static const char *const parts[] = {"%[abcd][lhx]", "%[sd]i", "%[sd]il", "%r*[0-9][bw]", NULL};
    return matches_any(parts, text);
}

static bool is_memory(const AsmReader *reader, const char *text)
{
    const char *modifier = strchr(text, ':'); /* these print an address, or a bare symbol */
    if (operand_number(reader, text) != NO_ID)
        return is_memory_operand(reader, text) || (modifier && strchr("acp", modifier[1]));
    return text[0] != '#' && !g_str_has_prefix(text, "%st(") &&
           (text[0] != '%' || strpbrk(text, ":("));
}

/* offset(base, index, scale), or an operand. */
static void read_address(AsmReader *reader, const char *text, AsmStep *access)
{
    uint32_t number = operand_number(reader, text);
    const char *open = strrchr(text, '(');
    if (number != NO_ID) {
        access->address = reader->out->homes.at[number];
        access->size =
            is_memory_operand(reader, text) ? reader->statement->operands[number].size : 0;
        access->is_indexed = g_str_has_suffix(text, ":h");
    } else if (open && text[0] != '%') {
        g_autofree char *offset = g_strstrip(g_strndup(text, (size_t)(open - text)));
        g_autofree char *inside = g_strndup(open + 1, strcspn(open + 1, ")"));
        g_auto(GStrv) parts = split_operands(inside);
        if (!parts[0] || g_ascii_isalpha(*offset) || *offset == '_')
            return;
        access->address = pointer_among(reader, register_of(reader, parts[0]),
                                        parts[1] ? register_of(reader, parts[1]) : NO_ID);
        access->is_indexed = parts[1] || (*offset && !read_number(offset, &access->offset));
    }
}

static uint64_t suffix_size(char suffix)
{
    const char *found = suffix ? strchr("bwlq", suffix) : NULL;
    return !found ? 0 : suffix == 'b' ? 1 : suffix == 'w' ? 2 : suffix == 'l' ? 4 : 8;
}

static void read_size(X86Instruction *instruction)
{
    static const char sized[] =
        " mov movnti xchg xadd cmpxchg inc dec add sub adc sbb and or xor neg "
        "not bt bts btr btc cmp test lea push pop nop crc32 mul div idiv ";
    static const char *const wide[] = {"*dq*", "*p[sd]", "*save*", "*rstor*", NULL};
    char *verb = instruction->verb;
    size_t length = strlen(verb);
    g_autofree char *stem = g_strndup(verb, length - 1);
    if (is_one_of(verb, " cmpxchg8b cmpxchg16b ")) {
        instruction->access.size = verb[strlen("cmpxchg")] == '8' ? 8 : 16;
    } else if (fnmatch("movz??", verb, 0) == 0 ||
               (fnmatch("movs??", verb, 0) == 0 && suffix_size(verb[length - 1]))) {
        instruction->access.size = suffix_size(verb[length - 2]);
    } else if (!is_one_of(verb, sized) && is_one_of(stem, sized) && suffix_size(verb[length - 1])) {
        instruction->access.size = suffix_size(verb[length - 1]);
        verb[length - 1] = '\0';
    } else if (matches_any(wide, verb) && instruction->access.size < 16) {
        instruction->access.size = 0; /* the operand only marks where it starts */
    }
}

/* The operands other than the memory one and `except`, in one register; NO_ID if there are none. */
static Register sources_of(const X86Instruction *instruction, uint32_t except)
{
    AsmReader *reader = instruction->reader;
    Register all = NO_ID;
    for (uint32_t i = 0; i < instruction->line->count; i++) {
        const char *text = instruction->line->operands[i];
        Register source =
            i == instruction->memory || i == except ? NO_ID : register_of(reader, text);
        AsmStep constant = step_of(STEP_CONSTANT);
        if (i != except && text[0] == '#' && read_number(text + 1, &constant.offset)) {
            source = constant.dest = new_register(reader);
            add_step(reader, constant);
        }
        if (source != NO_ID && all != NO_ID) {
            Register both = new_register(reader);
            add_compute(reader, STEP_COMPUTE, both, all, source);
            source = both;
        }
        all = source != NO_ID ? source : all;
    }
    return all;
}

static Register add_access(const X86Instruction *instruction, AsmStepKind kind, Register value)
{
    AsmStep step = instruction->access;
    step.kind = kind;
    step.a = value;
    step.dest = kind == STEP_STORE ? NO_ID : new_register(instruction->reader);
    add_step(instruction->reader, step);
    return step.dest;
}

static void translate_compare_exchange(X86Instruction *instruction)
{
    AsmReader *reader = instruction->reader;
    bool is_pair = strcmp(instruction->verb, "cmpxchg") != 0;
    Register desired = is_pair ? new_register(reader) : sources_of(instruction, NO_ID);
    if (is_pair)
        add_compute(reader, STEP_COMPUTE, desired, register_named(reader, "bx"),
                    register_named(reader, "cx"));
    instruction->access.b = register_named(reader, "zero");
    instruction->access.expected = register_named(reader, "ax");
    instruction->access.failure_order = ORDER_SEQ_CST;
    Register old = add_access(instruction, STEP_CAS, desired);
    add_compute(reader, is_pair ? STEP_COMPUTE : STEP_COPY, register_named(reader, "ax"), old,
                NO_ID);
    if (is_pair)
        add_compute(reader, STEP_COMPUTE, register_named(reader, "dx"), old, NO_ID);
}

static void set_flags(AsmReader *reader, Register a, Register b)
{
    add_compute(reader, STEP_COMPUTE, register_named(reader, "zero"), a, b);
}

static void translate_locked(X86Instruction *instruction)
{
    AsmReader *reader = instruction->reader;
    const char *verb = instruction->verb;
    instruction->access.order = ORDER_SEQ_CST;
    if (instruction->access.address == register_named(reader, "sp")) {
        add_fence(reader, ORDER_SEQ_CST, is_one_of(verb, " add or "));
    } else if (g_str_has_prefix(verb, "cmpxchg")) {
        translate_compare_exchange(instruction);
    } else {
        instruction->access.arith = !strcmp(verb, "xchg")           ? ARITH_NONE
                                    : is_one_of(verb, " add xadd ") ? ARITH_ADD
                                                                    : ARITH_OTHER;
        Register value = sources_of(instruction, NO_ID);
        Register old = add_access(instruction, STEP_UPDATE, value);
        if (is_one_of(verb, " xchg xadd "))
            add_compute(reader, STEP_COPY, value, old, NO_ID);
        set_flags(reader, old, NO_ID);
    }
}

/* What the instruction makes of `value`, which is its other operands, and the last one's `old`. */
static Register add_result(const X86Instruction *instruction, Register value, Register old)
{
    AsmReader *reader = instruction->reader;
    const char *verb = instruction->verb;
    if (is_one_of(verb, " mov movnti movq movd ") && value != NO_ID)
        return value;
    if (is_one_of(verb, " setz sete "))
        return register_named(reader, "zero");
    Register result = new_register(reader);
    if (g_str_has_prefix(verb, "set")) {
        add_compute(reader, STEP_COMPUTE, result, register_named(reader, "zero"), NO_ID);
        return result;
    }
    add_compute(reader, STEP_COMPUTE, result, value, old);
    set_flags(reader, result, NO_ID);
    reader->out->has_hidden_results = true;
    return result;
}

/* One register stands for all that has been pushed. */
static Register add_stack_traffic(AsmReader *reader, Register value)
{
    Register stack = register_named(reader, "stack");
    add_compute(reader, STEP_COMPUTE, stack, stack, value);
    return stack;
}

static void translate_plain(X86Instruction *instruction)
{
    AsmReader *reader = instruction->reader;
    const char *verb = instruction->verb;
    uint32_t last = instruction->line->count - 1, memory = instruction->memory;
    bool only_writes =
        strstr(verb, "mov") == verb + (verb[0] == 'v') || g_str_has_prefix(verb, "set");
    bool only_reads = is_one_of(verb, " cmp test bt push mul div idiv ");
    instruction->access.is_data = memory != last && !only_writes && !only_reads;
    Register value = sources_of(instruction, last), loaded = NO_ID;
    if (memory != NO_ID && !strcmp(verb, "lea"))
        loaded = instruction->access.address;
    else if (memory != NO_ID && (memory != last || !only_writes))
        loaded = add_access(instruction, STEP_LOAD, NO_ID);
    Register dest =
        memory == last ? loaded : register_of(reader, instruction->line->operands[last]);
    if (memory != last && loaded != NO_ID && value != NO_ID)
        add_compute(reader, STEP_COMPUTE, dest, dest, value);
    Register result =
        add_result(instruction, memory != last && loaded != NO_ID ? loaded : value, dest);
    if (is_one_of(verb, " xchg xadd cmpxchg "))
        add_compute(reader, STEP_COPY, verb[0] == 'x' ? value : register_named(reader, "ax"),
                    result, NO_ID);
    if (memory != last && is_part_of_register(instruction->line->operands[last])) {
        Register part = result;
        result = new_register(reader);
        add_compute(reader, STEP_COMPUTE, result, part, dest);
    }
    if (is_one_of(verb, " push pop "))
        result = add_stack_traffic(reader, result);
    reader->out->has_streaming_store |= memory == last && strstr(verb, "movnt");
    if (!only_reads && memory == last)
        add_access(instruction, STEP_STORE, result);
    else if (!only_reads)
        add_compute(reader, STEP_COPY, dest, result, NO_ID);
}

static bool does_more_than_it_shows(const AsmLine *line)
{
    static const char *const patterns[] = {
        "*call*",     "*ret",    "*ret[lq]",   "sys*",     "int",       "loop*",
        "ljmp*",      "movs",    "movs[bwlq]", "stos*",    "lods*",     "cmps",
        "cmps[bwlq]", "scas*",   "xlat*",      "in",       "in[sbwl]",  "ins[bwl]",
        "out*",       "xbegin",  "xsave*",     "xrstor*",  "*maskmovq", "*maskmovdqu",
        "movdir*",    "enqcmd*", "clzero",     "cmp*xadd", NULL};
    return matches_any(patterns, line->mnemonic) ||
           (line->is_repeated && strcmp(line->mnemonic, "nop") != 0);
}

/* A word that is not listed may be an assembler's macro, which could do anything. */
static bool translate_bare(AsmReader *reader, const char *verb)
{
    static const struct {
        const char *verbs;
        MemoryOrder order;
    } fences[] = {{" mfence ", ORDER_SEQ_CST},
                  {" lfence ", ORDER_ACQUIRE},
                  {" sfence ", ORDER_STORES},
                  {" cpuid serialize ", ORDER_POSSIBLE}};
    static const char *const computing[] = {
        "cpuid",   "serialize", "rdtsc", "rdtscp", "rdpmc",  "xgetbv", "cb*w",   "c[wdlq]t[ldqo]",
        "cwd",     "cwde",      "cdq",   "cdqe",   "cqo",    "cl[cd]", "st[cd]", "cmc",
        "[ls]ahf", "pushf*",    "popf*", "emms",   "vzero*", "fwait",  "fninit", "fnclex",
        "fsqrt",   "frndint",   "wait",  "int3",   "ud2*",   "hlt",    "endbr*", NULL};
    for (size_t i = 0; i < G_N_ELEMENTS(fences); i++)
        if (is_one_of(verb, fences[i].verbs))
            add_fence(reader, fences[i].order, fences[i].order != ORDER_POSSIBLE);
    if (is_one_of(verb, " mfence lfence sfence pause nop "))
        return true;
    reader->out->has_hidden_results = true;
    set_flags(reader, NO_ID, NO_ID);
    return matches_any(computing, verb);
}

/* A bit's number in a register may lead beyond the operand. */
static bool reaches_past_operand(const X86Instruction *instruction)
{
    return is_one_of(instruction->verb, " bt bts btr btc ") && instruction->line->count == 2 &&
           instruction->line->operands[0][0] != '#';
}

bool x86_translate(AsmReader *reader, uint32_t index)
{
    const AsmLine *line = &reader->lines.at[index];
    if (does_more_than_it_shows(line))
        return false;
    if (line->mnemonic[0] == 'j')
        return line->count == 1 &&
               add_jump(reader, strcmp(line->mnemonic, "jmp") ? STEP_BRANCH : STEP_JUMP,
                        find_label(reader, index, line->operands[0]), NO_ID);
    g_autofree char *verb = g_strdup(line->mnemonic);
    X86Instruction instruction = {reader, line, verb, NO_ID, step_of(STEP_LOAD)};
    for (uint32_t i = 0; i < line->count; i++) {
        if (!is_memory(reader, line->operands[i]))
            continue;
        if (instruction.memory != NO_ID)
            return false;
        instruction.memory = i;
        read_address(reader, line->operands[i], &instruction.access);
    }
    read_size(&instruction);
    instruction.access.is_indexed |= reaches_past_operand(&instruction);
    bool is_flush = is_one_of(verb, " clflush clflushopt clwb ");
    reader->out->has_cache_flush |= is_flush;
    if (is_flush || g_str_has_prefix(verb, "prefetch") || !strcmp(verb, "nop"))
        return true;
    if (instruction.memory != NO_ID && (line->is_locked || !strcmp(verb, "xchg")))
        translate_locked(&instruction);
    else if (line->is_locked || is_one_of(verb, " cmpxchg8b cmpxchg16b "))
        return false;
    else if (line->count == 0)
        return translate_bare(reader, verb);
    else
        translate_plain(&instruction);
    return true;
}
