/* What most headers share: size_t, NULL, and which extensions the program asked for. */
#ifndef _BITS_COMMON_H
#define _BITS_COMMON_H

typedef __SIZE_TYPE__ size_t;

#undef NULL
#define NULL ((void *)0)

#define __FXA_NORETURN __attribute__((__noreturn__))

/* Names beyond ISO C belong to the program under -std=cNN, unless it asks for them. */
#if !defined __STRICT_ANSI__ || defined _POSIX_SOURCE || defined _POSIX_C_SOURCE ||                \
    defined _XOPEN_SOURCE || defined _DEFAULT_SOURCE || defined _BSD_SOURCE || defined _GNU_SOURCE
#define __FXA_POSIX 1
#endif

#endif
