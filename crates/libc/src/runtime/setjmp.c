// Non-local jumps. No register survives a call, so the place to return to is all the state.
#include "runtime.h"
#include <setjmp.h>

// A macro, since the intrinsics describe the function that they stand in.
#define SAVE(jump)                                                                                 \
    (*(jump) =                                                                                     \
         (struct __fxa_jump){__fxa_return_address(), __fxa_entry_stack(), __fxa_dynamic_stack})

static _Noreturn void resume(struct __fxa_jump *jump, int value) {
    __fxa_dynamic_stack = jump->__dynamic_stack;
    __fxa_resume(jump->__return_address, jump->__entry_stack, value + (value == 0));
}

__attribute__((returns_twice, noinline)) int setjmp(jmp_buf jump) {
    SAVE(jump);
    return 0;
}

void longjmp(jmp_buf jump, int value) { resume(jump, value); }

_Static_assert(sizeof(jmp_buf) <= 5 * sizeof(void *), "__builtin_setjmp is given five words");

__attribute__((returns_twice, noinline)) int __fxa_builtin_setjmp(void **words) {
    SAVE((struct __fxa_jump *)words);
    return 0;
}

_Noreturn void __fxa_builtin_longjmp(void **words, int value) {
    resume((struct __fxa_jump *)words, value);
}
