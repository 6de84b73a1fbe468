/* The accesses that the argument letters of the library table stand for. */
#include "alias/library/library.h"

#include <string.h>

typedef enum {
    TOUCHES_NOTHING = 0,
    READS = 1,
    WRITES = 2,
    READS_AND_WRITES = READS | WRITES,
} Touch;

typedef enum {
    BREADTH_OPEN, /* to the end of the array or object */
    BREADTH_GIVEN,
    BREADTH_OF_TYPE,
    BREADTH_POINTER,
} Breadth;

typedef struct {
    const char *letters;
    Breadth breadth;
    Touch own;   /* the memory that the argument points to */
    Touch inner; /* the buffers that this memory points to in turn */
} Meaning;

static Meaning meaning_of(char letter)
{
    static const Meaning meanings[] = {
        {"r", BREADTH_OPEN, READS, TOUCHES_NOTHING},
        {"wfck", BREADTH_OPEN, WRITES, TOUCHES_NOTHING},
        {"xd", BREADTH_OPEN, READS_AND_WRITES, TOUCHES_NOTHING},
        {"R>", BREADTH_GIVEN, READS, TOUCHES_NOTHING},
        {"WS<", BREADTH_GIVEN, WRITES, TOUCHES_NOTHING},
        {"i", BREADTH_OF_TYPE, READS, TOUCHES_NOTHING},
        {"oIP", BREADTH_OF_TYPE, WRITES, TOUCHES_NOTHING},
        {"u", BREADTH_OF_TYPE, READS_AND_WRITES, TOUCHES_NOTHING},
        {"nNLeEQ", BREADTH_POINTER, WRITES, TOUCHES_NOTHING},
        {"G", BREADTH_POINTER, READS_AND_WRITES, WRITES},
        {"v]}", BREADTH_OPEN, READS, READS},
        {"V[", BREADTH_OPEN, READS, WRITES},
        {"|", BREADTH_OPEN, READS, READS_AND_WRITES},
        {"{", BREADTH_OPEN, READS_AND_WRITES, WRITES},
        {"Z)", BREADTH_OPEN, READS_AND_WRITES, READS},
        {"zX", BREADTH_OPEN, READS_AND_WRITES, READS_AND_WRITES},
        {"a", BREADTH_OPEN, TOUCHES_NOTHING, READS},
        {"A", BREADTH_OPEN, TOUCHES_NOTHING, WRITES},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(meanings); i++)
        if (strchr(meanings[i].letters, letter))
            return meanings[i];
    return (Meaning){0};
}

static const Name *argument_name(const LibraryCall *x, uint32_t index)
{
    return call_argument_name(x->d->code->program, x->site, index);
}

static char letter_for(const LibraryCall *x, uint32_t index)
{
    const char *letters = x->function->arguments;
    size_t count = strcspn(letters, "*");
    if (index < count)
        return letters[index];
    if (!letters[count])
        return '-';
    const Name *name = argument_name(x, index);
    bool may_take_count = name && name->size > 0 && letters[count - 1] == 'r' &&
                          x->d->code->program->calls.at[x->site->call].has_count_format;
    return (char)(may_take_count ? 'x' : letters[count - 1]);
}

int64_t library_pointee_size(const LibraryCall *x, uint32_t index)
{
    const Name *name = argument_name(x, index);
    return name && name->size > 1 ? (int64_t)name->size : 0;
}

/* NO_ID if the letter stores no pointer. */
static VarId draft_stored_pointer(const LibraryCall *x, uint32_t index, char letter)
{
    Draft *d = x->d;
    switch (letter) {
    case 'n':
        return draft_allocation(x, NO_ID, NO_ID);
    case 'N':
    case 'G':
        return draft_filled_allocation(x, NO_ID, NO_ID);
    case 'L':
        return draft_linked_inside(d, draft_filled_allocation(x, NO_ID, NO_ID));
    case 'e':
        return draft_inside(d, library_argument(x, 0));
    case 'E':
        return draft_inside(d, draft_peek(d, library_argument(x, 0), pointer_size(d)));
    case 'z':
    case 'Z':
        return draft_inside(d, draft_peek(d, library_argument(x, index), 0));
    case 'P':
        return draft_linked_inside(d, draft_inside(d, library_argument(x, index + 1)));
    case 'Q':
        return library_argument(x, (uint32_t)strcspn(x->function->arguments, "P"));
    default:
        return NO_ID;
    }
}

static void draft_own_access(const LibraryCall *x, unsigned op, uint32_t index, char letter)
{
    VarId stored = op == OP_STORE ? draft_stored_pointer(x, index, letter) : NO_ID;
    VarId address = library_argument(x, index);
    /* A plain number is more likely than an address, and must not count as a made-up pointer. */
    if (letter == 'X' && !call_passes_pointer(x->d->code, x->site, index))
        address = draft_inside(x->d, address);
    bool frees = op == OP_STORE && strchr("fd", letter);
    Node node = call_access(x->d, x->site, op, index, frees ? ROLE_FREE : ROLE_LIBRARY);
    node.a = address;
    node.b = letter == 'S' ? library_argument(x, 1) : stored;
    Breadth breadth = meaning_of(letter).breadth;
    if (breadth == BREADTH_GIVEN)
        draft_give_size(x->d, &node, x->size);
    else if (breadth != BREADTH_OPEN)
        node.imm = breadth == BREADTH_POINTER ? pointer_size(x->d) : library_pointee_size(x, index);
    draft_node(x->d, node);
    /* Any lock in the block goes with it. */
    if (frees && x->d->code->uses_locks)
        draft_node(x->d, call_access(x->d, x->site, op, index, ROLE_LOCK_STATE));
}

/* Some targets pass a va_list as a plain pointer, and the others by its address. */
static VarId draft_variable_arguments(const LibraryCall *x, uint32_t index)
{
    const Name *name = argument_name(x, index);
    VarId list = library_argument(x, index);
    bool is_plain = name && (!g_strcmp0(name->type, "char") || !g_strcmp0(name->type, "void"));
    return is_plain ? list : draft_peek(x->d, list, 0);
}

VarId draft_inner_buffers(const LibraryCall *x, uint32_t index, char letter)
{
    if (strchr("aA", letter))
        return draft_variable_arguments(x, index);
    if (strchr("{})", letter))
        return draft_message_buffers(x, index);
    int64_t size = letter == 'X' ? library_pointee_size(x, index) : 0;
    return draft_peek(x->d, library_argument(x, index), size);
}

void draft_buffer_access(const LibraryCall *x, unsigned op, uint32_t index, VarId buffer)
{
    /* Otherwise a buffer that is only ever null would be taken for any pointer that was lost. */
    VarId address = draft_either(x->d, buffer, draft_address(x->d, HIDDEN_LIBC));
    Node node = call_access(x->d, x->site, op, index, ROLE_LIBRARY);
    node.a = address;
    draft_node(x->d, node);
}

/* The kernel reads or changes a futex word in one step, and a change may not come about. */
static void draft_word_access(const LibraryCall *x, unsigned op, uint32_t index)
{
    NodeId choice = op == OP_UPDATE ? draft_choice(x->d) : NO_ID;
    Node node = call_access(x->d, x->site, op, index, ROLE_LIBRARY);
    Access *access = &VEC_LAST(x->d->code->accesses).access;
    access->style = ACCESS_ATOMIC;
    access->order = ORDER_RELAXED;
    access->is_record = false;
    node.imm = sizeof(uint32_t);
    draft_node(x->d, node);
    if (choice != NO_ID)
        draft_merge(x->d, choice);
}

static void draft_argument(const LibraryCall *x, unsigned op, uint32_t index, char letter)
{
    Meaning meaning = meaning_of(letter);
    Touch touch = op == OP_LOAD ? READS : WRITES;
    if (meaning.own & touch)
        draft_own_access(x, op, index, letter);
    if (meaning.inner & touch) {
        draft_buffer_access(x, op, index, draft_inner_buffers(x, index, letter));
        if (strchr("{})", letter))
            draft_message_details(x, op, index);
    }
    if (op != OP_LOAD)
        return;
    if (strchr("tT", letter))
        draft_word_access(x, OP_LOAD, index);
    if (letter == 'T')
        draft_word_access(x, OP_UPDATE, index);
    if (letter == 'k')
        draft_assumption(x->d, x->site->position,
                         "the C library keeps this buffer, and its later accesses are not seen");
}

/* Functions that share a row differ in where they take numbers, so mostly the type decides. */
static bool may_hold_pointer(const LibraryCall *x, uint32_t index, char letter)
{
    return x->takes_numbers || strchr("aApqX", letter) ||
           call_passes_pointer(x->d->code, x->site, index);
}

void draft_library_accesses(const LibraryCall *x, unsigned op)
{
    for (uint32_t i = 0; i < x->site->arguments.count; i++) {
        char letter = letter_for(x, i);
        if (!may_hold_pointer(x, i, letter)) {
            /* A number that is printed may be an address. */
            if (letter == 'r' && op == OP_LOAD)
                draft_poke(x->d, draft_address(x->d, HIDDEN_LOST), library_argument(x, i), 0);
            continue;
        }
        draft_argument(x, op, i, letter);
        if (letter == 's')
            draft_stream_access(x, op, i);
        else if (op == OP_LOAD)
            draft_travelling_pointers(x, i, letter);
    }
}
