#include <strings.h>
void *memcpy(void *, const void *, size_t), *memmove(void *, const void *, size_t), *memset(void *, int, size_t),
    *memchr(const void *, int, size_t), *memrchr(const void *, int, size_t), *mempcpy(void *, const void *, size_t),
    *memccpy(void *, const void *, int, size_t), *memmem(const void *, size_t, const void *, size_t);
char *strcpy(char *, const char *), *strncpy(char *, const char *, size_t), *stpcpy(char *, const char *),
    *stpncpy(char *, const char *, size_t), *strcat(char *, const char *), *strncat(char *, const char *, size_t),
    *strchr(const char *, int), *strrchr(const char *, int), *strchrnul(const char *, int),
    *strpbrk(const char *, const char *), *strstr(const char *, const char *), *strcasestr(const char *, const char *),
    *strtok(char *, const char *), *strtok_r(char *, const char *, char **), *strsep(char **, const char *),
    *strdup(const char *), *strndup(const char *, size_t), *strerror(int), *strsignal(int);
int memcmp(const void *, const void *, size_t), strcmp(const char *, const char *),
    strncmp(const char *, const char *, size_t), strcoll(const char *, const char *);
size_t strlen(const char *), strnlen(const char *, size_t), strspn(const char *, const char *),
    strcspn(const char *, const char *), strxfrm(char *, const char *, size_t), strlcpy(char *, const char *, size_t),
    strlcat(char *, const char *, size_t);
