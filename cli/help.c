/* --help, for all commands or for one. */
#include "cli/commands.h"

static const struct {
    const char *operands, *purpose;
} commands[COMMAND_NONE] = {
    [COMMAND_SCAN] = {"[OPTIONS] INPUT", "list the likely bugs of any C code"},
    [COMMAND_CHECK] = {"[OPTIONS] INPUT", "prove a program robust, or list every doubt"},
    [COMMAND_EXPLORE] = {"[OPTIONS] INPUT", "run a small test in every way that ARM allows"},
    [COMMAND_FIX] = {"[OPTIONS] INPUT", "mend the hazards, or every doubt"},
    [COMMAND_PRUNE] = {"--to MODEL,... INPUT", "weaken fences that no such model needs"},
    [COMMAND_EXPLAIN] = {"[OPTIONS] ID", "explain one stored hazard or finding"},
    [COMMAND_REPORT] = {"[OPTIONS]", "print, list or compare stored runs"},
    [COMMAND_DUMP] = {"STAGE INPUT", "show its cfg, ssa, alias, threads or flags"},
};

static const struct {
    Command command;
    const char *arguments, *purpose;
} examples[] = {
    {COMMAND_SCAN, "-p build", "what is likely to break on ARM?"},
    {COMMAND_SCAN, "-p build --baseline known.txt", "fail on new hazards only"},
    {COMMAND_FIX, "--hazards -p build | git apply", "mend those"},
    {COMMAND_CHECK, "ring.c -- -Iinclude", "right on x86, but safe on ARMv8?"},
    {COMMAND_CHECK, "-p build --assume-race-free", "a whole project"},
    {COMMAND_CHECK, "--all-pairs lock.c", "every pair of models"},
    {COMMAND_CHECK, "-p build --baseline known.txt", "fail on new findings only"},
    {COMMAND_EXPLORE, "ring_test.c ring.c", "can this test fail on ARM?"},
    {COMMAND_FIX, "ring.c | git apply", "repair through a patch"},
    {COMMAND_FIX, "--prefer orders --in-place ring.c", "acquire and release, not fences"},
    {COMMAND_PRUNE, "--to x86,armv8 queue.c", "drop fences that do nothing"},
    {COMMAND_EXPLAIN, "3fa9c1", "the start of an id will do"},
    {COMMAND_REPORT, "--format html > report.html", "the latest run as a page"},
    {COMMAND_DUMP, "threads -p build", "did it find every thread?"},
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
        bool is_list = id == FLAG_TO && command == COMMAND_PRUNE;
        fprintf(out, "  %-24s %s\n", spelling->str,
                is_list ? "every model that the code runs on, with commas between" : flag->help);
    }
}

void help_write(FILE *out, Command command)
{
    fputs("picket finds where threaded C code relies on a stronger memory model, and fixes it.\n\n"
          "Usage:\n",
          out);
    for (Command each = 0; each < COMMAND_NONE; each++)
        if (covers(command, each))
            fprintf(out, "  picket %-7s %-24s %s\n", command_names[each], commands[each].operands,
                    commands[each].purpose);
    if (flag_applies(FLAG_TO, command)) {
        fputs("\nINPUT is 'FILE... [-- COMPILER-FLAGS]' or '-p BUILD-DIR [FILE...]'.\n"
              "A switch that .picket has on is turned off as in --strict=false.\n"
              "MODEL is one of these, strongest first:",
              out);
        for (Model model = MODEL_SC; model <= MODEL_ARMV7; model++)
            fprintf(out, " %s%s", model_name(model), model < MODEL_ARMV7 ? "," : ".\n");
    }
    write_flags(out, command);
    fputs("\nExamples:\n", out);
    for (size_t i = 0; i < G_N_ELEMENTS(examples); i++) {
        g_autofree char *line =
            g_strjoin(" ", command_names[examples[i].command], examples[i].arguments, NULL);
        if (covers(command, examples[i].command))
            fprintf(out, "  picket %-38s %s\n", line, examples[i].purpose);
    }
    fputs("\nExit status: 0 clean or repaired, 1 hazards, findings or failures, 2 bad usage or "
          "input,\n"
          "3 assumptions (with --strict), or an unfinished exploration. The manual: man picket\n",
          out);
}
