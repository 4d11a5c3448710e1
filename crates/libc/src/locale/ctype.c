// Character classes and case.
#include "ascii.h"
#include <ctype.h>

int isalnum(int c) { return is_letter(c) | is_digit(c); }
int isalpha(int c) { return is_letter(c); }
int isascii(int c) { return is_between(c, 0, 0x7f); }
int isblank(int c) { return (c == ' ') | (c == '\t'); }
int iscntrl(int c) { return is_between(c, 0, 0x1f) | (c == 0x7f); }
int isdigit(int c) { return is_digit(c); }
int isgraph(int c) { return is_between(c, '!', '~'); }
int islower(int c) { return is_lower(c); }
int isprint(int c) { return is_between(c, ' ', '~'); }
int ispunct(int c) { return isgraph(c) - isalnum(c); }
int isspace(int c) { return is_space(c); }
int isupper(int c) { return is_upper(c); }
int isxdigit(int c) { return is_digit(c) | is_between(c | CASE_BIT, 'a', 'f'); }
int toascii(int c) { return c & 0x7f; }
int tolower(int c) { return to_lower(c); }
int toupper(int c) { return to_upper(c); }
