// What version 2 of an object adds: the attribute on a definition, and on a declaration.
extern const int key __attribute__((fxa_secret));
static const int salt[2] __attribute__((fxa_secret)) = {3, 4};

int main(void) { return key + salt[1]; }
