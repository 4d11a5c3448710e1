//! The user's side of a job. Sealing is the paper's "recompilation", and the only source of offsets.
//!
//! ```
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! use fxa_cipher::{Identity, Randomness};
//! use fxa_processor::{Options, Processor};
//! use fxa_seal::{Input, seal};
//!
//! let program = fxa_program::Program::assemble("in t0 0 E[o31] \n exit t0 E[o31]")?;
//! let identity = Identity::generate();
//! let input = Input { stdin: Some(vec![42]), ..Input::default() };
//! let (job, secret) = seal(&program, &input, identity.public_key(), &mut Randomness::fresh())?;
//!
//! let job = job.unlock(&identity)?;
//! let mut processor = Processor::load(&job, &Options::default())?;
//! processor.run();
//!
//! assert_eq!(secret.open(&processor.finish())?.ending, fxa_job::Ending::Exit(42));
//! # Ok(()) }
//! ```

mod input;
mod output;
mod receiver;
mod scheme;
mod seal;
mod secret;

pub use input::{DiskFile, File, Input};
pub use output::{KeptFiles, Output, Text, show};
pub use receiver::{FileSink, Receiver};
pub use scheme::Scheme;
pub use seal::{SealError, seal, seal_streaming, seal_unlocked, seal_with_scheme};
pub use secret::Secret;
