/* The types of time, which several headers declare. */
#include <loopbound/common.h>
#ifdef _WIN32
typedef long long time_t;
#else
typedef long time_t;
#endif
typedef long clock_t;
typedef int clockid_t;
struct timespec { time_t tv_sec; long tv_nsec; };
/* The GNU C library's own headers then leave it alone. */
#define _STRUCT_TIMESPEC 1
