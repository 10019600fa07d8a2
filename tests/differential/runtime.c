/* Runs instrumented functions on random inputs. A run stops at its first undefined behaviour or when its fuel is
   spent. The compiler's command line defines RUNS. Each line of output is `EVENT LINE TEXT`. */
#define RUNTIME
#include "runtime.h"

#include <limits.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>

enum { FUEL = 6000, MAX_RECURSION = 400, MAX_LINES = 1 << 16 };
enum ending { RETURNED, OUT_OF_FUEL, UNDEFINED, ABORTED, ENDINGS };
static const char *const KIND_NAMES[] = {"each", "total", "cost"};

static sigjmp_buf run_end;
static struct frame *top;
static long steps;
static int run, depth, active[MAX_LINES], entered_lines[MAX_LINES];
/* The assumptions that this run's inputs break on purpose. */
static int broken;
/* Those of the claim being evaluated. */
static int assumed;
static int is_closed;
/* A digest of what one run did, in which the spellings of a program agree. */
static unsigned long behaviour;
static struct { void *variable, *value; size_t size; } restored[64];
static int restored_count;
static char inputs[600];
static struct { char is_checked, is_reached, is_exceeded; } sites[MAX_LINES][KINDS];
static char has_failed[MAX_LINES];

static _Noreturn void stop(enum ending ending) { siglongjmp(run_end, ending); }
static void on_signal(int number) { stop(UNDEFINED); }
void leave_program(void) { stop(ABORTED); }

int checked_abs(int value) {
    if (value == INT_MIN)
        stop(UNDEFINED);
    return abs(value);
}

void note(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t used = strlen(inputs);
    vsnprintf(inputs + used, sizeof inputs - used, format, arguments);
    va_end(arguments);
}

#include "runtime_formulas.c"
#include "runtime_memory.c"
#include "runtime_inputs.c"

/* A callee may be handed anything by the generated code, so only the outermost call may assume. */
int begin_claim(int assumes) {
    has_no_value = has_met_cycle = has_missed_end = 0;
    assumed = assumes;
    return !(assumes & (depth > 1 ? ~ACYCLIC_IF_MEASURED : broken));
}

/* The length of a cycle bounds nothing, which shows if the loop then runs on. */
long settle_claim(exact bound) {
    if (has_no_value || (has_missed_end && assumed & ACYCLIC))
        return NO_CLAIM;
    if ((has_missed_end || has_met_cycle) && assumed & ACYCLIC_IF_MEASURED)
        return NO_CLAIM;
    return has_met_cycle && bound > INFINITE / 1024 ? FUEL - 1 : op_max(0, op_min(bound, 2 * FUEL));
}

void open_meter(struct meter *meter, int line, enum kind kind, long limit) {
    *meter = (struct meter){.line = line, .kind = kind, .has_limit = limit != NO_CLAIM, .limit = limit};
    sites[line][kind].is_checked |= meter->has_limit;
    if (kind == COST && meter->has_limit && limit < top->deadline - steps)
        top->deadline = steps + limit;
}

static void count(struct meter *meter) {
    if (!meter->has_limit || ++meter->count < meter->limit)
        return;
    sites[meter->line][meter->kind].is_reached = 1;
    if (meter->count > meter->limit && !sites[meter->line][meter->kind].is_exceeded) {
        sites[meter->line][meter->kind].is_exceeded = 1;
        printf("%s %d more than %ld with%s\n", KIND_NAMES[meter->kind], meter->line, meter->limit, inputs);
    }
}

static void step(void) {
    for (struct frame *frame = top; frame && steps + 1 >= frame->deadline; frame = frame->caller) {
        frame->cost.count = steps - frame->first_step;
        count(&frame->cost);
    }
    if (++steps > FUEL)
        stop(OUT_OF_FUEL);
}

void iterate(struct meter *each, struct meter *total) {
    count(each);
    count(total);
    step();
}

void enter(struct frame *frame, int line) {
    if (active[line])
        step();
    if (active[line] == MAX_RECURSION)
        stop(OUT_OF_FUEL);
    *frame = (struct frame){.line = line, .caller = top, .first_step = steps};
    frame->deadline = top ? top->deadline : LONG_MAX;
    top = frame, entered_lines[depth++] = line, active[line]++;
}

void leave(struct frame *frame) { top = frame->caller, depth--, active[frame->line]--; }

void fail_assertion(int line) {
    if ((is_closed || (depth == 1 && !broken)) && !has_failed[line]) {
        has_failed[line] = 1;
        printf("assertion %d with%s\n", line, inputs);
    }
    stop(ABORTED);
}

static enum ending run_once(void (*call)(void)) {
    stack_start = __builtin_frame_address(0);
    top = NULL, steps = depth = inputs[0] = 0;
    reset_memory();
    reset_inputs();
    for (int at = 0; at < restored_count; at++)
        memcpy(restored[at].variable, restored[at].value, restored[at].size);
    enum ending ending = sigsetjmp(run_end, 0);
    if (ending == RETURNED)
        call();
    while (depth > 0)
        active[entered_lines[--depth]] = 0;
    return ending;
}

__attribute__((constructor)) static void catch_traps(void) {
    struct sigaction trap = {.sa_handler = on_signal, .sa_flags = SA_NODEFER};
    for (const int *number = (const int[]){SIGILL, SIGTRAP, SIGFPE, SIGSEGV, SIGBUS, 0}; *number; number++)
        sigaction(*number, &trap, NULL);
}

void observe(long result) { behaviour = (behaviour ^ result) * 0x100000001b3 + 1; }

void drive(int line, void (*call)(void)) {
    int endings[ENDINGS] = {0}, leaks = 0, stuck_on_small_inputs = 0;
    char digests[RUNS + 1] = "";
    for (run = 0; run < RUNS; run++) {
        behaviour = 0;
        enum ending ending = run_once(call);
        observe(ending), observe(steps), observe(random_state), observe(live_allocations);
        digests[run] = ending == UNDEFINED ? '!' : '0' + behaviour % 73;
        endings[ending]++;
        leaks += live_allocations > 0;
        if (ending == OUT_OF_FUEL && !broken && has_small_inputs() && !stuck_on_small_inputs++)
            printf("stuck %d with%s\n", line, inputs);
    }
    printf("behaviour %d %s\n", line, digests);
    if (endings[RETURNED] == RUNS)
        printf("returns %d\n", line);
    if (endings[OUT_OF_FUEL] + endings[UNDEFINED] == 0)
        printf("ends %d\n", line);
    if (endings[RETURNED] == RUNS && !leaks)
        printf("frees %d\n", line);
}

/* The heap is new in each run, so what a variable still pointed to would be gone. */
void restore_before_runs(void *variable, size_t size) {
    restored[restored_count++] = (typeof(*restored)){variable, memcpy(malloc(size), variable, size), size};
}

void drive_closed(int line, void (*call)(void)) {
    is_closed = 1;
    drive(line, call);
    is_closed = 0;
    while (restored_count > 0) {
        restored_count--;
        memcpy(restored[restored_count].variable, restored[restored_count].value, restored[restored_count].size);
    }
}

/* Leaving by overflow counts as running on. The inputs that the witness does not name stay random. */
void replay(int line, void (*call)(void)) {
    enum ending ending = RETURNED;
    for (run = 0; run < RUNS && (ending == RETURNED || ending == ABORTED); run++)
        ending = run_once(call);
    printf("%s %d\n", ending == RETURNED || ending == ABORTED ? "witness_ends" : "witness_runs_on", line);
}

void finish(void) {
    for (int line = 0; line < MAX_LINES; line++)
        for (int kind = 0; kind < KINDS; kind++)
            if (sites[line][kind].is_checked)
                printf("%s %d\n", sites[line][kind].is_reached ? "reached" : "checked", line);
}
