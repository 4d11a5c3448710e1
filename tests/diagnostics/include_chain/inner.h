#define 3
