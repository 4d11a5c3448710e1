// `_Complex` is refused by name.
// status: 1

double _Complex z;
