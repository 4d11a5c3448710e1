int both, initialised = 7;
void touch(void) { both = 2; }
