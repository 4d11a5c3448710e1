//! The edge of the core: a line gains `F` and is encrypted as it leaves, and the reverse as it enters.

use fxa_cipher::{
    Block, Ciphertext, ForeignWord, JobCipher, LINE_WORDS, LineNumber, Masked, Padding, WordCipher,
};
use fxa_job::Line;

use super::cache::Frame;
#[cfg(target_arch = "x86_64")]
use super::vaes::VectorCodec;
use crate::report::aes_blocks_per_word;

pub(super) struct Codec {
    job: JobCipher,
    pub run: WordCipher,
    /// On the heap, so that moving a run leaves no copy of its keys.
    #[cfg(target_arch = "x86_64")]
    vector: Option<Box<VectorCodec>>,
    pub aes_blocks: u64,
    blocks_per_line: u64,
    blocks_for_offsets: u64,
}

impl Codec {
    /// It uses the host's vector AES, if there is any, for up to `most_blocks` in one instruction.
    /// The ciphertext is the same.
    pub fn new(job: &JobCipher, run: &WordCipher, most_blocks: usize) -> Self {
        #[cfg(not(target_arch = "x86_64"))]
        let _ = most_blocks;
        let high_lanes = if run.bits().is_wide() { LINE_WORDS } else { 0 };
        let offsets = job.offsets.key().map_or(0, |_| LINE_WORDS / 4 + high_lanes);
        Self {
            job: job.clone(),
            run: run.clone(),
            #[cfg(target_arch = "x86_64")]
            vector: VectorCodec::new(run, &job.offsets, most_blocks).map(Box::new),
            aes_blocks: 0,
            blocks_per_line: LINE_WORDS as u64 * aes_blocks_per_word(run.bits()),
            blocks_for_offsets: offsets as u64,
        }
    }

    pub fn encrypt_address(&mut self, line: LineNumber) -> Ciphertext {
        self.aes_blocks += aes_blocks_per_word(self.run.bits());
        self.job.encrypt_address(line)
    }

    #[inline]
    fn count(&mut self, line: LineNumber) {
        let offsets = if line.space().is_keyed() { self.blocks_for_offsets } else { 0 };
        self.aes_blocks += self.blocks_per_line + offsets;
    }

    #[inline]
    pub fn encrypt(&mut self, line: LineNumber, nonce: u64, frame: Frame, blocks: &mut [Block]) {
        self.count(line);
        #[cfg(target_arch = "x86_64")]
        if let (Some(vector), Some(blocks)) = (&self.vector, blocks.as_mut_array()) {
            return vector.encrypt(line, Padding::line(nonce), frame.low, blocks);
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
        self.run.encrypt_line(&words, Padding::line(nonce), blocks);
    }

    /// Fails unless every word has this nonce and its own place in the line.
    #[inline]
    pub fn decrypt(
        &mut self,
        line: LineNumber,
        nonce: u64,
        blocks: &[Block],
        frame: Frame,
    ) -> Result<(), ForeignWord> {
        self.count(line);
        #[cfg(target_arch = "x86_64")]
        if let (Some(vector), Some(blocks)) = (&self.vector, blocks.as_array()) {
            return vector.decrypt(line, Padding::line(nonce), blocks, frame.low);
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
        let mut words = self.run.decrypt_line(blocks, Padding::line(nonce))?;
        if line.space().is_keyed() {
            for (word, offset) in words.iter_mut().zip(&self.job.offsets.memory(line)) {
                *word = Masked::default().plus(offset.unmask(*word));
            }
        }
        words.iter().enumerate().for_each(|(index, &word)| frame.set_word(index, word));
        Ok(())
    }

    /// A line never written holds `F` in every space, which in a keyed one is nominal zero.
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
    pub fn encrypt_masked(&mut self, words: &Line, nonce: u64, blocks: &mut [Block]) {
        self.aes_blocks += self.blocks_per_line;
        self.run.encrypt_line(words, Padding::line(nonce), blocks);
    }

    /// Undoes [`Codec::encrypt_masked`].
    pub fn decrypt_masked(&mut self, blocks: &[Block], nonce: u64) -> Result<Line, ForeignWord> {
        self.aes_blocks += self.blocks_per_line;
        self.run.decrypt_line(blocks, Padding::line(nonce))
    }
}

#[cfg(test)]
mod tests {
    use fxa_cipher::{JobKey, Masking, OffsetBits, Randomness, Salt};

    use super::super::cache::{BUFFER, Cache};
    use super::*;

    #[test]
    fn the_vector_and_portable_paths_agree_and_check_every_bit() {
        let mut randomness = Randomness::insecure_from_seed(1);
        let mut cache = Cache::new(0, OffsetBits::B32, false).unwrap();
        for round in 0..40 {
            let key = JobKey::draw(&mut randomness);
            let job = key
                .job_cipher(Masking { insecure_no_offsets: round % 4 == 0, ..Masking::default() });
            let run = key.run_cipher(OffsetBits::B32, &Salt(*randomness.bytes()));
            let line = LineNumber::new(randomness.word() % LineNumber::COUNT as u32).unwrap();
            let (nonce, bytes) = (u64::from(randomness.word()) << 20, *randomness.bytes());
            let [portable, by_twos, by_fours] = [1, 2, 4].map(|most_blocks| {
                let (mut codec, mut blocks) =
                    (Codec::new(&job, &run, most_blocks), [[0; 16]; LINE_WORDS]);
                *cache.frame(BUFFER).low = bytes;
                codec.encrypt(line, nonce, cache.frame(BUFFER), &mut blocks);
                cache.frame(BUFFER).low.fill(0);
                codec.decrypt(line, nonce, &blocks, cache.frame(BUFFER)).unwrap();
                assert_eq!(*cache.frame(BUFFER).low, bytes);
                assert!(codec.decrypt(line, nonce + 1, &blocks, cache.frame(BUFFER)).is_err());
                for index in 0..LINE_WORDS {
                    let mut changed = blocks;
                    changed[index][round % 16] ^= 1 << (round % 8);
                    assert!(codec.decrypt(line, nonce, &changed, cache.frame(BUFFER)).is_err());
                }
                blocks
            });
            assert_eq!([by_twos, by_fours], [portable; 2]);
        }
    }
}
