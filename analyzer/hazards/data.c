#include "analyzer/hazards/data.h"

#include "analyzer/hazards/hazards.h"
#include <string.h>

enum { MAX_DEPTH = 6, MAX_STEPS = 32 };

typedef enum { KEY_MEMBER, KEY_OBJECT, KEY_POINTEE, KEY_PARAMETER, KEY_RESULT } KeyKind;

Data data_new(const Program *program)
{
    Data data = {.program = program, .strings = g_string_chunk_new(1 << 14)};
    VEC_PUSH(data.all, (Datum){.text = UNSEEN_NAME, .holder = NO_ID});
    return data;
}

void data_clear(Data *data)
{
    VEC_FREE(data->all);
    intmap_clear(&data->by_key);
    g_string_chunk_free(data->strings);
}

/* The text is the three parts in a row. */
static DatumId datum_for(Data *data, KeyKind kind, uint64_t key, const char *const parts[3],
                         DatumId holder)
{
    DatumId *id = intmap_slot(&data->by_key, key << 3 | kind);
    if (*id == NO_ID) {
        g_autofree char *text = g_strconcat(parts[0], parts[1], parts[2], NULL);
        *id = VEC_PUSH(data->all, (Datum){.text = g_string_chunk_insert(data->strings, text),
                                          .holder = holder});
    }
    return *id;
}

static bool is_number(const Body *body, VarId var)
{
    const Node *node = body_definition(body, var);
    return var == NO_ID ||
           (node && (node->op == OP_CONST || (node->op == OP_ARITH && node->arith == ARITH_MUL)));
}

/* The operand that an address comes from; NO_ID if it begins at this node. */
static VarId source_of(const Body *body, const Node *node)
{
    if (node_is(node, TRAIT_DERIVES))
        return node->a;
    if (node->op == OP_ARITH && arith_is(node, TRAIT_KEEPS_POINTERS))
        return is_number(body, node->a) ? node->b : node->a;
    if (node->op == OP_PHI)
        VEC_EACH (operand, body_extra(body, node))
            if (!is_number(body, *operand) && *operand < node->dest)
                return *operand;
    return NO_ID;
}

VarId pointer_origin(const Body *body, VarId pointer)
{
    for (unsigned steps = 0; steps < MAX_STEPS && body_definition(body, pointer); steps++) {
        VarId source = source_of(body, body_definition(body, pointer));
        if (source == NO_ID)
            break;
        pointer = source;
    }
    return pointer == NO_ID ? NO_ID : body->number[pointer];
}

static DatumId name_object(Data *data, ObjectId id)
{
    const Object *object = &data->program->objects.at[id];
    /* A header gives each file its own copy of a static variable. */
    Position at = object->position;
    DatumId datum = datum_for(data, KEY_OBJECT,
                              hash_mix(key_of(at.file, at.line) ^ (uintptr_t)object->name << 20),
                              (const char *[]){object->name ? object->name : "", "", ""}, NO_ID);
    data->all.at[datum].declaration = at;
    return datum;
}

/* A record without a tag goes by what holds it. */
static DatumId name_member(Data *data, const Body *body, const Node *node, unsigned depth);

/* The next member or variable that the address lies in, past indices; else where it begins. */
static const Node *enclosing(const Body *body, VarId *pointer)
{
    const Node *node = body_definition(body, *pointer);
    for (unsigned steps = 0;
         steps < MAX_STEPS && node && node->op != OP_MEMBER && source_of(body, node) != NO_ID;
         steps++) {
        *pointer = source_of(body, node);
        node = body_definition(body, *pointer);
    }
    return node;
}

static DatumId name_parameter(Data *data, const Body *body, VarId pointer)
{
    const Function *function = &data->program->functions.at[body->id];
    const char *type = NULL;
    for (uint32_t i = 0; i < MIN(body->parameters.count, function->parameters.count); i++)
        type = body->parameters.at[i] == pointer ? function->parameters.at[i].pointee : type;
    if (!type || g_str_equal(type, "void"))
        return UNSEEN_DATA;
    return datum_for(data, KEY_PARAMETER,
                     hash_mix(key_of(function->position.file, g_str_hash(type))),
                     (const char *[]){"*(", type, " *)"}, NO_ID);
}

static DatumName name_at(Data *data, const Body *body, VarId pointer, unsigned depth)
{
    const Node *node = enclosing(body, &pointer);
    if (!node || depth > MAX_DEPTH)
        return (DatumName){node ? UNSEEN_DATA : name_parameter(data, body, pointer), NO_ID};
    DatumName name = {UNSEEN_DATA, node->op == OP_PHI ? node->detail : body->definition[pointer]};
    const Node *callee = node->op == OP_CALL ? body_definition(body, node->a) : NULL;
    if (node->op == OP_OBJECT) {
        name.datum = name_object(data, node->detail);
    } else if (node->op == OP_MEMBER) {
        /* A record of one member is only a wrapping. */
        const Node *holder = enclosing(body, &(VarId){node->a});
        if (member_record(data->program, node->detail)->members.count == 1 && holder &&
            (holder->op == OP_MEMBER || holder->op == OP_OBJECT))
            return name_at(data, body, node->a, depth + 1);
        name.datum = name_member(data, body, node, depth);
    } else if (node_is(node, TRAIT_READS)) {
        DatumId holder = name_at(data, body, node->a, depth + 1).datum;
        if (holder != UNSEEN_DATA)
            name.datum = datum_for(data, KEY_POINTEE, holder,
                                   (const char *[]){data->all.at[holder].text, "[]", ""}, holder);
    } else if (callee && callee->op == OP_FUNCTION) {
        name.datum = datum_for(
            data, KEY_RESULT, callee->detail,
            (const char *[]){"*", data->program->functions.at[callee->detail].name, "()"}, NO_ID);
    }
    return name;
}

static DatumId name_member(Data *data, const Body *body, const Node *node, unsigned depth)
{
    const char *tag = member_record(data->program, node->detail)->name;
    DatumId known = intmap_get(&data->by_key, (uint64_t)node->detail << 3 | KEY_MEMBER);
    if (known != NO_ID)
        return known;
    if (*tag == '@') {
        DatumId holder = name_at(data, body, node->a, depth + 1).datum;
        tag = data->all.at[holder].text;
    }
    const char *member = data->program->members.at[node->detail].name;
    return datum_for(data, KEY_MEMBER, node->detail,
                     (const char *[]){tag, *member ? "." : "", member}, NO_ID);
}

DatumName data_name(Data *data, const Body *body, VarId pointer)
{
    return name_at(data, body, pointer, 0);
}
