//! Little-endian fields, of which the files are made.

use fxa_cipher::{Ciphertexts, OffsetBits};

/// No run counts this far. A job's sealer can forge its files, and must not overflow a count.
pub(crate) const MOST: u64 = 1 << 60;

/// Appends fields to a file.
pub(crate) trait Put {
    /// Appends `bytes` after their 64-bit length.
    fn put_counted(&mut self, bytes: &[u8]);
}

impl Put for Vec<u8> {
    fn put_counted(&mut self, bytes: &[u8]) {
        self.extend((bytes.len() as u64).to_le_bytes());
        self.extend(bytes);
    }
}

/// Takes fields off the front of a file. Nothing is allocated that the file's length does not cover.
pub(crate) struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.0.split_off(..N)?.try_into().ok()
    }

    pub fn u32(&mut self) -> Option<u32> {
        self.array().map(u32::from_le_bytes)
    }

    pub fn u64(&mut self) -> Option<u64> {
        self.array().map(u64::from_le_bytes)
    }

    /// A count of steps, bytes or chunks.
    pub fn count(&mut self) -> Option<u64> {
        self.u64().filter(|&count| count <= MOST)
    }

    pub fn counted(&mut self) -> Option<&'a [u8]> {
        let length = usize::try_from(self.u64()?).ok()?;
        self.0.split_off(..length)
    }

    pub fn ciphertexts(&mut self, bits: OffsetBits) -> Option<Ciphertexts> {
        Ciphertexts::from_bytes(bits, self.counted()?)
    }

    /// `value`, if it took the whole file.
    pub fn finish<T>(self, value: T) -> Option<T> {
        self.0.is_empty().then_some(value)
    }
}
