#include <sys/types.h>
typedef struct { __opaque __state; } sem_t;
int sem_init(sem_t *, int, unsigned), sem_destroy(sem_t *), sem_wait(sem_t *), sem_trywait(sem_t *), sem_post(sem_t *),
    sem_timedwait(sem_t *, const struct timespec *), sem_getvalue(sem_t *, int *);
