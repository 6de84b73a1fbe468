/* Functions without source. One table describes the C library, POSIX threads and libevent; any
 * other function is taken to do whatever it could. */
#pragma once

#include "alias/library/call.h"

typedef enum {
    DOES_NOTHING_ELSE,
    DOES_FENCE,   /* may take a lock or enter the kernel, and so may be a fence */
    DOES_PAUSE,   /* the same, for the sake of waiting */
    DOES_SEND,    /* the same, and another thread may learn of it through a file descriptor */
    DOES_RECEIVE, /* the same, the other way */
    DOES_AWAIT,   /* pauses and receives */
    DOES_RELAY,   /* receives and sends */
    DOES_OPEN_MEMORY,
    DOES_SYSTEM_CALL,
    DOES_COPY, /* copies argument 1 to argument 0 */
    DOES_COPY_BACK,
    DOES_REALLOCATE,
    DOES_SORT,
    DOES_SEARCH,
    DOES_TOKENISE,
    DOES_EXIT,
    DOES_AT_EXIT,
    DOES_SIGNALS,
    DOES_NOTIFY,
    DOES_FORK,
    DOES_MAP,
    DOES_SHARE,
    DOES_SWITCH_STACKS,
    DOES_EPOLL_ADD,
    DOES_EPOLL_WAIT,
    DOES_EVENT_INIT,
    DOES_EVENT_SET,
    DOES_EVENT_ASSIGN,
    DOES_EVENT_NEW,
    DOES_EVENT_BASE_SET,
    DOES_EVENT_LOOP,
    DOES_EVENT_DEFAULT_LOOP,
    /* From here on, see library_threads.c. */
    DOES_CREATE,
    DOES_CREATE_C11,
    DOES_JOIN,
    DOES_TRY_JOIN,
    DOES_THREAD_EXIT,
    DOES_CANCEL,
    DOES_LOCK_KIND,
    DOES_LOCK_INIT, /* or destroys it */
    DOES_LOCK,
    DOES_TRY_LOCK,
    DOES_READ_LOCK,
    DOES_TRY_READ_LOCK,
    DOES_UNLOCK,
    DOES_SPIN_UNLOCK,
    DOES_CONDITION_WAIT,
    DOES_CONDITION_SIGNAL,
    DOES_SEMAPHORE_WAIT,
    DOES_TRY_SEMAPHORE_WAIT,
    DOES_SEMAPHORE_POLL,
    DOES_SEMAPHORE_POST,
    DOES_SEMAPHORE_PEEK,
    DOES_BARRIER,
    DOES_ONCE,
    DOES_KEY_CREATE,
    DOES_KEY_SET,
    DOES_KEY_GET,
} Behaviour;

/* library_table.c explains the letters. */
typedef struct {
    const char *names;
    const char *arguments;
    char result;
    Behaviour behaviour;
} LibraryFunction;

/* Name -> const LibraryFunction. */
GHashTable *library_table_new(void);
/* NULL if the table does not describe it. */
const LibraryFunction *library_look_up(GHashTable *library, const Program *program,
                                       const Function *function);

/* Drafts what the call does, and returns its result, or NO_ID if that holds no pointer. */
VarId draft_function_without_source(Draft *d, FunctionId id, const CallSite *site);

/* A call of a function that the table describes. */
typedef struct {
    Draft *d;
    const CallSite *site;
    const LibraryFunction *function;
    VarId size;         /* the product of the arguments marked '#' */
    bool takes_numbers; /* an argument may be a pointer whatever its type */
} LibraryCall;

static inline VarId library_argument(const LibraryCall *x, uint32_t index)
{
    return call_argument(x->site, index);
}

static inline VarId draft_inside(Draft *d, VarId pointer)
{
    return draft_value(d, OP_INSIDE, pointer, NO_ID);
}

VarId draft_described(Draft *d, const LibraryFunction *function, const CallSite *site,
                      bool takes_numbers);

/* library_letters.c. Here and below, `op` is OP_LOAD for what the call reads, or OP_STORE. */
void draft_library_accesses(const LibraryCall *x, unsigned op);
void draft_buffer_access(const LibraryCall *x, unsigned op, uint32_t index, VarId buffer);
VarId draft_inner_buffers(const LibraryCall *x, uint32_t index, char letter);
int64_t library_pointee_size(const LibraryCall *x, uint32_t index); /* 0 if it is not known */

/* library_results.c */
VarId draft_library_result(const LibraryCall *x);
VarId draft_allocation(const LibraryCall *x, VarId count, VarId size);
VarId draft_filled_allocation(const LibraryCall *x, VarId count, VarId size);
VarId draft_linked_inside(Draft *d, VarId memory); /* lets it point into itself, and returns it */
VarId draft_library_object(Draft *d, const void *key, const char *name, Storage storage);

/* library_transfers.c. A message is a struct msghdr, or with a size an array of struct mmsghdr. */
void draft_travelling_pointers(const LibraryCall *x, uint32_t index, char letter);
VarId draft_message_buffers(const LibraryCall *x, uint32_t index);
void draft_message_details(const LibraryCall *x, unsigned op, uint32_t index);
VarId draft_memory_stream(const LibraryCall *x, VarId stream);
void draft_stream_access(const LibraryCall *x, unsigned op, uint32_t index);

/* library_state.c */
void draft_library_state(const LibraryCall *x, unsigned op);

/* library_system_calls.c. Expanding needs a simplified body, and says whether it changed that. */
VarId draft_system_call(Draft *d, FunctionId id, const CallSite *site);
bool expand_system_calls(Code *code, BodyId id, Body *body);

/* library_events.c, library_threads.c */
VarId draft_event_behaviour(const LibraryCall *x, VarId result);
/* Also of a semaphore, a condition variable or a barrier. */
bool behaviour_uses_lock(Behaviour behaviour);
VarId draft_thread_behaviour(Draft *d, Behaviour behaviour, const CallSite *site);
