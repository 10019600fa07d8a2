#include <stdint.h>
#include <sys/types.h>
#define _POSIX_VERSION 200809L
#define STDIN_FILENO 0
#define STDOUT_FILENO 1
#define STDERR_FILENO 2
#define F_OK 0
#define X_OK 1
#define W_OK 2
#define R_OK 4
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2
#define _SC_CLK_TCK 2
#define _SC_OPEN_MAX 4
#define _SC_PAGESIZE 30
#define _SC_PAGE_SIZE 30
#define _SC_NPROCESSORS_ONLN 84
typedef unsigned socklen_t;
extern char *optarg;
extern int optind, opterr, optopt;
ssize_t read(int, void *, size_t), write(int, const void *, size_t), pread(int, void *, size_t, off_t),
    pwrite(int, const void *, size_t, off_t), readlink(const char *, char *, size_t);
off_t lseek(int, off_t, int);
int close(int), dup(int), dup2(int, int), pipe(int *), isatty(int), fsync(int), fdatasync(int), ftruncate(int, off_t),
    truncate(const char *, off_t), access(const char *, int), unlink(const char *), rmdir(const char *),
    chdir(const char *), link(const char *, const char *), symlink(const char *, const char *),
    chown(const char *, uid_t, gid_t), fchown(int, uid_t, gid_t), pause(void), usleep(useconds_t), getpagesize(void),
    gethostname(char *, size_t), getopt(int, char *const *, const char *), setuid(uid_t), setgid(gid_t);
int execl(const char *, const char *, ...), execlp(const char *, const char *, ...), execv(const char *, char *const *),
    execvp(const char *, char *const *), execve(const char *, char *const *, char *const *);
pid_t fork(void), getpid(void), getppid(void), setsid(void);
uid_t getuid(void), geteuid(void);
gid_t getgid(void), getegid(void);
unsigned sleep(unsigned), alarm(unsigned);
long sysconf(int);
char *getcwd(char *, size_t), *getlogin(void), *ttyname(int);
_Noreturn void _exit(int);
