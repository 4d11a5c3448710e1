/* Common definitions (C17 7.19). */
#ifndef _STDDEF_H
#define _STDDEF_H

#include <bits/common.h>

typedef __PTRDIFF_TYPE__ ptrdiff_t;
typedef __WCHAR_TYPE__ wchar_t;

typedef struct {
    long long __widest __attribute__((__aligned__(8)));
} max_align_t;

#define offsetof(type, member) __builtin_offsetof(type, member)

#if defined __STDC_VERSION__ && __STDC_VERSION__ > 201710L
typedef __typeof__(nullptr) nullptr_t;
#define unreachable() __builtin_unreachable()
#endif

#endif
