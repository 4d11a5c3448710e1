//! Packed lines through x86's AES and carry-less instructions, one or two blocks at a time.
//!
//! It computes what [`LineCipher`] does, which is AES-GCM of NIST SP 800-38D. A library is made
//! for long messages. Here the lengths are known, the hash is reduced only once, and `F` is worked
//! out beside the key stream, so a line stays in registers throughout. `codec.rs` tests it against
//! the portable path.
#![allow(unsafe_code)]

mod register;

use std::arch::x86_64::*;

use bytemuck::cast;
use fxa_cipher::{
    AesKey, Block, ForeignWord, JobCipher, LINE_BYTES, LINE_WORDS, LineCipher, LineNumber, Masked,
    OffsetBits,
};
use zeroize::Zeroize;

use self::register::{
    MODULUS, Register, accumulate, counting, each_round, encrypt, load, product, reduce, round,
    store,
};
use super::cache::{Frame, lane_bytes};

/// AES-128's round keys.
type Schedule = [__m128i; 11];

/// The most blocks in a line, without its tag.
const MAX_BLOCKS: usize = 16;

/// The low lanes are this many blocks, and the high lanes a multiple of it.
const CHUNK_BLOCKS: usize = LINE_BYTES / size_of::<Block>();

/// What is put on the low lanes of a line, and on its hash.
struct Pads<R, const N: usize> {
    stream: [R; N],
    /// `F` if the line is keyed, and otherwise zeros.
    offsets: [R; N],
    tag_mask: __m128i,
}

/// It exists only on a host that has AES-NI, PCLMULQDQ and SSE 4.1.
pub(super) struct VectorCodec {
    lines: Schedule,
    /// None if every offset is zero.
    offsets: Option<Schedule>,
    /// The power of the hash key that each block of a line is multiplied by.
    powers: [Block; MAX_BLOCKS],
    /// What the last block of GCM's hash, which holds the length, adds to it.
    length_term: __m128i,
    /// Only if the host has AVX2, VAES and VPCLMULQDQ too.
    by_twos: bool,
}

impl VectorCodec {
    /// It takes no more than `most_blocks` at a time.
    pub fn new(lines: &LineCipher, job: &JobCipher, most_blocks: usize) -> Option<Self> {
        let able = most_blocks >= 1
            && is_x86_feature_detected!("aes")
            && is_x86_feature_detected!("pclmulqdq")
            && is_x86_feature_detected!("sse4.1");
        let by_twos = most_blocks >= 2
            && is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("vaes")
            && is_x86_feature_detected!("vpclmulqdq");
        // SAFETY: the host has the features, as was just checked.
        able.then(|| unsafe { Self::expand(lines, job, by_twos) })
    }

    #[target_feature(enable = "aes,pclmulqdq,sse4.1")]
    fn expand(lines: &LineCipher, job: &JobCipher, by_twos: bool) -> Self {
        let lines = expand_key(lines.key());
        // SAFETY: this function has the features that a 128-bit register needs.
        let [key] = unsafe { encrypt(&lines, [_mm_setzero_si128()]) };
        // With its bytes reversed and its key times x, GHASH is POLYVAL (RFC 8452, appendix A).
        let key = u128::from_be_bytes(cast(key));
        let key: __m128i = cast((key << 1) ^ ((key >> 127) * (u128::from(MODULUS) << 64 | 1)));
        // SAFETY: as above.
        let times_key = |factor| unsafe { reduce(product(factor, key)) };

        let blocks = job.masking.bits.get() as usize / 8;
        let (mut powers, mut power) = ([Block::default(); MAX_BLOCKS], key);
        for place in powers[..blocks].iter_mut().rev() {
            power = times_key(power);
            *place = cast(power);
        }
        let length_term = times_key(cast(128 * blocks as u128));
        let offsets = job.offsets.key().map(|key| expand_key(key));
        Self { lines, offsets, powers, length_term, by_twos }
    }

    #[inline(always)]
    pub fn encrypt(&self, line: LineNumber, nonce: u64, frame: Frame, blocks: &mut [Block]) {
        // SAFETY: `self` exists, so the host has the features.
        unsafe {
            match self.by_twos {
                true => self.encrypt_by_twos(line, nonce, frame, blocks),
                false => self.encrypt_by_ones(line, nonce, frame, blocks),
            }
        }
    }

    #[inline(always)]
    pub fn decrypt(
        &self,
        line: LineNumber,
        nonce: u64,
        blocks: &[Block],
        frame: Frame,
    ) -> Result<(), ForeignWord> {
        // SAFETY: `self` exists, so the host has the features.
        unsafe {
            match self.by_twos {
                true => self.decrypt_by_twos(line, nonce, blocks, frame),
                false => self.decrypt_by_ones(line, nonce, blocks, frame),
            }
        }
    }
}

/// Compiles the generic methods for one kind of register, of which `$count` hold a chunk.
macro_rules! instantiate {
    ($encrypt:ident $decrypt:ident $features:literal $register:ty, $count:literal) => {
        impl VectorCodec {
            #[target_feature(enable = $features)]
            fn $encrypt(&self, line: LineNumber, nonce: u64, frame: Frame, blocks: &mut [Block]) {
                // SAFETY: this function has the register's features.
                unsafe { self.encrypt_in::<$register, $count>(line, nonce, frame, blocks) }
            }

            #[target_feature(enable = $features)]
            fn $decrypt(
                &self,
                line: LineNumber,
                nonce: u64,
                blocks: &[Block],
                frame: Frame,
            ) -> Result<(), ForeignWord> {
                // SAFETY: this function has the register's features.
                unsafe { self.decrypt_in::<$register, $count>(line, nonce, blocks, frame) }
            }
        }
    };
}

instantiate!(encrypt_by_ones decrypt_by_ones "aes,pclmulqdq,sse4.1" __m128i, 4);
instantiate!(encrypt_by_twos decrypt_by_twos "aes,pclmulqdq,avx2,vaes,vpclmulqdq" __m256i, 2);

// Each of these needs the host to have the features of `R`, which is all that makes them unsafe.
#[allow(unsafe_op_in_unsafe_fn)]
impl VectorCodec {
    #[inline(always)]
    unsafe fn encrypt_in<R: Register, const N: usize>(
        &self,
        line: LineNumber,
        nonce: u64,
        mut frame: Frame,
        blocks: &mut [Block],
    ) {
        let (tag, body) = blocks.split_last_mut().expect("a line has a tag");
        let (low, high) = body.split_first_chunk_mut::<CHUNK_BLOCKS>().expect("and low lanes");
        let mut lanes = load::<R, N>(frame.low);
        let Pads { stream, offsets, tag_mask } = self.pads::<R, N>(line, nonce);
        for index in 0..N {
            lanes[index] = lanes[index].add_words(offsets[index]).xor(stream[index]);
        }
        store(lanes, low.as_flattened_mut());
        if !high.is_empty() {
            if line.space().is_keyed() {
                self.set_high_offsets::<R, N>(line, &mut frame);
            }
            self.apply_to_high::<R, N>(line, nonce, frame.high, high.as_flattened_mut());
        }
        *tag = cast(self.hash::<R, N>(lanes, high).xor(tag_mask));
    }

    #[inline(always)]
    unsafe fn decrypt_in<R: Register, const N: usize>(
        &self,
        line: LineNumber,
        nonce: u64,
        blocks: &[Block],
        frame: Frame,
    ) -> Result<(), ForeignWord> {
        let (tag, body) = blocks.split_last().expect("a line has a tag");
        let (low, high) = body.split_first_chunk::<CHUNK_BLOCKS>().expect("and low lanes");
        let Pads { stream: mut lanes, offsets, tag_mask } = self.pads::<R, N>(line, nonce);
        let ciphertext = load::<R, N>(low.as_flattened());
        for index in 0..N {
            lanes[index] = lanes[index].xor(ciphertext[index]).subtract_words(offsets[index]);
        }
        // The caller gives the frame up if the tag is wrong.
        store(lanes, frame.low);
        let difference = self.hash::<R, N>(ciphertext, high).xor(tag_mask).xor(cast(*tag));
        if _mm_testz_si128(difference, difference) == 0 {
            return Err(forged());
        }
        // The high lanes of a keyed line are `F` alone, and the core has no use for them.
        if !high.is_empty() && !line.space().is_keyed() {
            self.apply_to_high::<R, N>(line, nonce, high.as_flattened(), frame.high);
        }
        Ok(())
    }

    /// All the AES that the low lanes need. It goes round by round through all its blocks, since a
    /// host looks too short a way ahead to overlap one chain of ten rounds with the next.
    #[inline(always)]
    unsafe fn pads<R: Register, const N: usize>(&self, line: LineNumber, nonce: u64) -> Pads<R, N> {
        let mut stream = counters(line, nonce, 0);
        let mut tag_mask = [counter_block(line, nonce, 1)];
        let mut offsets = [R::splat(_mm_setzero_si128()); N];
        // The two loops differ only in the offsets, and so neither has a test in it.
        if let Some(keys) = self.offsets.as_ref().filter(|_| line.space().is_keyed()) {
            offsets = counting(_mm_set_epi64x(0, 4 * i64::from(line.get())), _mm_set_epi64x(0, 1));
            each_round!(number => {
                round(&self.lines, number, &mut stream);
                round(keys, number, &mut offsets);
                round(&self.lines, number, &mut tag_mask);
            });
        } else {
            each_round!(number => {
                round(&self.lines, number, &mut stream);
                round(&self.lines, number, &mut tag_mask);
            });
        }
        Pads { stream, offsets, tag_mask: tag_mask[0] }
    }

    #[inline(always)]
    unsafe fn apply_to_high<R: Register, const N: usize>(
        &self,
        line: LineNumber,
        nonce: u64,
        from: &[u8],
        to: &mut [u8],
    ) {
        for (chunk, (from, to)) in
            (1..).zip(from.chunks_exact(LINE_BYTES).zip(to.chunks_exact_mut(LINE_BYTES)))
        {
            let (mut lanes, stream) =
                (load::<R, N>(from), encrypt::<R, N>(&self.lines, counters(line, nonce, chunk)));
            for index in 0..N {
                lanes[index] = lanes[index].xor(stream[index]);
            }
            store(lanes, to);
        }
    }

    /// Gives a keyed frame the high lanes of `F`, each of which takes a block.
    #[inline(always)]
    unsafe fn set_high_offsets<R: Register, const N: usize>(
        &self,
        line: LineNumber,
        frame: &mut Frame,
    ) {
        let Some(keys) = &self.offsets else { return frame.high.fill(0) };
        let mut blocks = [Block::default(); LINE_WORDS];
        for (chunk, blocks) in (0..).zip(blocks.chunks_exact_mut(CHUNK_BLOCKS)) {
            let first = _mm_set_epi64x(1, 16 * i64::from(line.get()) + 4 * chunk);
            store::<R, N>(
                encrypt(keys, counting(first, _mm_set_epi64x(0, 1))),
                blocks.as_flattened_mut(),
            );
        }
        let mut lanes = Frame { low: &mut [0; LINE_BYTES], high: frame.high };
        for (index, block) in blocks.into_iter().enumerate() {
            lanes.set_word(index, Masked::from_bits(u128::from_le_bytes(block)));
        }
    }

    /// GHASH of the line whose ciphertext is `low` and then `high`.
    #[inline(always)]
    unsafe fn hash<R: Register, const N: usize>(&self, low: [R; N], high: &[Block]) -> __m128i {
        let powers = self.powers.as_chunks::<CHUNK_BLOCKS>().0;
        let mut sum = [R::splat(_mm_setzero_si128()); 3];
        accumulate(&mut sum, low, &powers[0]);
        for (chunk, powers) in high.chunks_exact(CHUNK_BLOCKS).zip(&powers[1..]) {
            accumulate::<R, N>(&mut sum, load(chunk.as_flattened()), powers);
        }
        let hash = reduce([sum[0].fold(), sum[1].fold(), sum[2].fold()]).xor(self.length_term);
        hash.reverse_bytes()
    }
}

const _: () = assert!(16 * MAX_BLOCKS == LINE_BYTES + LINE_WORDS * lane_bytes(OffsetBits::B128));

impl Drop for VectorCodec {
    fn drop(&mut self) {
        self.lines.zeroize();
        self.offsets.zeroize();
        self.powers.zeroize();
        self.length_term.zeroize();
    }
}

/// It is a call, so that the verdict is one branch, which a check for constant time can name.
#[cold]
#[inline(never)]
fn forged() -> ForeignWord {
    std::hint::black_box(ForeignWord)
}

/// Of one chunk of a line. GCM counts the message's blocks from 2.
#[inline(always)]
unsafe fn counters<R: Register, const N: usize>(
    line: LineNumber,
    nonce: u64,
    chunk: usize,
) -> [R; N] {
    let first = counter_block(line, nonce, 2 + (chunk * CHUNK_BLOCKS) as u8);
    // SAFETY: the caller's promise that the host has the features of `R`.
    unsafe { counting(first, _mm_set_epi32(1 << 24, 0, 0, 0)) }
}

/// The line's nonce, and then a big-endian count.
#[inline(always)]
fn counter_block(line: LineNumber, nonce: u64, count: u8) -> __m128i {
    cast([nonce, u64::from(line.get()) | u64::from(count) << 56])
}

/// The key expansion of FIPS 197.
#[target_feature(enable = "aes")]
fn expand_key(key: &AesKey) -> Schedule {
    let mut key: __m128i = cast(*key.expose());
    let mut keys = [key; 11];
    let round_constants = [0x01, 0x02, 0x04, 0x08, 0x10, 0x20, 0x40, 0x80, 0x1b, 0x36];
    for (next, constant) in keys[1..].iter_mut().zip(round_constants) {
        let rotated = _mm_shuffle_epi32::<0xff>(_mm_aeskeygenassist_si128::<0>(key));
        key = _mm_xor_si128(key, _mm_slli_si128::<4>(key));
        key = _mm_xor_si128(key, _mm_slli_si128::<8>(key));
        key = _mm_xor_si128(key, _mm_xor_si128(rotated, _mm_set1_epi32(constant)));
        *next = key;
    }
    keys
}
