// Vector types are refused by name.
// status: 1

typedef int four __attribute__((vector_size(16)));
