/* A location is a range of bytes within one word. Where two accesses overlap in part, both are
 * split at the other's ends from then on. */
#include "analyzer/explore/memory.h"

static uint64_t word_key(const Whereabouts *where, uint64_t address)
{
    return hash_mix(key_of(where->site, where->block_size)) + address_offset(address) / 8;
}

static uint32_t piece_size(const RunThread *thread, const Whereabouts *where, uint64_t address,
                           uint64_t left)
{
    const IntMap *splits = &thread->world->setting->learnt.splits;
    uint32_t ends = where->is_shared && splits->count > 0
                        ? intmap_get(splits, word_key(where, address))
                        : NO_ID;
    ends = ((ends == NO_ID ? 0 : ends) | 1U << 8) >> (address % 8 + 1);
    return (uint32_t)MIN(left, (uint64_t)__builtin_ctz(ends) + 1);
}

static void learn_split(RunThread *thread, const Whereabouts *where, RunCell cell,
                        RunLocation clash)
{
    uint64_t a = cell.address.bits % 8, b = clash.address % 8;
    if (clash.size > 0)
        thread_learn(thread,
                     (Lesson){LESSON_SPLIT, word_key(where, clash.address),
                              1U << a | 1U << (a + cell.size) | 1U << b | 1U << (b + clash.size)});
}

static RunValue stored_value(const Whereabouts *where, RunCell cell)
{
    uint32_t offset = address_offset(cell.address.bits);
    if (where->is_outside)
        return (RunValue){.bits = 1, .taint = TAINT_OUTSIDE};
    if (where->words)
        return words_read(where->words, offset, cell.size);
    return where->image ? image_read(*where->image, offset, cell.size)
                        : (RunValue){.taint = TAINT_UNSET};
}

static bool makes_events(const RunThread *thread, const Whereabouts *where)
{
    return where->is_shared && !thread->world->is_alone;
}

static bool is_open(const RunThread *thread, RunCell cell)
{
    const RunCounters *open = &thread->world->setting->open_counters;
    return open->count > 0 && counters_have(open, cell.address.bits);
}

static void refuse_if_plain(RunThread *thread, RunCell cell)
{
    if (cell.flags & RUN_IS_PLAIN)
        thread_cannot_run(thread, "this might race with an update that was left out");
}

static RunValue open_value(RunThread *thread, RunCell cell)
{
    refuse_if_plain(thread, cell);
    return (RunValue){.taint = TAINT_LOST | TAINT_OPEN};
}

static RunValue load_piece(RunThread *thread, const Whereabouts *where, RunCell cell, Shape shape)
{
    if (!makes_events(thread, where))
        return stored_value(where, cell);
    RunLocation clash = {0};
    RunId id = emit_read(thread, cell, shape, &clash);
    learn_split(thread, where, cell, clash);
    if (id == NO_EVENT)
        return (RunValue){0};
    RunEvent *events = thread->world->search.graph.events.at;
    RunValue value = events[id].value = is_open(thread, cell) ? open_value(thread, cell)
                                        : events[id].from == NO_EVENT
                                            ? stored_value(where, cell)
                                            : events[events[id].from].value;
    value.reads = 1;
    value.newest = events[id].index;
    return value;
}

static void store_piece(RunThread *thread, const Whereabouts *where, RunCell cell, Shape shape,
                        RunValue value)
{
    RunBlock *own = where->own;
    uint32_t offset = address_offset(cell.address.bits), effects = thread->now.effects;
    bool is_hidden = own && (!own->is_shared || (!own->is_published && !thread->now.has_leaked));
    value.bits &= low_bytes(cell.size);
    if (where->is_shared)
        block_escapes(thread, &value, cell.size);
    if ((cell.flags & RUN_UPDATES) && makes_events(thread, where) && is_open(thread, cell)) {
        emit_failure(thread, shape);
        thread->now.polls--; /* its read only stands in for it, and is no sign of a wait */
        return;
    }
    if (own || !makes_events(thread, where)) {
        RunWord *words = own ? thread->words.at + own->first_word : where->words;
        /* A word names one call at most, though it may hold the results of two. */
        if (value.call && cell.size < sizeof(uint64_t) && words[offset / 8].call != value.call)
            thread_tests(thread, (RunValue){.call = words[offset / 8].call});
        uint64_t change = words_write(words, offset, cell.size, value,
                                      cell.address.bits >> OFFSET_BITS << OFFSET_BITS);
        if (own)
            own->digest ^= change;
        thread->now.digest ^= change;
    }
    if (!makes_events(thread, where))
        return;
    /* Elsewhere, an idle turn with an update is kept, and shows the race: see turns.c. */
    if (address_owner(cell.address.bits) == OWNER_STATIC && is_open(thread, cell))
        refuse_if_plain(thread, cell);
    RunLocation clash = {0};
    emit_write(thread, cell, shape, value, &clash);
    learn_split(thread, where, cell, clash);
    thread->now.effects = is_hidden ? effects : thread->now.effects;
}

/* An atomic access orders others even if nobody else sees its memory, so it needs its event. */
static bool find_scalar(RunThread *thread, RunValue pointer, uint32_t size, Manner manner,
                        bool writes, Whereabouts *where)
{
    if (!block_find(thread, pointer, size, writes, where))
        return false;
    if (where->own && !where->is_shared &&
        (manner.shape.order != ORDER_RELAXED || (manner.flags & RUN_UPDATES) ||
         manner.shape.kind > EVENT_FENCE))
        thread_learn(thread, (Lesson){LESSON_SHARED, where->site, 0});
    if (!(manner.flags & RUN_IS_PLAIN) && where->is_shared &&
        piece_size(thread, where, pointer.bits, size) < size)
        thread_cannot_run(thread,
                          "this atomic or volatile access is unaligned, or overlaps a smaller one");
    return is_running(thread);
}

RunValue memory_load(RunThread *thread, RunValue pointer, uint32_t size, Manner manner)
{
    Whereabouts where;
    RunValue value = {0};
    if (!find_scalar(thread, pointer, size, manner, false, &where))
        return value;
    for (uint32_t done = 0, part = 0; done < size; done += part) {
        part = piece_size(thread, &where, pointer.bits + done, size - done);
        RunValue piece = load_piece(
            thread, &where, (RunCell){value_plus(pointer, done), part, manner.flags}, manner.shape);
        piece.bits = piece.bits << 8 * done | value.bits;
        value = value_joined(piece, value);
    }
    return value;
}

void memory_store(RunThread *thread, RunValue pointer, uint32_t size, Manner manner, RunValue value)
{
    Whereabouts where;
    if (!find_scalar(thread, pointer, size, manner, true, &where))
        return;
    thread_stores(thread, value);
    if (where.is_shared)
        block_escapes(thread, &value, size);
    for (uint32_t done = 0, part = 0; done < size && is_running(thread); done += part) {
        part = piece_size(thread, &where, pointer.bits + done, size - done);
        RunValue piece = value;
        piece.bits >>= 8 * done;
        store_piece(thread, &where, (RunCell){value_plus(pointer, done), part, manner.flags},
                    manner.shape, piece);
    }
}

RunId memory_last_read(const RunThread *thread)
{
    return thread->world->is_alone || !is_running(thread)
               ? NO_EVENT
               : run_graph_at(&thread->world->search.graph, thread->id, thread->now.events - 1);
}

void memory_take(RunThread *thread, RunValue from, uint64_t size)
{
    Whereabouts where;
    thread->copied.count = 0;
    if (size == 0 || !block_find(thread, from, size, false, &where))
        return;
    for (uint32_t done = 0, part = 0; done < size && is_running(thread); done += part) {
        part = piece_size(thread, &where, from.bits + done, size - done);
        VEC_PUSH(thread->copied,
                 (RunPiece){done, part,
                            load_piece(thread, &where,
                                       (RunCell){value_plus(from, done), part, RUN_IS_PLAIN},
                                       PLAIN_LOAD.shape)});
    }
    thread->world->search.ordering.steps += thread->copied.count;
}

void memory_put(RunThread *thread, RunValue to)
{
    VEC_EACH (piece, thread->copied)
        memory_store(thread, value_plus(to, piece->offset), piece->size, PLAIN_STORE, piece->value);
}

void memory_fill(RunThread *thread, RunValue to, uint64_t size, const Image *image, RunValue byte)
{
    byte.bits = UINT64_MAX / UINT8_MAX * (uint8_t)byte.bits;
    for (uint64_t done = 0, part = 0; done < size && is_running(thread); done += part) {
        part = MIN(size - done, 8 - (to.bits + done) % 8);
        memory_store(thread, value_plus(to, (int64_t)done), (uint32_t)part, PLAIN_STORE,
                     image ? image_read(*image, done, (uint32_t)part) : byte);
        thread->world->search.ordering.steps++;
    }
}
