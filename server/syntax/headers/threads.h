#include <time.h>
typedef struct { __opaque __state; } mtx_t, cnd_t, once_flag;
typedef __opaque thrd_t, tss_t;
typedef int (*thrd_start_t)(void *);
enum { thrd_success, thrd_busy, thrd_error, thrd_nomem, thrd_timedout };
enum { mtx_plain, mtx_recursive, mtx_timed };
#define thread_local _Thread_local
#define ONCE_FLAG_INIT { 0 }
int thrd_create(thrd_t *, thrd_start_t, void *), thrd_join(thrd_t, int *), thrd_detach(thrd_t),
    thrd_sleep(const struct timespec *, struct timespec *), mtx_init(mtx_t *, int), mtx_lock(mtx_t *),
    mtx_trylock(mtx_t *), mtx_unlock(mtx_t *), cnd_init(cnd_t *), cnd_signal(cnd_t *), cnd_broadcast(cnd_t *),
    cnd_wait(cnd_t *, mtx_t *), cnd_timedwait(cnd_t *, mtx_t *, const struct timespec *);
void thrd_yield(void), mtx_destroy(mtx_t *), cnd_destroy(cnd_t *), call_once(once_flag *, void (*)(void));
_Noreturn void thrd_exit(int);
