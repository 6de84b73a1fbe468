/* The results that the letters of the library table stand for, and the memory that they bring. */
#include "alias/library/library.h"

#include <string.h>

VarId draft_linked_inside(Draft *d, VarId memory)
{
    draft_poke(d, memory, draft_inside(d, memory), 0);
    return memory;
}

VarId draft_allocation(const LibraryCall *x, VarId count, VarId size)
{
    Draft *d = x->d;
    ObjectId object = code_add_object(d->code, x->site->name, STORAGE_HEAP, d->id);
    d->code->objects.at[object].declared.position = x->site->position;
    VarId memory = draft_value(d, OP_ALLOCATE, count, object);
    VEC_LAST(d->body->nodes).b = size;
    return memory;
}

VarId draft_filled_allocation(const LibraryCall *x, VarId count, VarId size)
{
    Node fill = call_access(x->d, x->site, OP_STORE, NO_ID, ROLE_LIBRARY);
    VEC_LAST(x->d->code->accesses).access.name.text = "new memory";
    fill.a = draft_allocation(x, count, size);
    draft_node(x->d, fill);
    return fill.a;
}

static VarId draft_zeroed_allocation(const LibraryCall *x)
{
    VarId zero = draft_constant(x->d, 0);
    VarId memory = draft_filled_allocation(x, library_argument(x, 0), library_argument(x, 1));
    VEC_LAST(x->d->body->nodes).b = zero;
    return memory;
}

VarId draft_library_object(Draft *d, const void *key, const char *name, Storage storage)
{
    ObjectId *object = intmap_slot(&d->code->library_objects, (uintptr_t)key);
    if (*object == NO_ID)
        *object = code_add_object(d->code, name, storage, NO_ID);
    return draft_address(d, *object);
}

/* The functions of one row of the table share a buffer, which may point into itself. */
static VarId draft_result_buffer(const LibraryCall *x, Storage storage)
{
    const char *name = code_format(x->d->code, "the result of %s", x->site->name);
    Node fill = call_access(x->d, x->site, OP_STORE, NO_ID, ROLE_LIBRARY);
    fill.a = draft_library_object(x->d, x->function, name, storage);
    fill.b = draft_inside(x->d, fill.a);
    draft_node(x->d, fill);
    return fill.a;
}

static VarId written_argument(const LibraryCall *x)
{
    return library_argument(x, (uint32_t)strcspn(x->function->arguments, "w"));
}

VarId draft_library_result(const LibraryCall *x)
{
    Draft *d = x->d;
    char letter = x->function->result;
    switch (letter) {
    case '-':
        return NO_ID;
    case '<':
    case '>':
        return draft_inside(d, library_argument(x, letter == '>'));
    case 'l':
        return draft_address(d, HIDDEN_LIBC);
    case 'a':
        return draft_inside(d, draft_peek(d, draft_address(d, HIDDEN_ARGUMENT_LIST), 0));
    case 'b':
    case 'B':
        return draft_result_buffer(x, letter == 'b' ? STORAGE_STATIC : STORAGE_THREAD);
    case '!':
        return draft_either(d, draft_result_buffer(x, STORAGE_STATIC), written_argument(x));
    case 't':
        return draft_address(d, HIDDEN_ERRNO);
    case 'n':
        return draft_allocation(x, NO_ID, NO_ID);
    case 'm':
    case 'M':
        return draft_allocation(x, library_argument(x, letter == 'M'), NO_ID);
    case 's':
        return draft_address(d, HIDDEN_SELF);
    case '?':
        return draft_either(d, draft_filled_allocation(x, NO_ID, NO_ID), written_argument(x));
    case 'w':
        return draft_filled_allocation(x, NO_ID, NO_ID);
    case 'L':
        return draft_linked_inside(d, draft_filled_allocation(x, NO_ID, NO_ID));
    case 'c':
        return draft_zeroed_allocation(x);
    default:
        return library_argument(x, (uint32_t)(letter - '0'));
    }
}
