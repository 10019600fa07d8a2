#include <loopbound/common.h>
void *alloca(size_t);
