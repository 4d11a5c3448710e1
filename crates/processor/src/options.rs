//! What the operator chooses about a run. No choice can change an answer, only cut it short.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::Engine;

/// How to run a job.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// What executes the instructions.
    pub engine: Engine,
    /// The bytes of memory that the core may hold in clear. The reference engine holds none.
    pub cache_bytes: u64,
    /// The nominal bytes of memory that the job may touch, counted in whole lines.
    pub memory_bytes: u64,
    /// The bytes of output that a result may hold. A run whose user is there has no result, and no limit.
    pub output_bytes: u64,
    /// The steps that one call of [`Processor::run`](crate::Processor::run) may take.
    pub max_steps: Option<u64>,
    /// Setting this, as a signal handler may, stops the run between two steps.
    pub interrupt: Arc<AtomicBool>,
    /// For testing the `jit` engine: it translates all the code that runs, and not just hot code.
    #[doc(hidden)]
    pub translate_at_once: bool,
}

impl Options {
    /// The largest cache.
    pub const MAX_CACHE_BYTES: u64 = 1 << 30;
}

impl Default for Options {
    fn default() -> Self {
        Self {
            engine: Engine::default(),
            cache_bytes: 256 << 10,
            memory_bytes: 1 << 30,
            output_bytes: 64 << 20,
            max_steps: None,
            interrupt: Arc::default(),
            translate_at_once: false,
        }
    }
}
