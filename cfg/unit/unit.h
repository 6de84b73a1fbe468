/* A translation unit while libclang holds it: its files, and the functions and objects that its
 * declarations stand for. A definition is queued for lowering when it is first mentioned. */
#pragma once

#include "cfg/fragment.h"
#include "cfg/text/lexer.h"

#include "cfg/input/command.h"
#include "cfg/unit/image.h"
#include "cfg/unit/probes.h"
#include "cfg/unit/trim.h"
#include <clang-c/Index.h>

typedef struct {
    CXCursor cursor;
    uint32_t id;
    FunctionId resolver; /* of an ifunc, which has no body; else NO_ID */
} Definition;

typedef VEC(CXCursor) Cursors;

typedef struct {
    CXTranslationUnit tu;
    const CompileCommand *command;
    const ParseRequest *request;
    Fragment *fragment;
    Program *program;
    Probes *probes;
    Trim *trim;
    Preamble *precompiles;    /* NULL unless the unit is one */
    GHashTable *trimmed;      /* CXFile -> its Trimmed */
    const char *triple;       /* parsed for */
    const char *architecture; /* the same, spelled as in ParseRequest */
    bool has_machine_flags;   /* false if Clang refused the command's -m flags */
    GHashTable *file_ids;     /* CXFile -> FileId + 1 */
    VEC(CXFile) file_handles; /* by FileId */
    GHashTable *entities;     /* declaration -> FunctionId or ObjectId, + 1 */
    GHashTable *symbols;      /* linker name -> index in Fragment.symbols + 1 */
    GHashTable *noreturn;     /* set of FunctionId + 1 */
    GHashTable *types;        /* see type.h */
    GHashTable *fields;
    GHashTable *top_level;  /* name -> CXCursor; NULL until an attribute refers to one */
    GHashTable *versions;   /* name -> Cursors, the function definitions that have it */
    GHashTable *weak_names; /* set of those in a #pragma weak */
    Choosers choosers;
    VEC(Definition) pending_functions, pending_objects;
    ObjectId literals; /* stands for all string literals; NO_ID until there is one */
    ImageDraft literal_bytes;
    GError *error; /* the first limit that the code went past */
} Unit;

/* Sets `tu`, also after a compile error. */
bool unit_compile(Unit *unit, CXIndex index, GError **error);

/* After lowering. Sets the preamble's `path` if files may share it. */
void unit_precompile(Unit *unit, Preamble *preamble);

/* Adds the assumptions that the unit's directives call for, and fills `weak_names`. */
void unit_scan_directives(Unit *unit);

/* Whether it was parsed for another processor than the verdict is for. */
bool unit_is_for_other_processor(const Unit *unit);

/* Interns and disposes of a string from libclang. */
const char *unit_string(Unit *unit, CXString string);

/* The same for all declarations of one thing, and fit to be a key. */
void *declaration_key(CXCursor declaration);

/* The same for a statement. */
void *statement_key(CXCursor statement);

/* After macro expansion. */
const char *unit_first_token(Unit *unit, CXCursor cursor);

/* Of a declaration, or of a literal. */
const char *unit_spelling(Unit *unit, CXCursor cursor);

/* One of libclang's ways to place a location that may be in a macro. */
typedef void Locate(CXSourceLocation, CXFile *file, unsigned *line, unsigned *column,
                    unsigned *offset);

/* Reads on from there. The text is empty if no file holds the location. */
Lexer unit_lexer(const Unit *unit, CXSourceLocation location, Locate *locate);

/* A declaration as C, with macros expanded. Free with g_free. */
char *declaration_print(CXCursor declaration, bool with_body);

/* Free with g_free. */
char *unit_real_path(Unit *unit, CXFile file);

/* `inside` is any location in the file. */
FileId unit_file(Unit *unit, CXFile file, CXSourceLocation inside);
void unit_load_text(Unit *unit, FileId file);
Position unit_position(Unit *unit, CXSourceLocation location);

/* For `trimmed`. */
GHashTable *unit_index_trimmed(const Unit *unit);

/* Whether Clang was given this function with a blank body. */
bool unit_is_blank(Unit *unit, CXCursor definition);
/* Whether it counts even if nothing uses it, where the request is for such functions. */
bool unit_answers_for(Unit *unit, CXCursor definition);
/* Tells `trim` which headers Clang has read, and where it found the system's. */
void unit_note_inclusions(Unit *unit);
/* Tells `trim` which headers have errors. Those decide in which manner a file is parsed, even if it
 * does not use the function, so they must stay whole. */
void unit_note_errors(const Unit *unit);

void entities_init(Unit *unit);
void entities_clear(Unit *unit);

FunctionId unit_function(Unit *unit, CXCursor declaration);
FunctionId unit_external_function(Unit *unit, const char *name);
bool unit_never_returns(const Unit *unit, FunctionId function);

/* For a variable of static or thread storage. */
ObjectId unit_object(Unit *unit, CXCursor declaration);

/* The same, but it reads the declaration even if the object is known: it may define it. */
ObjectId unit_describe_object(Unit *unit, CXCursor declaration);
/* See Object.alignment. */
uint32_t variable_alignment(CXCursor declaration);
ObjectId unit_literals(Unit *unit);

/* The function of a variable's cleanup attribute, or NO_ID. */
FunctionId unit_cleanup_function(Unit *unit, CXCursor variable);

/* Queues the definitions that matter even if nothing in the unit mentions them. */
void unit_queue_roots(Unit *unit);
