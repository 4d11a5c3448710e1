//! Job, result and checkpoint files: all that a user and a processor share.
//!
//! Each file has a locked form, which anyone can hold, and contents, which only a key gives. A
//! processor runs nothing but an [`UnlockedJob`], and a job from outside becomes one only by passing
//! authentication. Input and output are chunks, which are written and read one at a time:
//!
//! ```text
//! InputWriter ─► the rest of the job ─► Source ─► InputReader ─► the program
//!                     ResultReader ◄─ the result ◄─ ResultWriter ◄─┘
//! ```
//!
//! `docs/formats.md` gives the layouts.

mod checkpoint;
mod code;
mod ending;
mod error;
mod image;
mod input;
mod job;
mod result;
mod version1;
mod wire;

pub use checkpoint::{Checkpoint, Snapshot};
pub use code::{Code, Constants, MAX_CONSTANTS};
pub use ending::{Cause, Ending, Fault};
pub use error::{JobError, StreamError};
pub use image::{Image, Line};
pub use input::{InputReader, InputWriter, JobReader, Pace, PerInput, Piped, Source, Stored};
pub use job::{Job, JobContents, UnlockedJob};
pub use result::{JobResult, ResultMark, ResultReader, ResultWriter};
