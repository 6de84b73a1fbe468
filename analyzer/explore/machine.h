/* The state of the interpreter. A thread is a function of what its reads return, so it is not kept
 * with a graph: it is run again from its start, along the events that the graph has.
 *
 * Only memory that another thread may see makes events. Which that is, and a few other things, is
 * learnt on the way: each such *lesson* starts the exploration again. */
#pragma once

#include "analyzer/explore/counters.h"
#include "analyzer/explore/exploration.h"
#include "analyzer/explore/liveness.h"
#include "analyzer/explore/request.h"
#include "analyzer/explore/search.h"
#include "base/intmap.h"

typedef enum {
    HALT_NONE,
    HALT_JOINING,
    HALT_FINISHED,
    /* These are kept in a RUN_STOP. */
    HALT_WAITING, /* its last turn of a loop was idle */
    HALT_RESTING, /* likewise, but it would go on in time, or with other input */
    HALT_QUIT,    /* exit, or the return from main */
    HALT_ASSERTION,
    HALT_ERROR_CODE,
    HALT_ABORT,
    HALT_NULL,
    HALT_OUT_OF_BOUNDS,
    HALT_DANGLING,
    HALT_BAD_FREE,
    HALT_DIVISION,
    /* These are not. */
    HALT_PAUSED,    /* the present node is to be run again */
    HALT_DROPPED,   /* this graph leads to nothing */
    HALT_ABANDONED, /* by a lesson, or by what cannot be run */
} Halt;

/* Eight bytes, with a Taint for each. */
typedef struct {
    uint64_t bits, taints;
    uint32_t reads;
    uint16_t newest;
    uint8_t call;
} RunWord;

/* A block's site is its ObjectId, or past those the call that allocates it. */
typedef struct {
    uint32_t site, size, first_word;
    uint64_t digest; /* of its changes */
    bool is_shared, is_published, is_used, is_dead;
} RunBlock;

/* The thread as it was when it last came to the start of a loop. */
typedef struct {
    uint64_t state, seen, turn_seen, draws;
    uint32_t effects, sleeps, polls, traces, guesses, events, visits, like_turns;
} RunLoop;

typedef struct {
    RunSource source; /* its node is the present one */
    const Liveness *liveness;
    uint32_t first_register, first_loop, first_block;
    uint64_t once; /* the flag to set when it returns, or 0 */
} RunFrame;

typedef struct {
    uint32_t offset, size;
    RunValue value;
} RunPiece;
typedef struct {
    uint64_t address;
    uint32_t depth;
} RunLock;

typedef struct RunWorld RunWorld;

typedef struct {
    VEC(RunFrame) frames;
    VEC(RunValue) registers;
    VEC(RunLoop) loops;
    VEC(RunBlock) blocks;
    VEC(RunWord) words;
    VEC(RunPiece) copied; /* a record on its way */
    VEC(RunLock) locks;
    struct { /* all that is not a vector */
        Halt halt;
        uint32_t awaited; /* the thread that it joins */
        uint32_t events;  /* so far */
        Kept kept[2];
        RunValue steering; /* the reads that branches have depended on since its last event */
        RunEvent deferred;
        bool has_deferred; /* an update's write that changes nothing, and may turn out idle */
        bool pauses_after_event;
        uint64_t copied_from, copied_to;
        uint64_t digest; /* of the memory that only it can reach, and of its locks */
        uint64_t seen;   /* a sum over the writes that it has read */
        uint32_t effects, sleeps,
            polls;        /* counts: of what others can tell, of condition waits, of marked reads */
        uint32_t traces;  /* a count of what may leave a mark that its state does not show */
        uint32_t guesses; /* a count of branches on values from outside */
        uint32_t turn_start; /* the first event of its last turn of a loop */
        bool has_kept_turn;  /* that was idle */
        bool has_leaked;     /* part of an address, so any of its blocks may be reachable */
        bool is_repeating;   /* its last turn was idle but for a condition wait */
        bool has_errno;      /* its latest library call has set that */
        const Node *spurious_node;
        uint32_t spurious_count;
        uint64_t random, clock;
    } now;
    RunWorld *world;
    uint8_t id;
} RunThread;

/* What has been learnt. It changes only between rounds. */
typedef struct {
    bool *is_shared;               /* by site */
    bool is_tested[UINT8_MAX + 1]; /* by RunValue.call */
    bool compares_blocks;          /* whether two pointers are equal matters somewhere */
    IntMap refused_locks;          /* the addresses at which a try has failed */
    IntMap splits; /* a word of a block -> the bytes at which an access begins or ends */
} Learning;

typedef enum {
    LESSON_SHARED,
    LESSON_TESTED,
    LESSON_COMPARED,
    LESSON_REFUSED,
    LESSON_SPLIT
} LessonKind;
typedef struct {
    LessonKind kind;
    uint64_t key;
    uint32_t bytes;
} Lesson;

typedef struct RunCall RunCall;
typedef struct {
    const char *name;
    void (*run)(RunCall *call);
    bool may_fail;
    const char *uses; /* for each argument, 'r' or 'w' if the call also reads or writes what that
                         points to; may be NULL */
} RunBuiltin;

/* What all worlds share. */
typedef struct {
    ExploreRequest request;
    const Program *program;
    Learning learnt;
    RunCounters open_counters;
    Liveness **liveness;         /* by function, made when it is first run */
    const RunBuiltin **builtins; /* by function */
    uint8_t *call_numbers;       /* by call: see RunValue.call */
    /* The program is run only once up to its first thread or choice. */
    RunThread start;
    RunWord **statics; /* by object; NULL for one that has its image still */
} RunSetting;

typedef struct {
    RunSource source;
    const char *text;
    bool is_loop;
    const char *name; /* to follow the text; may be NULL */
} RunRemark;

/* A failure, with a graph that shows it. */
typedef struct {
    FailureKind kind;
    const char *text;
    const Node *node, *other_node; /* with the kind, they tell it from others */
    bool on_reference;
    CallId fault; /* the lowest call that was made to fail, or NO_ID; it too tells it from others */
    RunEvents events;
    RunId at, other; /* the second may be NO_EVENT */
} Sighting;

typedef struct {
    uint8_t is_known, before, read, write, after; /* Insn */
} RunInstructions;

/* One search, with its threads. Several run side by side. */
struct RunWorld {
    RunSetting *setting;
    Search search;
    RunThread threads[MAX_RUN_THREADS];
    bool is_alone;       /* main is on its way to its first thread, and makes no events */
    uint64_t steps_left; /* for this execution */
    RunInstructions instructions[2][EVENT_JOIN + 1][ORDER_POSSIBLE + 1][ORDER_POSSIBLE + 1];
    VEC(RunPast) pasts; /* by event, while an execution is judged */
    VEC(Lesson) lessons;
    VEC(Sighting) sightings;
    RunRemark doubt, cut, obstacle; /* the first of each Ending; no text if there is none */
    bool must_end;
    uint64_t executions, fresh;
};

static inline bool is_running(const RunThread *thread)
{
    return thread->now.halt == HALT_NONE;
}
static inline RunSource thread_source(const RunThread *thread)
{
    return VEC_LAST(thread->frames).source;
}
static inline const Program *thread_program(const RunThread *thread)
{
    return thread->world->setting->program;
}

/* Only the first reason to halt counts. */
void thread_halt(RunThread *thread, Halt halt);
/* By exit, or the return from main. */
void thread_quit(RunThread *thread, RunValue status);
/* Each text must last. */
void thread_cannot_run(RunThread *thread, const char *text);
void thread_cannot_call(RunThread *thread, const char *name);
void thread_doubt(RunThread *thread, const char *text);
void thread_learn(RunThread *thread, Lesson lesson);
/* If the value comes from a call that may fail, that is tried from now on. */
void thread_tests(RunThread *thread, RunValue value);
/* The value decides what the thread does. False if it cannot be known, and the thread has halted.
 */
bool thread_relies_on(RunThread *thread, RunValue value);
/* Two values that picket does not know may differ though they look alike, so to store one may be a
 * change. */
static inline void thread_stores(RunThread *thread, RunValue value)
{
    thread->now.traces +=
        (value.taint & (TAINT_LOST | TAINT_OUTSIDE)) && !(value.taint & TAINT_OPEN);
}
/* True, having paused it, if main is still alone: the present node is for the search to run. */
bool thread_leaves_start(RunThread *thread);

void thread_copy(RunThread *to, const RunThread *from);
void thread_clear(RunThread *thread);
