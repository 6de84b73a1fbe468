/* Two phases. First everything that can run out of space is done beside the files: each new text is
 * written and synced, and each old one gets a second name. Then renames put the new texts in place;
 * if one fails, renames put the old ones back. */
#include "report/patch/replace.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <linux/limits.h>
#include <signal.h>
#include <string.h>
#include <sys/xattr.h>
#include <unistd.h>

typedef struct {
    const Replacement *replacement;
    char *real_path;
    char *new_copy, *old_copy; /* temporary files; NULL when there is none */
    struct stat status;
} Staged;

static bool fail(const Staged *file, const char *action, GError **error)
{
    return error_set(error, "%s: cannot %s: %s", file->replacement->path, action,
                     g_strerror(errno));
}

static bool write_all(int fd, GBytes *text)
{
    size_t size = 0;
    const char *bytes = g_bytes_get_data(text, &size);
    for (size_t done = 0; done < size;) {
        ssize_t written = write(fd, bytes + done, size - done);
        if (written < 0 && errno != EINTR)
            return false;
        done += written > 0 ? (size_t)written : 0;
    }
    return true;
}

/* Access lists and labels are among them. Some need privileges, so this does what it can. */
static void copy_attributes(const char *path, int fd)
{
    g_autofree char *names = g_malloc(XATTR_LIST_MAX);
    g_autofree char *value = g_malloc(XATTR_SIZE_MAX);
    ssize_t length = listxattr(path, names, XATTR_LIST_MAX);
    for (ssize_t at = 0; at < length; at += (ssize_t)strlen(names + at) + 1) {
        ssize_t size = getxattr(path, names + at, value, XATTR_SIZE_MAX);
        if (size >= 0)
            fsetxattr(fd, names + at, value, (size_t)size, 0);
    }
}

/* Only root can give a file away; others can still keep its group. */
static bool copy_owner(const struct stat *status, int fd)
{
    return fchown(fd, status->st_uid, status->st_gid) == 0 ||
           fchown(fd, (uid_t)-1, status->st_gid) == 0;
}

static bool write_copy(const Staged *file, GBytes *text, char **copy, GError **error)
{
    g_autofree char *folder = g_path_get_dirname(file->real_path);
    g_autofree char *name = g_build_filename(folder, ".picket-XXXXXX", NULL);
    int fd = g_mkstemp_full(name, O_WRONLY | O_CLOEXEC, 0600);
    if (fd < 0)
        return fail(file, "create a file in its folder", error);
    *copy = g_steal_pointer(&name);
    copy_owner(&file->status, fd);
    copy_attributes(file->real_path, fd);
    if (!write_all(fd, text) || fchmod(fd, file->status.st_mode & 07777) != 0 || fsync(fd) != 0) {
        fail(file, "write", error);
        close(fd);
        return false;
    }
    return close(fd) == 0 || fail(file, "write", error);
}

static bool stage(Staged *file, GError **error)
{
    file->real_path = realpath(file->replacement->path, NULL);
    if (!file->real_path || stat(file->real_path, &file->status) != 0)
        return fail(file, "find it", error);
    if (!(file->status.st_mode & 0222) || access(file->real_path, W_OK) != 0)
        return error_set(error, "%s: the file is read-only", file->replacement->path);
    if (!write_copy(file, file->replacement->after, &file->new_copy, error))
        return false;
    g_autofree char *second_name = g_strconcat(file->new_copy, ".old", NULL);
    if (link(file->real_path, second_name) != 0) /* not every file system has links */
        return write_copy(file, file->replacement->before, &file->old_copy, error);
    file->old_copy = g_steal_pointer(&second_name);
    return true;
}

static bool is_unchanged(const Staged *file, GError **error)
{
    char *bytes = NULL;
    size_t size = 0;
    if (!g_file_get_contents(file->real_path, &bytes, &size, error))
        return false;
    g_autoptr(GBytes) now = g_bytes_new_take(bytes, size);
    return g_bytes_equal(now, file->replacement->before) ||
           error_set(error, "%s: the file has changed since picket read it",
                     file->replacement->path);
}

static bool put_in_place(Staged *file, GError **error)
{
    if (rename(file->new_copy, file->real_path) != 0)
        return fail(file, "replace it", error);
    g_clear_pointer(&file->new_copy, g_free);
    return true;
}

/* If even this fails, the old text stays where the message says. */
static bool put_back(Staged *file, GError **error)
{
    bool is_back = rename(file->old_copy, file->real_path) == 0;
    if (!is_back)
        g_prefix_error(error, "%s has its new text, and its old text is in %s; ",
                       file->replacement->path, file->old_copy);
    g_clear_pointer(&file->old_copy, g_free);
    return is_back;
}

static void discard(Staged *file)
{
    if (file->new_copy)
        unlink(file->new_copy);
    if (file->old_copy)
        unlink(file->old_copy);
    g_free(file->new_copy);
    g_free(file->old_copy);
    free(file->real_path);
}

static bool replace_staged(Staged *files, size_t count, GError **error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++)
        ok = stage(&files[i], error);
    for (size_t i = 0; ok && i < count; i++)
        ok = is_unchanged(&files[i], error);
    size_t placed = 0;
    while (ok && placed < count && (ok = put_in_place(&files[placed], error)))
        placed++;
    bool are_all_old = !ok;
    while (!ok && placed > 0)
        are_all_old &= put_back(&files[--placed], error);
    if (are_all_old && error && *error) {
        g_autoptr(GError) cause = g_steal_pointer(error);
        error_set(error, "%s; no file was changed", cause->message);
    }
    return ok;
}

bool files_replace(const Replacement *replacements, size_t count, GError **error)
{
    sigset_t held;
    sigset_t previous;
    sigfillset(&held);
    pthread_sigmask(SIG_BLOCK, &held, &previous);

    Staged *files = g_new0(Staged, count + 1);
    for (size_t i = 0; i < count; i++)
        files[i].replacement = &replacements[i];
    bool ok = replace_staged(files, count, error);
    for (size_t i = 0; i < count; i++)
        discard(&files[i]);
    g_free(files);

    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    return ok;
}
