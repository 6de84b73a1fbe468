#include "alias/place.h"

enum {
    MAX_UNDERSHOOT = 1 << 12 /* container_of on a list's head points before its object */
};

static int32_t gcd(int32_t a, int32_t b)
{
    while (b != 0) {
        int32_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

static int32_t modulo(int64_t value, int32_t by)
{
    return (int32_t)((value % by + by) % by);
}

static int32_t clamped(int64_t value)
{
    return (int32_t)MIN(value, FAR);
}

Place place_start(ObjectId object)
{
    return (Place){.object = object, .extent = FAR, .member = NO_ID};
}

Place place_anywhere(ObjectId object)
{
    return (Place){.object = object, .extent = FAR, .stride = 1, .member = NO_ID};
}

/* The place's offsets from the start of its object. */
static Span flattened(Place place)
{
    Span array = place.array;
    if (place.stride == 0)
        return (Span){clamped(array.first + place.offset), array.stride,
                      clamped(array.last + place.offset)};
    int32_t stride = gcd(array.stride, place.stride);
    return (Span){clamped(array.first + place.offset % stride), stride,
                  clamped(array.last + place.extent)};
}

/* The same offsets and more, no longer held inside an array. */
static Place unbounded(Place place)
{
    Span span = flattened(place);
    Place result = place_start(place.object);
    result.stride = span.stride;
    result.offset = span.stride ? modulo(span.first, span.stride) : span.first;
    return result;
}

Place place_shifted(Place place, int64_t bytes)
{
    if (bytes <= -FAR || bytes >= FAR)
        return place_anywhere(place.object);
    int64_t offset = place.offset + bytes;
    bool may_leave =
        place.stride ? bytes < 0 && place.extent == FAR : offset < 0 || offset > place.extent;
    if (may_leave) {
        place = unbounded(place);
        offset = place.offset + bytes;
    }
    if (place.stride == 0 && (offset < -MAX_UNDERSHOOT || offset >= FAR))
        return place_anywhere(place.object);
    place.offset = place.stride ? modulo(offset, place.stride) : (int32_t)offset;
    return place;
}

Place place_indexed(Place place, int64_t scale)
{
    bool is_usable = scale != 0 && scale > -FAR && scale < FAR;
    place.stride = gcd(place.stride, is_usable ? (int32_t)ABS(scale) : 1);
    place.offset = modulo(place.offset, place.stride);
    return place;
}

Place place_as_array(Place place, int64_t size)
{
    Span starts = flattened(place);
    if (starts.stride == 1 || starts.first < 0 || starts.first >= FAR)
        return place;
    return (Place){
        .object = place.object, .array = starts, .extent = size > 0 ? clamped(size) : FAR};
}

bool place_member(Place *place, int64_t offset, int64_t record_size, int64_t object_size)
{
    bool is_vague = place->stride != 0 || place->array.stride != 0;
    if (is_vague && record_size > 0 && record_size == object_size)
        *place = place_start(place->object);
    else if (record_size > place->extent) /* the record holds the array, not the other way round */
        *place = is_vague ? place_anywhere(place->object) : unbounded(*place);
    *place = place_shifted(*place, offset);
    return object_size == 0 || (offset <= object_size && flattened(*place).first <= object_size);
}

Footprint place_footprint(Place place, int64_t size)
{
    Footprint footprint = {place.object, flattened(place), clamped(size), 0, 0, NO_ID};
    if (place.stride == 0) {
        if (size == 0)
            footprint.width = MAX(place.extent - place.offset, 1);
    } else if (size == 0) {
        footprint.starts = place.array;
        footprint.width = place.extent;
    } else if (place.array.stride != 0) {
        footprint = (Footprint){
            place.object, place.array,     MAX(place.extent - place.offset, footprint.width),
            place.stride, footprint.width, NO_ID};
        footprint.starts.first += place.offset;
        footprint.starts.last += place.offset;
    } else if (place.extent < FAR) {
        footprint.starts.last =
            MAX(footprint.starts.first, footprint.starts.last - footprint.width);
    }
    return footprint;
}

/* For one start of each, that of `b` being `lead` bytes further on. */
static bool parts_overlap(const Footprint *a, const Footprint *b, int32_t lead)
{
    if (lead >= a->width || -lead >= b->width)
        return false;
    int32_t period = gcd(a->period, b->period);
    if (period == 0)
        return true;
    lead = modulo(lead, period);
    return lead < (a->period ? a->part : a->width) ||
           period - lead < (b->period ? b->part : b->width);
}

bool footprints_overlap(const Footprint *a, const Footprint *b)
{
    if (a->object != b->object || a->starts.first >= (int64_t)b->starts.last + b->width ||
        b->starts.first >= (int64_t)a->starts.last + a->width)
        return false;
    int32_t period = gcd(a->starts.stride, b->starts.stride);
    if (period == 0 || a->width > period || b->width > period)
        return true;
    int32_t lead = modulo((int64_t)b->starts.first - a->starts.first, period);
    return parts_overlap(a, b, lead) || parts_overlap(a, b, lead - period);
}
