/* Complex arithmetic (C17 7.3) is optional, and fxa leaves it out. */
#error "fxa does not support _Complex, so it has no <complex.h>"
