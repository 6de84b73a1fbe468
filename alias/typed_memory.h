/* Memory that is told apart by type: `a->next` and `b->next` may be one location, whatever `a` and
 * `b` point to, and `a->next` and `b->count` are not. */
#ifndef PICKET_ALIAS_TYPED_MEMORY_H
#define PICKET_ALIAS_TYPED_MEMORY_H

#include "base/graph.h"
#include "cfg/ir.h"

/* The member that stands for an access of `size` bytes (0: any number) through a pointer to
 * `member`. NO_ID if that is, or if the access may reach beyond it. */
MemberId member_accessed(const Program *program, MemberId member, int64_t size);

/* Member -> itself, those that it holds and those that hold it. One more node leads to all. */
Graph overlapping_members(const Program *program);

#endif
