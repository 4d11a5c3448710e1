// ASCII classes. They use no branch and no table, so the operator learns nothing of the character.
#ifndef ASCII_H
#define ASCII_H

enum { CASE_BIT = 'a' ^ 'A' };

static inline int is_between(unsigned c, unsigned first, unsigned last) {
    return c - first <= last - first;
}

static inline int is_digit(int c) { return is_between(c, '0', '9'); }
static inline int is_upper(int c) { return is_between(c, 'A', 'Z'); }
static inline int is_lower(int c) { return is_between(c, 'a', 'z'); }
static inline int is_letter(int c) { return is_lower(c | CASE_BIT); }
static inline int is_space(int c) { return (c == ' ') | is_between(c, '\t', '\r'); }
static inline int to_lower(int c) { return c + is_upper(c) * CASE_BIT; }
static inline int to_upper(int c) { return c - is_lower(c) * CASE_BIT; }

#endif
