/* The .picket file: a GLib key file whose keys are the names of flags. GKeyFile tells no line
 * numbers, so it is given one line at a time. */
#include "cli/arguments.h"

#include "report/gate/text_file.h"

#include <string.h>

#define GROUP "picket"

static bool find_key(const char *key, FlagId *found, GError **error)
{
    g_autoptr(GString) known = g_string_new(NULL);
    for (FlagId id = 0; id < FLAG_COUNT; id++) {
        if (flags[id].setting == SETTING_NONE)
            continue;
        if (g_ascii_strcasecmp(key, flags[id].name) == 0) {
            *found = id;
            return true;
        }
        g_string_append_printf(known, "%s%s", known->len ? ", " : "", flags[id].name);
    }
    return error_set(error, "unknown key '%s'; the keys are %s", key, known->str);
}

static void add_items(char ***list, const char *value)
{
    g_autoptr(GStrvBuilder) items = g_strv_builder_new();
    if (*list)
        g_strv_builder_addv(items, (const char **)*list);
    g_auto(GStrv) parts = g_strsplit_set(value, ";,", -1);
    for (char **part = parts; *part; part++)
        if (*g_strstrip(*part))
            g_strv_builder_add(items, *part);
    g_strfreev(*list);
    *list = g_strv_builder_end(items);
}

/* Key files have neither quotes nor comments after a value, but people write both. */
static char *bare_value(GKeyFile *file, const char *key)
{
    g_autofree char *value = g_key_file_get_value(file, GROUP, key, NULL);
    char *closing = *value == '"' ? strchr(value + 1, '"') : NULL;
    char *end = closing ? closing : value;
    while (*end && !(*end == '#' && (end == value || g_ascii_isspace(end[-1]))))
        end++;
    *end = '\0';
    g_strchomp(value);
    return closing && !closing[1] ? g_strndup(value + 1, strlen(value) - 2)
                                  : g_steal_pointer(&value);
}

static bool set_switch(char ***values, const char *key, const char *value, GError **error)
{
    if (g_ascii_strcasecmp(value, "true") == 0 || g_str_equal(value, "1"))
        *values = g_new0(char *, 1);
    else if (g_ascii_strcasecmp(value, "false") != 0 && !g_str_equal(value, "0"))
        return error_set(error, "'%s' must be true or false, not '%s'", key, value);
    return true;
}

static bool read_line(Arguments *settings, const char *line, const char *folder, const char *origin,
                      GError **error)
{
    if (!*line || *line == '#' || g_str_equal(line, "[" GROUP "]"))
        return true;
    g_autofree char *text = g_strdup_printf("[" GROUP "]\n%s\n", line);
    g_autoptr(GKeyFile) file = g_key_file_new();
    g_auto(GStrv) keys = NULL;
    if (g_key_file_load_from_data(file, text, strlen(text), G_KEY_FILE_KEEP_TRANSLATIONS, NULL))
        keys = g_key_file_get_keys(file, GROUP, NULL, NULL);
    if (!keys || !keys[0])
        return error_set(error, "expected 'key = value', '[" GROUP "]' or a # comment");
    FlagId id = FLAG_COUNT;
    if (!find_key(keys[0], &id, error))
        return false;
    if (settings->origins[id] && flags[id].setting != SETTING_LIST)
        return error_set(error, "'%s' is already set at %s", keys[0], settings->origins[id]);
    g_free(settings->origins[id]);
    settings->origins[id] = g_strdup(origin);

    g_autofree char *value = bare_value(file, keys[0]);
    if (!flags[id].argument)
        return set_switch(&settings->values[id], keys[0], value, error);
    if (flags[id].setting == SETTING_LIST) {
        add_items(&settings->values[id], value);
        return true;
    }
    if (!*value)
        return error_set(error, "'%s' needs a value", keys[0]);
    bool is_relative = flags[id].setting == SETTING_PATH && !g_path_is_absolute(value) &&
                       !g_str_equal(folder, ".");
    settings->values[id] = g_new0(char *, 2);
    settings->values[id][0] = is_relative ? g_build_filename(folder, value, NULL) : g_strdup(value);
    return true;
}

/* The setting `to` is where the code is going, not every processor that it must still run on. */
static bool setting_applies(FlagId id, Command command)
{
    return flag_applies(id, command) && !(id == FLAG_TO && command == COMMAND_PRUNE);
}

/* A flag also overrides the settings that contradict it, and files the build folder. */
static bool is_overridden(const Arguments *arguments, FlagId id)
{
    static const FlagId rivals[][2] = {
        {FLAG_ALL_PAIRS, FLAG_FROM},
        {FLAG_ALL_PAIRS, FLAG_TO},
        {FLAG_DB, FLAG_NO_DB},
    };
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(rivals); i++) {
        FlagId rival = rivals[i / 2][1 - i % 2];
        if (rivals[i / 2][i % 2] == id && arguments->values[rival] && !arguments->origins[rival])
            return true;
    }
    bool names_files = arguments->operands &&
                       g_strv_length(arguments->operands) > (arguments->command == COMMAND_DUMP);
    return arguments->values[id] || arguments->is_off[id] || (id == FLAG_BUILD_DIR && names_files);
}

bool settings_read(Arguments *arguments, const char *path, GError **error)
{
    g_auto(GStrv) lines = text_file_read(path, error);
    g_autofree char *folder = g_path_get_dirname(path);
    Arguments settings = {0};
    bool ok = lines != NULL;
    for (size_t i = 0; ok && lines[i]; i++) {
        g_autofree char *origin = g_strdup_printf("%s:%zu", path, i + 1);
        ok = read_line(&settings, lines[i], folder, origin, error);
        if (!ok)
            g_prefix_error(error, "%s: ", origin);
    }
    for (FlagId id = 0; ok && id < FLAG_COUNT; id++)
        if (setting_applies(id, arguments->command) && !is_overridden(arguments, id)) {
            arguments->values[id] = g_steal_pointer(&settings.values[id]);
            arguments->origins[id] = g_steal_pointer(&settings.origins[id]);
        }
    arguments_clear(&settings);
    return ok;
}
