// The environment, as a list.
#ifndef ENVIRONMENT_H
#define ENVIRONMENT_H

#include <stddef.h>

struct variable {
    struct variable *next;
    char *text; // NAME=VALUE: in `storage`, or the caller's own string from putenv
    char storage[];
};

// The link that points to the variable, or the null link at the end of the list.
struct variable **__fxa_find_variable(const char *name, size_t length);

#endif
