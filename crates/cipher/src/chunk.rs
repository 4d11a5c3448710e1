//! Streams of bytes, in chunks that are each encrypted and authenticated whole.
//!
//! The bytes are packed four to a word, and each word gets a keyed offset. The words then go through
//! the STREAM construction of Hoang, Reyhanitabar, Rogaway and Vizár, over AES-128-GCM. The key
//! binds a chunk to its job and its stream, and the nonce to its number and to whether it is the last.

use aead_stream::{NewStream, StreamBE32, StreamPrimitive};
use aes::Aes128;
use fxa_format::FileKind;

use crate::gcm::Gcm;
use crate::word_cipher::encrypt_blocks;
use crate::{Block, Forged, JobKey, Masked, Masking, OffsetBits, Salt, TAG_BYTES};

/// The most bytes in a chunk.
pub const CHUNK_BYTES: usize = 64 << 10;

/// How much of a chunk is copied at a time. For more, glibc uses `rep movsb`, which on AMD's
/// processors is many times slower between buffers that a frame has put four bytes out of step.
pub const COPY_BYTES: usize = 2048;

/// The version of the files that first had chunks. It is in their keys.
const VERSION: u32 = 2;

/// The offsets that are computed at a time: whole batches for an AES unit that takes 8 blocks or 30.
const BATCH_BLOCKS: usize = 240;

/// What stands in clear before a chunk. The chunk's tag covers it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    /// The nominal bytes in the chunk.
    pub length: usize,
    /// Whether it ends its stream.
    pub is_last: bool,
}

impl Frame {
    /// The size of a frame.
    pub const BYTES: usize = 4;
    const LAST: u32 = 1 << 31;

    /// Reads a frame, unless it claims more than [`CHUNK_BYTES`].
    pub fn from_bytes(bytes: [u8; Self::BYTES]) -> Option<Self> {
        let number = u32::from_le_bytes(bytes);
        let length = (number & !Self::LAST) as usize;
        (length <= CHUNK_BYTES).then_some(Self { length, is_last: number & Self::LAST != 0 })
    }

    fn to_bytes(self) -> [u8; Self::BYTES] {
        (self.length as u32 | if self.is_last { Self::LAST } else { 0 }).to_le_bytes()
    }

    fn words(self) -> usize {
        self.length.div_ceil(4)
    }

    /// The bytes that follow it: whole words of this width, and the tag.
    pub fn sealed_bytes(self, bits: OffsetBits) -> usize {
        self.words() * bits.get() as usize / 8 + TAG_BYTES
    }
}

/// Encrypts and decrypts the chunks of one stream.
pub struct ChunkCipher {
    bits: OffsetBits,
    aead: Gcm,
    /// None if every offset is zero.
    offsets: Option<Box<Aes128>>,
}

impl JobKey {
    /// The cipher of a job's input stream. The job key is new for each sealing, so it needs no salt.
    pub fn input_cipher(&self, masking: Masking, stream: u8) -> ChunkCipher {
        self.chunk_cipher(masking, FileKind::Job, &[stream])
    }

    /// The cipher of a result or a checkpoint. A fresh salt keeps its nonces from repeating.
    pub fn output_cipher(&self, masking: Masking, kind: FileKind, salt: &Salt) -> ChunkCipher {
        self.chunk_cipher(masking, kind, &salt.0)
    }

    fn chunk_cipher(&self, masking: Masking, kind: FileKind, name: &[u8]) -> ChunkCipher {
        let key = |label| self.derive(label, &[&kind.header_as(VERSION), name]);
        ChunkCipher {
            bits: masking.bits,
            aead: Gcm::new(&key("chunks")),
            offsets: (!masking.insecure_no_offsets)
                .then(|| Box::new(key("chunk offsets").expand())),
        }
    }
}

impl ChunkCipher {
    /// The width of its words.
    pub fn bits(&self) -> OffsetBits {
        self.bits
    }

    /// Encrypts `bytes` in place as chunk `number`, and appends that to `file` after its frame.
    /// No number may be used twice.
    ///
    /// # Panics
    /// If there are more than [`CHUNK_BYTES`].
    pub fn encrypt(&self, number: u64, is_last: bool, bytes: &mut Vec<u8>, file: &mut Vec<u8>) {
        assert!(bytes.len() <= CHUNK_BYTES);
        let frame = Frame { length: bytes.len(), is_last };
        // The low lanes of all the words come first. High lanes follow, and are nominally zero.
        bytes.resize(frame.sealed_bytes(self.bits) - TAG_BYTES, 0);
        self.combine_offsets(number, bytes, u32::wrapping_add);
        (self.stream(number).encrypt_in_place(number as u32, is_last, &frame.to_bytes(), bytes))
            .expect("a chunk is far below GCM's limit");
        file.extend(frame.to_bytes());
        file.reserve(bytes.len());
        bytes.chunks(COPY_BYTES).for_each(|piece| file.extend(piece));
    }

    /// Authenticates the `bytes` that followed `frame`, and leaves the nominal bytes in their place.
    pub fn decrypt(&self, number: u64, frame: Frame, bytes: &mut Vec<u8>) -> Result<(), Forged> {
        self.open(number, frame, bytes)?;
        self.combine_offsets(number, &mut bytes[..4 * frame.words()], u32::wrapping_sub);
        bytes.truncate(frame.length);
        Ok(())
    }

    /// The same, but returns the words with their offsets on, for an audit.
    pub fn decrypt_words(
        &self,
        number: u64,
        frame: Frame,
        bytes: &mut Vec<u8>,
    ) -> Result<Vec<Masked>, Forged> {
        self.open(number, frame, bytes)?;
        let (low, high) = bytes.split_at(4 * frame.words());
        let size = self.bits.get() as usize / 8 - 4;
        let word = |index: usize| {
            let mut word = Block::default();
            word[..4].copy_from_slice(&low[4 * index..][..4]);
            word[4..][..size].copy_from_slice(&high[size * index..][..size]);
            Masked::from_bits(u128::from_le_bytes(word))
        };
        Ok((0..frame.words()).map(word).collect())
    }

    fn open(&self, number: u64, frame: Frame, bytes: &mut Vec<u8>) -> Result<(), Forged> {
        if bytes.len() != frame.sealed_bytes(self.bits) {
            return Err(Forged);
        }
        (self.stream(number).decrypt_in_place(
            number as u32,
            frame.is_last,
            &frame.to_bytes(),
            bytes,
        ))
        .map_err(|_| Forged)
    }

    /// STREAM counts in 32 bits. The rest of the number goes in its prefix, so none is ever used up.
    fn stream(&self, number: u64) -> StreamBE32<&Gcm> {
        let [_, prefix @ ..] = (number >> 32).to_be_bytes();
        StreamBE32::from_aead(&self.aead, &prefix.into())
    }

    /// Combines each 32 bits with its offset. Block `i` of the offsets is AES of `2⁶⁴·number + i`.
    #[inline(always)]
    fn combine_offsets(&self, number: u64, words: &mut [u8], combine: impl Fn(u32, u32) -> u32) {
        let Some(aes) = &self.offsets else { return };
        let mut name = u128::from(number) << 64;
        let mut offsets = [Block::default(); BATCH_BLOCKS];
        for batch in words.chunks_mut(size_of_val(&offsets)) {
            let offsets = &mut offsets[..batch.len().div_ceil(size_of::<Block>())];
            offsets.iter_mut().for_each(|block| (*block, name) = (name.to_le_bytes(), name + 1));
            encrypt_blocks(aes, offsets);
            let (offsets, _) = offsets.as_flattened().as_chunks();
            for (word, offset) in batch.as_chunks_mut().0.iter_mut().zip(offsets) {
                *word =
                    combine(u32::from_le_bytes(*word), u32::from_le_bytes(*offset)).to_le_bytes();
            }
        }
    }
}
