/* Picks the definitions that are lowered whether or not anything mentions them. Of the rest, which
 * headers hold by the thousand, only those in use are. */
#include "cfg/unit/attributes.h"

static bool is_in_compiled_file(const Unit *unit, CXSourceLocation location)
{
    CXFile file = NULL;
    clang_getExpansionLocation(location, &file, NULL, NULL, NULL);
    return clang_File_isEqual(file, unit->file_handles.at[0]);
}

static bool is_root_function(Unit *unit, CXCursor function, CXSourceLocation location)
{
    bool is_defined = clang_isCursorDefinition(function);
    bool is_exported = is_defined && clang_getCursorLinkage(function) == CXLinkage_External;
    if (clang_Location_isInSystemHeader(location))
        return is_exported && !clang_Cursor_isFunctionInlined(function);
    if (is_exported ||
        (is_defined && (is_in_compiled_file(unit, location) ||
                        (unit->request->lowers_headers && unit_answers_for(unit, function)))))
        return true;
    if (!clang_Cursor_hasAttrs(function))
        return false;
    Attributes attributes = attributes_of(unit, function);
    return attributes.alias || attributes.resolver || attributes.is_constructor ||
           attributes.is_destructor;
}

static enum CXChildVisitResult queue_root(CXCursor cursor, CXCursor parent, void *context)
{
    (void)parent;
    Unit *unit = context;
    if (cursor.kind != CXCursor_FunctionDecl && cursor.kind != CXCursor_VarDecl)
        return CXChildVisit_Continue;
    CXSourceLocation location = clang_getCursorLocation(cursor);
    if (cursor.kind == CXCursor_FunctionDecl) {
        if (is_root_function(unit, cursor, location))
            unit_function(unit, cursor);
        return CXChildVisit_Continue;
    }
    bool is_defined =
        !clang_Cursor_hasVarDeclExternalStorage(cursor) || clang_isCursorDefinition(cursor);
    if (is_defined ? clang_getCursorLinkage(cursor) == CXLinkage_External ||
                         is_in_compiled_file(unit, location) ||
                         (clang_Cursor_hasAttrs(cursor) && attributes_of(unit, cursor).section)
                   : clang_Cursor_hasAttrs(cursor) && attributes_of(unit, cursor).alias)
        unit_describe_object(unit, cursor);
    return CXChildVisit_Continue;
}

void unit_queue_roots(Unit *unit)
{
    clang_visitChildren(clang_getTranslationUnitCursor(unit->tu), queue_root, unit);
}
