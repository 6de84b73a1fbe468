/* `picket dump flags`: each flag's writes and reads, with the data on the other side of them. */
#include "analyzer/hazards/flags.h"
#include "analyzer/hazards/hazards.h"

static void dump_touch(const Scopes *scopes, const char *verb, const Touch *touch, GString *out)
{
    Position at = touch_position(scopes, touch);
    g_string_append_printf(out, "  %s %s at %s:%u in %s%s%s", order_name(touch->shape.order), verb,
                           scopes->program->files.at[at.file].path, at.line,
                           touch->scope->body->name, touch_is_locked(touch) ? ", locked" : "",
                           touch->is_mapped ? ", mapped" : "");
}

static void dump_nears(const Scopes *scopes, const Nears *nears, GString *out)
{
    VEC_EACH (near, *nears)
        g_string_append_printf(
            out, "\n    %2u %s %s @%u%s%s%s", near->distance, near->writes ? "write" : "read",
            scopes->data.all.at[near->datum].text, touch_position(scopes, near->touch).line,
            near->is_exposed ? " exposed" : "", near->is_decided ? " decided" : "",
            near->is_addressed ? " addressed" : "");
    g_string_append_c(out, '\n');
}

static void dump_signs(const FlagSides *flag, GString *out)
{
    static const struct {
        Sign sign;
        const char *text;
    } reasons[] = {{SIGN_ATOMIC, "atomic"},
                   {SIGN_VOLATILE, "volatile"},
                   {SIGN_FENCED, "next to a fence"},
                   {SIGN_POLLED, "polled"},
                   {SIGN_RETESTED, "tested again under a lock"},
                   {SIGN_STAMP, "stored last and tested first"},
                   {SIGN_MAPPED, "a position in a shared mapping"}};
    for (size_t i = 0; i < G_N_ELEMENTS(reasons); i++)
        if (flag->signs & reasons[i].sign)
            g_string_append_printf(out, "  taken for a flag since it is %s\n", reasons[i].text);
}

static void dump_flag(const Scopes *scopes, const FlagSides *flag, GString *out)
{
    static const char *const values[] = {[VALUE_CONSTANT] = "a constant",
                                         [VALUE_ADDRESS] = "an address",
                                         [VALUE_ADVANCE] = "an advance",
                                         [VALUE_COUNT] = "a count",
                                         [VALUE_OTHER] = "a value"};
    g_string_append_printf(out, "flag %s\n", scopes->data.all.at[flag->datum].text);
    dump_signs(flag, out);
    VEC_EACH (write, flag->writes) {
        dump_touch(scopes, "write", write->touch, out);
        g_string_append_printf(out, ": %s%s", values[write->value],
                               write->sets_up ? ", sets up" : "");
        dump_nears(scopes, &write->before, out);
    }
    VEC_EACH (read, flag->reads) {
        dump_touch(scopes, "read", read->touch, out);
        g_string_append_printf(out, "%s%s", read->uses.waits ? ", waits" : "",
                               read->is_own ? ", its own" : "");
        dump_nears(scopes, &read->after, out);
    }
}

void scan_dump(const Program *program, ModelPair models, bool is_library, GString *out)
{
    Scopes scopes;
    scopes_init(&scopes, program, is_library, 1);
    Flags flags = flags_new(&scopes, models);
    VEC_EACH (flag, flags.all)
        dump_flag(&scopes, flag, out);
    flags_clear(&flags);
    scopes_clear(&scopes);
}
