/* Gives operands their registers, and hands each instruction to its dialect. */
#include "cfg/assembly/reader.h"

#include <string.h>

enum { LINE_LIMIT = 2000 };

bool constraint_is_memory(Dialect dialect, const char *constraint)
{
    constraint += strspn(constraint, "=+&%*");
    bool is_arm_memory = dialect != DIALECT_X86 && (*constraint == 'Q' || *constraint == 'U');
    return is_arm_memory || (*constraint && !constraint[strspn(constraint, "moV<>,")]);
}

bool read_number(const char *text, int64_t *value)
{
    char *end;
    *value = g_ascii_strtoll(text, &end, 0);
    return end != text && *end == '\0';
}

uint32_t operand_number(const AsmReader *reader, const char *text)
{
    if (text[0] != '$' || !g_ascii_isdigit(text[1]))
        return NO_ID;
    char *end;
    uint64_t number = g_ascii_strtoull(text + 1, &end, 10);
    bool is_whole = !*end || (*end == ':' && end[1] && !end[2]);
    return is_whole && number < reader->statement->operand_count ? (uint32_t)number : NO_ID;
}

bool is_memory_operand(const AsmReader *reader, const char *text)
{
    const AsmStatement *statement = reader->statement;
    uint32_t number = operand_number(reader, text);
    return number != NO_ID &&
           constraint_is_memory(statement->dialect, statement->operands[number].constraint);
}

Register pointer_among(const AsmReader *reader, Register base, Register index)
{
    Register found = base;
    for (uint32_t i = 0; i < reader->statement->operand_count; i++) {
        Register home =
            reader->statement->operands[i].is_pointer ? reader->out->homes.at[i] : NO_ID;
        if (home != NO_ID && home == base)
            return base;
        if (home != NO_ID && home == index)
            found = index;
    }
    return found;
}

Register new_register(AsmReader *reader)
{
    return reader->out->register_count++;
}

Register register_named(AsmReader *reader, const char *name)
{
    Register known = GPOINTER_TO_UINT(g_hash_table_lookup(reader->registers, name));
    if (!known) {
        known = new_register(reader) + 1;
        g_hash_table_insert(reader->registers, g_strdup(name), GUINT_TO_POINTER(known));
    }
    return known - 1;
}

uint32_t find_label(const AsmReader *reader, uint32_t line, const char *target)
{
    const Lines *lines = &reader->lines;
    if (*target == '$') /* of an asm goto */
        return g_str_has_suffix(target, ":l") ? lines->count : NO_ID;
    size_t digits = strspn(target, "0123456789");
    bool is_local = digits > 0 && is_one_of(target + digits, " b f ");
    g_autofree char *name = g_strndup(target, is_local ? digits : strlen(target));
    int direction = is_local && target[digits] == 'b' ? -1 : 1;
    for (int64_t i = is_local ? line : 0; i >= 0 && i < lines->count; i += direction)
        if (!g_strcmp0(lines->at[i].label, name))
            return (uint32_t)i;
    return NO_ID;
}

AsmStep step_of(AsmStepKind kind)
{
    return (AsmStep){
        .kind = kind, .dest = NO_ID, .a = NO_ID, .b = NO_ID, .expected = NO_ID, .address = NO_ID};
}

void add_step(AsmReader *reader, AsmStep step)
{
    VEC_PUSH(reader->out->steps, step);
}

void add_compute(AsmReader *reader, AsmStepKind kind, Register dest, Register a, Register b)
{
    AsmStep step = step_of(kind);
    step.arith = ARITH_OTHER;
    step.dest = dest;
    step.a = a;
    step.b = b;
    if (dest != NO_ID)
        add_step(reader, step);
}

void add_fence(AsmReader *reader, MemoryOrder order, bool is_ordinary)
{
    reader->out->is_ordinary_fence = is_ordinary && reader->lines.count == 1;
    AsmStep step = step_of(STEP_FENCE);
    step.order = order;
    add_step(reader, step);
}

bool add_jump(AsmReader *reader, AsmStepKind kind, uint32_t label, Register condition)
{
    AsmStep step = step_of(kind);
    step.label = label;
    step.a = condition;
    add_step(reader, step);
    return label != NO_ID;
}

static Register home_of(AsmReader *reader, uint32_t number)
{
    const AsmStatement *statement = reader->statement;
    const char *constraint = statement->operands[number].constraint;
    int64_t tied;
    if (read_number(constraint + strspn(constraint, "%"), &tied) && tied >= 0 && tied < number)
        return reader->out->homes.at[tied];
    const char *name = statement->dialect == DIALECT_X86 ? x86_register_of(constraint) : NULL;
    return name ? register_named(reader, name) : number;
}

static bool translate_line(AsmReader *reader, uint32_t index)
{
    const AsmLine *line = &reader->lines.at[index];
    if (line->label)
        return add_jump(reader, STEP_LABEL, index, NO_ID);
    if (line->mnemonic[0] == '.')
        return g_str_has_prefix(line->mnemonic, ".cfi_") ||
               is_one_of(line->mnemonic, " .align .p2align .balign .arch .arch_extension .cpu "
                                         ".syntax .att_syntax ");
    switch (reader->statement->dialect) {
    case DIALECT_X86:
        return arm_translate_barrier(reader, line) || x86_translate(reader, index);
    case DIALECT_AARCH64:
    case DIALECT_ARM:
        return arm_translate_barrier(reader, line) || arm_translate(reader, index);
    default:
        return arm_translate_barrier(reader, line) || is_one_of(line->mnemonic, " nop pause ");
    }
}

/* An address in a register that nothing here fills comes from somewhere that we cannot see. */
static bool addresses_are_known(const Assembly *assembly, const AsmStatement *statement)
{
    bool are_known = true;
    bool *is_filled = g_new0(bool, assembly->register_count + 1);
    for (uint32_t i = 0; i < statement->operand_count; i++) {
        const AsmOperand *operand = &statement->operands[i];
        is_filled[assembly->homes.at[i]] |=
            operand->constraint[0] != '=' ||
            constraint_is_memory(statement->dialect, operand->constraint);
    }
    VEC_EACH (step, assembly->steps) {
        bool is_access = step->kind >= STEP_LOAD && step->kind <= STEP_CAS;
        are_known &= !is_access || (step->address != NO_ID && is_filled[step->address]);
        if (step->dest != NO_ID)
            is_filled[step->dest] = is_access || (step->a != NO_ID && is_filled[step->a]) ||
                                    (step->b != NO_ID && is_filled[step->b]);
    }
    g_free(is_filled);
    return are_known;
}

bool assembly_translate(Assembly *assembly, const AsmStatement *statement)
{
    *assembly = (Assembly){.register_count = statement->operand_count};
    g_autoptr(GHashTable) registers = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    AsmReader reader = {.statement = statement, .out = assembly, .registers = registers};
    for (uint32_t i = 0; i < statement->operand_count; i++) {
        Register home = home_of(&reader, i);
        VEC_PUSH(assembly->homes, home);
    }
    template_read(&reader.lines, statement);
    assembly->label_count = reader.lines.count + 1;
    bool is_understood = reader.lines.count <= LINE_LIMIT;
    for (uint32_t i = 0; is_understood && i < reader.lines.count; i++)
        is_understood = translate_line(&reader, i);
    add_jump(&reader, STEP_LABEL, reader.lines.count, NO_ID);
    template_clear(&reader.lines);
    return is_understood && addresses_are_known(assembly, statement);
}

void assembly_clear(Assembly *assembly)
{
    VEC_FREE(assembly->steps);
    VEC_FREE(assembly->homes);
}
