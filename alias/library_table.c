/* What library functions do to the memory that their arguments point to. One letter an argument:
 *
 *   -  nothing                          r, w  reads, writes a string or buffer
 *   R, W  the same, of `#` bytes        i, o  reads, writes one object of the argument's type
 *   #  that size                        v, V  reads, writes the buffers that it points to in turn
 *   f  frees                            n     stores a pointer to new memory
 *   e  stores a pointer into argument 0 l     stores a pointer to the library's own memory
 *   *  the letter before, for the rest  x     reads and writes a string or buffer
 *   p  passes the value on, though it may be a pointer
 *   S  as W, with the byte that argument 1 gives
 *   N  as n, and fills that memory      G     as N, or fills the memory that is already there
 *
 * and one for the result:
 *
 *   -  no pointer    0, 1, 2  that argument    <  a pointer into argument 0
 *   l  the library's own memory             t  memory of this thread's own
 *   n  new memory    m, M  new memory of as many bytes as argument 0, 1    c  as calloc
 *   w  new memory, which it fills           s  the handle of this thread
 *   ?  as w, or the buffer that it is given a  a string of the environment
 *   b  a static buffer, which it fills */
#include "alias/library.h"

#include <string.h>

// clang-format off
static const LibraryFunction functions[] = {
    /* Memory and strings */
    {"memcpy memmove", "WR#", '0', DOES_COPY},
    {"mempcpy", "WR#", '<', DOES_COPY},
    {"memccpy", "wr", '<', DOES_COPY},
    {"bcopy", "RW#", '-', DOES_COPY_BACK},
    {"memset", "S-#", '0', DOES_NOTHING_ELSE},
    {"bzero explicit_bzero", "W#", '-', DOES_NOTHING_ELSE},
    {"memcmp bcmp", "RR#", '-', DOES_NOTHING_ELSE},
    {"strcpy strncpy wcscpy wcsncpy wmemcpy wmemmove", "wr", '0', DOES_NOTHING_ELSE},
    {"stpcpy stpncpy", "wr", '<', DOES_NOTHING_ELSE},
    {"strcat strncat wcscat", "xr", '0', DOES_NOTHING_ELSE},
    {"strlcpy strxfrm mbstowcs wcstombs", "wr", '-', DOES_NOTHING_ELSE},
    {"strlcat", "xr", '-', DOES_NOTHING_ELSE},
    {"strlen strnlen wcslen atoi atol atoll atof inet_addr strcmp strncmp strcasecmp strncasecmp "
     "strcoll strspn strcspn wcscmp wcsncmp fnmatch", "rr", '-', DOES_NOTHING_ELSE},
    {"strchr strrchr strchrnul memchr memrchr rawmemchr index rindex basename __xpg_basename "
     "dirname wcschr", "r", '<', DOES_NOTHING_ELSE},
    {"strstr strcasestr strpbrk", "rr", '<', DOES_NOTHING_ELSE},
    {"memmem", "r-r", '<', DOES_NOTHING_ELSE},
    {"strtol strtoul strtoll strtoull strtod strtof strtold strtoimax strtoumax", "re", '-', DOES_NOTHING_ELSE},
    {"strtok strtok_r strsep", "", '-', DOES_TOKENISE},
    {"qsort qsort_r", "x", '-', DOES_SORT},
    {"bsearch", "rr", '-', DOES_SEARCH},

    /* Allocation */
    {"malloc valloc", "", 'm', DOES_FENCE},
    {"alloca", "", 'm', DOES_NOTHING_ELSE},
    {"calloc", "", 'c', DOES_FENCE},
    {"aligned_alloc memalign", "", 'M', DOES_FENCE},
    {"posix_memalign", "n", '-', DOES_FENCE},
    {"realloc reallocarray mremap", "f", 'w', DOES_REALLOCATE},
    {"free munmap", "f", '-', DOES_FENCE},
    {"strdup strndup wcsdup", "r", 'w', DOES_FENCE},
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
     "malloc_usable_size __sched_cpucount __fdelt_chk __libc_current_sigrtmin "
     "__libc_current_sigrtmax __ctype_get_mb_cur_max __cmsg_nxthdr prefetch "
     "setjmp _setjmp sigsetjmp __sigsetjmp longjmp _longjmp siglongjmp __longjmp_chk "
     "abort _exit _Exit trap unreachable __stack_chk_fail __pthread_register_cancel "
     "__pthread_unregister_cancel __pthread_unwind_next", "", '-', DOES_NOTHING_ELSE},
    {"__assert_fail __assert_perror_fail __assert __assert_rtn", "", '-', DOES_NOTHING_ELSE},
    {"frexp modf", "-o", '-', DOES_NOTHING_ELSE},
    {"rand_r erand48 nrand48 jrand48", "o", '-', DOES_NOTHING_ELSE},
    {"__errno_location __h_errno_location", "", 't', DOES_NOTHING_ELSE},
    {"__ctype_b_loc __ctype_tolower_loc __ctype_toupper_loc", "", 'l', DOES_NOTHING_ELSE},

    /* Formatted input and output */
    {"setenv unsetenv putenv system openlog", "r*", '-', DOES_FENCE},
    {"printf puts perror warn warnx", "r*", '-', DOES_SEND},
    {"fprintf dprintf syslog", "-r*", '-', DOES_SEND},
    {"err errx", "-r*", '-', DOES_EXIT},
    {"verr verrx", "-rv", '-', DOES_EXIT},
    {"error error_at_line", "--r*", '-', DOES_EXIT},
    {"sprintf", "wr*", '-', DOES_NOTHING_ELSE},
    {"snprintf strftime", "w-r*", '-', DOES_NOTHING_ELSE},
    {"asprintf", "Nr*", '-', DOES_FENCE},
    {"vprintf", "rv", '-', DOES_SEND},
    {"vfprintf vdprintf vsyslog", "-rv", '-', DOES_SEND},
    {"vsprintf", "wrv", '-', DOES_NOTHING_ELSE},
    {"vsnprintf", "w-rv", '-', DOES_NOTHING_ELSE},
    {"vasprintf", "Nrv", '-', DOES_FENCE},
    {"sscanf", "rrw*", '-', DOES_NOTHING_ELSE},
    {"scanf", "rw*", '-', DOES_RECEIVE},
    {"fscanf", "-rw*", '-', DOES_RECEIVE},
    {"fputs fwrite fputs_unlocked fwrite_unlocked", "r", '-', DOES_SEND},
    {"fread fread_unlocked", "w", '-', DOES_RECEIVE},
    {"fgets", "w", '0', DOES_RECEIVE},
    {"getline getdelim", "Go", '-', DOES_RECEIVE},
    {"fgetc getc getchar", "", '-', DOES_RECEIVE},
    {"fputc putc putchar fflush fclose pclose", "", '-', DOES_SEND},
    {"fopen fopen64 freopen popen opendir dlopen", "rr", 'l', DOES_FENCE},
    {"fdopen tmpfile strerror strsignal gai_strerror readdir setlocale localeconv inet_ntoa "
     "dlerror gnu_get_libc_version", "", 'l', DOES_FENCE},
    {"getenv secure_getenv", "r", 'a', DOES_FENCE},
    {"localtime gmtime ctime asctime", "i", 'b', DOES_FENCE},
    {"getpwnam getpwuid", "r", 'b', DOES_FENCE},
    {"getgrnam getgrgid", "r", 'b', DOES_FENCE},
    {"gethostbyname", "r", 'b', DOES_FENCE},
    {"strerror_r __xpg_strerror_r", "-w", '1', DOES_FENCE},
    {"getcwd", "w", '?', DOES_FENCE},

    /* System calls */
    {"write pwrite pwrite64 send", "-R#", '-', DOES_SEND},
    {"sendto", "-R#-i", '-', DOES_SEND},
    {"writev pwritev sendmsg sendmmsg", "-v", '-', DOES_SEND},
    {"eventfd_write", "-p", '-', DOES_SEND},
    {"close shutdown kill raise pthread_kill", "", '-', DOES_SEND},
    {"connect", "-i", '-', DOES_SEND},
    {"read pread pread64 recv", "-W#", '-', DOES_RECEIVE},
    {"recvfrom", "-W#-wo", '-', DOES_RECEIVE},
    {"readv preadv recvmsg recvmmsg", "-V", '-', DOES_RECEIVE},
    {"accept accept4", "-wo", '-', DOES_RECEIVE},
    {"eventfd_read waitpid", "-o", '-', DOES_RECEIVE},
    {"sigwait sigwaitinfo sigtimedwait", "ioi", '-', DOES_RECEIVE},
    {"poll ppoll", "x-ii", '-', DOES_RECEIVE},
    {"select pselect", "-ooooi", '-', DOES_RECEIVE},
    {"epoll_ctl", "---i", '-', DOES_EPOLL_ADD},
    {"epoll_wait epoll_pwait", "-w", '-', DOES_EPOLL_WAIT},
    {"open open64 creat access unlink remove rename mkdir rmdir chdir chmod chown chroot truncate "
     "link symlink mkfifo shm_unlink sem_unlink lchown pathconf utime utimes if_nametoindex", "rr", '-', DOES_FENCE},
    {"openat openat64 unlinkat mkdirat faccessat utimensat futimens inotify_add_watch", "-rr", '-', DOES_FENCE},
    {"execv execvp execve", "rvv", '-', DOES_FENCE},
    {"mkstemp mkostemp cfmakeraw globfree", "x", '-', DOES_FENCE},
    {"mkdtemp", "x", '0', DOES_FENCE},
    {"backtrace", "w", '-', DOES_FENCE},
    {"pthread_getname_np ttyname_r", "-w", '-', DOES_FENCE},
    {"getifaddrs", "l", '-', DOES_FENCE},
    {"sendfile sendfile64", "--o", '-', DOES_SEND},
    {"pipe pipe2 gethostname getrandom getentropy getloadavg", "w", '-', DOES_FENCE},
    {"socketpair", "---w", '-', DOES_FENCE},
    {"stat stat64 lstat lstat64 statfs statvfs inet_aton", "ro", '-', DOES_FENCE},
    {"readlink", "rw", '-', DOES_FENCE},
    {"time gettimeofday timespec_get mktime timegm times uname sysinfo wait sigemptyset sigfillset "
     "sigaddset sigdelset", "oo", '-', DOES_FENCE},
    {"fstat fstat64 clock_gettime clock_getres getrusage getrlimit getrlimit64 tcgetattr "
     "fcntl fcntl64 fstatfs fstatvfs pthread_getschedparam", "-oo", '-', DOES_FENCE},
    {"getsockname getpeername", "-wo", '-', DOES_FENCE},
    {"ioctl", "--x", '-', DOES_FENCE},
    {"localtime_r gmtime_r", "io", '1', DOES_FENCE},
    {"ctime_r asctime_r", "iw", '1', DOES_FENCE},
    {"nanosleep thrd_sleep", "io", '-', DOES_PAUSE},
    {"clock_nanosleep", "--io", '-', DOES_PAUSE},
    {"bind setrlimit setrlimit64 sigprocmask pthread_sigmask setitimer setgroups", "-io", '-', DOES_FENCE},
    {"timerfd_settime tcsetattr sched_setaffinity pthread_setaffinity_np "
     "pthread_setschedparam sched_setscheduler", "--io", '-', DOES_FENCE},
    {"sched_getaffinity pthread_getaffinity_np", "--o", '-', DOES_FENCE},
    {"setsockopt", "---R#", '-', DOES_FENCE},
    {"getsockopt", "---wo", '-', DOES_FENCE},
    {"getaddrinfo", "rril", '-', DOES_FENCE},
    {"getnameinfo", "i-w-w", '-', DOES_FENCE},
    {"inet_ntop", "-iw", '2', DOES_FENCE},
    {"inet_pton", "-ro", '-', DOES_FENCE},
    {"getopt getopt_long getopt_long_only", "-rr-o", '-', DOES_FENCE},
    {"getsubopt", "orl", '-', DOES_FENCE},
    {"sleep usleep pause sched_yield pthread_yield thrd_yield", "", '-', DOES_PAUSE},
    {"alarm sched_getcpu rand srand random "
     "srandom drand48 lrand48 mrand48 srand48 clock getpid getppid gettid getuid geteuid getgid "
     "getegid setuid setgid setsid umask sysconf get_nprocs daemon socket listen dup dup2 "
     "dup3 eventfd epoll_create epoll_create1 timerfd_create lseek lseek64 fsync fdatasync sync "
     "ftruncate ftruncate64 posix_fallocate posix_fadvise flock isatty fileno feof ferror clearerr "
     "fseek fseeko ftell ftello rewind ungetc setbuf setvbuf setlinebuf flockfile funlockfile "
     "closedir closelog freeaddrinfo madvise posix_madvise mprotect msync mlock munlock mlockall "
     "__sysconf getpriority setpriority nice sched_get_priority_max sched_get_priority_min fchmod "
     "fchown sync_file_range inotify_init1 inotify_rm_watch freeifaddrs clearenv "
     "munlockall shmget shmdt shmctl tzset malloc_trim mallopt dlclose", "", '-', DOES_FENCE},
    {"shm_open", "r", '-', DOES_FENCE},
    {"fork _Fork", "", '-', DOES_FORK},
    {"exit quick_exit", "", '-', DOES_EXIT},
    {"atexit at_quick_exit", "", '-', DOES_AT_EXIT},
    {"signal sysv_signal", "", '-', DOES_SIGNALS},
    {"sigaction", "-io", '-', DOES_SIGNALS},
    {"timer_create mq_notify aio_read aio_write lio_listio clone", "", '-', DOES_NOTIFY},
    {"swapcontext setcontext", "", '-', DOES_SWITCH_STACKS},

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
    {"pthread_attr_getstacksize pthread_setcancelstate pthread_setcanceltype", "-o", '-', DOES_FENCE},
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
    {"event_new event_base_once", "", 'n', DOES_EVENT_NEW},
    {"event_base_set", "", '-', DOES_EVENT_BASE_SET},
    {"event_base_loop event_base_dispatch", "", '-', DOES_EVENT_LOOP},
    {"event_loop event_dispatch", "", '-', DOES_EVENT_DEFAULT_LOOP},
    {"event_add event_base_loopexit", "-i", '-', DOES_SEND},
    {"event_del event_active event_base_loopbreak", "", '-', DOES_SEND},
    {"event_free event_base_free event_config_free event_config_set_flag event_initialized "
     "event_pending event_priority_set event_base_got_exit event_base_got_break", "", '-', DOES_FENCE},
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
