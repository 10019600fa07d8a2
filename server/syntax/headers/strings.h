#include <loopbound/common.h>
int strcasecmp(const char *, const char *), strncasecmp(const char *, const char *, size_t), ffs(int),
    bcmp(const void *, const void *, size_t);
void bzero(void *, size_t), bcopy(const void *, void *, size_t), explicit_bzero(void *, size_t);
char *index(const char *, int), *rindex(const char *, int);
