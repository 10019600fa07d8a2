/* What an instrumented program calls. */
/* As macros, the tests of ctype.h would read a table that the checks of memory do not know. */
#define __NO_CTYPE 1
#include "prelude.h"

typedef __int128 exact;

enum kind { EACH, TOTAL, COST, KINDS };
enum assumption { ACYCLIC = 1, TERMINATED = 2, NO_ALIAS = 4, CALLEE = 8, USER = 16, ACYCLIC_IF_MEASURED = 32 };

/* The count of one loop, or the steps of one call, against a bound. */
struct meter { int line, kind, is_fresh, has_limit; long count, limit; };
/* `deadline` is the first step at which this call or one of its callers meets its cost. */
struct frame { int line; struct frame *caller; struct meter cost; long first_step, deadline; };

/* How `measure` walks: it adds up all branches or takes the longest, and stops at `to` or at a value. */
struct walk { int adds, link_count; long links[4]; const void *to; long until_offset; int until_value; };
/* The offsets of a tree's links, and how many of its subtrees come before a node. */
struct tour { long first, second, up; int order; };

/* The bound is evaluated only where the inputs keep its assumptions and its conditions hold. */
#define CLAIM(assumes, holds, bound) (begin_claim(assumes) && (holds) ? settle_claim(bound) : NO_CLAIM)
#define NO_CLAIM (-1L)
int begin_claim(int assumes);
long settle_claim(exact bound);
void open_meter(struct meter *meter, int line, enum kind kind, long limit);
void iterate(struct meter *each, struct meter *total);

#define ENTER(line) struct frame frame __attribute__((cleanup(leave))); enter(&frame, line)
void enter(struct frame *frame, int line);
void leave(struct frame *frame);

exact op_add(exact, exact), op_sub(exact, exact), op_mul(exact, exact), op_max(exact, exact), op_min(exact, exact);
exact op_div_floor(exact, exact), op_div_ceil(exact, exact), op_pow(exact, exact), op_log(exact, exact);
exact op_root(exact, exact);
exact measure(const void *start, const struct walk *walk);
exact onward(const void *start, const struct tour *tour);
exact no_value(void);
void *guarded_copy(const void *object, size_t size);
int is_readable(const void *address, size_t size);
#define TERMINATOR(array, field) ({ \
    long at_ = 0; \
    while (is_readable(&(array)[at_], sizeof *(array)) && (array)[at_] field) at_++; \
    is_readable(&(array)[at_], sizeof *(array)) ? at_ : no_value(); })

void drive(int line, void (*call)(void)), drive_closed(int line, void (*call)(void));
void replay(int line, void (*call)(void));
/* Gives a variable its present value again before each run of the next `drive_closed`. */
void restore_before_runs(void *variable, size_t size);
void observe(long result);
void finish(void);
long some_integer(void), some_offset(void);
void fill(int *array, size_t length);
int *some_array(void);
char *some_string(void);
struct box *some_box(void);
struct node *some_list(void);
struct tree *some_tree(void);
/* Sets an input, and notes it for the report of a failure. What a pointer leads to is noted as it is made. */
#define SET(name, value) \
    (note(" %s =", #name), name = value, \
     note(__builtin_classify_type(name) == __builtin_classify_type(&name) ? ";" : " %ld;", (long)name))
void note(const char *format, ...);

/* The library, with its accesses checked and its cost counted. */
void *checked_malloc(size_t), checked_free(void *), *checked_memset(void *, int, size_t);
void *checked_calloc(size_t, size_t), *checked_realloc(void *, size_t);
void *checked_memcpy(void *, const void *, size_t), *checked_memmove(void *, const void *, size_t);
char *checked_strdup(const char *), *checked_stpcpy(char *, const char *);
int checked_abs(int);
size_t checked_strlen(const char *);
char *checked_strcpy(char *, const char *), *checked_strcat(char *, const char *), *checked_strchr(const char *, int);
_Noreturn void fail_assertion(int line), leave_program(void);

#ifndef RUNTIME
#define malloc checked_malloc
#define calloc checked_calloc
#define realloc checked_realloc
#define strdup checked_strdup
#define stpcpy checked_stpcpy
#define memmove checked_memmove
#define free checked_free
#define memset checked_memset
#define memcpy checked_memcpy
#define strlen checked_strlen
#define strcpy checked_strcpy
#define strcat checked_strcat
#define strchr checked_strchr
#define abs checked_abs
#define abort leave_program
#undef assert
#define assert(condition) ((condition) ? (void)0 : fail_assertion(__LINE__))
#endif
