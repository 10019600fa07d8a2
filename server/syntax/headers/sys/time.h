#include <sys/select.h>
struct timezone { int tz_minuteswest, tz_dsttime; };
struct itimerval { struct timeval it_interval, it_value; };
#define ITIMER_REAL 0
int gettimeofday(struct timeval *, void *), utimes(const char *, const struct timeval *),
    setitimer(int, const struct itimerval *, struct itimerval *);
void timeradd(const struct timeval *, const struct timeval *, struct timeval *),
    timersub(const struct timeval *, const struct timeval *, struct timeval *);
#define timercmp(a, b, op) ((a)->tv_sec == (b)->tv_sec ? (a)->tv_usec op (b)->tv_usec : (a)->tv_sec op (b)->tv_sec)
