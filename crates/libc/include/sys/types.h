/* Data types (POSIX). */
#ifndef _SYS_TYPES_H
#define _SYS_TYPES_H

#include <bits/common.h>

typedef int ssize_t;
typedef long off_t;
typedef long time_t;
typedef long clock_t;
typedef long suseconds_t;
typedef unsigned useconds_t;
typedef unsigned mode_t;
typedef unsigned long long dev_t;
typedef unsigned long ino_t;
typedef unsigned nlink_t;
typedef long blksize_t;
typedef long blkcnt_t;
typedef unsigned uid_t;
typedef unsigned gid_t;
typedef int pid_t;

/* Programs written on Linux and BSD count on these too. */
typedef signed char int8_t;
typedef short int16_t;
typedef int int32_t;
typedef long long int64_t;

#ifdef __FXA_POSIX
typedef unsigned char u_char, u_int8_t;
typedef unsigned short u_short, ushort, u_int16_t;
typedef unsigned u_int, uint, u_int32_t;
typedef unsigned long u_long, ulong;
typedef unsigned long long u_int64_t;
#endif

#endif
