/* Loads, stores and updates, on memory of any kind. Each does nothing once the thread has halted.
 */
#pragma once

#include "analyzer/explore/blocks.h"

/* How an access is made: its order, and the flags of its event. */
typedef struct {
    Shape shape;
    uint8_t flags;
} Manner;
#define PLAIN_LOAD ((Manner){{.kind = EVENT_LOAD}, RUN_IS_PLAIN})
#define PLAIN_STORE ((Manner){{.kind = EVENT_STORE}, RUN_IS_PLAIN})

/* Of at most 8 bytes, which are not extended. */
RunValue memory_load(RunThread *thread, RunValue pointer, uint32_t size, Manner manner);
/* With RUN_UPDATES, each of these is one half of an update. */
void memory_store(RunThread *thread, RunValue pointer, uint32_t size, Manner manner,
                  RunValue value);
/* The read that a load has just made; NO_EVENT if it made none. */
RunId memory_last_read(const RunThread *thread);

/* A copy has two halves, with the bytes in `copied` between. */
void memory_take(RunThread *thread, RunValue from, uint64_t size);
void memory_put(RunThread *thread, RunValue to);
/* From the image if there is one, else with the byte. */
void memory_fill(RunThread *thread, RunValue to, uint64_t size, const Image *image, RunValue byte);
