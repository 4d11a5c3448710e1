/* Checked integer arithmetic (C23 7.20). */
#ifndef _STDCKDINT_H
#define _STDCKDINT_H

#define ckd_add(result, x, y) __builtin_add_overflow(x, y, result)
#define ckd_sub(result, x, y) __builtin_sub_overflow(x, y, result)
#define ckd_mul(result, x, y) __builtin_mul_overflow(x, y, result)

#endif
