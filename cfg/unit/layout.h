/* Where the fields of a record lie. */
#pragma once

#include "cfg/unit/unit.h"

/* For each field its offset in bits, or a negative number if it has none. Free with g_free. */
long long *field_offsets(const Cursors *fields, bool is_union);
