//! The encrypted word of the FxA machine, its domains, and the keys behind it.
//!
//! A value passes through three types on its way out of the core:
//!
//! ```text
//! u32, nominal ── Offset::mask ──► Masked ── WordCipher::encrypt, with a Padding ──► Ciphertext
//! ```
//!
//! Only a [`Ciphertext`] can be printed. [`Masked`], [`Offset`] and the keys have no `Display`, and
//! their `Debug` shows nothing. Keys live on the heap, so that moving one leaves no copy, and are
//! zeroed when dropped. `docs/formats.md` gives every layout and derivation.

mod authenticated;
mod chunk;
mod ciphertext;
mod gcm;
mod identity;
mod key;
mod line;
mod line_cipher;
mod offsets;
mod padding;
mod randomness;
mod scrub;
mod word;
mod word_cipher;

pub use authenticated::{Forged, TAG_BYTES};
pub use chunk::{CHUNK_BYTES, COPY_BYTES, ChunkCipher, Frame};
pub use ciphertext::{Block, Ciphertext, Ciphertexts};
pub use identity::{Fingerprint, Identity, PublicKey, WrappedKey};
pub use key::{AesKey, JobCipher, JobId, JobKey, Salt};
pub use line::{LINE_BYTES, LINE_WORDS, LineNumber, Space};
pub use line_cipher::LineCipher;
pub use offsets::KeyedOffsets;
pub use padding::{Domain, Padding};
pub use randomness::Randomness;
pub use scrub::scrubbed;
pub use word::{Masked, Masking, Offset, OffsetBits};
pub use word_cipher::{ForeignWord, WordCipher};

/// Implements `Debug` so that it names the type and shows nothing of the value.
macro_rules! conceal {
    ($($secret:ident),+) => {$(
        impl std::fmt::Debug for $secret {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(concat!(stringify!($secret), "(..)"))
            }
        }
    )+};
}

conceal!(
    AesKey,
    ChunkCipher,
    Identity,
    JobKey,
    KeyedOffsets,
    LineCipher,
    Masked,
    Offset,
    Randomness,
    WordCipher
);

fn write_hex(f: &mut std::fmt::Formatter<'_>, bytes: &[u8]) -> std::fmt::Result {
    bytes.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
}
