#include <loopbound/common.h>
typedef struct _IO_FILE { __opaque __state; } FILE;
typedef struct { __opaque __position; } fpos_t;
#if defined __unix__ || defined __APPLE__
typedef __PTRDIFF_TYPE__ ssize_t;
typedef long off_t;
typedef __builtin_va_list va_list;
ssize_t getline(char **, size_t *, FILE *), getdelim(char **, size_t *, int, FILE *);
int fseeko(FILE *, off_t, int);
off_t ftello(FILE *);
#endif
extern FILE *stdin, *stdout, *stderr;
#define stdin stdin
#define stdout stdout
#define stderr stderr
#define EOF (-1)
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2
#define _IOFBF 0
#define _IOLBF 1
#define _IONBF 2
/* Elsewhere these differ from library to library, and stay unknown. */
#ifdef __linux__
#define BUFSIZ 8192
#define FILENAME_MAX 4096
#define FOPEN_MAX 16
#define L_tmpnam 20
#define TMP_MAX 238328
#elif defined __APPLE__
#define BUFSIZ 1024
#define FILENAME_MAX 1024
#define FOPEN_MAX 20
#define L_tmpnam 1024
#elif defined _WIN32
#define BUFSIZ 512
#define FILENAME_MAX 260
#define FOPEN_MAX 20
#endif
FILE *fopen(const char *, const char *), *freopen(const char *, const char *, FILE *), *fdopen(int, const char *),
    *tmpfile(void), *popen(const char *, const char *), *fmemopen(void *, size_t, const char *);
int fclose(FILE *), pclose(FILE *), fflush(FILE *), feof(FILE *), ferror(FILE *), fileno(FILE *),
    remove(const char *), rename(const char *, const char *), setvbuf(FILE *, char *, int, size_t),
    fseek(FILE *, long, int), fgetpos(FILE *, fpos_t *), fsetpos(FILE *, const fpos_t *);
int printf(const char *, ...), fprintf(FILE *, const char *, ...), sprintf(char *, const char *, ...),
    snprintf(char *, size_t, const char *, ...), dprintf(int, const char *, ...), asprintf(char **, const char *, ...),
    scanf(const char *, ...), fscanf(FILE *, const char *, ...), sscanf(const char *, const char *, ...);
int vprintf(const char *, __builtin_va_list), vfprintf(FILE *, const char *, __builtin_va_list),
    vsprintf(char *, const char *, __builtin_va_list), vsnprintf(char *, size_t, const char *, __builtin_va_list),
    vasprintf(char **, const char *, __builtin_va_list), vscanf(const char *, __builtin_va_list),
    vfscanf(FILE *, const char *, __builtin_va_list), vsscanf(const char *, const char *, __builtin_va_list);
int fgetc(FILE *), getc(FILE *), getchar(void), ungetc(int, FILE *), fputc(int, FILE *), putc(int, FILE *),
    putchar(int), fputs(const char *, FILE *), puts(const char *), getc_unlocked(FILE *), getchar_unlocked(void),
    putc_unlocked(int, FILE *), putchar_unlocked(int);
char *fgets(char *, int, FILE *), *gets(char *), *tmpnam(char *);
size_t fread(void *, size_t, size_t, FILE *), fwrite(const void *, size_t, size_t, FILE *);
long ftell(FILE *);
void rewind(FILE *), clearerr(FILE *), perror(const char *), setbuf(FILE *, char *), flockfile(FILE *),
    funlockfile(FILE *);
