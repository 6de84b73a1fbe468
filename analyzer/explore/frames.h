/* A thread's calls and loops. */
#pragma once

#include "analyzer/explore/memory.h"

static inline RunValue *frame_registers(const RunThread *thread)
{
    return thread->registers.at + VEC_LAST(thread->frames).first_register;
}

/* The function has source. The caller then sets its parameters. */
const Function *frame_enter(RunThread *thread, FunctionId id);
/* The same by a pointer, for a function of at most one parameter. False if the thread has halted.
 */
bool frame_enter_with(RunThread *thread, RunValue pointer, RunValue argument);
/* NO_ID, having halted the thread, if it points to no function. */
FunctionId function_at(RunThread *thread, RunValue pointer);
void frame_leave(RunThread *thread);

/* The thread has come to the start of a loop, and waits there if its last turn was idle. */
void loop_begins(RunThread *thread, uint32_t loop);
/* The loop that has turned most; or else where the thread is. */
RunSource busiest_loop(const RunThread *thread);
