/* What library functions read, write and pass on, read off `dump alias` of a tiny program each. */
#include "analyzer/cycles/verdict.h"
#include "tests/support/parse.h"

#include <setjmp.h>
#include <string.h>

#include <cmocka.h>

static const char prelude[] =
    "#define _GNU_SOURCE\n"
    "#include <aio.h>\n#include <arpa/inet.h>\n#include <dirent.h>\n#include <fcntl.h>\n"
    "#include <getopt.h>\n#include <libgen.h>\n#include <linux/futex.h>\n#include <mqueue.h>\n"
    "#include <netdb.h>\n#include <poll.h>\n#include <pwd.h>\n#include <setjmp.h>\n"
    "#include <signal.h>\n#include <stdarg.h>\n#include <stdio.h>\n#include <stdlib.h>\n"
    "#include <string.h>\n#include <sys/eventfd.h>\n#include <sys/ioctl.h>\n#include <sys/msg.h>\n"
    "#include <sys/mman.h>\n#include <sys/stat.h>\n#include <sys/syscall.h>\n#include <sys/uio.h>\n"
    "#include <syslog.h>\n#include <time.h>\n#include <unistd.h>\n"
    "char a[64], b[64], *text; int word, other, *sent = &word, *got = &other; size_t size; FILE "
    "*f;\n"
    "struct iovec out = {&sent, sizeof sent}, in = {&got, sizeof got};\n"
    "struct msghdr outgoing = {.msg_iov = &out}, incoming = {.msg_iov = &in};\n"
    "struct mmsghdr many_out[2] = {[1].msg_hdr.msg_iov = &out};\n"
    "struct mmsghdr many_in[2] = {[1].msg_hdr.msg_iov = &in};\n"
    "static long futex(int *p, int op) { return syscall(SYS_futex, p, op, 1, 0, &other, 0); }\n"
    "static void say(const char *format, ...) {\n"
    "  va_list list; va_start(list, format); vsnprintf(b, 64, format, list); va_end(list); }\n";

#define FORTIFIED "-O2 -D_FORTIFY_SOURCE=3"
#define AARCH64 "--target=aarch64-linux-gnu"
#define ARM "--target=arm-linux-gnueabihf"

typedef struct {
    const char *code;
    /* Separated by commas: an operation and the start of a location, after `!` if it must not
     * happen. "assumes" stands for any assumption, and there must be none unless it is given. */
    const char *effects;
    const char *flags;
} Case;

/* The lines of the dump, and "assumes" if the analysis does. */
static char *effects_of(const char *code, const char *flags)
{
    g_autofree char *text =
        g_strdup_printf("%sint main(int n, char **v) {\n%s;\nreturn 0; }", prelude, code);
    g_autofree char *all_flags = g_strdup_printf("-w%s%s", *flags ? " " : "", flags);
    Program *program = parse_text(text, all_flags);
    Analysis *analysis = analysis_new(program, &(AnalysisOptions){0}, NULL);
    assert_non_null(analysis);
    GString *dump = g_string_new(NULL);
    analysis_dump_alias(analysis, dump);
    VEC_EACH (assumption, analysis->assumptions)
        g_string_append_printf(dump, "assumes %s\n", assumption->text);
    analysis_free(analysis);
    program_free(program);
    return g_string_free(dump, false);
}

static bool has_effect(const char *dump, const char *effect)
{
    g_auto(GStrv) words = g_strsplit(effect, " ", 2);
    g_autofree char *location = g_regex_escape_string(words[1] ? words[1] : "", -1);
    g_autofree char *pattern =
        words[1] ? g_strdup_printf(": %s .* ->(.*,)? %s", words[0], location) : g_strdup(effect);
    return g_regex_match_simple(pattern, dump, 0, 0);
}

static void check_case(const Case *c)
{
    g_autofree char *dump = effects_of(c->code, c->flags);
    g_auto(GStrv) effects = g_strsplit(c->effects, ", ", -1);
    for (char **effect = effects; *effect; effect++) {
        bool is_wanted = **effect != '!';
        if (has_effect(dump, *effect + !is_wanted) != is_wanted)
            fail_msg("%s %s: expected '%s' in\n%s", c->code, c->flags, *effect, dump);
    }
    if (!strstr(c->effects, "assumes") && has_effect(dump, "assumes"))
        fail_msg("%s %s: expected no assumption in\n%s", c->code, c->flags, dump);
}

static void check_cases(const Case *cases, size_t count)
{
    for (size_t i = 0; i < count; i++)
        check_case(&cases[i]);
}

// clang-format off
static void arguments_are_read_and_written(void **state)
{
    (void)state;
    static const Case cases[] = {
        {"dirname(a); basename(b)", "store a+, store b+", ""},
        {"strtok(a, b)", "store a+, load b+, !store b+", ""},
        {"erand48((unsigned short *)(void *)&other + 0)", "load other+, store other+0..", ""},
        {"static struct tm t; mktime(&t)", "load t+, store t+", ""},
        {"accept(0, (struct sockaddr *)a, (socklen_t *)&word)", "store a+, load word+, store word+", ""},
        {"struct sockaddr *to = (void *)a; connect(0, to, 64)", "load a+0:64", ""},
        {"ioctl(0, 1, (unsigned long)&word); ioctl(0, 1, 7)", "store word+, !store memory known", ""},
        {"text = a; ioctl(0, 1, &text)", "store a+", ""},
        {"madvise(a, 64, MADV_DONTNEED)", "store a+", ""},
        {"static jmp_buf j; if (!setjmp(j)) longjmp(j, 1)", "store j+, load j+", FORTIFIED},
        {"static struct option o[] = {{\"x\", 0, &word, 1}, {0}}; getopt_long(n, v, \"\", o, 0)", "store word+, !store o+", ""},
        {"incoming.msg_name = a; incoming.msg_control = b; recvmsg(0, &incoming, 0)", "store a+, store b+, store got+, !store in+", ""},
        {"say(\"%s\", a)", "load a+, !store a+", ""},
        {"say(\"%s\", a)", "load a+, !store a+", AARCH64},
        {"say(\"%s\", a)", "load a+, !store a+", ARM},
    };
    check_cases(cases, G_N_ELEMENTS(cases));
}

static void results_point_where_they_should(void **state)
{
    (void)state;
    static const Case cases[] = {
        {"CMSG_NXTHDR(&incoming, (struct cmsghdr *)a)->cmsg_len = 1", "store a+", ""},
        {"static struct passwd p; struct passwd *r; getpwuid_r(0, &p, a, 64, &r); n = *r->pw_name", "load p+, load a+", ""},
        {"static DIR *d; d = opendir(\".\"); n = readdir(d)->d_type", "store opendir, load opendir", ""},
        {"static struct addrinfo *l; getaddrinfo(0, 0, 0, &l); l->ai_addr->sa_family = 0", "store getaddrinfo", ""},
        {"text = inet_ntoa((struct in_addr){0})", "store the result of inet_ntoa", ""},
        {"sscanf(a, \"%ms\", &text); n = *text", "load sscanf", ""},
    };
    check_cases(cases, G_N_ELEMENTS(cases));
}

static void the_library_keeps_pointers_and_has_variables(void **state)
{
    (void)state;
    static const Case cases[] = {
        {"putenv(a); *getenv(\"x\") = 0", "store a+", ""},
        {"char *list[] = {a, 0}; environ = list; *getenv(\"x\") = 0", "store a+", ""},
        {"setenv(\"x\", \"y\", 1)", "store the list of arguments", ""},
        {"char *list[] = {a, 0}; getopt(1, list, \"x:\"); *optarg = optind", "store optind+, store optarg+, store a+", ""},
        {"tzset(); n = timezone", "store timezone+", ""},
        {"openlog(text = malloc(1), 0, 0); syslog(0, \"x\")", "load malloc", ""},
        {"f = open_memstream(&text, &size); fputs(\"x\", f)", "store open_memstream, store size+, store text+", ""},
        {"f = fmemopen(&sent, sizeof sent, \"r\"); fread(&got, sizeof got, 1, f); *got = 1", "store word+", ""},
        {"setvbuf(stdout, a, _IOFBF, 64)", "assumes", ""},
        {"setvbuf(stdout, NULL, _IONBF, 0)", "!assumes", ""},
    };
    check_cases(cases, G_N_ELEMENTS(cases));
}

static const char *const sends[] = {
    "write(1, &sent, sizeof sent)", "sendto(1, &sent, n, 0, 0, 0)", "writev(1, &out, 1)",
    "sendmsg(1, &outgoing, 0)", "sendmmsg(1, many_out, 2, 0)", "fwrite(&sent, 1, sizeof sent, f)",
    "mq_send(1, (char *)&sent, sizeof sent, 0)", "msgsnd(1, &sent, 0, 0)",
    "eventfd_write(1, (size_t)sent)", "sigqueue(1, 1, (union sigval){.sival_ptr = sent})",
    "vmsplice(1, &out, 1, 0); splice(0, 0, 2, 0, 8, 0)", "syscall(SYS_write, 1, (long)&sent, n)",
};

static const char *const receives[] = {
    "read(0, &got, sizeof got)", "recvfrom(0, &got, n, 0, 0, 0)", "readv(0, &in, 1)",
    "recvmsg(0, &incoming, 0)", "recvmmsg(0, many_in, 2, 0, 0)", "fread(&got, sizeof got, 1, f)",
    "mq_receive(0, (char *)&got, n, 0)", "msgrcv(0, &got, 0, 0, 0)",
    "eventfd_t e; eventfd_read(0, &e); got = (int *)e", "fgets((char *)&got, n, f)",
    "siginfo_t i; sigwaitinfo(0, &i); got = i.si_value.sival_ptr",
    "getline(&text, &size, f); got = *(int **)text", "syscall(SYS_read, 0, &got, n)",
};

static void only_what_is_sent_comes_back(void **state)
{
    (void)state;
    static const Case cases[] = {
        {"int *two[] = {0, &word}; fwrite(two, sizeof *two, 1, f); read(0, &got, n); *got = 1", "!store word+", ""},
        {"outgoing.msg_iov = 0; outgoing.msg_control = &sent; sendmsg(1, &outgoing, 0); readv(0, &in, 1); **(int **)got = 1", "!store sent+", ""},
        {"write(1, &sent, n); int *two[] = {0, &other}; fread(two, sizeof *two, 1, f); *two[1] = 1", "!store word+", ""},
        {"write(1, &sent, n); static int *p; for (int i = 0; i < 8; i++) ((char *)&p)[i] = getc(f); *p = 1", "store word+", ""},
        {"say(\"%p\", sent); sscanf(b, \"%p\", &got); *got = 1", "store word+", ""},
    };
    check_cases(cases, G_N_ELEMENTS(cases));
}

static void system_calls_go_by_their_number(void **state)
{
    (void)state;
    static const Case cases[] = {
        {"futex(&word, FUTEX_WAIT_PRIVATE)", "load word+0:4, !store word+, !update word+", ""},
        {"futex(&word, FUTEX_WAIT_BITSET | FUTEX_CLOCK_REALTIME)", "load word+0:4", AARCH64},
        {"futex(&word, FUTEX_WAIT)", "load word+0:4", ARM},
        {"syscall(SYS_futex, (long)&word, FUTEX_WAIT, 0, 0)", "load word+0:4", ""},
        {"futex(&word, FUTEX_WAKE)", "!load word+, !store word+", ""},
        {"futex(&word, FUTEX_WAKE_OP)", "update other+0:4, !load word+", ""},
        {"futex(&word, FUTEX_UNLOCK_PI)", "update word+0:4", ""},
        {"futex(&word, n)", "assumes, store word+", ""},
        {"futex(&word, 99)", "assumes, store word+", ""},
        {"syscall(n, &word, FUTEX_WAKE)", "assumes, store word+", ""},
        {"syscall(202, &word, FUTEX_WAKE)", "assumes, store word+", AARCH64},
        {"long (*volatile call)(long, ...) = syscall; call(SYS_futex, &word, FUTEX_WAKE)", "assumes", ""},
    };
    check_cases(cases, G_N_ELEMENTS(cases));
}

static void other_names_mean_the_plain_function(void **state)
{
    (void)state;
    static const Case cases[] = {
        {"printf(\"%s\", a); fprintf(f, a); dprintf(1, a); syslog(1, a)", "load a+, !store a+", FORTIFIED},
        {"asprintf(&text, \"%s%n\", a, &word)", "store text+, store word+", FORTIFIED},
        {"snprintf(b, n, \"%s\", a); sprintf(b, a)", "store b+, load a+, !store a+", FORTIFIED},
        {"__read_chk(0, a, 4, 64); __fread_chk(b, 64, 2, 4, f)", "store a+0:4, store b+0:8", FORTIFIED},
        {"__recvfrom_chk(0, a, 4, 64, 0, (struct sockaddr *)b, 0)", "store a+0:4, store b+", FORTIFIED},
        {"int __open_2(), __openat_2(); __open_2(a, 0); __openat_2(0, b, 0)", "load a+, load b+, !store a+", FORTIFIED},
        {"long __isoc23_strtol(); __isoc23_strtol(a, &text, 0); *text = 0", "store a+", ""},
        {"static struct stat s; stat(a, &s); time((time_t *)b)", "store s+, store b+", ARM " -D_TIME_BITS=64 -D_FILE_OFFSET_BITS=64"},
        {"void write64(char *), __list_chk(char *); write64(a); __list_chk(b)", "assumes, store a+, store b+", ""},
    };
    check_cases(cases, G_N_ELEMENTS(cases));
}
// clang-format on

static void check_journey(const char *send, const char *receive)
{
    g_autofree char *code = g_strdup_printf("%s; %s; *got = 1", send, receive);
    g_autofree char *dump = effects_of(code, "");
    if (!g_regex_match_simple("store '\\*got' ->.* word\\+", dump, 0, 0) || strstr(dump, "assumes"))
        fail_msg("the pointer is lost in %s:\n%s", code, dump);
}

/* All meet in one place, so each need only be tried against one of the other kind. */
static void pointers_that_are_sent_are_received(void **state)
{
    (void)state;
    for (size_t i = 0; i < G_N_ELEMENTS(sends); i++)
        check_journey(sends[i], receives[0]);
    for (size_t i = 0; i < G_N_ELEMENTS(receives); i++)
        check_journey(sends[0], receives[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(arguments_are_read_and_written),
        cmocka_unit_test(results_point_where_they_should),
        cmocka_unit_test(the_library_keeps_pointers_and_has_variables),
        cmocka_unit_test(pointers_that_are_sent_are_received),
        cmocka_unit_test(only_what_is_sent_comes_back),
        cmocka_unit_test(system_calls_go_by_their_number),
        cmocka_unit_test(other_names_mean_the_plain_function),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
