/* Read before the first of the system's own headers, which expect this much from the ones that we replace. */
#if __has_include(<features.h>)
#include <features.h>
#elif __has_include(<sys/cdefs.h>)
#include <sys/cdefs.h>
#endif
#if __has_include(<bits/types.h>)
#include <bits/types.h>
#endif
#if __has_include(<endian.h>)
#include <endian.h>
#endif
