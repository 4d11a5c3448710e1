// Builtins that fxa lacks are refused by name, and so is a member whose size varies.
// status: 1

void *caller(void) { return __builtin_return_address(1); }
void *arguments(void) { return __builtin_apply_args(); }
void members(int n) { struct { int cells[n]; } record; }
