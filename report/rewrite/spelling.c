/* The words that edits are made of. All of them are valid in every C from C89 on. */
#include "report/rewrite/editor.h"

#include <string.h>

#define STORE_FENCE "STORE_STORE_FENCE"

/* The front end defines __PICKET__, so that it reads the instruction on any host. */
static const char *const store_fence_definition[] = {
    "",
    "/* Orders stores before stores, which on ARM is cheaper than a release fence. */",
    "#ifndef " STORE_FENCE,
    "#if defined(__aarch64__) || (defined(__ARM_ARCH) && __ARM_ARCH >= 7) || defined(__PICKET__)",
    "#define " STORE_FENCE
    "() __extension__({ __asm__ __volatile__(\"dmb ishst\" : : : \"memory\"); })",
    "#else",
    "#define " STORE_FENCE "() __atomic_thread_fence(__ATOMIC_RELEASE)",
    "#endif",
    "#endif",
};

static bool mentions(const char *text, size_t size, const char *word)
{
    return size > 0 && memmem(text, size, word, strlen(word)) != NULL;
}

void define_store_fence(Editor *editor)
{
    const Layout *layout = &editor->layout;
    if (editor->store_fences.end == 0 ||
        mentions(layout->text, editor->store_fences.begin, "#define " STORE_FENCE))
        return;
    uint32_t place = place_for_macro(layout, editor->store_fences);
    const char *ending = line_ending(layout, place);
    g_autoptr(GString) text = g_string_new(NULL);
    for (size_t i = place <= line_start(layout, 0); i < G_N_ELEMENTS(store_fence_definition); i++)
        g_string_append_printf(text, "%s%s", store_fence_definition[i], ending);
    if (next_line(layout, place) == NO_ID)
        g_string_append(text, ending);
    editor_add(editor, EDIT_OPEN, (Extent){place, place}, UINT64_MAX, "%s", text->str);
}

const char *spell_order(bool is_standard, MemoryOrder order)
{
    static const char *const names[][2] = {
        [ORDER_RELAXED] = {"__ATOMIC_RELAXED", "memory_order_relaxed"},
        [ORDER_CONSUME] = {"__ATOMIC_CONSUME", "memory_order_consume"},
        [ORDER_ACQUIRE] = {"__ATOMIC_ACQUIRE", "memory_order_acquire"},
        [ORDER_RELEASE] = {"__ATOMIC_RELEASE", "memory_order_release"},
        [ORDER_ACQ_REL] = {"__ATOMIC_ACQ_REL", "memory_order_acq_rel"},
        [ORDER_SEQ_CST] = {"__ATOMIC_SEQ_CST", "memory_order_seq_cst"},
    };
    return names[MIN(order, ORDER_SEQ_CST)][is_standard];
}

char *spell_fence(Editor *editor, const Site *site, MemoryOrder order)
{
    /* The weakest of the project's own barriers that is strong enough. */
    for (MemoryOrder own = ORDER_ACQUIRE;
         editor->fences && order != ORDER_RELAXED && own <= ORDER_SEQ_CST; own++)
        if (editor->fences[own] && order_join(own, order) == own)
            return g_strdup(editor->fences[own]);
    if (order == ORDER_STORES) {
        Extent *uses = &editor->store_fences;
        uses->begin = uses->end ? MIN(uses->begin, site->text.begin) : site->text.begin;
        uses->end = MAX(uses->end, site->text.end);
        return g_strdup(STORE_FENCE "()");
    }
    bool is_barrier = order == ORDER_RELAXED;
    return g_strdup_printf("%satomic_%s_fence(%s)", site->sees_stdatomic ? "" : "__",
                           is_barrier ? "signal" : "thread",
                           spell_order(site->sees_stdatomic, is_barrier ? ORDER_SEQ_CST : order));
}

char *spell_comment(const Repair *repair)
{
    static const char *const earlier[] = {[ORDER_ACQUIRE] = "loads", [ORDER_STORES] = "stores"};
    static const char *const later[] = {[ORDER_RELEASE] = "stores", [ORDER_STORES] = "stores"};
    MemoryOrder order = MIN(repair->order, ORDER_STORES);
    g_autofree char *any_before =
        g_strconcat("earlier ", earlier[order] ? earlier[order] : "accesses", NULL);
    g_autofree char *any_after =
        g_strconcat("later ", later[order] ? later[order] : "accesses", NULL);
    g_autofree char *words =
        g_strdup_printf("%s before %s", repair->before ? repair->before : any_before,
                        repair->after ? repair->after : any_after);
    return g_strdup_printf("/* order %s */", g_strdelimit(words, "/\\\r\n", ' '));
}

/* Macros may bring names from any of the project's files into the expression. */
static bool is_taken(const Program *program, const char *name)
{
    VEC_EACH (file, program->files) {
        size_t size = 0;
        const char *text =
            file->text && !file->is_system ? g_bytes_get_data(file->text, &size) : "";
        Lexer lexer = {text, mentions(text, size, name) ? (uint32_t)size : 0, 0};
        for (Token token; (token = lexer_next(&lexer)).kind != TOKEN_END;)
            if (token_is(text, token, name))
                return true;
    }
    return false;
}

char *spell_temporary(Editor *editor)
{
    for (;;) {
        unsigned number = ++editor->temporaries;
        char *name = number == 1 ? g_strdup("fenced") : g_strdup_printf("fenced%u", number);
        if (!is_taken(editor->program, name))
            return name;
        g_free(name);
    }
}
