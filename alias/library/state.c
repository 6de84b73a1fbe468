/* What library functions read and write apart from their arguments: the environment, variables such
 * as optind, and strings that an earlier call has left with them. */
#include "alias/library/library.h"

#include "cfg/text/patterns.h"

#include <string.h>

typedef enum {
    STATE_VARIABLE, /* it counts only if the program names it */
    STATE_ENVIRONMENT,
    STATE_ENVIRONMENT_TEXT,
    STATE_LOG_NAME,
} LibraryState;

typedef enum {
    STATE_READ,
    STATE_READ_THROUGH, /* reads the strings that it points to */
    STATE_WRITE,
    STATE_KEEP,   /* stores argument 0 */
    STATE_EXTEND, /* the same, in the list that it points to */
    STATE_SELECT, /* stores a pointer into one of the strings that argument 1 lists */
} StateUse;

typedef struct {
    const char *functions;
    LibraryState state;
    StateUse use;
    const char *name;
} StateRow;

#define OPTION_PARSERS " getopt __posix_getopt getopt_long getopt_long_only "
#define ZONE_SETTERS " tzset localtime ctime mktime timelocal strftime "
#define ENVIRONMENT_READERS " getenv secure_getenv system popen execv execvp execl execlp "

static const StateRow rows[] = {
    {OPTION_PARSERS, STATE_VARIABLE, STATE_READ, "opterr"},
    {OPTION_PARSERS, STATE_VARIABLE, STATE_READ, "optind"},
    {OPTION_PARSERS, STATE_VARIABLE, STATE_WRITE, "optind"},
    {OPTION_PARSERS, STATE_VARIABLE, STATE_WRITE, "optopt"},
    {OPTION_PARSERS, STATE_VARIABLE, STATE_SELECT, "optarg"},
    {ZONE_SETTERS, STATE_VARIABLE, STATE_WRITE, "tzname"},
    {ZONE_SETTERS, STATE_VARIABLE, STATE_WRITE, "timezone"},
    {ZONE_SETTERS, STATE_VARIABLE, STATE_WRITE, "daylight"},
    {" lgamma lgammaf lgammal ", STATE_VARIABLE, STATE_WRITE, "signgam"},
    {" error error_at_line ", STATE_VARIABLE, STATE_WRITE, "error_message_count"},
    {ENVIRONMENT_READERS, STATE_VARIABLE, STATE_READ_THROUGH, "environ"},
    {ENVIRONMENT_READERS, STATE_ENVIRONMENT, STATE_READ_THROUGH, "the environment"},
    {" setenv unsetenv clearenv ", STATE_VARIABLE, STATE_WRITE, "environ"},
    {" putenv ", STATE_VARIABLE, STATE_EXTEND, "environ"},
    {" setenv unsetenv clearenv ", STATE_ENVIRONMENT, STATE_WRITE, "the environment"},
    {" setenv ", STATE_ENVIRONMENT_TEXT, STATE_WRITE, "the environment"},
    {" putenv ", STATE_ENVIRONMENT, STATE_KEEP, "the environment"},
    {" openlog ", STATE_LOG_NAME, STATE_KEEP, "the name in the log"},
    {" syslog vsyslog ", STATE_LOG_NAME, STATE_READ_THROUGH, "the name in the log"},
};

/* HIDDEN_LIBC if the program never names it. */
static ObjectId variable_named(Code *code, const char *name)
{
    ObjectId *found = intmap_slot(&code->library_objects, (uintptr_t)name);
    for (ObjectId id = 0; *found == NO_ID && id < code->program->objects.count; id++) {
        const Object *object = &code->program->objects.at[id];
        if (object->is_external && strcmp(object->name, name) == 0)
            *found = code_object_of(id);
    }
    if (*found == NO_ID)
        *found = HIDDEN_LIBC;
    return *found;
}

/* NO_ID if it does not count. */
static VarId draft_state(Draft *d, const StateRow *row)
{
    if (row->state == STATE_LOG_NAME)
        return draft_library_object(d, rows, row->name, STORAGE_STATIC);
    ObjectId object = row->state == STATE_VARIABLE      ? variable_named(d->code, row->name)
                      : row->state == STATE_ENVIRONMENT ? HIDDEN_ARGUMENT_LIST
                                                        : HIDDEN_ARGUMENT_TEXT;
    return object == HIDDEN_LIBC ? NO_ID : draft_address(d, object);
}

static void draft_named_access(const LibraryCall *x, unsigned op, VarId address, const char *name)
{
    draft_buffer_access(x, op, NO_ID, address);
    VEC_LAST(x->d->code->accesses).access.name.text = name;
}

static void draft_state_reads(const LibraryCall *x, const StateRow *row, VarId state)
{
    Draft *d = x->d;
    /* The library locks its own pointer to the name in the log. */
    if (row->state != STATE_LOG_NAME)
        draft_named_access(x, OP_LOAD, state, row->name);
    if (row->use != STATE_READ_THROUGH)
        return;
    VarId held = draft_peek(d, state, 0);
    draft_named_access(x, OP_LOAD, held, row->name);
    /* The program may have given environ a list of its own. */
    if (row->state == STATE_VARIABLE)
        draft_poke(d, draft_address(d, HIDDEN_ARGUMENT_LIST), draft_peek(d, held, 0), 0);
}

static void draft_state_writes(const LibraryCall *x, const StateRow *row, VarId state)
{
    Draft *d = x->d;
    if (row->state != STATE_LOG_NAME)
        draft_named_access(x, OP_STORE, state, row->name);
    if (row->use == STATE_KEEP)
        draft_poke(d, state, library_argument(x, 0), 0);
    else if (row->use == STATE_EXTEND)
        draft_poke(d, draft_peek(d, state, 0), library_argument(x, 0), 0);
    else if (row->use == STATE_SELECT)
        draft_poke(d, state, draft_inside(d, draft_peek(d, library_argument(x, 1), 0)), 0);
}

void draft_library_state(const LibraryCall *x, unsigned op)
{
    for (const StateRow *row = rows; row < rows + G_N_ELEMENTS(rows); row++) {
        bool writes = row->use >= STATE_WRITE;
        if (writes != (op == OP_STORE) || !is_one_of(x->site->name, row->functions))
            continue;
        VarId state = draft_state(x->d, row);
        if (state != NO_ID && writes)
            draft_state_writes(x, row, state);
        else if (state != NO_ID)
            draft_state_reads(x, row, state);
    }
}
