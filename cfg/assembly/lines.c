/* Cuts a template into labels and instructions. */
#include "cfg/assembly/reader.h"

#include <string.h>

/* After a dollar sign of LLVM's syntax. Of `$(at&t$|intel$)` the first is kept. */
static const char *append_escape(GString *out, const char *at)
{
    if (*at == '|')
        return strstr(at, "$)") ? strstr(at, "$)") + 2 : at + strlen(at);
    if (*at == '{') {
        size_t length = strcspn(++at, "}");
        if (*at != ':')
            g_string_append_len(g_string_append_c(out, '$'), at, (gssize)length);
        return at + length + (at[length] != '\0');
    }
    if (*at == '(' || *at == ')')
        return at + 1;
    g_string_append_c(out, *at == '$' ? '#' : '$');
    return at + (*at == '$');
}

static bool opens_comment(Dialect dialect, const char *at)
{
    return g_str_has_prefix(at, "//") || (*at == '#' && dialect == DIALECT_X86) ||
           (*at == '@' && dialect == DIALECT_ARM);
}

static char *normalize(const AsmStatement *statement)
{
    GString *out = g_string_new(NULL);
    for (const char *at = statement->text; *at;) {
        if (opens_comment(statement->dialect, at))
            at += strcspn(at, "\n");
        else if (g_str_has_prefix(at, "/*"))
            at = strstr(at + 2, "*/") ? strstr(at + 2, "*/") + 2 : at + strlen(at);
        else if (*at == '$' && !statement->is_basic)
            at = append_escape(out, at + 1);
        else
            g_string_append_c(out, *at++);
    }
    g_strdelimit(out->str, statement->is_basic ? "$" : "", '#');
    g_strdelimit(g_strdelimit(out->str, "\t\r\f\v", ' '), ";", '\n');
    return g_string_free(g_string_ascii_down(out), false);
}

GStrv split_operands(const char *text)
{
    GPtrArray *parts = g_ptr_array_new();
    const char *start = text + strspn(text, " ");
    int depth = 0;
    for (const char *at = start; *start; at++) {
        depth +=
            (*at == '(' || *at == '[' || *at == '{') - (*at == ')' || *at == ']' || *at == '}');
        if (*at && (*at != ',' || depth > 0))
            continue;
        g_ptr_array_add(parts, g_strstrip(g_strndup(start, (size_t)(at - start))));
        start = *at ? at + 1 : at;
    }
    g_ptr_array_add(parts, NULL);
    return (GStrv)g_ptr_array_free(parts, false);
}

/* `pending` carries prefixes over from a line that held nothing else. */
static void read_line(Lines *lines, const char *text, AsmLine *pending)
{
    for (text += strspn(text, " "); *text; text += strspn(text, " ")) {
        size_t length = MAX(strcspn(text, " :$%[("), 1);
        g_autofree char *word = g_strndup(text, length);
        text += length;
        if (*text == ':') {
            VEC_PUSH(*lines, (AsmLine){.label = g_steal_pointer(&word)});
            text++;
        } else if (!strcmp(word, "lock")) {
            pending->is_locked = true;
        } else if (is_one_of(word, " rep repe repz repne repnz ")) {
            pending->is_repeated = true;
        } else if (!is_one_of(word, " xacquire xrelease ")) {
            pending->mnemonic = g_steal_pointer(&word);
            pending->operands = split_operands(text);
            pending->count = g_strv_length(pending->operands);
            VEC_PUSH(*lines, *pending);
            *pending = (AsmLine){0};
            return;
        }
    }
}

void template_read(Lines *lines, const AsmStatement *statement)
{
    g_autofree char *text = normalize(statement);
    g_auto(GStrv) rows = g_strsplit(text, "\n", -1);
    AsmLine pending = {0};
    for (char **row = rows; *row; row++)
        read_line(lines, *row, &pending);
    if (pending.is_locked) /* for whatever instruction the compiler puts next */
        read_line(lines, "?", &pending);
}

void template_clear(Lines *lines)
{
    VEC_EACH (line, *lines) {
        g_free(line->label);
        g_free(line->mnemonic);
        g_strfreev(line->operands);
    }
    VEC_FREE(*lines);
}
