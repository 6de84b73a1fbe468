/* The program as every later pass sees it: one control-flow graph for each function, made of
 * one-operation nodes, with all translation units linked together.
 *
 * A variable is a register of one function: a temporary, or a scalar local whose address is never
 * taken. It may be assigned many times. All other storage is an object, reached only by address.
 * The value of a struct or union expression is the address of a temporary object that holds it;
 * such values are passed and returned that way too, and the receiver makes its own copy.
 *
 * A variable holds an integer or a pointer in 64 bits, extended as its type's sign says. An
 * operation reads its operands, and gives its result, by its own `width` and `is_signed`.
 *
 * Strings belong to the program. */
#pragma once

#include "base/vec.h"
#include "cfg/site.h"

typedef uint32_t FunctionId; /* in Program.functions */
typedef uint32_t ObjectId;   /* in Program.objects */
typedef uint32_t AccessId;   /* in Program.accesses */
typedef uint32_t CallId;     /* in Program.calls */
typedef uint32_t RecordId;   /* in Program.records */
typedef uint32_t MemberId;   /* in Program.members */
typedef uint32_t NodeId;     /* in Function.nodes */
typedef uint32_t VarId;      /* below Function.var_count */

/* The first six have the values of __ATOMIC_RELAXED to __ATOMIC_SEQ_CST. */
typedef enum {
    ORDER_RELAXED,
    ORDER_CONSUME,
    ORDER_ACQUIRE,
    ORDER_RELEASE,
    ORDER_ACQ_REL,
    ORDER_SEQ_CST,
    ORDER_DYNAMIC, /* not a constant here: the node's `extra` holds the order, then the failure's */
    ORDER_STORES,  /* fences only: DMB ST, which orders stores before stores */
    ORDER_POSSIBLE, /* fences only: some compilers put a full fence here and some none */
} MemoryOrder;

typedef enum {
    OP_NOP,
    OP_CONST,    /* dest = imm */
    OP_UNKNOWN,  /* dest = a value that holds no pointer, and is not zero if imm is 1 */
    OP_COPY,     /* dest = a, unchanged: also casts that keep all 64 bits */
    OP_ARITH,    /* dest = a `arith` b; b is NO_ID if unary */
    OP_OBJECT,   /* dest = the address of object `detail`; a string literal is imm bytes into it */
    OP_FUNCTION, /* dest = the address of function `detail` */
    OP_MEMBER,   /* dest = a + imm, the address of member `detail` */
    OP_ARRAY,    /* dest = a, the start of an array of imm bytes; imm is 0 if its end is open, as
                    for a variable length or the last member of a struct declared [], [0] or [1] */
    OP_INDEX,    /* dest = a + b * imm: all pointer arithmetic. imm is negative for a subtraction */
    OP_LOAD,     /* dest = *a, access `detail`. dest is NO_ID for a whole record */
    OP_STORE,    /* *a = b, access `detail`. b is NO_ID for a whole record or a zero fill */
    OP_UPDATE,   /* atomically dest = *a, *a = b (ARITH_NONE) or *a = dest `arith` b */
    OP_CAS,      /* dest = *a; then *a = b and on to `next`, or no store and on to `other`. The last
                    of `extra` is the value that it expects, or what that is made from */
    OP_FENCE,    /* access `detail` has its order and position */
    OP_MOVE,     /* the pointers in imm bytes at b (0: any number) are now also at a. It is no
                    access: a record's copy is a load, a move and a store */
    OP_CALL,     /* dest = a(extra...), call `detail`. dest may be NO_ID. Until linking is done,
                    `other` leads to the cleanups that would run if the thread ended in it */
    OP_BRANCH,   /* on to `next` if a is not zero, else to `other` */
    OP_CHOICE,   /* on to `next` or `other`, for no visible reason */
    OP_SITE,     /* a fence can be written here: site `detail` */
    /* Only bodies have the rest; see body/body.h. */
    OP_PHI,         /* dest = one of `extra`, by the edge that leads to node `detail` */
    OP_INSIDE,      /* dest = somewhere in the array, or else the object, that a points into */
    OP_ALLOCATE,    /* dest = new memory of a * b bytes (either may be NO_ID): object `detail` */
    OP_SYNC,        /* the Sync `variant` on the object at a; access `detail` has the position */
    OP_SPAWN,       /* starts thread `imm`, which calls a(b); access `detail` has the position */
    OP_NAME,        /* a call has named what a points to: `detail`, in Program.argument_names */
    OP_ASSUME,      /* the code's assumption `detail` applies */
    OP_SYSTEM_CALL, /* dest = function `imm`(extra...), call `detail`, until its number is known */
    OP_PAUSE,       /* the thread sleeps or yields */
    OP_FORKED,      /* a fork has returned: imm is 1 in the child. `detail` tells forks apart */
    OP_USE,         /* what follows may depend on the value a */
    OP_LOCK_KIND,   /* some mutex is to be of the type a */
} Op;

typedef enum {
    ARITH_NONE,
    ARITH_ADD,
    ARITH_SUB,
    ARITH_MUL,
    ARITH_DIV,
    ARITH_REM,
    ARITH_AND,
    ARITH_OR,
    ARITH_XOR, /* ~a is a ^ -1 */
    ARITH_NAND,
    ARITH_SHL,
    ARITH_SHR,
    ARITH_MIN,
    ARITH_MAX,
    ARITH_EQ, /* a comparison has the width and sign of its operands */
    ARITH_NE,
    ARITH_LT, /* a > b is b < a */
    ARITH_LE,
    ARITH_NOT,      /* !a */
    ARITH_TRUTH,    /* a != 0 */
    ARITH_CONVERT,  /* an integer conversion that may change the value */
    ARITH_DISTANCE, /* the pointers' difference, in elements of imm bytes */
    ARITH_EXTRACT,  /* the `detail` bits of a from bit imm on: a bit-field, out of its run */
    ARITH_INSERT,   /* a, with b in those bits */
    ARITH_OTHER,    /* depends on both, and holds any pointer that they hold: vectors, assembly */
    ARITH_OPAQUE,   /* depends on both, and holds no pointer: floating point */
} Arith;

/* Operands that an operation does not use are NO_ID. */
typedef struct {
    uint8_t op;    /* Op */
    uint8_t arith; /* Arith */
    uint8_t width; /* in bytes, of arithmetic and of the scalar that is accessed */
    bool is_signed;
    VarId dest, a, b;
    Slice extra;        /* in Function.operands */
    NodeId next, other; /* `next` is NO_ID at the exit and after a call that never returns */
    uint32_t detail;
    uint8_t variant; /* only in a body */
    int64_t imm;
} Node;

/* The constant part of an initial value. What lies past `size` is zero. */
typedef struct {
    const uint8_t *bytes;
    uint32_t size;
    bool is_lost; /* it is too large to keep, or has a constant that we cannot tell */
} Image;

/* A struct or union type. Files that declare it alike share one. */
typedef struct {
    const char *name; /* its tag or typedef; else "@line:column" */
    uint64_t size;
    Slice members;
    bool is_union;
} Record;

/* Members of an anonymous struct or union belong to that, which is a member named "". */
typedef struct {
    const char *name;
    RecordId record;
    RecordId inner;        /* the record that it is, or is an array of; else NO_ID */
    uint64_t offset, size; /* in bytes; for a bit-field, of its run. An open array has size 0 */
    bool is_array;
} Member;

/* A function type as text, as far as calls depend on it. NULL fits any function. */
typedef const char *FunctionType;

/* A conversion of a function pointer. ANY_POINTER stands for every type that is none. */
typedef struct {
    FunctionType from, to;
    FunctionId function; /* if just this function's address is converted; else NO_ID */
} FunctionCast;

#define ANY_POINTER "*"

typedef enum {
    ACCESS_PLAIN,
    ACCESS_VOLATILE,
    ACCESS_ATOMIC,
    ACCESS_ASSEMBLY,
} AccessStyle;

/* How the user names a piece of memory. */
typedef struct {
    const char *text;     /* as written, without indices: "ring->slot[]", "*p" */
    const char *variable; /* the variable, or "tag.member", whichever way it is reached; NULL for
                             memory behind a plain pointer */
    Position declaration; /* of that variable or member */
    uint64_t size; /* of what an argument points to before any cast, an array counting whole; 0 if
                      that is not known, and for an access */
    const char
        *type; /* that it points to before any cast, as Parameter.pointee; NULL for an access */
} Name;

typedef struct {
    Position position;
    Name name;
    uint64_t size; /* bytes, 0 if not known; for a bit-field, those of its run of bit-fields */
    AccessStyle style;
    MemoryOrder order, failure_order; /* relaxed unless atomic */
    bool is_record;      /* several scalars, as of a record or vector, in no stated order */
    bool is_strong;      /* a compare-exchange that fails only on an unexpected value */
    bool is_weak;        /* one that may fail spuriously; `is_strong` also needs constant orders */
    bool is_atomic_init; /* which C allows only before the object is shared */
    bool is_volatile_by_holder; /* only because the record that holds it is */
    Image filling;              /* of the store with which an aggregate's initial value begins */
    bool is_blind; /* an ARM update that gives no value back, so DMB LD takes it for no load */
    SiteId site;   /* rewrites this access's order, or this fence; NO_ID if nothing can */
} Access;

typedef struct {
    Position position;
    FunctionId callee; /* NO_ID for a call through a pointer */
    Slice names; /* in Program.argument_names: what each argument points to. `text` is NULL for an
                    argument that is no pointer */
    FunctionType type;     /* of the pointer that is called; NULL for a direct call */
    bool has_count_format; /* an argument is a string literal with a conversion like printf's %n */
} Call;

typedef enum {
    STORAGE_STATIC,
    STORAGE_THREAD,
    STORAGE_STACK,
    STORAGE_LITERAL, /* string literals: never written */
    STORAGE_HEAP,    /* only alias/ makes these */
} Storage;

typedef struct {
    const char *name;
    Position position;
    uint64_t size;       /* 0 if not known */
    uint32_t alignment;  /* of its type; 0 if not known */
    const char *section; /* that an attribute puts it in, or NULL */
    Image image; /* of a static or thread object; for string literals, all of them in a row */
    Storage storage;
    FunctionId owner;           /* of a stack object */
    Position first_declaration; /* of a static or thread object, which may be an extern one */
    bool is_defined;            /* false for an extern that no given file defines */
    bool is_zeroed;             /* a static one that is defined with no initial value */
    bool is_external;           /* has external linkage */
    bool is_system;             /* first declared in a system header */
} Object;

typedef enum {
    LOCK_ROLE_NONE,
    LOCK_ROLE_ACQUIRE,
    LOCK_ROLE_ACQUIRE_SHARED,
    LOCK_ROLE_RELEASE,
} LockRole;

typedef struct {
    VarId var;
    const char *pointee; /* canonical, unqualified type pointed to; NULL if it is no pointer */
} Parameter;

/* A function with source starts at node 0 and returns from node 1, both OP_NOP. */
enum { ENTRY_NODE = 0, EXIT_NODE = 1 };

typedef struct {
    const char *name; /* a builtin has its plain name: "memcpy" for __builtin_memcpy */
    Position position;
    VEC(Node) nodes; /* empty if there is no source */
    IdVec operands;
    VEC(Parameter) parameters;
    const char *result_pointee; /* as Parameter.pointee */
    FunctionType type;
    uint32_t var_count;
    VarId result;  /* assigned before the exit; NO_ID if void */
    VarId varargs; /* stands for every argument past the parameters; NO_ID if there are none */
    bool is_external;
    bool is_system;    /* defined, or failing that declared, in a system header */
    bool is_in_header; /* a static or inline function of a file that is not compiled itself */
    bool is_assembly;  /* no source: stands for one assembly statement that is not understood */
    bool is_weak;      /* a file that was not given may replace it */
    bool is_constructor, is_destructor;
    bool is_initializer; /* stores the addresses among one file's static initial values, before
                            anything runs */
    /* From Clang's capability attributes. The lock is argument `lock_parameter` if that is not
     * NO_ID, else object `lock_object`. */
    LockRole lock_role;
    uint32_t lock_parameter;
    ObjectId lock_object;
} Function;

typedef struct {
    const char *path;      /* as shown to the user: relative if it is under the current folder */
    const char *real_path; /* absolute, with links resolved */
    GBytes *text;          /* exactly what was parsed; NULL for a system header with no code used */
    bool is_system;
} SourceFile;

/* Something that the verdict takes on trust. */
typedef struct {
    Position position;
    const char *text;
    FunctionId function; /* it matters only if this function runs; NO_ID if always */
} Assumption;

typedef struct {
    VEC(SourceFile) files;
    VEC(Function) functions;
    VEC(Object) objects;
    VEC(Access) accesses;
    VEC(Record) records;
    VEC(Member) members;
    VEC(FunctionCast) function_casts;
    VEC(Call) calls;
    VEC(Name) argument_names;
    VEC(Site) sites; /* one for each place in the text, however many uses share it */
    VEC(Assumption) assumptions;
    uint32_t pointer_size;
    const char *triple;  /* of the target that it was parsed for */
    bool bypasses_cache; /* by streaming stores or flushes, which x86 orders only across a fence */
    GStringChunk *strings;
} Program;

static inline const Record *member_record(const Program *program, MemberId member)
{
    return &program->records.at[program->members.at[member].record];
}

void program_free(Program *program);
