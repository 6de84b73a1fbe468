/* The attributes of a declaration. libclang names few of them, so they are read from its print. */
#pragma once

#include "cfg/unit/unit.h"

typedef struct {
    const char *label;    /* asm("name") */
    const char *alias;    /* alias("name") or weakref("name") */
    const char *resolver; /* ifunc("name") */
    const char *cleanup;  /* the function's name */
    const char *section;  /* section("name") */
    const char *lock;     /* the name that a capability attribute gives, or "" */
    LockRole lock_role;
    bool is_weak, is_noreturn, is_constructor, is_destructor, is_gnu_inline, is_overloadable;
} Attributes;

/* Gathers them from this declaration, the first one and the definition. */
Attributes attributes_of(Unit *unit, CXCursor declaration);
