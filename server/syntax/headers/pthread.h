#include <sys/types.h>
#include <time.h>
#define PTHREAD_MUTEX_INITIALIZER { 0 }
#define PTHREAD_COND_INITIALIZER { 0 }
#define PTHREAD_RWLOCK_INITIALIZER { 0 }
#define PTHREAD_ONCE_INIT { 0 }
enum { PTHREAD_MUTEX_NORMAL, PTHREAD_MUTEX_RECURSIVE, PTHREAD_MUTEX_ERRORCHECK };
enum { PTHREAD_CREATE_JOINABLE, PTHREAD_CREATE_DETACHED };
pthread_t pthread_self(void);
_Noreturn void pthread_exit(void *);
int pthread_create(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *), pthread_join(pthread_t, void **),
    pthread_detach(pthread_t), pthread_cancel(pthread_t), pthread_equal(pthread_t, pthread_t), sched_yield(void),
    pthread_once(pthread_once_t *, void (*)(void)), pthread_attr_init(pthread_attr_t *),
    pthread_attr_destroy(pthread_attr_t *), pthread_key_create(pthread_key_t *, void (*)(void *)),
    pthread_setspecific(pthread_key_t, const void *);
void *pthread_getspecific(pthread_key_t);
int pthread_mutex_init(pthread_mutex_t *, const pthread_mutexattr_t *), pthread_mutex_destroy(pthread_mutex_t *),
    pthread_mutex_lock(pthread_mutex_t *), pthread_mutex_trylock(pthread_mutex_t *),
    pthread_mutex_unlock(pthread_mutex_t *), pthread_mutexattr_init(pthread_mutexattr_t *),
    pthread_mutexattr_settype(pthread_mutexattr_t *, int), pthread_mutexattr_destroy(pthread_mutexattr_t *);
int pthread_cond_init(pthread_cond_t *, const pthread_condattr_t *), pthread_cond_destroy(pthread_cond_t *),
    pthread_cond_signal(pthread_cond_t *), pthread_cond_broadcast(pthread_cond_t *),
    pthread_cond_wait(pthread_cond_t *, pthread_mutex_t *),
    pthread_cond_timedwait(pthread_cond_t *, pthread_mutex_t *, const struct timespec *);
int pthread_rwlock_rdlock(pthread_rwlock_t *), pthread_rwlock_wrlock(pthread_rwlock_t *),
    pthread_rwlock_unlock(pthread_rwlock_t *), pthread_barrier_wait(pthread_barrier_t *);
