/* Saves a parsed preamble, if a file means with it just what it means without. */
#include "cfg/unit/unit.h"

#include <fcntl.h>
#include <glib/gstdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <unistd.h>

typedef struct {
    Unit *unit;
    Preamble *preamble;
    bool is_fit;
} Survey;

/* What such a pragma leaves behind is not all saved, and the macro differs between files. */
static bool has_unfit_word(const Unit *unit, CXFile file)
{
    static const char *const words[] = {"push_macro", "redefine_extname", "clang attribute",
                                        "__BASE_FILE__"};
    size_t size = 0;
    const char *text = clang_getFileContents(unit->tu, file, &size);
    for (size_t i = 0; text && i < G_N_ELEMENTS(words); i++)
        if (memmem(text, size, words[i], strlen(words[i])))
            return true;
    return false;
}

static void survey_header(CXFile file, CXSourceLocation *stack, unsigned depth, void *context)
{
    Survey *survey = context;
    Unit *unit = survey->unit;
    if (depth == 0)
        return;
    survey->is_fit = survey->is_fit && !has_unfit_word(unit, file) &&
                     (!clang_Location_isFromMainFile(stack[0]) ||
                      clang_isFileMultipleIncludeGuarded(unit->tu, file));
    g_autofree char *path = unit_real_path(unit, file);
    if (g_file_test(path, G_FILE_TEST_EXISTS))
        g_hash_table_add(survey->preamble->headers, g_steal_pointer(&path));
}

/* A file that shares it sees its declarations only where it mentions them. So there must be nothing
 * that counts without a mention, or that several declarations make up. */
static bool only_declares(const Unit *unit, Preamble *preamble)
{
    const Program *program = unit->program;
    bool is_fit = program->objects.count == 0 && g_hash_table_size(unit->weak_names) == 0;
    VEC_EACH (function, program->functions)
        is_fit &= function->is_initializer;
    VEC_EACH (assumption, program->assumptions)
        is_fit &= assumption->position.line > 0 && assumption->position.file > 0;
    GHashTableIter iterator;
    g_hash_table_iter_init(&iterator, unit->versions);
    for (void *name, *versions; g_hash_table_iter_next(&iterator, &name, &versions);) {
        is_fit &= ((const Cursors *)versions)->count == 1;
        g_hash_table_add(preamble->functions, g_strdup(name));
    }
    return is_fit;
}

/* libclang ends the process if a write fails. */
static bool has_room(void)
{
    const uint64_t plenty = 1 << 30;
    struct statvfs disk;
    struct rlimit cap;
    return statvfs(g_get_tmp_dir(), &disk) == 0 &&
           (uint64_t)disk.f_bavail * disk.f_frsize > plenty && getrlimit(RLIMIT_FSIZE, &cap) == 0 &&
           cap.rlim_cur > plenty;
}

/* The file loses its name at once, so that nothing is left behind however picket ends. */
static void save(const Unit *unit, Preamble *preamble)
{
    g_autofree char *folder = has_room() ? g_dir_make_tmp("picket-XXXXXX", NULL) : NULL;
    if (!folder)
        return;
    g_autofree char *path = g_build_filename(folder, "preamble", NULL);
    bool is_saved =
        clang_saveTranslationUnit(unit->tu, path, CXSaveTranslationUnit_None) == CXSaveError_None;
    preamble->descriptor = is_saved ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (preamble->descriptor >= 0)
        preamble->path = g_strdup_printf("/dev/fd/%d", preamble->descriptor);
    g_unlink(path);
    g_rmdir(folder);
}

void unit_precompile(Unit *unit, Preamble *preamble)
{
    Survey survey = {unit, preamble, only_declares(unit, preamble)};
    clang_getInclusions(unit->tu, survey_header, &survey);
    if (survey.is_fit)
        save(unit, preamble);
}
