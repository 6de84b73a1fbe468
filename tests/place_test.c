/* Places and footprints: whatever a real pointer can touch, its abstract one must cover. */
#include "alias/place.h"

#include <setjmp.h>

#include <cmocka.h>

enum { SEED = 1, TRIALS = 20000, OBJECT_SIZE = 96 };

/* A real pointer, the array that it is in, and the place that stands for it. */
typedef struct {
    int32_t offset, low, high;
    Place place;
} Pointer;

static void step(GRand *random, Pointer *p)
{
    int32_t target = g_rand_int_range(random, p->low, p->high);
    int32_t scale = g_rand_int_range(random, 1, 13);
    switch (g_rand_int_range(random, 0, 3)) {
    case 0:
        p->place = place_shifted(p->place, target - p->offset);
        p->offset = target;
        break;
    case 1:
        p->place = place_indexed(p->place, scale);
        p->offset += (target - p->offset) / scale * scale;
        break;
    default:
        p->low = p->offset;
        p->high = g_rand_int_range(random, p->offset, p->high) + 1;
        p->place = place_as_array(p->place, p->high - p->low);
    }
}

/* Returns the footprint of a random access, and the bytes that it really touches. */
static Footprint random_access(GRand *random, int32_t *first, int32_t *end)
{
    Pointer p = {0, 0, OBJECT_SIZE, place_start(0)};
    for (int steps = g_rand_int_range(random, 0, 6); steps > 0; steps--)
        step(random, &p);
    *first = p.offset;
    *end = g_rand_int_range(random, p.offset, MIN(p.high, p.offset + 8)) + 1;
    return place_footprint(p.place, g_rand_int_range(random, 0, 8) ? *end - *first : 0);
}

static void accesses_that_really_overlap_may_alias(void **state)
{
    (void)state;
    g_autoptr(GRand) random = g_rand_new_with_seed(SEED);
    int overlapping = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        int32_t first[2];
        int32_t end[2];
        Footprint a = random_access(random, &first[0], &end[0]);
        Footprint b = random_access(random, &first[1], &end[1]);
        assert_int_equal(footprints_overlap(&a, &b), footprints_overlap(&b, &a));
        if (first[0] < end[1] && first[1] < end[0]) {
            assert_true(footprints_overlap(&a, &b));
            overlapping++;
        }
    }
    assert_true(overlapping > TRIALS / 20);
}

/* struct ring { struct { int key, value; } slots[4]; int head; } rings[n]; */
static Footprint in_ring(int64_t member, bool is_slot)
{
    Place ring = place_indexed(place_start(0), 36);
    if (is_slot)
        ring = place_indexed(place_as_array(ring, 32), 8);
    return place_footprint(place_shifted(ring, member), 4);
}

static void members_stay_apart_in_nested_arrays(void **state)
{
    (void)state;
    Footprint key = in_ring(0, true);
    Footprint value = in_ring(4, true);
    Footprint head = in_ring(32, false);
    Footprint second_key = in_ring(8, false);
    assert_false(footprints_overlap(&key, &value));
    assert_false(footprints_overlap(&key, &head));
    assert_false(footprints_overlap(&value, &head));
    assert_false(footprints_overlap(&value, &second_key));
    assert_true(footprints_overlap(&key, &second_key));
}

static void a_record_around_an_array_lifts_its_bounds(void **state)
{
    (void)state;
    Place inside = place_indexed(place_as_array(place_shifted(place_start(0), 8), 16), 1);
    Place container = place_shifted(inside, -8);
    assert_true(place_member(&container, 0, 24, 0));
    Footprint header = place_footprint(place_start(0), 8);
    Footprint reached = place_footprint(container, 8);
    assert_true(footprints_overlap(&header, &reached));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(accesses_that_really_overlap_may_alias),
        cmocka_unit_test(members_stay_apart_in_nested_arrays),
        cmocka_unit_test(a_record_around_an_array_lifts_its_bounds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
