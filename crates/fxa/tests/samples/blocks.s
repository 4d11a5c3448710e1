# The source of the sample of blocks. It skips the start of its files, copies the rest, and exits with 5.
.conditions direct
    addil d0 zer E[o31+8190] E[o32]
    seek d0 4 E[o31] E[o32]
    add t0 zer zer E[o33+65539]
    add t1 zer zer E[o34+3]
next:
    read t2 t0 t1 4 E[o35] E[o33] E[o34]
    write t2 t0 t2 1 E[o36] E[o33] E[o35]
    more t2 4 E[o37]
    bne t2 zer next E[o37]
    add t2 zer zer E[o38+5]
    exit t2 E[o38]
