/* What every generated program may use. */
#pragma once
#include <assert.h>
#include <ctype.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct node { struct node *next, *prev, *child; int value; };
struct tree { struct tree *left, *right; int key; };
struct hook { int id; struct hook *next, **pprev; };
struct box { int size, used; int *data; unsigned char small; unsigned bits : 3; };
union pun { int whole; unsigned same; unsigned char low; };
typedef void (*action)(void);

int input(void);
int __VERIFIER_nondet_int(void);
