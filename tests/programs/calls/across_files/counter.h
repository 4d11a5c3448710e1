// What the two files share.

struct Counter { int value; const char *name; };

extern struct Counter counter;
extern int history[4], *const last_entry;
extern int (*const default_adjustment)(int);

struct Counter advance(int (*adjustment)(int));
