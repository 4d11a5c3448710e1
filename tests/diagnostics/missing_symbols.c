// Each name that nothing defines is reported once, where it is used.
// status: 1

extern int table[];
int helper(int);

int main(void) { return helper(helper(table[1])); }
