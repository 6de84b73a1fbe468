/* Decides which short cuts each file's parse takes: which parts of its headers are blank, and
 * whether its opening lines are precompiled. The files that are done inform those that follow. */
#pragma once

#include "cfg/request.h"
#include "cfg/unit/probes.h"
#include "cfg/unit/trim.h"

typedef struct Shortcuts Shortcuts;

Shortcuts *shortcuts_new(const CompileCommands *commands, const ParseRequest *request,
                         Probes *probes);
void shortcuts_free(Shortcuts *shortcuts);

/* For each command once, from any thread. It waits until those before it have been planned. */
void shortcuts_plan(Shortcuts *shortcuts, uint32_t command);

/* Empty unless it has been planned. */
Trim *shortcuts_trim(const Shortcuts *shortcuts, uint32_t command);

/* After a planned command's last parse, from any thread. */
void shortcuts_learn(Shortcuts *shortcuts, uint32_t command);

/* The file that was to lower a header's functions may not have included it after all. This lists
 * the commands to parse again for those, and leaves their headers whole. `errors` is by command. */
IdVec shortcuts_make_up(const Shortcuts *shortcuts, GError *const *errors);
