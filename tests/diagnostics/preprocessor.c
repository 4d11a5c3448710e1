// Directives and macro uses that are in error.
// status: 1

#define PAIR(a, b) a, b
#define JOIN(a, b) a##b
#define QUOTE(a) #b
#if 1 +
#endif
#if 1 / 0
#endif
#else
#inclde <stdio.h>
#error the configuration is incomplete
int cells[] = {PAIR(1)};
int joined = JOIN(1, +) 2;
#ifdef PAIR
