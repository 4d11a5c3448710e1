/* Input and output of a fixed size, and making a value public. `fxa header` prints a version of
   this header for other compilers. */
#ifndef _FXA_H
#define _FXA_H

#include <bits/common.h>

/* Fills all the bytes from standard input, with zeros after its end. Returns how many it read. */
size_t fxa_read(void *, size_t);

/* Writes the bytes to standard output. */
void fxa_write(const void *, size_t);

unsigned __fxa_reveal(unsigned);

/* The scalar `x`, which --oblivious then treats as public: the operator may learn it. */
#define fxa_reveal(x)                                                                              \
    __extension__({                                                                                \
        union {                                                                                    \
            unsigned __words[2];                                                                   \
            __typeof__((void)0, (x)) __value;                                                      \
        } __fxa_u = {{0, 0}};                                                                      \
        _Static_assert(sizeof __fxa_u == 8, "fxa_reveal takes a number or a pointer");             \
        __fxa_u.__value = (x);                                                                     \
        __fxa_u.__words[0] = __fxa_reveal(__fxa_u.__words[0]);                                     \
        if (sizeof __fxa_u.__value > 4)                                                            \
            __fxa_u.__words[1] = __fxa_reveal(__fxa_u.__words[1]);                                 \
        __fxa_u.__value;                                                                           \
    })

#endif
