/* --help, for all commands or for one. */
#include "cli/commands.h"

static const struct {
    const char *operands, *purpose, *examples;
} commands[COMMAND_NONE] = {
    [COMMAND_CHECK] =
        {"[OPTIONS] INPUT", "show what a weaker memory model may reorder",
         "  picket check ring.c -- -Iinclude     is what works on x86 safe on ARMv8?\n"
         "  picket check -p build --assume-race-free      a whole project\n"
         "  picket check --all-pairs lock.c               every pair of models\n"
         "  picket check -p build --baseline picket.baseline   only new findings\n"},
    [COMMAND_FIX] =
        {"[OPTIONS] INPUT", "insert the fewest fences that prevent it",
         "  picket fix ring.c | git apply                 repair through a patch\n"
         "  picket fix --prefer orders --in-place ring.c  acquire and release instead\n"},
    [COMMAND_PRUNE] = {"--to MODEL[,MODEL...] INPUT", "weaken fences that no listed model needs",
                       "  picket prune --to x86,armv8 queue.c           fences that do nothing\n"},
    [COMMAND_EXPLAIN] =
        {"[OPTIONS] ID", "draw one stored finding, with its repairs",
         "  picket explain 3fa9c1                         the start of an id will do\n"},
    [COMMAND_REPORT] =
        {"[OPTIONS]", "print, list or compare stored runs",
         "  picket report --format html > report.html     the latest run as a page\n"},
    [COMMAND_DUMP] =
        {"cfg|alias|threads INPUT", "show how picket sees the program",
         "  picket dump threads -p build                  did it find every thread?\n"},
};

static bool covers(Command asked, Command command)
{
    return asked == COMMAND_NONE || asked == command;
}

static void write_flags(FILE *out, Command command)
{
    const char *heading = NULL;
    for (FlagId id = 0; id < FLAG_COUNT; id++) {
        const Flag *flag = &flags[id];
        heading = flag->heading ? flag->heading : heading;
        if (!flag_applies(id, command))
            continue;
        if (heading)
            fprintf(out, "\n%s:\n", heading);
        heading = NULL;
        g_autoptr(GString) spelling = g_string_new(NULL);
        if (flag->letter)
            g_string_printf(spelling, "-%c, ", flag->letter);
        g_string_append_printf(spelling, "--%s %s", flag->name,
                               flag->argument ? flag->argument : "");
        fprintf(out, "  %-24s %s\n", spelling->str, flag->help);
    }
}

void help_write(FILE *out, Command command)
{
    fputs("picket finds where threaded C code relies on a stronger memory model, and fixes it.\n\n"
          "Usage:\n",
          out);
    for (Command each = 0; each < COMMAND_NONE; each++)
        if (covers(command, each))
            fprintf(out, "  picket %-7s %-28s %s\n", command_names[each], commands[each].operands,
                    commands[each].purpose);
    if (flag_applies(FLAG_TO, command)) {
        fputs("\nINPUT is 'FILE... [-- COMPILER-FLAGS]' or '-p BUILD-DIR [FILE...]'.\n"
              "MODEL is one of these, strongest first:",
              out);
        for (Model model = MODEL_SC; model <= MODEL_ARMV7; model++)
            fprintf(out, " %s%s", model_name(model), model < MODEL_ARMV7 ? "," : ".\n");
    }
    write_flags(out, command);
    fputs("\nExamples:\n", out);
    for (Command each = 0; each < COMMAND_NONE; each++)
        if (covers(command, each))
            fputs(commands[each].examples, out);
    fputs("\nExit status: 0 robust or repaired, 1 findings, 2 bad usage or input,\n"
          "3 no findings but assumptions (with --strict). The manual: man picket\n",
          out);
}
