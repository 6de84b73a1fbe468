/* Hands a revision to the user, as a patch or in the files themselves. */
#pragma once

#include "cli/revision.h"

/* Stores the run first. After a failure no file has changed. */
bool deliver(const Revision *revision, Report *report, GError **error);
