/* The containers and graph algorithms, against slow and obvious versions of themselves. */
#include "base/heap.h"
#include "base/max_flow.h"
#include "base/parallel.h"

#include <setjmp.h>

#include <cmocka.h>

enum { SEED = 1, TRIALS = 300, NODES = 8 };

static uint32_t below(GRand *random, uint32_t limit)
{
    return (uint32_t)g_rand_int_range(random, 0, (gint32)limit);
}

static SetId set_of_bits(Sets *sets, uint32_t bits)
{
    IdVec ids = {0};
    for (uint32_t bit = 32; bit-- > 0;)
        if (bits >> bit & 1)
            VEC_PUSH(ids, bit);
    SetId set = set_take(sets, &ids);
    VEC_FREE(ids);
    return set;
}

static void sets_behave_like_bit_masks(void **state)
{
    (void)state;
    g_autoptr(GRand) random = g_rand_new_with_seed(SEED);
    Sets sets;
    sets_init(&sets);
    for (int trial = 0; trial < TRIALS; trial++) {
        uint32_t a = g_rand_int(random) >> below(random, 32);
        uint32_t b = g_rand_int(random) >> below(random, 32);
        SetId first = set_of_bits(&sets, a);
        SetId second = set_of_bits(&sets, b);
        assert_int_equal(set_union(&sets, first, second), set_of_bits(&sets, a | b));
        assert_int_equal(set_intersection(&sets, first, second), set_of_bits(&sets, a & b));
        assert_int_equal(set_difference(&sets, first, second), set_of_bits(&sets, a & ~b));
        assert_int_equal(set_has(&sets, first, 5), a >> 5 & 1);
        Gathering both = {0};
        gather_set(&both, &sets, first);
        gather_set(&both, &sets, second);
        gather_set(&both, &sets, first);
        assert_int_equal(set_gathered(&sets, &both), set_of_bits(&sets, a | b));
    }
    sets_clear(&sets);
}

static void a_map_keeps_its_values_until_reset(void **state)
{
    (void)state;
    IntMap map = {0};
    for (uint32_t i = 0; i < TRIALS; i++)
        *intmap_slot(&map, key_of(i, i % 3)) = i;
    for (uint32_t i = 0; i < TRIALS; i++) {
        assert_int_equal(intmap_get(&map, key_of(i, i % 3)), i);
        assert_int_equal(intmap_get(&map, key_of(i, 3)), NO_ID);
    }
    intmap_reset(&map);
    assert_true(intmap_add(&map, key_of(1, 1)));
    assert_false(intmap_add(&map, key_of(1, 1)));
    intmap_clear(&map);
}

static void a_heap_sorts(void **state)
{
    (void)state;
    Heap heap = {0};
    for (uint32_t i = 0; i < TRIALS; i++)
        heap_push(&heap, i * 7 % TRIALS / 2, i * 7 % TRIALS);
    for (uint32_t i = 0; i < TRIALS; i++)
        assert_int_equal(heap_pop(&heap), i);
    VEC_FREE(heap);
}

static void ids_of_any_number_and_size_are_sorted(void **state)
{
    (void)state;
    g_autoptr(GRand) random = g_rand_new_with_seed(SEED);
    for (uint32_t count = 0; count < 200; count++) {
        IdVec ids = {0};
        IntMap distinct = {0};
        while (ids.count < count) {
            VEC_PUSH(ids, g_rand_int(random) >> count % 32);
            intmap_add(&distinct, VEC_LAST(ids));
        }
        ids_sort_unique(&ids);
        assert_int_equal(ids.count, distinct.count);
        VEC_EACH (id, ids)
            assert_true(intmap_get(&distinct, *id) != NO_ID && (id == ids.at || id[-1] < *id));
        VEC_FREE(ids);
        intmap_clear(&distinct);
    }
}

static void count_call(void *calls, uint32_t index)
{
    ((unsigned *)calls)[index]++;
}

static void each_piece_of_parallel_work_is_done_once(void **state)
{
    (void)state;
    for (unsigned jobs = 0; jobs < 5; jobs++) {
        unsigned calls[TRIALS + 1] = {0};
        parallel_for(jobs, TRIALS, count_call, calls);
        for (uint32_t i = 0; i <= TRIALS; i++)
            assert_int_equal(calls[i], i < TRIALS);
    }
}

static void components_are_the_nodes_that_reach_each_other(void **state)
{
    (void)state;
    g_autoptr(GRand) random = g_rand_new_with_seed(SEED);
    for (int trial = 0; trial < TRIALS; trial++) {
        EdgeVec edges = {0};
        for (uint32_t count = below(random, 2 * NODES); count > 0; count--) {
            uint32_t from = below(random, NODES);
            edges_add(&edges, from, below(random, NODES));
        }
        Graph graph = graph_take(NODES, &edges);
        Components components = graph_components(&graph);
        bool reaches[NODES][NODES] = {{false}};
        for (uint32_t a = 0; a < NODES; a++) {
            VEC_EACH (next, graph_next(&graph, a))
                reaches[a][*next] = true;
            graph_spread(&graph, reaches[a]);
        }
        for (uint32_t a = 0; a < NODES; a++) {
            assert_int_equal(components.on_cycle[a], reaches[a][a]);
            for (uint32_t b = 0; b < a; b++)
                assert_int_equal(components.of[a] == components.of[b],
                                 reaches[a][b] && reaches[b][a]);
            for (uint32_t b = 0; b < NODES; b++)
                assert_true(!reaches[a][b] || components.of[b] <= components.of[a]);
        }
        components_clear(&components);
        graph_clear(&graph);
    }
}

static int64_t cut_size(int64_t capacity[NODES][NODES], uint32_t near)
{
    int64_t size = 0;
    for (uint32_t a = 0; a < NODES; a++)
        for (uint32_t b = 0; b < NODES; b++)
            size += (near >> a & 1) && !(near >> b & 1) ? capacity[a][b] : 0;
    return size;
}

static void no_cut_is_smaller_than_the_minimum_cut(void **state)
{
    (void)state;
    g_autoptr(GRand) random = g_rand_new_with_seed(SEED);
    for (int trial = 0; trial < TRIALS; trial++) {
        int64_t capacity[NODES][NODES] = {{0}};
        Network network = {0};
        for (int count = 0; count < 3 * NODES; count++) {
            uint32_t from = below(random, NODES);
            uint32_t to = below(random, NODES);
            int64_t room = 1 + below(random, 9);
            capacity[from][to] += room;
            network_add(&network, from, to, room);
        }
        g_autofree bool *is_near = network_cut(&network, NODES, 0, NODES - 1);
        uint32_t found = 0;
        for (uint32_t node = 0; node < NODES; node++)
            found |= (uint32_t)is_near[node] << node;
        assert_true(is_near[0] && !is_near[NODES - 1]);
        for (uint32_t near = 1; near < 1 << (NODES - 1); near += 2)
            assert_true(cut_size(capacity, found) <= cut_size(capacity, near));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sets_behave_like_bit_masks),
        cmocka_unit_test(a_map_keeps_its_values_until_reset),
        cmocka_unit_test(a_heap_sorts),
        cmocka_unit_test(ids_of_any_number_and_size_are_sorted),
        cmocka_unit_test(each_piece_of_parallel_work_is_done_once),
        cmocka_unit_test(components_are_the_nodes_that_reach_each_other),
        cmocka_unit_test(no_cut_is_smaller_than_the_minimum_cut),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
