#include "analyzer/explore/exploration.h"

void failures_clear(Failures *failures)
{
    VEC_EACH (failure, *failures)
        VEC_FREE(failure->steps);
    VEC_FREE(*failures);
}

void exploration_clear(Exploration *exploration)
{
    failures_clear(&exploration->failures);
    VEC_FREE(exploration->endpoints);
    g_clear_pointer(&exploration->strings, g_string_chunk_free);
    *exploration = (Exploration){0};
}

uint32_t exploration_count_faults(const Exploration *exploration)
{
    uint32_t count = 0;
    VEC_EACH (failure, exploration->failures)
        count += !failure->on_reference;
    return count;
}

const Failure *exploration_witness(const Exploration *exploration, const Endpoint *endpoints,
                                   const Endpoint *first, const Endpoint *second)
{
    VEC_EACH (failure, exploration->failures)
        VEC_EACH (step, failure->steps)
            if (step->overtakes && step > failure->steps.at &&
                position_equal(endpoints[step[-1].access].shown, first->shown) &&
                position_equal(endpoints[step->access].shown, second->shown))
                return failure;
    return NULL;
}
