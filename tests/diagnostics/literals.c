// Constants that are malformed, and characters that come with pasted text.
// status: 1

int octal = 089;
int huge = 99999999999999999999;
int empty = '';
char *curly = “text”;
int pasted = 1;
char *open = "never closed;
