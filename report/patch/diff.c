/* Myers's shortest edit script in linear space ("An O(ND) difference algorithm and its variations",
 * 1986): search from both ends until the paths meet, and split the problem there. */
#include "report/patch/diff.h"

#include <string.h>

enum { CONTEXT = 3 };

typedef struct {
    const char *text;
    size_t length; /* with the line feed, if there is one */
    bool is_changed;
} Line;

typedef VEC(Line) Lines;

/* Some consecutive lines of each text. */
typedef struct {
    Line *old, *new;
    int64_t old_count, new_count;
} LineSpan;

typedef struct {
    Lines old, new;
} Diff;

static Lines split_lines(GBytes *bytes)
{
    Lines lines = {0};
    VEC_RESERVE(lines, 1);
    size_t size = 0;
    const char *text = g_bytes_get_data(bytes, &size);
    for (size_t start = 0; start < size; start += VEC_LAST(lines).length) {
        const char *feed = memchr(text + start, '\n', size - start);
        Line line = {text + start, feed ? (size_t)(feed - text) + 1 - start : size - start, false};
        VEC_PUSH(lines, line);
    }
    return lines;
}

static bool same(const Line *a, const Line *b)
{
    return a->length == b->length && memcmp(a->text, b->text, a->length) == 0;
}

/* Extends the best path onto diagonal k (x - y), counting from the span's start or from its end.
 * Returns its x, or -1 if no path reaches the diagonal inside the span. */
static int64_t extend(LineSpan span, const int64_t *reach, int64_t k, bool backwards)
{
    int64_t down = reach[k + 1] >= 0 && reach[k + 1] - k <= span.new_count ? reach[k + 1] : -1;
    int64_t right = reach[k - 1] >= 0 && reach[k - 1] < span.old_count ? reach[k - 1] + 1 : -1;
    int64_t x = MAX(down, right);
    while (x >= 0 && x < span.old_count && x - k < span.new_count &&
           (backwards
                ? same(&span.old[span.old_count - 1 - x], &span.new[span.new_count - 1 - (x - k)])
                : same(&span.old[x], &span.new[x - k])))
        x++;
    return x;
}

/* The first part of the span, up to a point halfway along a shortest script. */
static LineSpan first_half(LineSpan span)
{
    int64_t most = (span.old_count + span.new_count + 1) / 2 + 1;
    int64_t delta = span.old_count - span.new_count;
    size_t width = 2 * (size_t)most + 3;
    int64_t *memory = g_new(int64_t, 2 * width);
    memset(memory, 0xff, 2 * width * sizeof *memory);
    int64_t *reach[2] = {memory + most + 1, memory + width + most + 1};
    reach[0][1] = reach[1][1] = 0;
    for (int64_t edits = 0;; edits++)
        for (int side = 0; side < 2; side++)
            for (int64_t k = -edits; k <= edits; k += 2) {
                int64_t x = reach[side][k] = extend(span, reach[side], k, side == 1);
                int64_t opposite = delta - k;
                if (x < 0 || ABS(opposite) > edits - 1 + side || reach[!side][opposite] < 0 ||
                    x + reach[!side][opposite] < span.old_count)
                    continue;
                span.new_count = side ? span.new_count - (x - k) : x - k;
                span.old_count = side ? span.old_count - x : x;
                g_free(memory);
                return span;
            }
}

static void mark_changes(LineSpan span)
{
    while (span.old_count > 0 && span.new_count > 0 && same(span.old, span.new))
        span = (LineSpan){span.old + 1, span.new + 1, span.old_count - 1, span.new_count - 1};
    while (span.old_count > 0 && span.new_count > 0 &&
           same(&span.old[span.old_count - 1], &span.new[span.new_count - 1])) {
        span.old_count--;
        span.new_count--;
    }
    if (span.old_count == 0 || span.new_count == 0) {
        for (int64_t i = 0; i < span.old_count; i++)
            span.old[i].is_changed = true;
        for (int64_t i = 0; i < span.new_count; i++)
            span.new[i].is_changed = true;
        return;
    }
    LineSpan half = first_half(span);
    mark_changes(half);
    mark_changes((LineSpan){span.old + half.old_count, span.new + half.new_count,
                            span.old_count - half.old_count, span.new_count - half.new_count});
}

static Diff compare(GBytes *before, GBytes *after)
{
    Diff diff = {split_lines(before), split_lines(after)};
    mark_changes((LineSpan){diff.old.at, diff.new.at, diff.old.count, diff.new.count});
    return diff;
}

static void diff_clear(Diff *diff)
{
    VEC_FREE(diff->old);
    VEC_FREE(diff->new);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Diff, diff_clear)

typedef struct {
    uint32_t old, new;
} Cursor;

/* Steps over one line of the script. Returns its sign, or 0 at the end. */
static char step(const Diff *diff, Cursor *at)
{
    if (at->old < diff->old.count && diff->old.at[at->old].is_changed) {
        at->old++;
        return '-';
    }
    if (at->new == diff->new.count)
        return '\0';
    if (diff->new.at[at->new++].is_changed)
        return '+';
    at->old++;
    return ' ';
}

/* Where the hunk whose first change is at `at` ends, its trailing context included. */
static Cursor hunk_end(const Diff *diff, Cursor at)
{
    Cursor end = at;
    unsigned unchanged = 0;
    for (char sign; unchanged <= 2 * CONTEXT && (sign = step(diff, &at));) {
        unchanged = sign == ' ' ? unchanged + 1 : 0;
        if (unchanged <= CONTEXT)
            end = at;
    }
    return end;
}

static void append_hunk(GString *out, const Diff *diff, Cursor at, Cursor end)
{
    g_string_append_printf(out, "@@ -%u,%u +%u,%u @@\n", at.old + (end.old > at.old),
                           end.old - at.old, at.new + (end.new > at.new), end.new - at.new);
    while (at.old < end.old || at.new < end.new) {
        char sign = step(diff, &at);
        const Line *line = sign == '+' ? &diff->new.at[at.new - 1] : &diff->old.at[at.old - 1];
        g_string_append_len(g_string_append_c(out, sign), line->text, (gssize)line->length);
        if (line->text[line->length - 1] != '\n')
            g_string_append(out, "\n\\ No newline at end of file\n");
    }
}

/* As git writes it: quoted if need be, and with a tab after a name that has a space. */
static void append_name(GString *out, const char *opening, const char *prefix, const char *path)
{
    bool needs_quotes = g_str_has_suffix(path, " ");
    for (const char *c = path; *c; c++)
        needs_quotes |= g_ascii_iscntrl(*c) || *c == '"' || *c == '\\';
    g_autofree char *escaped = g_strescape(path, NULL);
    if (needs_quotes)
        g_string_append_printf(out, "%s \"%s%s\"\n", opening, prefix, escaped);
    else
        g_string_append_printf(out, "%s %s%s%s\n", opening, prefix, path,
                               strchr(path, ' ') ? "\t" : "");
}

void diff_append(GString *out, const char *path, GBytes *before, GBytes *after)
{
    if (g_bytes_equal(before, after))
        return;
    append_name(out, "---", "a/", path);
    append_name(out, "+++", "b/", path);
    g_auto(Diff) diff = compare(before, after);
    Cursor at = {0};
    Cursor next = at;
    for (char sign; (sign = step(&diff, &next)); at = next) {
        if (sign == ' ')
            continue;
        uint32_t lead = MIN(at.old, CONTEXT);
        next = hunk_end(&diff, at);
        append_hunk(out, &diff, (Cursor){at.old - lead, at.new - lead}, next);
    }
}

IdVec diff_origins(GBytes *before, GBytes *after)
{
    g_auto(Diff) diff = compare(before, after);
    IdVec origins = {0};
    VEC_PUSH(origins, 0);
    Cursor at = {0};
    uint32_t replaced = 0; /* removed lines that no added line has taken the place of yet */
    for (char sign; (sign = step(&diff, &at));) {
        if (sign == '-') {
            replaced++;
        } else if (sign == ' ') {
            replaced = 0;
            VEC_PUSH(origins, at.old);
        } else {
            bool follows_removal = at.old > 0 && diff.old.at[at.old - 1].is_changed;
            replaced -= replaced > 0;
            VEC_PUSH(origins,
                     follows_removal ? at.old - replaced : MIN(at.old + 1, diff.old.count));
        }
    }
    return origins;
}
