/* A growable array that keeps its element type, which GArray loses. A zeroed one is empty.
 * The macros evaluate the array argument more than once. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* Stands for "none" in every kind of index. */
#define NO_ID UINT32_MAX

#define VEC(type)                                                                                  \
    struct {                                                                                       \
        type *at; /* NOLINT(bugprone-macro-parentheses): a type */                                 \
        uint32_t count, capacity;                                                                  \
    }

typedef VEC(uint32_t) IdVec;

/* Returns `items`, moved if need be, with room for `wanted` elements. */
__attribute__((returns_nonnull)) void *vec_grow(void *items, uint32_t *capacity, size_t wanted,
                                                size_t size);

#define VEC_RESERVE(vec, wanted)                                                                   \
    ((vec).at = (vec).at && (wanted) <= (vec).capacity                                             \
                    ? (vec).at                                                                     \
                    : vec_grow((vec).at, &(vec).capacity, (wanted), sizeof *(vec).at))

/* Appends a value and yields its index. The value must not itself change the array. */
#define VEC_PUSH(vec, ...)                                                                         \
    (VEC_RESERVE(vec, (size_t)(vec).count + 1), (vec).at[(vec).count] = (__VA_ARGS__),             \
     (vec).count++)

#define VEC_POP(vec) ((vec).at[--(vec).count])
#define VEC_LAST(vec) ((vec).at[(vec).count - 1])
#define VEC_FREE(vec) (g_free((vec).at), (vec).at = NULL, (vec).count = (vec).capacity = 0)

/* Points `item` at each element in turn. The body must not grow the array. */
// NOLINTBEGIN(bugprone-macro-parentheses): declarators
#define VEC_EACH(item, vec)                                                                        \
    for (__typeof__(*(vec).at) *item = (vec).at,                                                   \
                               *item##_limit_ = item ? item + (vec).count : NULL;                  \
         item != item##_limit_; item++)
// NOLINTEND(bugprone-macro-parentheses)

#define VEC_SORT(vec, compare)                                                                     \
    ((vec).count > 1 ? qsort((vec).at, (vec).count, sizeof *(vec).at, compare) : (void)0)

/* A run of elements in some array. */
typedef struct {
    uint32_t first, count;
} Slice;

/* Sorts the ids and drops repeats. */
void ids_sort_unique(IdVec *ids);

/* `count` ids, all NO_ID. Free with g_free. */
__attribute__((returns_nonnull)) uint32_t *ids_new_unset(size_t count);

/* As g_new0, for a g_autofree variable: the static analyser takes g_new0 there for a leak. */
#define NEW_ZEROED(type, count) ((type *)new_zeroed((count), sizeof(type)))
__attribute__((returns_nonnull)) void *new_zeroed(size_t count, size_t size);
