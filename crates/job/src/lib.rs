//! Job, result and checkpoint files: all that a user and a processor share.
//!
//! Each file has a locked form, which anyone can hold, and contents, which only a key gives. A
//! processor runs nothing but an [`UnlockedJob`], and a job from outside becomes one only by passing
//! authentication. `docs/formats.md` gives the layouts.

mod checkpoint;
mod code;
mod ending;
mod error;
mod image;
mod job;
mod locked;
mod result;
mod streams;
mod version1;
mod wire;

pub use checkpoint::{Checkpoint, Snapshot};
pub use code::{Code, Constants, MAX_CONSTANTS};
pub use ending::{Cause, Ending, Fault};
pub use error::JobError;
pub use image::{Image, Line};
pub use job::{Job, JobContents, UnlockedJob};
pub use result::{JobResult, Transcript};
pub use streams::{EncryptedEnding, Host, PerInput, StreamCipher};
