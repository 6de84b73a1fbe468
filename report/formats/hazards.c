/* Hazards as a compiler would print them. */
#include "report/formats/text.h"

#include "report/hazard_story.h"
#include "report/names.h"
#include "report/story.h"

enum { MOST_HAZARDS = 10, MOST_FURTHER_NEEDS = 3 };

static void write_note(const Terminal *terminal, const Report *report, Position position,
                       const char *text)
{
    terminal_locate(terminal, report, position, INK_NOTE);
    terminal_line(terminal, INK_PLAIN, "%s", text);
}

static void write_further_needs(const Terminal *terminal, const Report *report,
                                const HazardEntry *entry, const HazardNeed *first, bool show_all)
{
    uint32_t count = 0;
    VEC_EACH (need, entry->hazard.needs) {
        if (need == first || entry->needs[need - entry->hazard.needs.at].status != entry->status ||
            (++count > MOST_FURTHER_NEEDS && !show_all))
            continue;
        const Endpoint *access = &report->endpoints.at[need->access];
        g_autofree char *advice = need_advice(report, need);
        terminal_locate(terminal, report, access->shown, INK_NOTE);
        terminal_line(terminal, INK_PLAIN, "and in '%s': %s", access->shown_function, advice);
    }
    if (count > MOST_FURTHER_NEEDS && !show_all)
        terminal_line(terminal, INK_PLAIN, "and %u more access%s to '%s'; --show-all lists them",
                      count - MOST_FURTHER_NEEDS, count == MOST_FURTHER_NEEDS + 1 ? "" : "es",
                      entry->hazard.flag);
}

void text_write_hazard(const Terminal *terminal, const Report *report, const HazardEntry *entry,
                       bool is_full)
{
    g_auto(HazardStory) story = hazard_story(report, entry);
    terminal_locate(terminal, report, story.access->shown, INK_WARNING);
    terminal_line(terminal, INK_BOLD, "%s [%s]", story.headline,
                  pattern_names[entry->hazard.pattern]);
    terminal_quote(terminal, report, story.access->shown);
    text_write_wrapped(terminal, report, story.access);
    VEC_EACH (step, story.steps)
        if (step->access != story.access)
            write_note(terminal, report, step->access->shown, step->text);
    g_autofree char *advice = need_advice(report, story.need);
    terminal_locate(terminal, report, story.access->shown, INK_NOTE);
    terminal_line(terminal, INK_PLAIN, "fix: %s (hazard %" PRI_FINDING ")", advice, entry->id);
    write_further_needs(terminal, report, entry, story.need, is_full);
}

static bool is_wanted(const HazardEntry *entry, const char *const *names)
{
    const char *member = strrchr(entry->hazard.flag, '.');
    return entry->status == STATUS_NEW && (!names || g_strv_contains(names, entry->hazard.flag) ||
                                           (member && g_strv_contains(names, member + 1)));
}

void text_write_hazards(const Terminal *terminal, const Report *report, const TextOptions *options)
{
    uint32_t count = 0;
    VEC_EACH (entry, report->scan.entries)
        if (is_wanted(entry, options->show) && (++count <= MOST_HAZARDS || options->show_all))
            text_write_hazard(terminal, report, entry, options->show_all || options->show);
    if (count > MOST_HAZARDS && !options->show_all)
        terminal_line(terminal, INK_PLAIN, "and %u less likely hazard%s; --show-all lists them",
                      count - MOST_HAZARDS, plural(count - MOST_HAZARDS));
    VEC_EACH (flag, report->scan.quiet) {
        if (!options->show_all || !report_is_scan(report))
            break;
        terminal_locate(terminal, report, flag->position, INK_NOTE);
        terminal_line(terminal, INK_PLAIN, "'%s' is no hazard: %s", flag->flag, flag->reason);
    }
}

void explain_write_hazard(const Terminal *terminal, const Report *report, const HazardEntry *entry)
{
    text_write_hazard(terminal, report, entry, true);
    g_auto(HazardStory) story = hazard_story(report, entry);
    const PatternLesson *lesson = &pattern_lessons[entry->hazard.pattern];
    VEC_EACH (step, story.steps) {
        if (step == story.steps.at ||
            (step->part >= PART_FLAG_READ && step[-1].part < PART_FLAG_READ)) {
            terminal_end_line(terminal);
            terminal_line(terminal, INK_BOLD, "%s, in '%s':",
                          step->part < PART_FLAG_READ ? "One thread"
                          : step == story.steps.at    ? "This thread"
                                                      : "Another",
                          step->access->shown_function);
        }
        write_note(terminal, report, step->access->shown, step->text);
        terminal_quote(terminal, report, step->access->shown);
    }
    terminal_end_line(terminal);
    terminal_line(terminal, INK_PLAIN, "%s. %s", lesson->summary, lesson->help);
    terminal_line(terminal, INK_PLAIN,
                  "picket's " PATTERNS_PAGE "#%s has the wrong and the right code.",
                  pattern_names[entry->hazard.pattern]);
}
