//! Wiping the copies of keys that moves and the primitives leave on the stack.

/// Deeper than any use of a key: AES may run beneath 128 KiB of a job's translated calls.
const STACK_BYTES: usize = 192 << 10;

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
