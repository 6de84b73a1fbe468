#include "analyzer/explore/blocks.h"

enum {
    OPEN_ARRAY_SIZE = 4096 /* for a variable length, which the IR does not keep */,
    MOST_WORDS = 1 << 22,
    FIRST_PAGES = 1 << 16 /* which no system maps */
};

static const Image zeros = {0};

RunBlock *block_own(const RunThread *thread, uint64_t address)
{
    bool is_own = address_owner(address) == (uint64_t)OWNER_FIRST_THREAD + thread->id &&
                  address_block(address) < thread->blocks.count;
    return is_own ? &thread->blocks.at[address_block(address)] : NULL;
}

RunValue block_allocate(RunThread *thread, uint32_t site, uint64_t size, const Image *image)
{
    const RunSetting *setting = thread->world->setting;
    size = size == 0 && !site_is_heap(setting->program, site) ? OPEN_ARRAY_SIZE : size;
    if (size >> OFFSET_BITS)
        thread_cannot_run(thread, "this block has 4 MB or more");
    if (thread->blocks.count >> BLOCK_BITS || thread->words.count > MOST_WORDS) {
        thread->world->steps_left = 0;
        thread_halt(thread, HALT_PAUSED);
    }
    if (!is_running(thread))
        return (RunValue){0};
    RunBlock block = {site, (uint32_t)size, thread->words.count,
                      .is_shared = setting->learnt.is_shared[site]};
    thread->words.count += words_for(block.size);
    VEC_RESERVE(thread->words, (size_t)thread->words.count + 1);
    words_fill(thread->words.at + block.first_word, block.size, image);
    thread->world->search.ordering.steps += words_for(block.size);
    RunValue address =
        address_value((uint64_t)OWNER_FIRST_THREAD + thread->id, VEC_PUSH(thread->blocks, block));
    if (block.is_shared && !thread->world->is_alone)
        emit_event(thread, (RunEvent){.kind = RUN_ALLOCATE,
                                      .address = address.bits,
                                      .value.bits = size,
                                      .size = site,
                                      .flags = image ? RUN_IS_ZEROED : 0});
    return address;
}

RunValue block_of_object(RunThread *thread, ObjectId id)
{
    const Object *object = &thread_program(thread)->objects.at[id];
    if (id >> BLOCK_BITS || object->size >> OFFSET_BITS)
        thread_cannot_run(thread, "this object has 4 MB or more, or is one of too many");
    if (object->storage != STORAGE_THREAD)
        return address_value(OWNER_STATIC, id);
    VEC_EACH (block, thread->blocks)
        if (block->site == id)
            return address_value((uint64_t)OWNER_FIRST_THREAD + thread->id,
                                 (uint64_t)(block - thread->blocks.at));
    return block_allocate(thread, id, object->size, &object->image);
}

static void find_static(RunThread *thread, ObjectId id, bool writes, Whereabouts *where)
{
    RunSetting *setting = thread->world->setting;
    const Object *object = &setting->program->objects.at[id];
    bool is_literal = object->storage == STORAGE_LITERAL,
         is_outside = !is_literal && !object->is_defined;
    uint32_t size =
        is_literal ? object->image.size : MAX((uint32_t)object->size, object->image.size);
    if (writes && (is_literal || is_outside))
        thread_cannot_run(thread, "this writes to memory that the program does not define");
    if (writes && thread->world->is_alone && !setting->statics[id]) {
        setting->statics[id] = g_new(RunWord, words_for(size) + 1);
        words_fill(setting->statics[id], size, &object->image);
    }
    *where = (Whereabouts){id,
                           is_outside || object->image.is_lost ? MAX(size, sizeof(uint64_t)) : size,
                           NULL,
                           setting->statics[id],
                           &object->image,
                           !is_literal && !is_outside,
                           is_outside};
}

static const RunEvent *allocation_of(const RunGraph *graph, uint64_t address)
{
    VEC_EACH (id, graph->allocations)
        if (in_one_block(graph->events.at[*id].address, address))
            return &graph->events.at[*id];
    return NULL;
}

static void find_allocated(RunThread *thread, uint64_t address, Whereabouts *where)
{
    const RunWorld *world = thread->world;
    const Program *program = world->setting->program;
    RunBlock *own = block_own(thread, address);
    const RunThread *holder =
        own && (!own->is_shared || world->is_alone) ? thread : &world->setting->start;
    const RunBlock *block = block_own(holder, address);
    const RunEvent *allocation = block ? NULL : allocation_of(&world->search.graph, address);
    if (block && (own || block->is_shared)) {
        *where =
            (Whereabouts){block->site, block->size,      own,  holder->words.at + block->first_word,
                          NULL,        block->is_shared, false};
        /* A record that a function returns is read after its frame has gone. */
        if (block->is_dead && (block->is_shared || site_is_heap(program, block->site)))
            thread_halt(thread, HALT_DANGLING);
    } else if (allocation) {
        const Image *image = site_is_heap(program, allocation->size)
                                 ? &zeros
                                 : &program->objects.at[allocation->size].image;
        *where = (Whereabouts){allocation->size,
                               (uint32_t)allocation->value.bits,
                               own,
                               NULL,
                               allocation->flags & RUN_IS_ZEROED ? image : NULL,
                               true,
                               false};
    } else {
        thread_cannot_run(thread, "picket cannot tell what this pointer points to");
    }
    if (own)
        own->is_used = true;
}

bool block_find(RunThread *thread, RunValue pointer, uint64_t size, bool writes, Whereabouts *where)
{
    const Program *program = thread_program(thread);
    uint64_t owner = address_owner(pointer.bits);
    *where = (Whereabouts){0};
    if (!thread_relies_on(thread, pointer))
        return false;
    if (owner == OWNER_STATIC && address_block(pointer.bits) < program->objects.count)
        find_static(thread, address_block(pointer.bits), writes, where);
    else if (owner >= OWNER_FIRST_THREAD && owner < OWNER_FIRST_THREAD + MAX_RUN_THREADS)
        find_allocated(thread, pointer.bits, where);
    else if (pointer.taint & TAINT_OUTSIDE)
        thread_cannot_run(thread,
                          "this uses memory from outside the program, such as its arguments");
    else if (pointer.bits >= FIRST_PAGES && !(pointer.taint & TAINT_ADDRESS))
        thread_cannot_run(thread, "this uses memory at a fixed address");
    else
        thread_halt(thread, owner == OWNER_NONE ? HALT_NULL : HALT_OUT_OF_BOUNDS);
    if (!is_running(thread) ||
        (size <= where->block_size && address_offset(pointer.bits) <= where->block_size - size))
        return is_running(thread);
    if (program->functions.at[thread_source(thread).function].is_initializer ||
        (!site_is_heap(program, where->site) && program->objects.at[where->site].size == 0 &&
         program->objects.at[where->site].storage != STORAGE_LITERAL))
        thread_cannot_run(thread, "picket does not know how long this array is");
    thread_halt(thread, HALT_OUT_OF_BOUNDS);
    return false;
}

static void end_block(RunThread *thread, uint64_t address, RunBlock *own, bool is_shared)
{
    bool has_event = is_shared && !thread->world->is_alone;
    if (has_event)
        emit_event(thread, (RunEvent){.kind = RUN_FREE, .address = address});
    thread->now.effects += has_event && (!own || own->is_published);
    if (!own)
        return;
    thread->now.digest ^= own->digest;
    own->digest = 0;
    own->is_dead = true;
}

void block_free(RunThread *thread, RunValue pointer)
{
    Whereabouts where;
    if (!thread_relies_on(thread, pointer) || pointer.bits == 0 ||
        !block_find(thread, pointer, 0, false, &where))
        return;
    if (!site_is_heap(thread_program(thread), where.site) || address_offset(pointer.bits) != 0)
        thread_halt(thread, HALT_BAD_FREE);
    else
        end_block(thread, pointer.bits, where.own, where.is_shared);
}

void blocks_leave(RunThread *thread, uint32_t first)
{
    const Program *program = thread_program(thread);
    for (uint32_t i = first; i < thread->blocks.count; i++) {
        RunBlock *block = &thread->blocks.at[i];
        if (!block->is_dead && !site_is_heap(program, block->site) &&
            program->objects.at[block->site].storage == STORAGE_STACK)
            end_block(thread, address_value((uint64_t)OWNER_FIRST_THREAD + thread->id, i).bits,
                      block, block->is_shared);
    }
}

void block_escapes(RunThread *thread, RunValue *value, uint32_t size)
{
    if (!(value->taint & TAINT_ADDRESS) || !is_running(thread))
        return;
    RunBlock *block = block_own(thread, address_bits(value->bits));
    thread->now.has_leaked |= size < sizeof(uint64_t);
    if (!block)
        return;
    if (!block->is_shared)
        thread_learn(thread, (Lesson){LESSON_SHARED, block->site, 0});
    block->is_published = true;
    /* Had the allocation failed, the thread would have crashed by now. */
    value->call = block->is_used ? 0 : value->call;
}

bool blocks_may_be_equal(RunThread *thread, RunValue a, RunValue b)
{
    if (!(a.taint & b.taint & TAINT_ADDRESS) || in_one_block(a.bits, b.bits) ||
        address_owner(a.bits) < OWNER_FIRST_THREAD || address_owner(b.bits) < OWNER_FIRST_THREAD)
        return false;
    if (!thread->world->setting->learnt.compares_blocks)
        thread_learn(thread, (Lesson){LESSON_COMPARED, 0, 0});
    const RunBlock *first = block_own(thread, a.bits), *second = block_own(thread, b.bits);
    return (first && first->is_dead) || (second && second->is_dead);
}

/* NO_ID if the address lies in no block that the thread can know of. */
static uint32_t site_of(const RunThread *thread, uint64_t address)
{
    if (address_owner(address) == OWNER_STATIC)
        return address_block(address);
    const RunBlock *block = block_own(thread, address);
    block = block ? block : block_own(&thread->world->setting->start, address);
    const RunEvent *allocation =
        block ? NULL : allocation_of(&thread->world->search.graph, address);
    return block ? block->site : allocation ? allocation->size : NO_ID;
}

bool block_hides_tag(const RunThread *thread, RunValue pointer, RunValue mask)
{
    uint64_t tag = address_bits(mask.bits);
    if (!(pointer.taint & TAINT_ADDRESS) || tag == 0 || tag >= HEAP_ALIGNMENT)
        return false;
    const Program *program = thread_program(thread);
    uint32_t site = site_of(thread, address_bits(pointer.bits));
    return site == NO_ID ||
           (!site_is_heap(program, site) && tag >= program->objects.at[site].alignment);
}
