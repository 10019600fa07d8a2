#include <loopbound/common.h>
typedef __PTRDIFF_TYPE__ ptrdiff_t;
typedef struct { __opaque __widest; } max_align_t;
#define offsetof(type, member) __builtin_offsetof(type, member)
#if __STDC_VERSION__ >= 202311L
typedef void *nullptr_t;
#define unreachable() __builtin_unreachable()
#endif
