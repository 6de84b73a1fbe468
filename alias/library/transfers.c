/* Pointers that travel as bytes. Descriptors are not told apart: what any call sends, any call may
 * receive, through HIDDEN_KERNEL. What is printed, or may be taken out in a way that we cannot
 * follow, such as a byte at a time, goes to HIDDEN_LOST. */
#include "alias/library/library.h"

#include <string.h>

/* In words, which holds for 32 and 64 bits alike. A length follows each of the three pointers. */
enum {
    MESSAGE_NAME = 0,
    MESSAGE_VECTOR = 2,
    MESSAGE_CONTROL = 4,
    MESSAGE_STRIDE = 8, /* of struct mmsghdr */
};

static VarId draft_words_on(Draft *d, VarId address, VarId count, int64_t words)
{
    VarId moved = draft_value(d, OP_INDEX, address, NO_ID);
    VEC_LAST(d->body->nodes).b = count;
    VEC_LAST(d->body->nodes).imm = words * pointer_size(d);
    return moved;
}

static VarId draft_message_member(const LibraryCall *x, uint32_t index, int64_t word)
{
    Draft *d = x->d;
    VarId header = library_argument(x, index);
    if (x->size != NO_ID)
        header =
            draft_words_on(d, header, draft_value(d, OP_UNKNOWN, NO_ID, NO_ID), MESSAGE_STRIDE);
    VarId member = draft_words_on(d, header, draft_constant(d, word), 1);
    /* Two words, since a load of exactly one may be held to the member that `header` lies in. */
    return draft_peek(d, member, 2 * pointer_size(d));
}

VarId draft_message_buffers(const LibraryCall *x, uint32_t index)
{
    return draft_peek(x->d, draft_message_member(x, index, MESSAGE_VECTOR), 0);
}

void draft_message_details(const LibraryCall *x, unsigned op, uint32_t index)
{
    draft_buffer_access(x, OP_LOAD, index, draft_message_member(x, index, MESSAGE_VECTOR));
    draft_buffer_access(x, op, index, draft_message_member(x, index, MESSAGE_NAME));
    draft_buffer_access(x, op, index, draft_message_member(x, index, MESSAGE_CONTROL));
}

static VarId draft_kernel(Draft *d)
{
    return draft_inside(d, draft_address(d, HIDDEN_KERNEL));
}

static void draft_loss(Draft *d, VarId value)
{
    draft_poke(d, draft_address(d, HIDDEN_LOST), value, 0);
}

static void draft_send(Draft *d, VarId buffer, VarId size)
{
    draft_move(d, draft_kernel(d), buffer, size);
    draft_move(d, draft_inside(d, draft_address(d, HIDDEN_LOST)), buffer, size);
}

static void draft_send_value(Draft *d, VarId value)
{
    draft_poke(d, draft_kernel(d), value, 0);
    draft_loss(d, value);
}

static void draft_receive(Draft *d, VarId buffer, VarId size)
{
    draft_move(d, buffer, draft_kernel(d), size);
}

static void draft_printed_pointers(const LibraryCall *x, uint32_t index)
{
    const Name *name = call_argument_name(x->d->code->program, x->site, index);
    if (strchr(x->function->arguments, '*') && name && name->size != 1) /* by %p */
        draft_loss(x->d, library_argument(x, index));
    else if (x->function->behaviour == DOES_SEND && !strchr(x->function->arguments, '*'))
        draft_loss(x->d, draft_peek(x->d, library_argument(x, index), 0));
}

/* %ms allocates, and %p may give any pointer that was printed, perhaps by another thread. */
static void draft_scanned_pointers(const LibraryCall *x, VarId target, const char *type)
{
    Draft *d = x->d;
    if (type && !g_str_has_suffix(type, "*"))
        return;
    draft_poke(d, target, draft_filled_allocation(x, NO_ID, NO_ID), pointer_size(d));
    if (g_strcmp0(type, "char *") == 0)
        return;
    VarId shared = draft_library_object(d, &d->code->library, "scanned text", STORAGE_STATIC);
    draft_poke(d, shared, draft_peek(d, draft_address(d, HIDDEN_LOST), 0), 0);
    draft_poke(d, target, draft_peek(d, shared, 0), pointer_size(d));
}

void draft_travelling_pointers(const LibraryCall *x, uint32_t index, char letter)
{
    Draft *d = x->d;
    VarId argument = library_argument(x, index);
    const Name *name = call_argument_name(d->code->program, x->site, index);
    if (strchr("]})|", letter))
        draft_send(d, draft_inner_buffers(x, index, letter), NO_ID);
    if (strchr("[{|G", letter))
        draft_receive(d, draft_inner_buffers(x, index, letter), NO_ID);
    switch (letter) {
    case '>':
        draft_send(d, argument, x->size);
        break;
    case '<':
        draft_receive(d, argument, x->size);
        break;
    case 'I':
        draft_receive(d, argument, draft_constant(d, library_pointee_size(x, index)));
        break;
    case 'p':
        draft_send_value(d, argument);
        break;
    case 'q':
        draft_send(d, argument, NO_ID);
        break;
    case 'r':
    case 'x':
        draft_printed_pointers(x, index);
        break;
    case 'a':
        draft_loss(d, draft_inner_buffers(x, index, letter));
        break;
    case 'c':
        draft_scanned_pointers(x, argument, name ? name->type : NULL);
        break;
    case 'A':
        draft_scanned_pointers(x, draft_inner_buffers(x, index, letter), NULL);
        break;
    default:
        break;
    }
}

/* The handle of a stream over memory holds the addresses that its reads and writes touch. */
VarId draft_memory_stream(const LibraryCall *x, VarId stream)
{
    Draft *d = x->d;
    VarId buffer = library_argument(x, 0);
    if (x->function->arguments[0] == 'N') {
        draft_poke(d, stream, buffer, 0);
        draft_poke(d, stream, library_argument(x, 1), 0);
        buffer = draft_peek(d, buffer, pointer_size(d));
    }
    draft_poke(d, stream, buffer, 0);
    draft_send(d, buffer, NO_ID);
    draft_receive(d, buffer, NO_ID);
    return stream;
}

void draft_stream_access(const LibraryCall *x, unsigned op, uint32_t index)
{
    unsigned wanted = x->function->behaviour == DOES_RECEIVE ? OP_LOAD : OP_STORE;
    if (x->d->code->has_memory_streams && op == wanted)
        draft_buffer_access(x, op, index, draft_peek(x->d, library_argument(x, index), 0));
}
