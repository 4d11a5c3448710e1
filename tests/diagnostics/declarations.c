// Declarations that conflict, or that declare what cannot exist.
// status: 1

int value;
double value;
int twice(void) { return 1; }
int twice(void) { return 2; }
struct twins { int a, a; };
int negative[-1];
int unknown = twice();
long char odd;
struct wide { char bits : 9; };
int returns_array(void)[2];
_Static_assert(sizeof(long) == 8, "needs a 64-bit long");
