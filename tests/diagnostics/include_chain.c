// An error in a header names the files that lead to it, and a missing header ends the compilation.
// status: 1

#include "include_chain/outer.h"
#include <pthread.h>
