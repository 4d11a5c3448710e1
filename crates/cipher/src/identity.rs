//! A processor's key pair, and the upload of a job key to it with HPKE (RFC 9180, base mode,
//! DHKEM(X25519, HKDF-SHA256), HKDF-SHA256, AES-128-GCM).

use std::fmt;

use fxa_format::{FileKind, FormatError};
use hpke::aead::AesGcm128;
use hpke::kdf::HkdfSha256;
use hpke::kem::X25519HkdfSha256 as X25519;
use hpke::{Deserializable, Kem, OpModeR, OpModeS, Serializable};
use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

use crate::{Forged, JobKey, Randomness, TAG_BYTES, scrubbed};

const INFO: &[u8] = b"fxa 1 job key";
const POINT_BYTES: usize = 32;

/// A processor's private key. Whoever has it can decrypt every job sealed to that processor.
pub struct Identity {
    seed: Box<Zeroizing<[u8; 32]>>,
    private: Box<<X25519 as Kem>::PrivateKey>,
    public: PublicKey,
}

/// The key that a job is sealed to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PublicKey(<X25519 as Kem>::PublicKey);

/// The start of the SHA-256 of a public key: enough that nobody can make another key to match it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fingerprint(pub [u8; 16]);

/// A job key that only one processor can read: HPKE's encapsulated key, then its ciphertext.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WrappedKey(pub [u8; POINT_BYTES + 32 + TAG_BYTES]);

impl Identity {
    /// Makes a new key pair.
    pub fn generate() -> Self {
        scrubbed(|| Self::draw(&mut Randomness::fresh()))
    }

    /// Makes a key pair from given randomness.
    pub fn draw(randomness: &mut Randomness) -> Self {
        Self::from_seed(&randomness.bytes())
    }

    fn from_seed(seed: &[u8; 32]) -> Self {
        scrubbed(|| {
            let (private, public) = X25519::derive_keypair(seed);
            let seed = Box::new(Zeroizing::new(*seed));
            Self { seed, private: Box::new(private), public: PublicKey(public) }
        })
    }

    /// The public half.
    pub fn public_key(&self) -> &PublicKey {
        &self.public
    }

    /// The contents of a `.key` file.
    pub fn to_file(&self) -> Zeroizing<Vec<u8>> {
        Zeroizing::new(FileKind::Identity.wrap(&self.seed[..]))
    }

    /// Reads a `.key` file.
    pub fn from_file(file: &[u8]) -> Result<Self, FormatError> {
        let seed = FileKind::Identity.body(file)?.as_array();
        seed.map(Self::from_seed).ok_or(FormatError::Damaged(FileKind::Identity))
    }

    /// Reads a job key that was wrapped to this processor.
    pub fn unwrap_key(&self, wrapped: &WrappedKey) -> Result<JobKey, Forged> {
        let (encapsulated, ciphertext) = wrapped.0.split_at(POINT_BYTES);
        let encapsulated = Deserializable::from_bytes(encapsulated).map_err(|_| Forged)?;
        scrubbed(|| {
            let key = hpke::single_shot_open::<AesGcm128, HkdfSha256, X25519>(
                &OpModeR::Base,
                &self.private,
                &encapsulated,
                INFO,
                ciphertext,
                &[],
            );
            let key = Zeroizing::new(key.map_err(|_| Forged)?);
            Ok(JobKey::from_bytes(key.as_array().ok_or(Forged)?))
        })
    }
}

impl PublicKey {
    /// The contents of a `.pub` file.
    pub fn to_file(&self) -> Vec<u8> {
        FileKind::PublicKey.wrap(&self.0.to_bytes())
    }

    /// Reads a `.pub` file.
    pub fn from_file(file: &[u8]) -> Result<Self, FormatError> {
        let key = Deserializable::from_bytes(FileKind::PublicKey.body(file)?).ok().map(Self);
        // HPKE refuses a point of low order, to which anyone could decrypt. One trial finds it out.
        let mut trial = Randomness::insecure_from_seed(0);
        key.filter(|key| X25519::encap_with_rng(&key.0, None, &mut trial.0).is_ok())
            .ok_or(FormatError::Damaged(FileKind::PublicKey))
    }

    /// The key's short name.
    pub fn fingerprint(&self) -> Fingerprint {
        Fingerprint(*Sha256::digest(self.0.to_bytes()).first_chunk().expect("a hash is longer"))
    }

    /// Encrypts a job key so that only this processor can read it.
    pub fn wrap_key(&self, key: &JobKey, randomness: &mut Randomness) -> WrappedKey {
        let (encapsulated, ciphertext) =
            hpke::single_shot_seal_with_rng::<AesGcm128, HkdfSha256, X25519>(
                &OpModeS::Base,
                &self.0,
                INFO,
                key.expose(),
                &[],
                &mut randomness.0,
            )
            .expect("no public key has low order");
        let wrapped = [&encapsulated.to_bytes()[..], &ciphertext].concat();
        WrappedKey(wrapped.try_into().expect("HPKE's lengths are fixed"))
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        crate::write_hex(f, &self.0)
    }
}
