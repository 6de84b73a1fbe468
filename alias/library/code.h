/* The program made ready for analysis: a body for each function that turns out to run, and bodies
 * made up for what has no text, such as the start and end of a thread. */
#pragma once

#include "cfg/body/draft.h"

typedef uint32_t ThreadId; /* in Code.threads */

enum { MAIN_THREAD = 0 };

/* Objects that stand for memory that the program does not declare. */
typedef enum {
    HIDDEN_EXTERNAL,      /* any object that code without source has got hold of */
    HIDDEN_TYPED,         /* any object that is told apart only by the types of its accesses */
    HIDDEN_CALLBACKS,     /* holds the functions that such code has got hold of */
    HIDDEN_LIBC,          /* what fopen, strerror and the like return */
    HIDDEN_ARGUMENT_LIST, /* argv and the environment */
    HIDDEN_ARGUMENT_TEXT, /* their strings */
    HIDDEN_ERRNO,
    HIDDEN_KERNEL, /* holds what has been written to file descriptors */
    HIDDEN_EPOLL,
    HIDDEN_SPECIFIC, /* the values of all thread-specific keys */
    HIDDEN_KEY_DESTRUCTORS,
    HIDDEN_EXIT_HANDLERS,
    HIDDEN_EXIT_VALUES, /* of pthread_exit */
    HIDDEN_EVENT_BASE,  /* libevent's default one */
    HIDDEN_CLIENT,      /* memory of a library's callers */
    HIDDEN_SELF,        /* what pthread_self returns: the handle of any thread */
    HIDDEN_LOST, /* holds pointers that were cut up, printed, or sent where we cannot follow */
    HIDDEN_MAPPED_FILES,  /* holds the mappings that other programs may have too */
    HIDDEN_MAPPED_MEMORY, /* holds those, and all others that a forked child shares */
    HIDDEN_COUNT,
} Hidden;

typedef enum {
    OBJECT_MEMORY,
    OBJECT_FUNCTION, /* `index` is the function */
    OBJECT_THREAD,   /* what a thread's handle points to; `index` is the thread */
} ObjectKind;

/* Each copy of a function has its own copies of the function's stack objects. */
typedef struct {
    Object declared; /* its owner is a BodyId */
    ObjectKind kind;
    uint32_t index; /* for heap memory, the node that allocates it, or NO_ID */
} CodeObject;

typedef enum {
    ROLE_WRITTEN,    /* the user wrote it */
    ROLE_LIBRARY,    /* made by a function that the table describes */
    ROLE_FREE,       /* the same, when it frees the memory */
    ROLE_LOCK_STATE, /* sets up, destroys or frees a lock or semaphore, or needs it to be set up */
    ROLE_SEMAPHORE_COUNT, /* raises a semaphore's count, or looks at it without waiting */
    ROLE_UNKNOWN,         /* made by code without source, which also follows pointers */
    ROLE_ENTERED,         /* stands for the data that a declared lock guards, once it is taken */
    ROLE_LEAVING,         /* the same, before it is released */
} AccessRole;

typedef struct {
    Access access;
    AccessRole role;
    const char *library;
    CallId call;
} MadeUpAccess;

/* One place that starts threads. */
typedef struct {
    BodyId body;    /* made up; its parameters are the function and the argument */
    BodyId creator; /* NO_ID for main, and for another program */
    NodeId node;    /* in the creator */
    ObjectId handle;
    FunctionId function; /* if the creator names it; else NO_ID */
    bool has_constant_argument;
    bool is_client; /* stands for any number of threads that call the entry functions */
    int64_t argument;
} Spawn;

typedef struct {
    FunctionId acquire, release;
} LockPair;

/* Where running starts. */
typedef struct {
    FunctionId main; /* may be NO_ID */
    IdVec entries;
    VEC(LockPair) locks;
} Roots;

struct Code {
    const Program *program;
    const Roots *roots;
    VEC(Body *) bodies;         /* NULL until first asked for */
    VEC(CodeObject) objects;    /* the hidden ones, then one for each of the program's, then more */
    VEC(MadeUpAccess) accesses; /* their ids follow the program's */
    VEC(Assumption) assumptions;
    VEC(Spawn) threads;
    Inlining inlining;
    struct Ahead *ahead;
    BodyId callbacks;       /* runs whatever code without source has got hold of */
    ThreadId other_program; /* stands for whoever else maps the same files; may be NO_ID */
    GHashTable *library;    /* name -> LibraryFunction */
    IntMap lock_objects;    /* FunctionId -> the object of a declared lock that takes no argument */
    IntMap library_objects; /* an address in the library's tables -> the memory that it names */
    bool has_memory_streams;
    ObjectId *function_objects;
    IdVec addressed;                               /* the functions that have one */
    bool cancels, peeks_at_semaphores, uses_locks; /* somewhere in the program */
    bool may_end_locks;      /* likewise: it sets one up, destroys one, or frees memory */
    bool forks;              /* in a body that has been built */
    bool checks_lock_errors; /* some mutex may refuse a thread that holds it */
    GStringChunk *strings;
};

static inline ObjectId code_object_of(ObjectId in_program)
{
    return HIDDEN_COUNT + in_program;
}

ThreadId code_add_thread(Code *code, Spawn spawn);
BodyId code_add_other_program(Code *code);
ObjectId code_function_object(Code *code, FunctionId function);
ObjectId code_add_object(Code *code, const char *name, Storage storage, BodyId owner);
const Access *code_access(const Code *code, AccessId id);

/* NULL for an access that the user wrote. */
const MadeUpAccess *code_made_up(const Code *code, AccessId id);
AccessRole code_access_role(const Code *code, AccessId id);

const char *code_format(Code *code, const char *format, ...) G_GNUC_PRINTF(2, 3);
