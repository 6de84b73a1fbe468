/* C source in, one linked program out. */
#pragma once

#include "cfg/ir.h"
#include "cfg/request.h"

/* The result does not depend on `jobs`. After a compile error the message holds the compiler's
 * diagnostics, on several lines. */
Program *program_parse(const ParseRequest *request, GError **error);
