int helper(void) { return 2; }
int counter;
