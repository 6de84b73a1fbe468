/* picket prune: weaken the program's own fences where no listed processor needs them. */
#include "cli/commands.h"
#include "cli/deliver.h"
#include "cli/record.h"
#include "report/advice.h"
#include "report/story.h"

static void print_summary(const Options *options, const Report *report, uint32_t examined)
{
    g_autoptr(GString) targets = g_string_new(NULL);
    VEC_EACH (target, options->targets)
        g_string_append_printf(targets, "%s%s", targets->len ? ", " : "", model_name(*target));
    g_autofree char *edits = edits_describe(report);
    Terminal terminal = terminal_for(stderr);
    text_write_remarks(&terminal, report, options->text.show_all);
    terminal_line(&terminal, INK_GOOD, "%s for %s: of %u fence%s, %s",
                  report->is_applied ? "pruned" : "pruning", targets->str, examined,
                  plural(examined), report->edits.count > 0 ? edits : "none can be weakened");
}

ExitCode command_prune(const Options *options, GError **error)
{
    g_autoptr(Report) report = record_begin(options);
    g_auto(Revision) revision = {0};
    if (!session_prepare(options, NULL, error) || !revision_begin(&revision, options, error))
        return CODE_ERROR;
    const Program *program = revision.original.program;
    VEC_EACH (assumption, program->assumptions) {
        Remark remark = {assumption->position, report_intern(report, assumption->text)};
        VEC_PUSH(report->assumptions, remark);
    }
    Plan plan = prune_plan(program, options->targets.at, options->targets.count);
    uint32_t examined = plan.mapped;
    bool ok = plan.repairs.count == 0 || revision_apply(&revision, &plan, report, error);
    plan_clear(&plan);
    if (!ok || !deliver(&revision, report, error))
        return CODE_ERROR;
    print_summary(options, report, examined);
    return CODE_CLEAN;
}
