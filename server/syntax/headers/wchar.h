#include <loopbound/common.h>
typedef __WINT_TYPE__ wint_t;
typedef struct { __opaque __state; } mbstate_t;
#define WEOF ((wint_t)-1)
#define WCHAR_MAX __WCHAR_MAX__
#define WCHAR_MIN __WCHAR_MIN__
size_t wcslen(const wchar_t *), wcsnlen(const wchar_t *, size_t), wcsspn(const wchar_t *, const wchar_t *),
    wcscspn(const wchar_t *, const wchar_t *), mbrlen(const char *, size_t, mbstate_t *),
    mbrtowc(wchar_t *, const char *, size_t, mbstate_t *), wcrtomb(char *, wchar_t, mbstate_t *);
wchar_t *wcscpy(wchar_t *, const wchar_t *), *wcsncpy(wchar_t *, const wchar_t *, size_t),
    *wcscat(wchar_t *, const wchar_t *), *wcsncat(wchar_t *, const wchar_t *, size_t),
    *wcschr(const wchar_t *, wchar_t), *wcsrchr(const wchar_t *, wchar_t), *wcsstr(const wchar_t *, const wchar_t *),
    *wcsdup(const wchar_t *), *wmemcpy(wchar_t *, const wchar_t *, size_t), *wmemset(wchar_t *, wchar_t, size_t),
    *wmemmove(wchar_t *, const wchar_t *, size_t), *wmemchr(const wchar_t *, wchar_t, size_t);
int wcscmp(const wchar_t *, const wchar_t *), wcsncmp(const wchar_t *, const wchar_t *, size_t),
    wmemcmp(const wchar_t *, const wchar_t *, size_t), wcwidth(wchar_t), wctob(wint_t), wprintf(const wchar_t *, ...),
    swprintf(wchar_t *, size_t, const wchar_t *, ...);
long wcstol(const wchar_t *, wchar_t **, int);
wint_t btowc(int), getwchar(void), putwchar(wchar_t), fgetwc(struct _IO_FILE *), fputwc(wchar_t, struct _IO_FILE *);
