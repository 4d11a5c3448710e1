//! Wiping the copies of keys that moves and the primitives leave on the stack.

/// Several times the depth that X25519 or an AES key schedule reaches.
const STACK_BYTES: usize = 64 << 10;

/// Runs `work`, and then zeroes the stack that it used. A key that it returns must be on the heap.
pub fn scrubbed<R>(work: impl FnOnce() -> R) -> R {
    #[inline(never)]
    fn in_own_frame<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
    let result = in_own_frame(work);
    zeroize::zeroize_stack::<STACK_BYTES>();
    result
}
