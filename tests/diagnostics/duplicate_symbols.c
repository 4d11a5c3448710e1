// A name that two files define is reported with both places, tentative or not.
// status: 1

int counter;
int main(void) { return counter; }
int helper(void) { return 1; }
