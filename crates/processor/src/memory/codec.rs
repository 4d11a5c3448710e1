//! The edge of the core: a line gains `F` and is encrypted as it leaves, and the reverse as it enters.

use fxa_cipher::{
    Block, Ciphertext, ForeignWord, JobCipher, LINE_BYTES, LINE_WORDS, LineCipher, LineNumber,
    Masked, OffsetBits, Padding, WordCipher,
};
use fxa_job::Line;

use super::cache::{Frame, lane_bytes};
#[cfg(target_arch = "x86_64")]
use super::vector::VectorCodec;
use crate::report::aes_blocks_per_word;

/// How a line is encrypted. Beneath the encryption both forms hold the same words.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    /// The paper's: each word on its own, with its padding.
    Words,
    /// The low lanes and then the high lanes, as one message of AES-GCM.
    Packed,
}

impl Form {
    pub fn blocks_per_line(self, bits: OffsetBits) -> usize {
        match self {
            Self::Words => LINE_WORDS * bits.blocks(),
            Self::Packed => bits.get() as usize / 8 + 1,
        }
    }
}

/// The cipher of a run's lines, in one form or the other.
pub(super) enum Cipher {
    Words(WordCipher),
    Packed(LineCipher),
}

pub(super) struct Codec {
    job: JobCipher,
    cipher: Cipher,
    /// On the heap, so that moving a run leaves no copy of its keys.
    #[cfg(target_arch = "x86_64")]
    vector: Option<Box<VectorCodec>>,
    pub aes_blocks: u64,
    blocks_per_line: u64,
    blocks_for_offsets: u64,
}

impl Codec {
    /// For packed lines it uses the host's vector instructions, if there are any, on up to
    /// `most_blocks` at once. The ciphertext is the same.
    pub fn new(job: &JobCipher, cipher: Cipher, most_blocks: usize) -> Self {
        #[cfg(not(target_arch = "x86_64"))]
        let _ = most_blocks;
        let bits = job.masking.bits;
        let high_lanes = if bits.is_wide() { LINE_WORDS } else { 0 };
        Self {
            job: job.clone(),
            #[cfg(target_arch = "x86_64")]
            vector: match &cipher {
                Cipher::Words(_) => None,
                Cipher::Packed(lines) => VectorCodec::new(lines, job, most_blocks).map(Box::new),
            },
            aes_blocks: 0,
            blocks_per_line: match cipher {
                Cipher::Words(_) => LINE_WORDS as u64 * aes_blocks_per_word(bits),
                Cipher::Packed(_) => Form::Packed.blocks_per_line(bits) as u64,
            },
            blocks_for_offsets: job.offsets.key().map_or(0, |_| LINE_WORDS / 4 + high_lanes) as u64,
            cipher,
        }
    }

    pub fn encrypt_address(&mut self, line: LineNumber) -> Ciphertext {
        self.aes_blocks += aes_blocks_per_word(self.job.masking.bits);
        self.job.encrypt_address(line)
    }

    #[inline(always)]
    fn count(&mut self, line: LineNumber) {
        let offsets = if line.space().is_keyed() { self.blocks_for_offsets } else { 0 };
        self.aes_blocks += self.blocks_per_line + offsets;
    }

    #[inline(always)]
    pub fn encrypt(&mut self, line: LineNumber, nonce: u64, frame: Frame, blocks: &mut [Block]) {
        self.count(line);
        #[cfg(target_arch = "x86_64")]
        if let Some(vector) = &self.vector {
            return vector.encrypt(line, nonce, frame, blocks);
        }
        self.encrypt_portably(line, nonce, &frame, blocks);
    }

    #[inline(never)]
    fn encrypt_portably(&self, line: LineNumber, nonce: u64, frame: &Frame, blocks: &mut [Block]) {
        let mut words: Line = std::array::from_fn(|index| frame.word(index));
        if line.space().is_keyed() {
            for (word, offset) in words.iter_mut().zip(&self.job.offsets.memory(line)) {
                *word = offset.mask(word.low());
            }
        }
        self.encrypt_words(line, nonce, &words, blocks);
    }

    /// Fails unless `blocks` are just what was made of this line with this nonce.
    #[inline(always)]
    pub fn decrypt(
        &mut self,
        line: LineNumber,
        nonce: u64,
        blocks: &[Block],
        frame: Frame,
    ) -> Result<(), ForeignWord> {
        self.count(line);
        #[cfg(target_arch = "x86_64")]
        if let Some(vector) = &self.vector {
            return vector.decrypt(line, nonce, blocks, frame);
        }
        self.decrypt_portably(line, nonce, blocks, frame)
    }

    #[inline(never)]
    fn decrypt_portably(
        &self,
        line: LineNumber,
        nonce: u64,
        blocks: &[Block],
        mut frame: Frame,
    ) -> Result<(), ForeignWord> {
        let mut words = self.decrypt_words(line, nonce, blocks)?;
        if line.space().is_keyed() {
            for (word, offset) in words.iter_mut().zip(&self.job.offsets.memory(line)) {
                *word = Masked::default().plus(offset.unmask(*word));
            }
        }
        words.iter().enumerate().for_each(|(index, &word)| frame.set_word(index, word));
        Ok(())
    }

    /// A line never written holds `F` in every space, which in a keyed one is nominal zero.
    #[inline]
    pub fn blank(&mut self, line: LineNumber, mut frame: Frame) {
        if line.space().is_keyed() {
            return frame.low.fill(0);
        }
        self.aes_blocks += self.blocks_for_offsets;
        for (index, offset) in self.job.offsets.memory(line).into_iter().enumerate() {
            frame.set_word(index, offset.mask(0));
        }
    }

    /// Encrypts words that already have their offsets.
    pub fn encrypt_masked(
        &mut self,
        line: LineNumber,
        nonce: u64,
        words: &Line,
        blocks: &mut [Block],
    ) {
        self.aes_blocks += self.blocks_per_line;
        self.encrypt_words(line, nonce, words, blocks);
    }

    /// Undoes [`Codec::encrypt_masked`].
    pub fn decrypt_masked(
        &mut self,
        line: LineNumber,
        nonce: u64,
        blocks: &[Block],
    ) -> Result<Line, ForeignWord> {
        self.aes_blocks += self.blocks_per_line;
        self.decrypt_words(line, nonce, blocks)
    }

    fn encrypt_words(&self, line: LineNumber, nonce: u64, words: &Line, blocks: &mut [Block]) {
        match &self.cipher {
            Cipher::Words(cipher) => cipher.encrypt_line(words, Padding::line(nonce), blocks),
            Cipher::Packed(cipher) => {
                let (tag, body) = blocks.split_last_mut().expect("a line has a tag");
                let mut frame = as_frame(body.as_flattened_mut());
                words.iter().enumerate().for_each(|(index, &word)| frame.set_word(index, word));
                *tag = cipher.encrypt(line, nonce, body.as_flattened_mut());
            }
        }
    }

    pub fn decrypt_words(
        &self,
        line: LineNumber,
        nonce: u64,
        blocks: &[Block],
    ) -> Result<Line, ForeignWord> {
        match &self.cipher {
            Cipher::Words(cipher) => cipher.decrypt_line(blocks, Padding::line(nonce)),
            Cipher::Packed(cipher) => {
                let (tag, body) = blocks.split_last().expect("a line has a tag");
                let mut bytes = [0; LINE_BYTES + LINE_WORDS * lane_bytes(OffsetBits::B128)];
                let bytes = &mut bytes[..size_of_val(body)];
                bytes.copy_from_slice(body.as_flattened());
                cipher.decrypt(line, nonce, bytes, tag)?;
                let frame = as_frame(bytes);
                Ok(std::array::from_fn(|index| frame.word(index)))
            }
        }
    }
}

fn as_frame(bytes: &mut [u8]) -> Frame<'_> {
    let (low, high) = bytes.split_first_chunk_mut().expect("a line has its low lanes");
    Frame { low, high }
}

#[cfg(test)]
mod tests {
    use fxa_cipher::{JobKey, Masking, Randomness, Salt};

    use super::*;

    #[test]
    fn the_vector_and_portable_paths_agree_and_check_every_bit() {
        let mut randomness = Randomness::insecure_from_seed(1);
        for round in 0..60 {
            let (key, bits) = (JobKey::draw(&mut randomness), OffsetBits::ALL[round % 3]);
            let job = key.job_cipher(Masking { bits, insecure_no_offsets: round % 4 == 0 });
            let salt = Salt(*randomness.bytes());
            let line = LineNumber::new(randomness.word() % LineNumber::COUNT as u32).unwrap();
            let nonce = u64::from(randomness.word()) << 20;
            let length = Form::Packed.blocks_per_line(bits);
            let bytes = randomness.bytes::<256>()[..16 * (length - 1)].to_vec();
            // The high lanes of a keyed frame mean nothing.
            let kept = if line.space().is_keyed() { LINE_BYTES } else { bytes.len() };
            let [portable, by_ones, by_twos] = [0, 1, 2].map(|most_blocks| {
                let mut codec =
                    Codec::new(&job, Cipher::Packed(key.line_cipher(&salt)), most_blocks);
                let (mut blocks, mut found) = (vec![[0; 16]; length], vec![0; bytes.len()]);
                codec.encrypt(line, nonce, as_frame(&mut bytes.clone()), &mut blocks);
                codec.decrypt(line, nonce, &blocks, as_frame(&mut found)).unwrap();
                assert_eq!(found[..kept], bytes[..kept]);
                let mut refuses = |line, nonce, blocks: &[Block]| {
                    codec.decrypt(line, nonce, blocks, as_frame(&mut found)).is_err()
                };
                assert!(refuses(line, nonce + 1, &blocks));
                assert!(refuses(LineNumber::new(line.get() ^ 1).unwrap(), nonce, &blocks));
                for bit in 0..128 * length {
                    let mut changed = blocks.clone();
                    changed.as_flattened_mut()[bit / 8] ^= 1 << (bit % 8);
                    assert!(refuses(line, nonce, &changed));
                }
                blocks
            });
            assert_eq!([&by_ones, &by_twos], [&portable; 2]);
        }
    }
}
