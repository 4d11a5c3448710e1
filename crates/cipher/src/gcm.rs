//! AES-128-GCM for chunks: Graviola's where the host can run it, since that is several times faster,
//! and otherwise RustCrypto's.

use aead_stream::aead::consts::{U12, U16};
use aead_stream::aead::inout::InOutBuf;
use aead_stream::aead::{AeadCore, AeadInOut, Nonce, Result, Tag, TagPosition};
use aes_gcm::{Aes128Gcm, KeyInit};

use crate::AesKey;

/// A key schedule, on the heap. It is zeroed when dropped.
pub(crate) enum Gcm {
    Portable(Box<Aes128Gcm>),
    #[cfg(target_arch = "x86_64")]
    Vector(Box<graviola::aead::AesGcm>),
}

impl Gcm {
    pub fn new(key: &AesKey) -> Self {
        // Graviola panics on a host without any of these.
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("aes")
            && is_x86_feature_detected!("pclmulqdq")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("adx")
            && is_x86_feature_detected!("avx")
            && is_x86_feature_detected!("avx2")
        {
            return Self::Vector(Box::new(graviola::aead::AesGcm::new(key.expose())));
        }
        Self::portable(key)
    }

    fn portable(key: &AesKey) -> Self {
        Self::Portable(Box::new(Aes128Gcm::new(key.expose().into())))
    }
}

impl AeadCore for &Gcm {
    type NonceSize = U12;
    type TagSize = U16;
    const TAG_POSITION: TagPosition = TagPosition::Postfix;
}

impl AeadInOut for &Gcm {
    fn encrypt_inout_detached(
        &self,
        nonce: &Nonce<Self>,
        visible: &[u8],
        hidden: InOutBuf<'_, '_, u8>,
    ) -> Result<Tag<Self>> {
        match self {
            Gcm::Portable(gcm) => gcm.encrypt_inout_detached(nonce, visible, hidden),
            #[cfg(target_arch = "x86_64")]
            Gcm::Vector(gcm) => {
                let mut tag = [0; crate::TAG_BYTES];
                gcm.encrypt(&nonce.0, visible, hidden.into_out_with_copied_in(), &mut tag);
                Ok(tag.into())
            }
        }
    }

    fn decrypt_inout_detached(
        &self,
        nonce: &Nonce<Self>,
        visible: &[u8],
        hidden: InOutBuf<'_, '_, u8>,
        tag: &Tag<Self>,
    ) -> Result<()> {
        match self {
            Gcm::Portable(gcm) => gcm.decrypt_inout_detached(nonce, visible, hidden, tag),
            #[cfg(target_arch = "x86_64")]
            Gcm::Vector(gcm) => {
                (gcm.decrypt(&nonce.0, visible, hidden.into_out_with_copied_in(), tag))
                    .map_err(|_| aead_stream::aead::Error)
            }
        }
    }
}
