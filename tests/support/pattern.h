/* Programs of any size, made by repeating pieces of text. */
#pragma once

#include "tests/support/command.h"

#define WORK "void work(int x) { "

/* The text is `head`, many times `item`, `middle`, as many times `closer`, and `tail`. In an item
 * or closer, @ stands for its number and ^ for the next.
 *
 * It defines `work`, which main calls before it sets `ready` without a release. A second thread
 * then reads `data`, so the program needs a fence if `work` stores to `data`, not if to `other`. */
typedef struct {
    const char *head, *item, *middle, *closer, *tail;
} Pattern;

/* Writes big.c. */
void pattern_write(const Sandbox *sandbox, Pattern pattern, int count);
