/* From what a thread does to its events. Each function finds the event in the graph if it is there
 * already, and else adds it. Once the thread has halted they do nothing, and give NO_EVENT. */
#pragma once

#include "analyzer/explore/machine.h"

typedef struct {
    RunValue address;
    uint32_t size;
    uint8_t flags;
} RunCell;

void emit_barrier(RunThread *thread, Shape shape);
/* What a library call may contain: the reference has the fence, and the target does not. */
void emit_library_call(RunThread *thread);

/* `clash` is set if a location overlaps the cell and is not the same; then there is no event. With
 * RUN_UPDATES in the cell, one of the next two follows. */
RunId emit_read(RunThread *thread, RunCell cell, Shape shape, RunLocation *clash);
void emit_write(RunThread *thread, RunCell cell, Shape shape, RunValue value, RunLocation *clash);
void emit_failure(RunThread *thread, Shape shape);

/* Adds a write that was held back, before another thread gets its turn. */
void emit_pending(RunThread *thread);

/* Any other kind. A RUN_START or RUN_JOIN has its `from` set. */
RunId emit_event(RunThread *thread, RunEvent event);
/* Which of `count` outcomes a call has. `is_fault`: all but the first are errors. */
uint32_t emit_outcome(RunThread *thread, uint32_t count, bool is_fault);
/* Which way a branch on an open value goes. */
bool emit_open_branch(RunThread *thread);
/* Whether the thread has come here just as in its last turn, which changed nothing. */
bool repeats_last_turn(const RunThread *thread);
/* Whether to try a spurious failure or wake-up here. Trying it again and again would never end. */
bool may_be_spurious(RunThread *thread);
void note_outcome(RunThread *thread, bool is_spurious);
/* Ends the thread: its events from `first` on were an idle turn. */
void emit_wait(RunThread *thread, uint32_t first, Halt halt);
/* Records why it has halted, if that is for good. */
void emit_stop(RunThread *thread);
