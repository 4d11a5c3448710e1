//! Encrypting a line of memory whole, with AES-128-GCM under a key made for one run.

use aes_gcm::{AeadInOut, Aes128Gcm, KeyInit};

use crate::{AesKey, Block, ForeignWord, JobKey, LineNumber, Salt};

/// The cipher of a run's packed lines. GCM's nonce is a count of write-backs and the line's number.
pub struct LineCipher {
    key: AesKey,
    gcm: Box<Aes128Gcm>,
}

impl JobKey {
    /// The cipher of the lines of the run that has this fresh salt.
    pub fn line_cipher(&self, salt: &Salt) -> LineCipher {
        let key = self.derive("run lines", &[&salt.0]);
        LineCipher { gcm: Box::new(Aes128Gcm::new(key.expose().into())), key }
    }
}

fn nonce(line: LineNumber, count: u64) -> [u8; 12] {
    let mut nonce = [0; 12];
    nonce[..8].copy_from_slice(&count.to_le_bytes());
    nonce[8..].copy_from_slice(&line.get().to_le_bytes());
    nonce
}

impl LineCipher {
    /// The key, for a core with its own AES unit.
    pub fn key(&self) -> &AesKey {
        &self.key
    }

    /// Encrypts a line in place, and returns its tag. No `count` may be used twice.
    pub fn encrypt(&self, line: LineNumber, count: u64, bytes: &mut [u8]) -> Block {
        (self.gcm.encrypt_inout_detached(&nonce(line, count).into(), &[], bytes.into()))
            .expect("a line is short")
            .into()
    }

    /// Checks the tag that [`LineCipher::encrypt`] returned, and then decrypts the line in place.
    pub fn decrypt(
        &self,
        line: LineNumber,
        count: u64,
        bytes: &mut [u8],
        tag: &Block,
    ) -> Result<(), ForeignWord> {
        (self.gcm.decrypt_inout_detached(&nonce(line, count).into(), &[], bytes.into(), tag.into()))
            .map_err(|_| ForeignWord)
    }
}
