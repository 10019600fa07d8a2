typedef struct __jmp_buf_tag { __opaque __state; } jmp_buf[1], sigjmp_buf[1];
int setjmp(jmp_buf), _setjmp(jmp_buf), sigsetjmp(sigjmp_buf, int);
_Noreturn void longjmp(jmp_buf, int), _longjmp(jmp_buf, int), siglongjmp(sigjmp_buf, int);
