/* The state of a conversion between UTF-8 and wide characters. */
#ifndef _BITS_MBSTATE_H
#define _BITS_MBSTATE_H

typedef struct {
    unsigned __value;         /* the bits read so far, or half of a surrogate pair */
    unsigned short __length;  /* bytes in the character being read */
    unsigned short __missing; /* of those, how many are still to come */
} mbstate_t;

#endif
