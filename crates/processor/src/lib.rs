//! The FxA processor. It sees jobs, and never a program, a scheme or the compiler.
//!
//! ```text
//!              the core: trusted                      │  outside: ciphertext only
//! engine ─ registers, decrypted constants             │
//!   ├─ memory ─ cache ─ line table ─ AES ─────────────┼─ MemoryUnit, which has no key
//!   └─ ports ─────────────────────── AES ─────────────┼─ chunks of input and output
//! ```
//!
//! `step.rs` says what each instruction does, and every engine agrees with it word for word. There
//! are three ways in. [`Processor`] is the operator's, and returns nothing secret. [`Streaming`]
//! is the same for a job and a result that pass a chunk at a time. [`trace`] is for a user with the job's key.
// Without the `jit` engine, what only it uses is left over.
#![cfg_attr(not(jit), allow(dead_code))]

mod code;
mod constant_time;
mod engine;
mod error;
mod interp;
#[cfg(jit)]
mod jit;
mod machine;
mod memory;
mod options;
mod ports;
mod processor;
mod reference;
mod registers;
mod report;
mod step;
mod streaming;
mod threading;
mod trace;

pub use engine::Engine;
pub use error::ProcessorError;
pub use memory::{MemoryUnit, Slot};
pub use options::Options;
pub use processor::{Inspection, Processor};
pub use report::{Stats, Stop};
pub use step::Access;
pub use streaming::Streaming;
pub use trace::{Location, Step, Taken, Write, trace};
