/* The forms that _FORTIFY_SOURCE gives to library functions: __read_chk is read with more
 * arguments. */
#include "cfg/lower/lower.h"

#include "cfg/text/patterns.h"

#include <string.h>

// clang-format off
static const struct {
    const char *names;
    Slice checking; /* `first` is NO_ID for the last argument */
} forms[] = {
    {" printf vprintf wprintf vwprintf ", {0, 1}},
    {" fprintf vfprintf dprintf vdprintf asprintf vasprintf syslog vsyslog fwprintf vfwprintf "
     "obstack_printf obstack_vprintf fgets fgets_unlocked fgetws fgetws_unlocked fread "
     "fread_unlocked ", {1, 1}},
    {" sprintf vsprintf ", {1, 2}},
    {" snprintf vsnprintf swprintf vswprintf ", {2, 2}},
    {" recv recvfrom ", {3, 1}},
    {" memcpy memccpy memmove mempcpy memset explicit_bzero memset_explicit stpcpy stpncpy strcat "
     "strcpy strlcat strlcpy strncat strncpy wcpcpy wcpncpy wcscat wcscpy wcslcat wcslcpy wcsncat "
     "wcsncpy wmemcpy wmemmove wmempcpy wmemset mbsnrtowcs mbsrtowcs mbstowcs wcrtomb wcsnrtombs "
     "wcsrtombs wcstombs wctomb confstr getcwd getdomainname getgroups gethostname getlogin_r gets "
     "getwd inet_ntop inet_pton poll ppoll ppoll64 pread pread64 ptsname_r read readlink "
     "readlinkat realpath ttyname_r ", {NO_ID, 1}},
};
// clang-format on

const char *unfortified_name(Unit *unit, const char *name, uint32_t count, Slice *checking)
{
    if (!g_str_has_prefix(name, "__") || !g_str_has_suffix(name, "_chk") || count == 0)
        return NULL;
    g_autofree char *plain = g_strndup(name + 2, strlen(name + 2) - MIN(strlen(name + 2), 4));
    for (size_t i = 0; i < G_N_ELEMENTS(forms); i++) {
        if (!is_one_of(plain, forms[i].names))
            continue;
        *checking = forms[i].checking;
        if (checking->first == NO_ID)
            checking->first = count - 1;
        return program_intern(unit->program, plain);
    }
    return NULL;
}
