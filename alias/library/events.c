/* libevent, whose loops run the callbacks of their own events and no others. */
#include "alias/library/library.h"

static void draft_event_callback(const LibraryCall *x, VarId holder, uint32_t callback)
{
    VarId arguments[] = {NO_ID, NO_ID, library_argument(x, callback + 1)};
    draft_poke(x->d, holder, library_argument(x, callback), pointer_size(x->d));
    draft_call(x->d, library_argument(x, callback), arguments, G_N_ELEMENTS(arguments));
    VEC_LAST(x->d->body->nodes).variant = CALL_ONLY_BINDS;
}

static void draft_event_loop(const LibraryCall *x, VarId base)
{
    VarId callbacks = draft_peek(x->d, base, pointer_size(x->d));
    NodeId again = draft_choice(x->d);
    draft_kernel_sync(x->d, x->site, SYNC_WAIT);
    draft_call(x->d, callbacks, NULL, 0);
    draft_repeat(x->d, again);
}

VarId draft_event_behaviour(const LibraryCall *x, VarId result)
{
    Draft *d = x->d;
    VarId default_base = draft_address(d, HIDDEN_EVENT_BASE);
    switch (x->function->behaviour) {
    case DOES_EVENT_INIT:
        return default_base;
    case DOES_EVENT_SET:
        draft_poke(d, default_base, library_argument(x, 3), pointer_size(d));
        draft_event_callback(x, library_argument(x, 0), 3);
        break;
    case DOES_EVENT_ASSIGN:
        draft_event_callback(x, library_argument(x, 1), 4);
        break;
    case DOES_EVENT_NEW:
        draft_event_callback(x, library_argument(x, 0), 3);
        break;
    case DOES_EVENT_BASE_SET:
        draft_poke(d, library_argument(x, 0),
                   draft_peek(d, library_argument(x, 1), pointer_size(d)), pointer_size(d));
        break;
    default:
        draft_event_loop(x, x->function->behaviour == DOES_EVENT_LOOP ? library_argument(x, 0)
                                                                      : default_base);
    }
    return result;
}
