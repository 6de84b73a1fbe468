#include "cli/options.h"

#include "cfg/input/flags.h"
#include "report/names.h"
#include "report/paths.h"

#include <string.h>

#define SETTINGS_NAME ".picket"

enum { MOST_JOBS = 1024, DEFAULT_BUDGET = 1000 };

bool options_have(const Options *options, FlagId flag)
{
    return options->arguments.values[flag] != NULL;
}

static const char *const *list_of(const Options *options, FlagId flag)
{
    return (const char *const *)options->arguments.values[flag];
}

/* Of a flag that is given twice, the last counts. */
static const char *value_of(const Options *options, FlagId flag)
{
    char **values = options->arguments.values[flag];
    return values && *values ? values[g_strv_length(values) - 1] : NULL;
}

static bool reject(const Options *options, FlagId flag, const char *value, const char *wanted,
                   GError **error)
{
    const char *origin = options->arguments.origins[flag];
    return error_set(error, "%s%s%s must be %s, not '%s'", origin ? origin : "",
                     origin ? ": " : "--", flags[flag].name, wanted, value);
}

static bool read_number(const Options *options, FlagId flag, int64_t least, int64_t most,
                        int64_t *number, GError **error)
{
    const char *value = value_of(options, flag);
    if (!value || g_ascii_string_to_signed(value, 10, least, most, number, NULL))
        return true;
    g_autofree char *wanted = g_strdup_printf("a number from %" PRId64 " to %" PRId64, least, most);
    return reject(options, flag, value, wanted, error);
}

/* A choice that is "" is not open to this command. */
static bool read_choice(const Options *options, FlagId flag, const char *const *choices,
                        int *choice, GError **error)
{
    const char *value = value_of(options, flag);
    g_autofree char *lower = value ? g_ascii_strdown(value, -1) : NULL;
    *choice = value ? name_index(choices, lower) : 0;
    if (!value || (*choice >= 0 && *value))
        return true;
    g_autoptr(GString) wanted = g_string_new(choices[0]);
    for (size_t i = 1; choices[i]; i++)
        if (*choices[i])
            g_string_append_printf(wanted, "%s%s", choices[i + 1] ? ", " : " or ", choices[i]);
    return reject(options, flag, value, wanted->str, error);
}

static bool read_model(const Options *options, FlagId flag, const char *name, Model *model,
                       GError **error)
{
    if (!name || model_parse(name, model))
        return true;
    g_autoptr(GString) wanted = g_string_new("a known model (");
    for (Model known = MODEL_SC; known <= MODEL_ARMV7; known++)
        g_string_append_printf(wanted, "%s%s", model_name(known), known < MODEL_ARMV7 ? ", " : ")");
    return reject(options, flag, name, wanted->str, error);
}

static bool read_targets(Options *options, GError **error)
{
    if (!options_have(options, FLAG_TO))
        return error_set(error, "'prune' must know every processor that the code runs on, as in "
                                "--to x86,armv8");
    g_autofree char *joined = g_strjoinv(",", options->arguments.values[FLAG_TO]);
    g_auto(GStrv) names = g_strsplit(*joined ? joined : " ", ",", -1);
    /* The sources are parsed for the weakest, whatever the order of the list. */
    options->models.target = MODEL_SC;
    for (char **name = names; *name; name++) {
        Model model = MODEL_SC;
        if (!read_model(options, FLAG_TO, g_strstrip(*name), &model, error))
            return false;
        VEC_PUSH(options->targets, model);
        options->models.target = MAX(options->models.target, model);
    }
    return true;
}

static bool read_models(Options *options, GError **error)
{
    ModelPair *models = &options->models;
    *models = (ModelPair){MODEL_X86, MODEL_ARMV8};
    if (options->arguments.command == COMMAND_PRUNE)
        return read_targets(options, error);
    return read_model(options, FLAG_FROM, value_of(options, FLAG_FROM), &models->reference,
                      error) &&
           read_model(options, FLAG_TO, value_of(options, FLAG_TO), &models->target, error);
}

static bool reject_no_input(GError **error)
{
    static const char *const usual[] = {".", "build"};
    for (size_t i = 0; i < G_N_ELEMENTS(usual); i++) {
        g_autofree char *path = g_build_filename(usual[i], "compile_commands.json", NULL);
        if (g_file_test(path, G_FILE_TEST_EXISTS))
            return error_set(error, "no input: name C files, or give '-p %s' to read %s", usual[i],
                             path);
    }
    return error_set(error, "no input: name C files, or a build folder with -p");
}

static bool read_operands(Options *options, GError **error)
{
    Command command = options->arguments.command;
    const char *const *operands = (const char *const *)options->arguments.operands;
    if (command == COMMAND_EXPLAIN || command == COMMAND_DUMP)
        options->subject = *operands ? *operands++ : NULL;
    if (command == COMMAND_EXPLAIN && !options->subject)
        return error_set(error,
                         "'explain' needs an id; 'picket scan' and 'picket check' print them");
    if (command == COMMAND_EXPLAIN || command == COMMAND_REPORT)
        return !*operands || error_set(error, "'%s' reads the database and takes no '%s'",
                                       command_names[command], *operands);
    static const char *const stages[] = {"cfg", "ssa", "alias", "threads", "flags", NULL};
    if (command == COMMAND_DUMP && name_index(stages, options->subject) < 0)
        return error_set(error, "'dump' needs cfg, ssa, alias, threads or flags before the files");
    options->parse.files = *operands ? operands : NULL;
    return *operands || options_have(options, FLAG_BUILD_DIR) || reject_no_input(error);
}

static char *anchor_path(const char *flag, const char *folder)
{
    static const char *const with_path[] = {"-I",         "-isystem",   "-iquote",
                                            "-idirafter", INCLUDE_FLAG, "--sysroot="};
    for (size_t i = 0; i < G_N_ELEMENTS(with_path); i++) {
        const char *value = flag_value(flag, with_path[i]);
        g_autofree char *path = value ? g_canonicalize_filename(value, folder) : NULL;
        if (path && g_file_test(path, G_FILE_TEST_EXISTS))
            return g_strconcat(with_path[i], path, NULL);
    }
    return g_strdup(flag);
}

/* The paths of a setting start from its file, wherever picket is run. */
static bool read_compiler_flags(Options *options, GError **error)
{
    const char *text = value_of(options, FLAG_COMPILER_FLAGS);
    const char *folder =
        options->arguments.origins[FLAG_COMPILER_FLAGS] ? options->settings_folder : NULL;
    g_auto(GStrv) words = NULL;
    if (text && *text && !g_shell_parse_argv(text, NULL, &words, NULL))
        return reject(options, FLAG_COMPILER_FLAGS, text, "quoted as for a shell", error);
    g_auto(CommandLine) line = command_line_read((const char *const *)words, folder);
    g_autoptr(GStrvBuilder) all = g_strv_builder_new();
    for (guint i = 0; i < line.flags->len; i++) {
        g_autofree char *flag = anchor_path(line.flags->pdata[i], folder);
        g_strv_builder_add(all, flag);
    }
    if (options->arguments.compiler_flags)
        g_strv_builder_addv(all, (const char **)options->arguments.compiler_flags);
    options->compiler_flags = g_strv_builder_end(all);
    options->parse.flags = (const char *const *)options->compiler_flags;
    return true;
}

static bool read_input(Options *options, GError **error)
{
    int64_t jobs = 0;
    int64_t max_pairs = DEFAULT_MAX_PAIRS;
    options->budget = DEFAULT_BUDGET;
    if (!read_number(options, FLAG_BUDGET, 1, INT32_MAX, &options->budget, error) ||
        !read_number(options, FLAG_JOBS, 0, MOST_JOBS, &jobs, error) ||
        !read_number(options, FLAG_MAX_PAIRS, 1, INT32_MAX, &max_pairs, error))
        return false;
    for (const char *const *lock = list_of(options, FLAG_LOCK); lock && *lock; lock++)
        if (!g_regex_match_simple("^[^:]+:[^:]+$", *lock, G_REGEX_RAW, 0))
            return reject(options, FLAG_LOCK, *lock, "two functions, as in spin_lock:spin_unlock",
                          error);

    options->parse.build_dir = value_of(options, FLAG_BUILD_DIR);
    options->parse.main_file = value_of(options, FLAG_MAIN);
    options->parse.architecture = model_architecture(options->models.target);
    options->parse.jobs = (unsigned)jobs;
    options->analysis = (AnalysisOptions){
        .jobs = options->parse.jobs,
        .entries = list_of(options, FLAG_ENTRY),
        .locks = list_of(options, FLAG_LOCK),
        .ignored_objects = list_of(options, FLAG_IGNORE_OBJECT),
        .library = options_have(options, FLAG_LIBRARY),
        .assume_race_free = options_have(options, FLAG_ASSUME_RACE_FREE),
        .trust_deps = options_have(options, FLAG_TRUST_DEPS),
        .no_explore = options_have(options, FLAG_NO_EXPLORE),
        .max_pairs = (uint32_t)max_pairs,
    };
    return true;
}

/* What is scanned is read whole, with all its programs and headers. */
static void choose_extent(Options *options)
{
    bool scans = options->arguments.command == COMMAND_SCAN ||
                 options_have(options, FLAG_HAZARDS) || g_strcmp0(options->subject, "flags") == 0;
    options->parse.lowers_headers = scans || options->analysis.library || options->analysis.entries;
    options->parse.once_will_do = scans;
    options->parse.programs = scans                       ? PROGRAMS_ALL
                              : options->analysis.library ? PROGRAMS_NONE
                                                          : PROGRAMS_ONE;
}

static bool read_fences(Options *options, GError **error)
{
    for (const char *const *fence = list_of(options, FLAG_FENCE); fence && *fence; fence++) {
        const char *text = strchr(*fence, '=');
        g_autofree char *name = g_strstrip(g_strndup(*fence, strcspn(*fence, "=")));
        MemoryOrder order = ORDER_ACQUIRE;
        while (order <= ORDER_SEQ_CST && !g_str_equal(name, order_name(order)))
            order++;
        if (order > ORDER_SEQ_CST || !text ||
            !g_regex_match_simple("^ *[A-Za-z_]\\w*(\\([\\w ]*\\))? *$", text + 1,
                                  G_REGEX_RAW | G_REGEX_DOLLAR_ENDONLY, 0))
            return reject(options, FLAG_FENCE, *fence,
                          "acquire, release, acq_rel or seq_cst, and a call, as in release=wmb()",
                          error);
        options->fences[order] = text + 1 + strspn(text + 1, " ");
    }
    return !options_have(options, FLAG_ID) || options_have(options, FLAG_HAZARDS) ||
           error_set(error, "--id goes with --hazards");
}

static bool read_repair(Options *options, GError **error)
{
    static const char *const preferences[] = {"fences", "orders", NULL};
    static const char *const strategies[] = {[STRATEGY_MINIMAL] = "minimal",
                                             [STRATEGY_PAPER] = "paper",
                                             [STRATEGY_MAPPING] = "mapping",
                                             [STRATEGY_NAIVE] = "naive",
                                             NULL};
    int preference = 0;
    int strategy = 0;
    if (!read_choice(options, FLAG_PREFER, preferences, &preference, error) ||
        !read_choice(options, FLAG_STRATEGY, strategies, &strategy, error))
        return false;
    options->repair = (RepairOptions){
        .strategy = (Strategy)strategy,
        .prefer_orders = preference == 1,
        .no_eliminate = options_have(options, FLAG_NO_ELIMINATE),
    };
    options->analysis.threads_optional = strategy == STRATEGY_MAPPING;
    return !options->repair.no_eliminate || strategy == STRATEGY_MAPPING ||
           error_set(error, "--no-eliminate goes with --strategy mapping");
}

static bool read_output(Options *options, GError **error)
{
    static const char *const of_reports[] = {"text", "json", "sarif", "html", NULL};
    static const char *const of_explain[] = {"text", "", "", "", "dot", "litmus", NULL};
    bool explains = options->arguments.command == COMMAND_EXPLAIN;
    int format = 0;
    if (!read_choice(options, FLAG_FORMAT, explains ? of_explain : of_reports, &format, error))
        return false;
    options->format = (Format)format;
    options->text =
        (TextOptions){options_have(options, FLAG_SHOW_ALL), list_of(options, FLAG_SHOW)};
    options->baseline = value_of(options, FLAG_BASELINE);
    options->write_baseline = value_of(options, FLAG_WRITE_BASELINE);
    const char *db = value_of(options, FLAG_DB);
    if (db && !*db)
        return reject(options, FLAG_DB, db, "the name of a file", error);
    if (!options_have(options, FLAG_NO_DB))
        options->db = db ? db : "picket.db";
    return read_number(options, FLAG_RUN, 1, INT32_MAX, &options->run, error) &&
           read_number(options, FLAG_SINCE, 1, INT32_MAX, &options->since, error) &&
           read_number(options, FLAG_KEEP, 0, INT32_MAX, &options->keep, error);
}

static bool check_conflicts(const Options *options, GError **error)
{
    static const FlagId conflicts[][2] = {
        {FLAG_ALL_PAIRS, FLAG_FROM}, {FLAG_ALL_PAIRS, FLAG_TO}, {FLAG_HAZARDS, FLAG_STRATEGY},
        {FLAG_LIST, FLAG_RUN},       {FLAG_LIST, FLAG_SINCE},   {FLAG_LIST, FLAG_FORMAT},
        {FLAG_KEEP, FLAG_RUN},       {FLAG_KEEP, FLAG_SINCE},   {FLAG_KEEP, FLAG_FORMAT},
        {FLAG_KEEP, FLAG_LIST},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(conflicts); i++)
        if (options_have(options, conflicts[i][0]) && options_have(options, conflicts[i][1]))
            return error_set(error, "--%s and --%s do not go together", flags[conflicts[i][0]].name,
                             flags[conflicts[i][1]].name);
    return true;
}

/* The nearest .picket counts, unless it lies outside the repository that we are in. */
static bool read_project(Options *options, GError **error)
{
    g_autofree char *here = path_current();
    g_autofree char *repository = path_find_upwards(here, ".git");
    g_autofree char *folder = path_find_upwards(here, SETTINGS_NAME);
    if (folder && repository && path_below(folder, repository))
        g_clear_pointer(&folder, g_free);
    const char *root = repository ? repository : folder;
    options->root = g_strdup(root ? root : here);
    if (!folder || options_have(options, FLAG_NO_SETTINGS))
        return true;
    g_autofree char *path = g_str_equal(folder, here)
                                ? g_strdup(SETTINGS_NAME)
                                : g_build_filename(folder, SETTINGS_NAME, NULL);
    options->settings_folder = g_strdup(folder);
    return settings_read(&options->arguments, path, error);
}

bool options_parse(Options *options, char *const *argv, GError **error)
{
    *options = (Options){0};
    if (!arguments_parse(&options->arguments, argv, error))
        return false;
    if (options->arguments.command == COMMAND_NONE || options_have(options, FLAG_HELP) ||
        options_have(options, FLAG_VERSION))
        return true;
    bool is_read = check_conflicts(options, error) && read_project(options, error) &&
                   read_models(options, error) && read_input(options, error) &&
                   read_compiler_flags(options, error) && read_repair(options, error) &&
                   read_fences(options, error) && read_output(options, error) &&
                   read_operands(options, error);
    choose_extent(options);
    return is_read;
}

void options_clear(Options *options)
{
    arguments_clear(&options->arguments);
    VEC_FREE(options->targets);
    g_clear_pointer(&options->root, g_free);
    g_clear_pointer(&options->settings_folder, g_free);
    g_clear_pointer(&options->compiler_flags, g_strfreev);
}
