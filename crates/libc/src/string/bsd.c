// The older names of strings.h.
#include <string.h>
#include <strings.h>

int bcmp(const void *left, const void *right, size_t size) { return memcmp(left, right, size); }
void bcopy(const void *from, void *to, size_t size) { memmove(to, from, size); }
void bzero(void *to, size_t size) { memset(to, 0, size); }
char *index(const char *string, int byte) { return strchr(string, byte); }
char *rindex(const char *string, int byte) { return strrchr(string, byte); }
int ffs(int bits) { return bits ? __builtin_ctz(bits) + 1 : 0; }
int ffsl(long bits) { return bits ? __builtin_ctz(bits) + 1 : 0; }
int ffsll(long long bits) { return bits ? __builtin_ctzll(bits) + 1 : 0; }
