/* Diagnostics (C17 7.2). It has no guard, since each inclusion follows NDEBUG afresh. */
#undef assert

#ifdef NDEBUG
#define assert(ignored) ((void)0)
#else
#define assert(condition)                                                                          \
    ((condition) ? (void)0 : __fxa_assertion_failed(#condition, __FILE__, __LINE__, __func__))
#endif

#if defined __STDC_VERSION__ && __STDC_VERSION__ >= 201112L && __STDC_VERSION__ <= 201710L
#define static_assert _Static_assert
#endif

__attribute__((__noreturn__)) void __fxa_assertion_failed(const char *, const char *, unsigned,
                                                          const char *);
