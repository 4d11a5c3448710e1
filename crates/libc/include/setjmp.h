/* Non-local jumps (C17 7.13). */
#ifndef _SETJMP_H
#define _SETJMP_H

#include <bits/common.h>

typedef struct __fxa_jump {
    void *__return_address;
    void *__entry_stack;
    char *__dynamic_stack;
} jmp_buf[1];

__attribute__((__returns_twice__)) int setjmp(jmp_buf);
__FXA_NORETURN void longjmp(jmp_buf, int);
#define setjmp setjmp

#ifdef __FXA_POSIX
/* There is no signal mask to save, so these are the same jump under other names. */
typedef jmp_buf sigjmp_buf;
#define _setjmp setjmp
#define _longjmp longjmp
#define sigsetjmp(jump, save_mask) ((void)(save_mask), setjmp(jump))
#define siglongjmp longjmp
#endif

#endif
