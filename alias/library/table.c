/* What library functions do to the memory that their arguments point to. One letter an argument:
 *
 *   -        nothing
 *   #        a size in bytes; two of them are multiplied
 *   *        the letter before, for the rest
 *   r, w, x  reads, writes, reads and writes a string or buffer
 *   R, W, S  reads, writes `#` bytes; fills them with the byte that argument 1 gives
 *   i, o, u  reads, writes, reads and writes one object of the argument's type
 *   t, T     atomically reads, may update a word of 32 bits
 *   f, d     frees; reads and frees
 *   k        as w, and keeps the buffer for calls that are not described
 *   v, V     reads a list, and reads, writes the buffers that it points to
 *   Z, z     moves the pointers of a list, and reads, reads and writes their buffers
 *   X        reads and writes an object and its buffers, even if it is passed as a number
 *   a, A     prints, scans into the arguments of a va_list
 *   c        scans into a string or object
 *   s        a stream, which may be over the program's memory
 *
 * These store a pointer:
 *
 *   n, N, L  to new memory; which it fills; which also points into itself
 *   G        as N, or uses the memory that is already there; and receives into it
 *   e, E     into argument 0, into the string that argument 0 points to
 *   P        as o, with pointers into the next argument
 *   Q        to the argument marked P
 *
 * These send or receive bytes, and so the pointers in them:
 *
 *   >, <     sends, receives `#` bytes, or any number
 *   I        receives one object of the argument's type
 *   p, q     sends a number, a union that is passed by value
 *   ], [, |  sends, receives, does both with the buffers of a list
 *   }, {     sends, receives the buffers of a message header, or of `#` headers
 *   )        as }, and writes the headers
 *
 * One letter for the result:
 *
 *   -        no pointer                     0, 1, 2  that argument
 *   <, >     into argument 0, 1             a        into a string of the environment
 *   l        the library's own memory       t        memory of this thread's own
 *   n, w, L  new memory, as n, N, L above   m, M     new memory of argument 0, 1 bytes
 *   c        as calloc                      s        the handle of this thread
 *   b, B     a buffer that it fills, one for the program, for each thread
 *   ?, !     the buffer marked w, or else as w, as b
 *
 * library_state.c has what they touch besides. */
#include "alias/library/library.h"

#include <string.h>

// clang-format off
static const LibraryFunction functions[] = {
    /* Memory and strings */
    {"memcpy memmove", "WR#", '0', DOES_COPY},
    {"mempcpy", "WR#", '<', DOES_COPY},
    {"memccpy", "WR-#", '<', DOES_COPY},
    {"wmemcpy wmemmove", "wr", '0', DOES_COPY},
    {"wmempcpy", "wr", '<', DOES_COPY},
    {"bcopy", "RW#", '-', DOES_COPY_BACK},
    {"memset memset_explicit", "S-#", '0', DOES_NOTHING_ELSE},
    {"wmemset", "w", '0', DOES_NOTHING_ELSE},
    {"bzero explicit_bzero", "W#", '-', DOES_NOTHING_ELSE},
    {"memcmp bcmp timingsafe_bcmp timingsafe_memcmp", "RR#", '-', DOES_NOTHING_ELSE},
    {"strcpy strncpy wcscpy wcsncpy", "wr", '0', DOES_NOTHING_ELSE},
    {"stpcpy stpncpy wcpcpy wcpncpy", "wr", '<', DOES_NOTHING_ELSE},
    {"strcat strncat wcscat wcsncat", "xr", '0', DOES_NOTHING_ELSE},
    {"strlcpy wcslcpy strxfrm wcsxfrm mbstowcs wcstombs wctomb mbtowc", "wr", '-', DOES_NOTHING_ELSE},
    {"mbrtowc", "or-u", '-', DOES_NOTHING_ELSE},
    {"wcrtomb", "w-u", '-', DOES_NOTHING_ELSE},
    {"mbrlen", "r-u", '-', DOES_NOTHING_ELSE},
    {"mbsrtowcs wcsrtombs", "wZ-u", '-', DOES_NOTHING_ELSE},
    {"mbsnrtowcs wcsnrtombs", "wZ--u", '-', DOES_NOTHING_ELSE},
    {"iconv", "-Zuzu", '-', DOES_NOTHING_ELSE},
    {"strlcat wcslcat", "xr", '-', DOES_NOTHING_ELSE},
    {"strlen strnlen wcslen wcsnlen wcswidth mblen atoi atol atoll atof inet_addr inet_network "
     "strcmp strncmp strcasecmp strncasecmp strverscmp strcoll strspn strcspn wcscmp wcsncmp "
     "wcscasecmp wcsncasecmp wcscoll wcsspn wcscspn wmemcmp fnmatch nan nanf", "rr", '-', DOES_NOTHING_ELSE},
    {"strchr strrchr strchrnul rawmemchr index rindex basename wcschr wcsrchr wmemchr", "r", '<', DOES_NOTHING_ELSE},
    {"memchr memrchr", "R-#", '<', DOES_NOTHING_ELSE},
    {"dirname __xpg_basename", "x", '<', DOES_NOTHING_ELSE},
    {"strstr strcasestr strpbrk wcsstr wcspbrk", "rr", '<', DOES_NOTHING_ELSE},
    {"memmem", "r-r", '<', DOES_NOTHING_ELSE},
    {"strtol strtoul strtoll strtoull strtod strtof strtold strtoimax strtoumax strtoq strtouq "
     "strtol_l strtoul_l strtod_l strtof_l wcstol wcstoul wcstoll wcstoull wcstod wcstof", "re", '-', DOES_NOTHING_ELSE},
    {"strptime", "rru", '<', DOES_NOTHING_ELSE},
    {"strtok strtok_r strsep wcstok", "-r", '-', DOES_TOKENISE},
    {"qsort qsort_r", "x", '-', DOES_SORT},
    {"bsearch", "rr", '-', DOES_SEARCH},

    /* Allocation */
    {"malloc valloc", "", 'm', DOES_FENCE},
    {"pvalloc", "", 'n', DOES_FENCE},
    {"alloca", "", 'm', DOES_NOTHING_ELSE},
    {"calloc", "", 'c', DOES_FENCE},
    {"aligned_alloc memalign", "", 'M', DOES_FENCE},
    {"posix_memalign", "n", '-', DOES_FENCE},
    {"realloc reallocarray", "d", 'w', DOES_REALLOCATE},
    {"mremap", "f", 'w', DOES_REALLOCATE},
    {"free munmap", "f", '-', DOES_FENCE},
    {"freeaddrinfo freeifaddrs closedir", "f", '-', DOES_FENCE},
    {"madvise", "W#", '-', DOES_FENCE},
    {"strdup strndup wcsdup canonicalize_file_name get_current_dir_name", "r", 'w', DOES_FENCE},
    {"backtrace_symbols", "r", 'L', DOES_FENCE},
    {"realpath", "rw", '?', DOES_FENCE},
    {"mmap mmap64", "", 'n', DOES_MAP},
    {"shmat", "", 'n', DOES_SHARE},

    /* Pure functions */
    {"abs labs llabs div ldiv lldiv ffs ffsl ffsll fabs fabsf fabsl sqrt sqrtf cbrt pow powf exp "
     "expf exp2 expm1 log logf log2 log10 log1p sin sinf cos cosf tan asin acos atan atan2 sinh "
     "cosh tanh floor floorf ceil ceilf round roundf lround llround rint lrint trunc fmod fmodf "
     "fmin fminf fmax fmaxf fma hypot ldexp copysign erf isalpha isdigit isalnum isspace isupper "
     "islower isprint ispunct isxdigit iscntrl isgraph isblank isascii tolower toupper htons htonl "
     "ceill floorl roundl llrint llroundl lroundf rintf truncf nearbyint sqrtl powl expl logl "
     "log2f log10f tanf tanhf atan2f lgamma tgamma erfc gnu_dev_makedev gnu_dev_major gnu_dev_minor "
     "ntohs ntohl difftime pthread_equal thrd_equal getpagesize "
     "malloc_usable_size __fdelt_chk __fdelt_warn __libc_current_sigrtmin "
     "__libc_current_sigrtmax __ctype_get_mb_cur_max prefetch "
     "abort _exit _Exit trap unreachable __stack_chk_fail __pthread_register_cancel "
     "__pthread_unregister_cancel __pthread_unwind_next", "", '-', DOES_NOTHING_ELSE},
    {"acosf asinf atanf acosh asinh atanh sinhf coshf exp2f exp10 expm1f log1pf logb ilogb cbrtf "
     "hypotf erff lgammaf lgammal ldexpf ldexpl scalbn scalbln fmodl fmaf fdim fminl fmaxl "
     "remainder nextafter copysignf truncl rintl lrintf lrintl llrintl lroundl nearbyintf sinl "
     "cosl log2l log10l isnan isinf finite __isnan __isnanf __isnanl __isinf __isinff __isinfl "
     "__finite __fpclassify __fpclassifyf __fpclassifyl __signbit imaxabs toascii iswalpha "
     "iswdigit iswalnum iswspace iswupper iswlower iswprint iswpunct towlower towupper wcwidth "
     "btowc wctob", "", '-', DOES_NOTHING_ELSE},
    {"__assert_fail __assert_perror_fail __assert __assert_rtn", "", '-', DOES_NOTHING_ELSE},
    {"setjmp _setjmp sigsetjmp __sigsetjmp __sigsetjmp_cancel", "o", '-', DOES_NOTHING_ELSE},
    {"longjmp _longjmp siglongjmp __longjmp_chk", "i", '-', DOES_NOTHING_ELSE},
    {"__sched_cpucount", "#R", '-', DOES_NOTHING_ELSE},
    {"__cmsg_nxthdr", "ii", '>', DOES_NOTHING_ELSE},
    {"frexp frexpf frexpl modf modff modfl lgamma_r sincos sincosf remquo", "-oo", '-', DOES_NOTHING_ELSE},
    {"rand_r sigaddset sigdelset cfmakeraw cfsetspeed cfsetispeed cfsetospeed", "u", '-', DOES_NOTHING_ELSE},
    {"erand48 nrand48 jrand48", "x", '-', DOES_NOTHING_ELSE},
    {"sigismember sigisemptyset cfgetispeed cfgetospeed", "i", '-', DOES_NOTHING_ELSE},
    {"__errno_location __h_errno_location", "", 't', DOES_NOTHING_ELSE},
    {"__ctype_b_loc __ctype_tolower_loc __ctype_toupper_loc", "", 'l', DOES_NOTHING_ELSE},

    /* Formatted input and output */
    {"setenv unsetenv putenv system openlog", "rr", '-', DOES_FENCE},
    {"printf wprintf puts perror warn warnx", "r*", '-', DOES_SEND},
    {"psignal", "-r", '-', DOES_SEND},
    {"fprintf fwprintf", "sr*", '-', DOES_SEND},
    {"dprintf syslog", "-r*", '-', DOES_SEND},
    {"err errx", "-r*", '-', DOES_EXIT},
    {"verr verrx", "-ra", '-', DOES_EXIT},
    {"error error_at_line", "--r*", '-', DOES_EXIT},
    {"sprintf", "wr*", '-', DOES_NOTHING_ELSE},
    {"snprintf swprintf", "w-r*", '-', DOES_NOTHING_ELSE},
    {"strftime wcsftime", "w-ri", '-', DOES_NOTHING_ELSE},
    {"asprintf", "Nr*", '-', DOES_FENCE},
    {"vprintf vwprintf vwarn vwarnx", "ra", '-', DOES_SEND},
    {"vfprintf vfwprintf", "sra", '-', DOES_SEND},
    {"vdprintf vsyslog", "-ra", '-', DOES_SEND},
    {"vsprintf", "wra", '-', DOES_NOTHING_ELSE},
    {"vsnprintf vswprintf", "w-ra", '-', DOES_NOTHING_ELSE},
    {"vasprintf", "Nra", '-', DOES_FENCE},
    {"sscanf swscanf", "rrc*", '-', DOES_NOTHING_ELSE},
    {"vsscanf", "rrA", '-', DOES_NOTHING_ELSE},
    {"scanf", "rc*", '-', DOES_RECEIVE},
    {"vscanf", "rA", '-', DOES_RECEIVE},
    {"fscanf", "src*", '-', DOES_RECEIVE},
    {"vfscanf", "srA", '-', DOES_RECEIVE},
    {"fputs fputs_unlocked fputws", "rs", '-', DOES_SEND},
    {"fwrite fwrite_unlocked", ">##s", '-', DOES_SEND},
    {"fread fread_unlocked", "<##s", '-', DOES_RECEIVE},
    {"fgets fgets_unlocked", "<#s", '0', DOES_RECEIVE},
    {"fgetws fgetws_unlocked gets", "<-s", '0', DOES_RECEIVE},
    {"getline getdelim __getdelim", "Guss", '-', DOES_RECEIVE},
    {"fgetc getc getchar fgetc_unlocked getc_unlocked getchar_unlocked _IO_getc __uflow fgetwc "
     "getwc getw", "s", '-', DOES_RECEIVE},
    {"fputc putc putchar fputc_unlocked putc_unlocked putchar_unlocked _IO_putc fputwc putwc "
     "putw fflush fflush_unlocked fclose pclose __overflow fseek fseeko fseeko64 rewind", "ss", '-', DOES_SEND},
    {"fsetpos fsetpos64", "si", '-', DOES_SEND},
    {"fgetpos fgetpos64", "-o", '-', DOES_FENCE},
    {"setbuf setbuffer setvbuf initstate", "-k", 'l', DOES_FENCE},
    {"setstate", "k", 'l', DOES_FENCE},
    {"fmemopen", "x-r", 'n', DOES_OPEN_MEMORY},
    {"open_memstream open_wmemstream", "No", 'n', DOES_OPEN_MEMORY},
    {"fopen fopen64 fdopen popen dlopen setlocale newlocale iconv_open", "rr", 'l', DOES_FENCE},
    {"freopen freopen64", "rr", '2', DOES_FENCE},
    {"opendir fdopendir", "r", 'n', DOES_FENCE},
    {"readdir readdir64 rewinddir seekdir", "x", '<', DOES_FENCE},
    {"tmpfile tmpfile64 strerror gai_strerror hstrerror localeconv nl_langinfo uselocale "
     "gnu_get_libc_version", "", 'l', DOES_FENCE},
    {"inet_ntoa", "", 'B', DOES_FENCE},
    {"strsignal", "", 'B', DOES_FENCE},
    {"dlerror", "", 'B', DOES_FENCE},
    {"getenv secure_getenv", "r", 'a', DOES_FENCE},
    {"localtime gmtime ctime asctime", "i", 'b', DOES_FENCE},
    {"getpwnam getpwuid", "r", 'b', DOES_FENCE},
    {"getpwnam_r getpwuid_r getgrnam_r getgrgid_r getspnam_r", "rPw-Q", '-', DOES_FENCE},
    {"getgrnam getgrgid", "r", 'b', DOES_FENCE},
    {"gethostbyname gethostbyname2 gethostbyaddr", "r", 'b', DOES_FENCE},
    {"gethostbyname_r", "rPw-Qo", '-', DOES_FENCE},
    {"getservbyname getservbyport", "rr", 'b', DOES_FENCE},
    {"getprotobyname getprotobynumber", "r", 'b', DOES_FENCE},
    {"crypt", "rr", 'b', DOES_FENCE},
    {"crypt_r", "rrx", '2', DOES_FENCE},
    {"getlogin", "", 'b', DOES_FENCE},
    {"ttyname", "", 'b', DOES_FENCE},
    {"ptsname", "", 'b', DOES_FENCE},
    {"tmpnam ctermid", "w", '!', DOES_FENCE},
    {"strerror_r __xpg_strerror_r", "-w", '1', DOES_FENCE},
    {"getcwd getwd", "w", '?', DOES_FENCE},

    /* System calls */
    {"write pwrite pwrite64 send", "->#", '-', DOES_SEND},
    {"mq_send mq_timedsend", "->#-i", '-', DOES_SEND},
    {"msgsnd", "->", '-', DOES_SEND},
    {"sendto", "->#-r", '-', DOES_SEND},
    {"writev pwritev pwritev64 pwritev2 pwritev64v2", "-]", '-', DOES_SEND},
    {"sendmsg", "-}", '-', DOES_SEND},
    {"sendmmsg", "-)#", '-', DOES_SEND},
    {"eventfd_write", "-p", '-', DOES_SEND},
    {"sigqueue pthread_sigqueue", "--q", '-', DOES_SEND},
    {"close close_range closefrom shutdown kill killpg tgkill raise pthread_kill", "", '-', DOES_SEND},
    {"backtrace_symbols_fd", "r", '-', DOES_SEND},
    {"connect", "-R#", '-', DOES_SEND},
    {"read pread pread64 recv", "-<#", '-', DOES_RECEIVE},
    {"mq_receive mq_timedreceive", "-<#oi", '-', DOES_RECEIVE},
    {"msgrcv", "-<", '-', DOES_RECEIVE},
    {"recvfrom", "-<#-wu", '-', DOES_RECEIVE},
    {"readv preadv preadv64 preadv2 preadv64v2", "-[", '-', DOES_RECEIVE},
    {"recvmsg", "-{", '-', DOES_RECEIVE},
    {"recvmmsg", "-{#-u", '-', DOES_RECEIVE},
    {"splice tee copy_file_range", "-u-u", '-', DOES_RELAY},
    {"sendfile sendfile64", "--u", '-', DOES_RELAY},
    {"vmsplice", "-|", '-', DOES_RELAY},
    {"semop semtimedop", "-r-i", '-', DOES_RELAY},
    {"accept accept4", "-wu", '-', DOES_RECEIVE},
    {"eventfd_read", "-I", '-', DOES_RECEIVE},
    {"waitpid", "-o", '-', DOES_RECEIVE},
    {"sigwait sigsuspend", "io", '-', DOES_RECEIVE},
    {"sigwaitinfo sigtimedwait", "iIi", '-', DOES_RECEIVE},
    {"poll ppoll ppoll64", "x-ii", '-', DOES_RECEIVE},
    {"select", "-xxxu", '-', DOES_RECEIVE},
    {"pselect", "-xxxii", '-', DOES_RECEIVE},
    {"epoll_ctl", "---i", '-', DOES_EPOLL_ADD},
    {"epoll_wait epoll_pwait epoll_pwait2", "-w-ii", '-', DOES_EPOLL_WAIT},
    {"open open64 __open_2 __open64_2 creat creat64 access euidaccess unlink remove rename mkdir "
     "rmdir chdir chmod chown chroot truncate truncate64 link symlink mkfifo mknod shm_unlink "
     "sem_unlink mq_unlink lchown pathconf utime utimes lutimes futimes if_nametoindex "
     "memfd_create ftok initgroups setgroups sethostname __mq_open_2", "rr", '-', DOES_FENCE},
    {"mq_open", "r--i", '-', DOES_FENCE},
    {"openat openat64 __openat_2 __openat64_2 unlinkat mkdirat mkfifoat faccessat fchmodat "
     "fchownat utimensat futimens inotify_add_watch renameat renameat2 linkat symlinkat", "rrrr", '-', DOES_FENCE},
    {"execv execvp execve", "rvv", '-', DOES_FENCE},
    {"mkstemp mkstemp64 mkostemp mkostemp64 mkstemps mkostemps", "x", '-', DOES_FENCE},
    {"globfree globfree64", "z", '-', DOES_FENCE},
    {"mkdtemp mktemp", "x", '0', DOES_FENCE},
    {"backtrace", "w", '-', DOES_FENCE},
    {"pthread_getname_np ttyname_r ptsname_r confstr getgroups getdents64", "-w", '-', DOES_FENCE},
    {"if_indextoname", "-w", '1', DOES_FENCE},
    {"mincore", "--w", '-', DOES_FENCE},
    {"getifaddrs", "L", '-', DOES_FENCE},
    {"pipe pipe2 gethostname getdomainname getlogin_r getloadavg", "w", '-', DOES_FENCE},
    {"getrandom getentropy arc4random_buf", "W#", '-', DOES_FENCE},
    {"socketpair", "---w", '-', DOES_FENCE},
    {"stat stat64 lstat lstat64 statfs statfs64 statvfs statvfs64 inet_aton", "ro", '-', DOES_FENCE},
    {"fstatat fstatat64 __xstat __lxstat", "-ro", '-', DOES_FENCE},
    {"statx", "-r--o", '-', DOES_FENCE},
    {"readlink", "rw", '-', DOES_FENCE},
    {"readlinkat", "-rw", '-', DOES_FENCE},
    {"time gettimeofday timespec_get times uname sysinfo wait sigemptyset sigfillset "
     "sigpending getcpu getresuid getresgid", "ooo", '-', DOES_FENCE},
    {"mktime timegm timelocal", "u", '-', DOES_FENCE},
    {"fstat fstat64 __fxstat clock_gettime clock_getres clock_getcpuclockid getrusage getrlimit "
     "getrlimit64 getitimer timer_gettime timerfd_gettime tcgetattr fstatfs fstatfs64 fstatvfs "
     "fstatvfs64 mq_getattr sched_getparam pthread_getschedparam pthread_getcpuclockid", "-oo", '-', DOES_FENCE},
    {"fcntl fcntl64 shmctl msgctl", "--u", '-', DOES_FENCE},
    {"getsockname getpeername", "-wu", '-', DOES_FENCE},
    {"ioctl", "--X", '-', DOES_FENCE},
    {"prctl", "-X*", '-', DOES_FENCE},
    {"syscall", "", '-', DOES_SYSTEM_CALL},
    {"localtime_r gmtime_r", "io", '1', DOES_FENCE},
    {"ctime_r asctime_r", "iw", '1', DOES_FENCE},
    {"nanosleep thrd_sleep", "io", '-', DOES_PAUSE},
    {"clock_nanosleep", "--io", '-', DOES_PAUSE},
    {"bind", "-R#", '-', DOES_FENCE},
    {"setrlimit setrlimit64 sigprocmask pthread_sigmask setitimer signalfd mq_setattr "
     "clock_settime sched_setparam", "-io", '-', DOES_FENCE},
    {"timerfd_settime timer_settime tcsetattr prlimit prlimit64 pthread_setschedparam "
     "sched_setscheduler", "--io", '-', DOES_FENCE},
    {"sched_setaffinity pthread_setaffinity_np", "-#R", '-', DOES_FENCE},
    {"sched_getaffinity pthread_getaffinity_np", "-#W", '-', DOES_FENCE},
    {"setsockopt", "---R#", '-', DOES_FENCE},
    {"getsockopt", "---wu", '-', DOES_FENCE},
    {"getaddrinfo", "rriL", '-', DOES_FENCE},
    {"getnameinfo", "R#w-w", '-', DOES_FENCE},
    {"inet_ntop", "-rw", '2', DOES_FENCE},
    {"inet_pton", "-rw", '-', DOES_FENCE},
    {"getopt __posix_getopt getopt_long getopt_long_only", "-ZrVo", '-', DOES_FENCE},
    {"getsubopt", "zvE", '-', DOES_FENCE},
    {"sleep usleep pause sched_yield pthread_yield thrd_yield", "", '-', DOES_PAUSE},
    {"alarm sched_getcpu rand srand random "
     "srandom drand48 lrand48 mrand48 srand48 clock getpid getppid gettid getuid geteuid getgid "
     "getegid setuid setgid setsid umask sysconf get_nprocs daemon socket listen dup dup2 "
     "dup3 eventfd epoll_create epoll_create1 timerfd_create lseek lseek64 fsync fdatasync sync "
     "ftruncate ftruncate64 posix_fallocate posix_fadvise flock isatty fileno feof ferror clearerr "
     "ftell ftello ftello64 ungetc setlinebuf flockfile ftrylockfile funlockfile "
     "closelog posix_madvise mprotect msync mlock munlock mlockall "
     "__sysconf getpriority setpriority nice sched_get_priority_max sched_get_priority_min fchmod "
     "fchown sync_file_range inotify_init1 inotify_rm_watch clearenv "
     "munlockall shmget shmdt tzset malloc_trim mallopt dlclose", "", '-', DOES_FENCE},
    {"seteuid setegid setreuid setregid setresuid setresgid setpgid getpgid getpgrp getsid setns "
     "unshare fchdir fallocate fallocate64 posix_fallocate64 posix_fadvise64 readahead syncfs "
     "lockf lockf64 fpathconf getdtablesize get_nprocs_conf getauxval arc4random "
     "arc4random_uniform dirfd telldir inotify_init msgget semget mq_close timer_delete "
     "timer_getoverrun tcflush tcdrain setlogmask feof_unlocked ferror_unlocked fileno_unlocked "
     "clearerr_unlocked freelocale iconv_close endpwent endgrent pthread_setconcurrency", "", '-', DOES_FENCE},
    {"shm_open", "r", '-', DOES_FENCE},
    {"fork _Fork", "", '-', DOES_FORK},
    {"exit quick_exit", "", '-', DOES_EXIT},
    {"atexit at_quick_exit", "", '-', DOES_AT_EXIT},
    {"signal sysv_signal", "", '-', DOES_SIGNALS},
    {"sigaction", "-io", '-', DOES_SIGNALS},
    {"clone", "", '-', DOES_NOTIFY},
    {"aio_read aio_read64", "[", '-', DOES_NOTIFY},
    {"aio_write aio_write64", "]", '-', DOES_NOTIFY},
    {"timer_create mq_notify", "-io", '-', DOES_NOTIFY},
    {"swapcontext", "oi", '-', DOES_SWITCH_STACKS},
    {"setcontext", "i", '-', DOES_SWITCH_STACKS},

    /* Threads */
    {"pthread_self thrd_current", "", 's', DOES_NOTHING_ELSE},
    {"pthread_create", "-i", '-', DOES_CREATE},
    {"thrd_create", "", '-', DOES_CREATE_C11},
    {"pthread_join thrd_join", "", '-', DOES_JOIN},
    {"pthread_tryjoin_np pthread_timedjoin_np pthread_clockjoin_np", "--ii", '-', DOES_TRY_JOIN},
    {"pthread_exit thrd_exit", "", '-', DOES_THREAD_EXIT},
    {"pthread_cancel", "", '-', DOES_CANCEL},
    {"pthread_mutex_lock pthread_spin_lock pthread_rwlock_wrlock mtx_lock", "", '-', DOES_LOCK},
    {"pthread_mutex_trylock pthread_mutex_timedlock pthread_mutex_clocklock pthread_spin_trylock "
     "pthread_rwlock_trywrlock pthread_rwlock_timedwrlock pthread_rwlock_clockwrlock mtx_trylock "
     "mtx_timedlock", "-ii", '-', DOES_TRY_LOCK},
    {"pthread_rwlock_rdlock", "", '-', DOES_READ_LOCK},
    {"pthread_rwlock_tryrdlock pthread_rwlock_timedrdlock pthread_rwlock_clockrdlock", "-ii", '-', DOES_TRY_READ_LOCK},
    {"pthread_mutex_unlock pthread_rwlock_unlock mtx_unlock", "", '-', DOES_UNLOCK},
    {"pthread_spin_unlock", "", '-', DOES_SPIN_UNLOCK},
    {"pthread_cond_wait pthread_cond_timedwait pthread_cond_clockwait cnd_wait cnd_timedwait", "--ii", '-', DOES_CONDITION_WAIT},
    {"sem_wait", "", '-', DOES_SEMAPHORE_WAIT},
    {"sem_timedwait sem_clockwait", "-ii", '-', DOES_TRY_SEMAPHORE_WAIT},
    {"sem_trywait", "", '-', DOES_SEMAPHORE_POLL},
    {"sem_post", "", '-', DOES_SEMAPHORE_POST},
    {"sem_open", "r", 'n', DOES_SHARE},
    {"pthread_barrier_wait", "", '-', DOES_BARRIER},
    {"pthread_once call_once", "", '-', DOES_ONCE},
    {"pthread_key_create tss_create", "o", '-', DOES_KEY_CREATE},
    {"pthread_setspecific tss_set", "", '-', DOES_KEY_SET},
    {"pthread_getspecific tss_get", "", '-', DOES_KEY_GET},
    {"pthread_setname_np", "-r", '-', DOES_FENCE},
    {"sem_getvalue", "", '-', DOES_SEMAPHORE_PEEK},
    {"pthread_setcancelstate pthread_setcanceltype pthread_getattr_np", "-o", '-', DOES_FENCE},
    {"pthread_attr_getstacksize pthread_attr_getguardsize pthread_attr_getdetachstate "
     "pthread_attr_getschedpolicy pthread_attr_getschedparam pthread_attr_getscope "
     "pthread_condattr_getclock", "io", '-', DOES_FENCE},
    {"pthread_cond_signal pthread_cond_broadcast cnd_signal cnd_broadcast", "", '-', DOES_CONDITION_SIGNAL},
    {"pthread_detach thrd_detach pthread_testcancel", "", '-', DOES_FENCE},
    {"pthread_mutex_init pthread_rwlock_init pthread_spin_init pthread_barrier_init sem_init "
     "pthread_cond_init mtx_init cnd_init pthread_mutex_destroy pthread_rwlock_destroy "
     "pthread_spin_destroy pthread_barrier_destroy sem_destroy pthread_cond_destroy mtx_destroy "
     "cnd_destroy", "-i", '-', DOES_LOCK_INIT},
    {"pthread_mutexattr_settype", "o", '-', DOES_LOCK_KIND},
    {"pthread_mutex_consistent pthread_key_delete sem_close tss_delete", "", '-', DOES_NOTHING_ELSE},
    {"pthread_mutexattr_gettype pthread_mutexattr_getprotocol", "io", '-', DOES_NOTHING_ELSE},
    {"pthread_attr_init pthread_attr_destroy pthread_attr_setdetachstate pthread_attr_setstacksize "
     "pthread_attr_setscope pthread_attr_setschedpolicy pthread_attr_setschedparam "
     "pthread_attr_setinheritsched pthread_attr_setaffinity_np pthread_attr_setguardsize "
     "pthread_mutexattr_init pthread_mutexattr_destroy pthread_mutexattr_setprotocol "
     "pthread_mutexattr_setrobust pthread_mutexattr_setpshared pthread_mutexattr_setprioceiling "
     "pthread_condattr_init pthread_condattr_destroy pthread_condattr_setclock "
     "pthread_condattr_setpshared pthread_rwlockattr_init pthread_rwlockattr_destroy "
     "pthread_rwlockattr_setkind_np pthread_rwlockattr_setpshared pthread_barrierattr_init "
     "pthread_barrierattr_destroy", "oii", '-', DOES_NOTHING_ELSE},

    /* libevent */
    {"event_base_new event_base_new_with_config event_config_new", "", 'n', DOES_FENCE},
    {"event_init", "", '-', DOES_EVENT_INIT},
    {"event_set", "", '-', DOES_EVENT_SET},
    {"event_assign", "", '-', DOES_EVENT_ASSIGN},
    {"event_new event_base_once", "-----i", 'n', DOES_EVENT_NEW},
    {"event_base_set", "", '-', DOES_EVENT_BASE_SET},
    {"event_base_loop event_base_dispatch", "", '-', DOES_EVENT_LOOP},
    {"event_loop event_dispatch", "", '-', DOES_EVENT_DEFAULT_LOOP},
    {"event_add event_base_loopexit", "-i", '-', DOES_SEND},
    {"event_del event_active event_base_loopbreak", "", '-', DOES_SEND},
    {"event_free event_base_free event_config_free event_config_set_flag event_initialized "
     "event_priority_set event_base_got_exit event_base_got_break", "", '-', DOES_FENCE},
    {"event_pending", "--o", '-', DOES_FENCE},
    {"event_get_version event_base_get_method", "", 'l', DOES_NOTHING_ELSE},
};
// clang-format on

GHashTable *library_table_new(void)
{
    GHashTable *table = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(functions); i++)
        for (const char *name = functions[i].names; *name;) {
            size_t length = strcspn(name, " ");
            g_hash_table_insert(table, g_strndup(name, length), (gpointer)&functions[i]);
            name += length + (name[length] == ' ');
        }
    return table;
}
