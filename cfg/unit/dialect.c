/* Our flags come before the command's, so that a -D or -U there has the last word. */
#include "cfg/unit/dialect.h"

#include "cfg/input/precompiled.h"

#include <string.h>

/* Searched before and after the other folders of system headers. */
#define FIRST_FOLDER "/<picket>/first"
#define LAST_FOLDER "/<picket>/last"

/* Older C that GCC still takes, and no inline copies of library functions. */
static const char *const standing_flags[] = {
    "-D__PICKET__",
    "-D__NO_INLINE__",
    "-Wno-error=implicit-int",
    "-Wno-error=int-conversion",
    "-Wno-error=incompatible-pointer-types",
    "-Wno-error=return-mismatch",
    "-fno-spell-checking",
    "-w",
    "-xc",
};

static const char *const clang_macros[] = {"__clang__",         "__clang_major__",
                                           "__clang_minor__",   "__clang_patchlevel__",
                                           "__clang_version__", "__llvm__"};

/* What the C library expects of a recent GCC, and Clang lacks. The types are macros since they may
 * follow _Complex. */
static const char gcc_prelude[] = "int __builtin_va_arg_pack(void);\n"
                                  "int __builtin_va_arg_pack_len(void);\n"
                                  "#if __GNUC__ >= 7\n"
                                  "#define _Float32 float\n"
                                  "#define _Float64 double\n"
                                  "#define _Float32x double\n"
                                  "#define _Float64x long double\n"
                                  "#ifdef __FLOAT128__\n"
                                  "#define _Float128 __float128\n"
                                  "#else\n"
                                  "#define _Float128 long double\n"
                                  "#endif\n"
                                  "#endif\n";

/* The types that the object is cast to. GCC does bit operations on any pointer, and sums on a
 * pointer to void, as on an integer. */
static const char atomic_types[] =
    "#define __picket_plain(p) __typeof_unqual__(*(p))\n"
    "#define __picket_integer_if(test, p) "
    "__typeof__(__builtin_choose_expr(test, (__UINTPTR_TYPE__)0, (__picket_plain(p))0))\n"
    "#define __picket_bits(p) "
    "__picket_integer_if(__builtin_classify_type((__picket_plain(p))0) == 5, p)\n"
    "#define __picket_atomic_sum(p) "
    "_Atomic(__picket_integer_if(__builtin_types_compatible_p(__picket_plain(p), void *), p))\n"
    "#define __picket_atomic(p) _Atomic(__picket_plain(p))\n"
    "#define __picket_atomic_bits(p) _Atomic(__picket_bits(p))\n";

static const struct {
    const char *prefix, *verbs, *type;
} atomic_builtins[] = {
    {"__atomic_",
     "load load_n store store_n exchange exchange_n compare_exchange compare_exchange_n fetch_add "
     "fetch_sub add_fetch sub_fetch",
     "plain"},
    {"__atomic_", "fetch_and fetch_or fetch_xor fetch_nand and_fetch or_fetch xor_fetch nand_fetch",
     "bits"},
    {"__sync_",
     "fetch_and_add fetch_and_sub fetch_and_and fetch_and_or fetch_and_xor fetch_and_nand "
     "add_and_fetch sub_and_fetch and_and_fetch or_and_fetch xor_and_fetch nand_and_fetch "
     "bool_compare_and_swap val_compare_and_swap lock_test_and_set lock_release",
     "plain"},
    {"__c11_atomic_", "init load store exchange compare_exchange_strong compare_exchange_weak",
     "atomic"},
    {"__c11_atomic_", "fetch_add fetch_sub", "atomic_sum"},
    {"__c11_atomic_", "fetch_and fetch_or fetch_xor", "atomic_bits"},
};

/* GCC's operations on flags take any object. */
static const char lenient_stdatomic[] =
    "#include_next <stdatomic.h>\n"
    "#undef atomic_flag_test_and_set\n"
    "#undef atomic_flag_test_and_set_explicit\n"
    "#undef atomic_flag_clear\n"
    "#undef atomic_flag_clear_explicit\n"
    "#define atomic_flag_test_and_set(p) __atomic_test_and_set(p, __ATOMIC_SEQ_CST)\n"
    "#define atomic_flag_test_and_set_explicit __atomic_test_and_set\n"
    "#define atomic_flag_clear(p) __atomic_clear(p, __ATOMIC_SEQ_CST)\n"
    "#define atomic_flag_clear_explicit __atomic_clear\n";

static void add_flag(const Setup *setup, const char *name, const char *value)
{
    g_ptr_array_add(setup->flags, g_strconcat(name, value, NULL));
}

static void add_file(const Setup *setup, const char *path, const char *text)
{
    g_hash_table_insert(setup->files, g_strdup(path), g_bytes_new(text, strlen(text)));
}

static void pass_to_front_end(const Setup *setup, const char *flag, const char *value)
{
    add_flag(setup, "-Xclang", NULL);
    add_flag(setup, flag, NULL);
    add_flag(setup, "-Xclang", NULL);
    add_flag(setup, value, NULL);
}

/* This goes past Clang's driver, which would take a precompiled file that lies beside the header.
 */
static void include_first(const Setup *setup, const char *path)
{
    pass_to_front_end(setup, "-include", path);
}

static void add_prelude(const Setup *setup, const char *name, const char *text)
{
    g_autofree char *path = g_build_filename(FIRST_FOLDER, name, NULL);
    add_file(setup, path, text);
    include_first(setup, name);
}

static void claim_gcc(const Setup *setup, const char *version)
{
    add_flag(setup, "-fgnuc-version=", version);
    for (size_t i = 0; i < G_N_ELEMENTS(clang_macros); i++)
        add_flag(setup, "-U", clang_macros[i]);
    add_prelude(setup, "picket_gcc.h", gcc_prelude);
}

/* Each builtin becomes a macro of the same name, which casts its first operand. */
static void mix_atomics(const Setup *setup)
{
    g_autoptr(GString) text = g_string_new(atomic_types);
    for (size_t i = 0; i < G_N_ELEMENTS(atomic_builtins); i++) {
        g_auto(GStrv) verbs = g_strsplit(atomic_builtins[i].verbs, " ", -1);
        for (char **verb = verbs; *verb; verb++) {
            g_autofree char *name = g_strconcat(atomic_builtins[i].prefix, *verb, NULL);
            bool has_more = strcmp(*verb, "lock_release") != 0;
            g_string_append_printf(text, "#define %s(p, ...) %s((__picket_%s(p) *)(p)%s)\n", name,
                                   name, atomic_builtins[i].type, has_more ? ", __VA_ARGS__" : "");
        }
    }
    add_prelude(setup, "picket_atomics.h", text->str);
    add_file(setup, FIRST_FOLDER "/stdatomic.h", lenient_stdatomic);
}

/* GCC's folder cannot simply be searched last: some of Clang's headers would hand over to their
 * namesakes there, which Clang cannot parse. */
static void borrow_headers(const Setup *setup, const char *gcc_headers, const char *resources)
{
    g_autoptr(GDir) folder = g_dir_open(gcc_headers, 0, NULL);
    for (const char *name; folder && (name = g_dir_read_name(folder));) {
        g_autofree char *namesake = g_build_filename(resources, "include", name, NULL);
        if (!g_str_has_suffix(name, ".h") || g_file_test(namesake, G_FILE_TEST_EXISTS))
            continue;
        g_autofree char *path = g_build_filename(LAST_FOLDER, name, NULL);
        g_autofree char *text = g_strdup_printf("#include \"%s/%s\"\n", gcc_headers, name);
        add_file(setup, path, text);
    }
    add_flag(setup, "-idirafter", LAST_FOLDER);
}

static void add_command_flag(const Setup *setup, const char *flag)
{
    const char *header = flag_value(flag, INCLUDE_FLAG);
    GBytes *text = header ? precompiled_wrapper_text(header) : NULL;
    if (text)
        g_hash_table_insert(setup->files, g_strdup(header), text);
    if (header)
        include_first(setup, header);
    else
        add_flag(setup, flag, NULL);
}

static bool is_dropped(Manner manner, const char *flag)
{
    bool silences = g_str_has_prefix(flag, "-Wno-") && !g_str_has_prefix(flag, "-Wno-error");
    return (manner.drops_machine_flags && flag_is_dispensable(flag)) ||
           (manner.drops_warning_flags && silences);
}

Setup setup_new(const CompileCommand *command, Manner manner, Probes *probes, const char *prelude)
{
    const char *const *flags = (const char *const *)command->flags;
    Setup setup = {
        g_ptr_array_new_with_free_func(g_free),
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_bytes_unref)};
    if (command->directory)
        add_flag(&setup, "-working-directory=", command->directory);
    if (flags_find(flags, (const char *[]){"--target=*", "-nostdlibinc", NULL}) &&
        *probe_resource_folder(probes))
        add_flag(&setup, "-resource-dir=", probe_resource_folder(probes));
    add_flag(&setup, "-isystem", FIRST_FOLDER);
    if (prelude)
        add_prelude(&setup, "picket_prelude.h", prelude);
    if (manner.claims_gcc)
        claim_gcc(&setup, command->gcc_version);
    if (manner.mixes_atomics)
        mix_atomics(&setup);
    for (const char *const *flag = flags; *flag; flag++)
        if (!is_dropped(manner, *flag))
            add_command_flag(&setup, *flag);
    if (command->gcc_headers && !g_strv_contains(flags, "-nostdinc"))
        borrow_headers(&setup, command->gcc_headers, probe_resource_folder(probes));
    for (size_t i = 0; i < G_N_ELEMENTS(standing_flags); i++)
        add_flag(&setup, standing_flags[i], NULL);
    return setup;
}

void setup_use_precompiled(const Setup *setup, const char *path)
{
    pass_to_front_end(setup, "-include-pch", path);
}

void setup_clear(Setup *setup)
{
    g_ptr_array_unref(setup->flags);
    g_hash_table_unref(setup->files);
}
