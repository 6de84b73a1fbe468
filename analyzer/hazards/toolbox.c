#include "analyzer/hazards/toolbox.h"

enum { MAX_WRAPPERS = 8 };

/* Whether the scope does nothing but access what its parameter points to. */
static bool is_bare_wrapper(const Touch *access)
{
    VEC_EACH (touch, access->scope->touches)
        if (touch->kind == TOUCH_ACCESS
                ? touch->origin != access->origin
                : touch->kind != TOUCH_PAUSE && touch_node(touch)->op != OP_NOP)
            return false;
    return access->scope->is_open && !body_definition(access->scope->body, access->origin);
}

static uint64_t toolbox_key(const Scopes *scopes, const Touch *touch)
{
    return key_of(touch_datum(touch),
                  scopes->program->functions.at[touch->scope->body->id].position.file);
}

IntMap count_wrappers(const Scopes *scopes)
{
    IntMap counts = {0};
    VEC_EACH (scope, scopes->all) {
        const Touch *first = (*scope)->touches.count > 1 ? &(*scope)->touches.at[1] : NULL;
        if (!first || !first->is_marked || !is_bare_wrapper(first))
            continue;
        uint32_t *count = intmap_slot(&counts, toolbox_key(scopes, first));
        *count = *count == NO_ID ? 1 : *count + 1;
        if (*count > MAX_WRAPPERS)
            *intmap_slot(&counts, key_of(touch_datum(first), NO_ID)) = MAX_WRAPPERS + 1;
    }
    return counts;
}

/* The header under that one, which makes the accesses themselves, is part of it. */
bool is_in_toolbox(const Scopes *scopes, const IntMap *wrappers, const Touch *touch)
{
    uint64_t key = copy_is_outermost(scopes, touch_copy(touch)) ? key_of(touch_datum(touch), NO_ID)
                                                                : toolbox_key(scopes, touch);
    uint32_t count = touch->scope->is_open ? intmap_get(wrappers, key) : NO_ID;
    return count != NO_ID && count > MAX_WRAPPERS && is_bare_wrapper(touch);
}
