/* Opening files by descriptor (POSIX). */
#ifndef _FCNTL_H
#define _FCNTL_H

#include <bits/seek.h>
#include <sys/stat.h>

#define O_RDONLY 00
#define O_WRONLY 01
#define O_RDWR 02
#define O_ACCMODE 03
#define O_CREAT 0100
#define O_EXCL 0200
#define O_TRUNC 01000
#define O_APPEND 02000

/* These ask for what always holds: there is no terminal to acquire, no disk and no exec. */
#define O_NOCTTY 0400
#define O_SYNC 04010000
#define O_CLOEXEC 02000000

int open(const char *, int, ...);
int creat(const char *, mode_t);

#endif
