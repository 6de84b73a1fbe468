/* The accesses and results that the letters of the library table stand for. */
#include "alias/library.h"

#include <string.h>

static char letter_for(const Expansion *x, uint32_t index)
{
    const char *letters = x->function->arguments;
    size_t count = strcspn(letters, "*");
    if (index < count)
        return letters[index];
    if (!letters[count])
        return '-';
    const Name *name = call_argument_name(x->d->code, x->site, index);
    bool may_take_count =
        name && name->size > 0 && x->d->code->program->calls.at[x->site->call].has_count_format;
    return (char)(may_take_count ? 'x' : letters[count - 1]);
}

static VarId draft_allocation(const Expansion *x, VarId count, VarId size)
{
    Draft *d = x->d;
    ObjectId object = code_add_object(d->code, x->site->name, STORAGE_HEAP, d->id);
    d->code->objects.at[object].declared.position = x->site->position;
    VarId memory = draft_value(d, OP_ALLOCATE, count, object);
    VEC_LAST(d->body->nodes).b = size;
    return memory;
}

/* Pointers in a buffer that is sent may come out of a call that we cannot match with this one. */
static void draft_sending(const Expansion *x, VarId buffer)
{
    if (x->function->behaviour == DOES_SEND && !strchr(x->function->arguments, '*'))
        draft_poke(x->d, draft_address(x->d, HIDDEN_LOST), draft_peek(x->d, buffer, 0), 0);
}

/* A list of buffers may be two pointers away, as in a message header. */
static void draft_scattered(const Expansion *x, unsigned op, uint32_t index)
{
    VarId first = draft_peek(x->d, library_argument(x, index), 0);
    VarId buffers = draft_variable(x->d);
    draft_copy(x->d, buffers, first);
    if (strstr(x->site->name, "msg")) {
        NodeId choice = draft_choice(x->d);
        draft_copy(x->d, buffers, draft_peek(x->d, first, 0));
        draft_merge(x->d, choice);
    }
    Node node = call_access(x->d, x->site, op, index, ROLE_LIBRARY);
    node.a = buffers;
    draft_node(x->d, node);
    draft_sending(x, buffers);
}

static VarId draft_filled_allocation(const Expansion *x, VarId count, VarId size)
{
    Node fill = call_access(x->d, x->site, OP_STORE, NO_ID, ROLE_LIBRARY);
    VEC_LAST(x->d->code->accesses).access.name.text = "new memory";
    fill.a = draft_allocation(x, count, size);
    draft_node(x->d, fill);
    return fill.a;
}

static VarId draft_zeroed_allocation(const Expansion *x)
{
    VarId zero = draft_constant(x->d, 0);
    VarId memory = draft_filled_allocation(x, library_argument(x, 0), library_argument(x, 1));
    VEC_LAST(x->d->body->nodes).b = zero;
    return memory;
}

static VarId draft_stored_pointer(const Expansion *x, char letter)
{
    if (letter == 'n')
        return draft_allocation(x, NO_ID, NO_ID);
    if (letter == 'N' || letter == 'G')
        return draft_filled_allocation(x, NO_ID, NO_ID);
    if (letter == 'e')
        return draft_value(x->d, OP_INSIDE, library_argument(x, 0), NO_ID);
    return draft_address(x->d, HIDDEN_LIBC);
}

static void draft_argument_access(const Expansion *x, unsigned op, uint32_t index, char letter)
{
    const Name *name = call_argument_name(x->d->code, x->site, index);
    Node node = call_access(x->d, x->site, op, index, letter == 'f' ? ROLE_FREE : ROLE_LIBRARY);
    if (strchr("RWS", letter)) {
        node.b = letter == 'S' ? library_argument(x, 1) : NO_ID;
        draft_give_size(x->d, &node, x->size);
    } else if (strchr("io", letter)) {
        node.imm = name && name->size > 1 ? (int64_t)name->size : 0;
    } else if (strchr("nNGel", letter)) {
        node.imm = pointer_size(x->d);
        node.b = draft_stored_pointer(x, letter);
    }
    draft_node(x->d, node);
    if (strchr(op == OP_LOAD ? "v" : "VG", letter))
        draft_scattered(x, op, index);
    bool is_printed = strchr(x->function->arguments, '*') && name && name->size != 1; /* by %p */
    if (op == OP_LOAD && is_printed)
        draft_poke(x->d, draft_address(x->d, HIDDEN_LOST), node.a, 0);
    else if (op == OP_LOAD && letter == 'r')
        draft_sending(x, node.a);
}

void draft_library_accesses(const Expansion *x, unsigned op)
{
    for (uint32_t i = 0; i < x->site->arguments.count; i++) {
        char letter = letter_for(x, i);
        if (letter == 'p' && op == OP_LOAD)
            draft_poke(x->d, draft_address(x->d, HIDDEN_LOST), library_argument(x, i), 0);
        if (strchr(op == OP_LOAD ? "rRivVx" : "wWSoVfnNGelx", letter) &&
            call_passes_pointer(x->d->code, x->site, i))
            draft_argument_access(x, op, i, letter);
    }
}

/* The functions of one row of the table share a buffer, which may point into itself. */
static VarId draft_result_buffer(const Expansion *x)
{
    Code *code = x->d->code;
    ObjectId *object = intmap_slot(&code->result_buffers, (uintptr_t)x->function);
    if (*object == NO_ID)
        *object = code_add_object(code, code_format(code, "the result of %s", x->site->name),
                                  STORAGE_STATIC, NO_ID);
    Node fill = call_access(x->d, x->site, OP_STORE, NO_ID, ROLE_LIBRARY);
    fill.a = draft_address(x->d, *object);
    fill.b = draft_value(x->d, OP_INSIDE, fill.a, NO_ID);
    draft_node(x->d, fill);
    return fill.a;
}

VarId draft_library_result(const Expansion *x)
{
    switch (x->function->result) {
    case '-':
        return NO_ID;
    case '<':
        return draft_value(x->d, OP_INSIDE, library_argument(x, 0), NO_ID);
    case 'l':
        return draft_address(x->d, HIDDEN_LIBC);
    case 'a':
        return draft_address(x->d, HIDDEN_ARGUMENT_TEXT);
    case 'b':
        return draft_result_buffer(x);
    case 't':
        return draft_address(x->d, HIDDEN_ERRNO);
    case 'n':
        return draft_allocation(x, NO_ID, NO_ID);
    case 'm':
    case 'M':
        return draft_allocation(x, library_argument(x, x->function->result == 'M'), NO_ID);
    case 's':
        return draft_address(x->d, HIDDEN_SELF);
    case '?':
        return draft_either(x->d, draft_filled_allocation(x, NO_ID, NO_ID),
                            library_argument(x, (uint32_t)strcspn(x->function->arguments, "w")));
    case 'w':
        return draft_filled_allocation(x, NO_ID, NO_ID);
    case 'c':
        return draft_zeroed_allocation(x);
    default:
        return library_argument(x, (uint32_t)(x->function->result - '0'));
    }
}
