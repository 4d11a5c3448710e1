//! Authenticating the head of a job, or a file of version 1, with AES-128-GCM under a key made for that file alone.

use aes_gcm::{AeadInOut, Aes128Gcm, KeyInit};
use fxa_format::Header;

use crate::{JobKey, Salt};

/// The length of an authentication tag.
pub const TAG_BYTES: usize = 16;

/// The file was not made with this key, or has been changed since.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("authentication failed")]
pub struct Forged;

impl JobKey {
    /// The salt makes the key new, so the nonce can be zero.
    fn file_cipher(&self, header: &Header, salt: &Salt) -> Aes128Gcm {
        Aes128Gcm::new(self.derive("file", &[header, &salt.0]).expose().into())
    }

    /// Encrypts `hidden` in place, and returns a tag over it and `visible`. `salt` must be fresh.
    pub fn protect(
        &self,
        header: &Header,
        salt: &Salt,
        visible: &[u8],
        hidden: &mut [u8],
    ) -> [u8; TAG_BYTES] {
        (self.file_cipher(header, salt))
            .encrypt_inout_detached(&Default::default(), visible, hidden.into())
            .expect("the head of a job is within GCM's limits")
            .into()
    }

    /// Checks the tag that [`JobKey::protect`] returned, and then decrypts `hidden` in place.
    pub fn verify(
        &self,
        header: &Header,
        salt: &Salt,
        visible: &[u8],
        hidden: &mut [u8],
        tag: &[u8; TAG_BYTES],
    ) -> Result<(), Forged> {
        (self.file_cipher(header, salt))
            .decrypt_inout_detached(&Default::default(), visible, hidden.into(), tag.into())
            .map_err(|_| Forged)
    }
}
