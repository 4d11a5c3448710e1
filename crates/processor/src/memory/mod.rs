//! Memory as instructions see it, and the path of a line between the cache and the memory unit.
//!
//! An engine first asks the [`Cache`], inline. If that fails it calls the loads and stores here,
//! which check the address, split an access that crosses lines, and fetch what is missing.

mod block;
mod cache;
mod codec;
mod forecast;
mod pages;
mod table;
mod unit;
#[cfg(target_arch = "x86_64")]
mod vector;
pub(crate) mod window;

use fxa_cipher::{Ciphertext, ForeignWord, LINE_BYTES, LineNumber, Masked, Salt, Space};
use fxa_isa::{Size, Width, memory_map};
use fxa_job::{Cause, Line, UnlockedJob};

use self::cache::{BUFFER, Frame, Resident, Whereabouts};
pub(crate) use self::cache::{Cache, CacheView, lane_bytes};
use self::codec::{Cipher, Codec, Form};
use self::forecast::Forecast;
use self::table::LineTable;
pub use self::unit::{MemoryUnit, Slot};
use crate::constant_time::Timing;
use crate::machine::Trap;
use crate::{Engine, Options, ProcessorError, Stats};

/// What an eviction will need is fetched from the host's memory this many misses ahead.
const EVICTION_LOOKAHEAD: usize = 4;

pub(crate) struct Memory {
    pub cache: Cache,
    table: LineTable,
    codec: Codec,
    unit: MemoryUnit,
    forecast: Forecast,
    /// While the window is open, the timing of the job that opened it.
    window: Option<Timing>,
    misses: u64,
    /// Also the last nonce given to a line.
    write_backs: u64,
}

// A line is all valid or all invalid, and only valid ones are cached. So a hit needs no check.
const _: () = {
    let (data, stack) = (memory_map::DATA, memory_map::STACK);
    assert!((data.start | data.end | stack.start | stack.end).is_multiple_of(LINE_BYTES as u32));
};

/// Faults unless the whole access is in the data or in the stack.
#[inline]
fn check(address: u32, bytes: u32) -> Result<(), Trap> {
    let inside =
        |region: std::ops::Range<u32>| (region.start..=region.end - bytes).contains(&address);
    if inside(memory_map::DATA) || inside(memory_map::STACK) {
        return Ok(());
    }
    let in_guard = [address, address.wrapping_add(bytes - 1)]
        .iter()
        .any(|byte| memory_map::STACK_GUARD.contains(byte));
    Err(Trap::Fault(if in_guard { Cause::StackOverflow } else { Cause::NullDereference }, address))
}

/// The address of each word of a plain access.
fn plain_words(address: u32, width: Width) -> Result<impl Iterator<Item = u32>, Trap> {
    check(address, width.bytes())?;
    if !address.is_multiple_of(4) {
        return Err(Trap::Fault(Cause::Misaligned, address));
    }
    Ok((address..address + width.bytes()).step_by(4))
}

fn word_index(address: u32) -> usize {
    address as usize % LINE_BYTES / 4
}

impl Memory {
    /// For the run that has this fresh `salt`.
    pub fn new(job: &UnlockedJob, salt: &Salt, options: &Options) -> Result<Self, ProcessorError> {
        if options.cache_bytes > Options::MAX_CACHE_BYTES {
            return Err(ProcessorError::CacheTooLarge);
        }
        let bits = job.cipher().masking.bits;
        // The definition has neither a cache nor packed lines, so it checks both.
        let (cache_bytes, form, cipher) = match options.engine {
            Engine::Reference => (0, Form::Words, Cipher::Words(job.key().run_cipher(bits, salt))),
            _ => (options.cache_bytes, Form::Packed, Cipher::Packed(job.key().line_cipher(salt))),
        };
        Ok(Self {
            cache: Cache::new(cache_bytes as usize, bits, options.engine.uses_window())
                .map_err(ProcessorError::Reserve)?,
            table: LineTable::new(options.memory_bytes),
            codec: Codec::new(job.cipher(), cipher, usize::MAX),
            unit: MemoryUnit::new(bits, form),
            forecast: Forecast::default(),
            window: None,
            misses: 0,
            write_backs: 0,
        })
    }

    /// The nominal bytes at any alignment, zero-extended.
    #[inline]
    pub fn load_keyed(&mut self, space: Space, address: u32, size: Size) -> Result<u64, Trap> {
        self.access_keyed(space, address, size, None)
    }

    #[inline]
    pub fn store_keyed(
        &mut self,
        space: Space,
        address: u32,
        size: Size,
        value: u64,
    ) -> Result<(), Trap> {
        self.access_keyed(space, address, size, Some(value)).map(drop)
    }

    /// Returns the bytes that were there, and puts any that are `stored` in their place.
    #[inline(always)]
    fn access_keyed(
        &mut self,
        space: Space,
        address: u32,
        size: Size,
        stored: Option<u64>,
    ) -> Result<u64, Trap> {
        check(address, size.bytes())?;
        let (mut done, mut loaded) = (0, 0);
        while done < size.bytes() {
            let address = address + done;
            let within = address % LINE_BYTES as u32;
            let length = (size.bytes() - done).min(LINE_BYTES as u32 - within);
            // Eight bytes of the line that include this part, and the bits of them that it is.
            let start = within.min(LINE_BYTES as u32 - 8);
            let shift = 8 * (within - start);
            let mask = u64::MAX >> (64 - 8 * length) << shift;
            let line = LineNumber::containing(space, address);
            self.with_line(line, stored.is_some(), |frame| {
                let bytes = frame.low[start as usize..].first_chunk_mut().expect("eight are left");
                let old = u64::from_le_bytes(*bytes);
                loaded |= (old & mask) >> shift << (8 * done);
                if let Some(value) = stored {
                    *bytes = (old & !mask | value >> (8 * done) << shift & mask).to_le_bytes();
                }
            })?;
            done += length;
        }
        Ok(loaded)
    }

    pub fn load_plain(&mut self, address: u32, width: Width) -> Result<[Masked; 2], Trap> {
        let mut words = [Masked::default(); 2];
        for (address, word) in plain_words(address, width)?.zip(&mut words) {
            let line = LineNumber::containing(Space::Plain, address);
            self.with_line(line, false, |frame| *word = frame.word(word_index(address)))?;
        }
        Ok(words)
    }

    pub fn store_plain(
        &mut self,
        address: u32,
        width: Width,
        words: [Masked; 2],
    ) -> Result<(), Trap> {
        for (address, word) in plain_words(address, width)?.zip(words) {
            let line = LineNumber::containing(Space::Plain, address);
            self.with_line(line, true, |mut frame| frame.set_word(word_index(address), word))?;
        }
        Ok(())
    }

    /// Serves a miss: brings in the line of `address`, which is not cached, and returns its new
    /// entry. If it cannot, the load or store will do without the cache, or find the fault.
    #[inline(never)]
    pub fn fill(&mut self, space: Space, address: u32) -> Option<u32> {
        if !self.cache.has_frames() || check(address, 1).is_err() {
            return None;
        }
        let line = LineNumber::containing(space, address);
        self.frame_of(line).ok()?;
        Some(u32::from_ne_bytes(*self.cache.entry(line)))
    }

    #[inline(always)]
    fn with_line(
        &mut self,
        line: LineNumber,
        is_store: bool,
        visit: impl FnOnce(Frame),
    ) -> Result<(), Trap> {
        let frame = self.frame_of(line).map_err(|cause| Trap::Fault(cause, 0))?;
        visit(self.cache.frame(frame));
        if is_store {
            *self.cache.dirty(frame) = 1;
        }
        if frame == BUFFER {
            self.empty(BUFFER);
        }
        Ok(())
    }

    /// The frame that has `line`, once it has been brought in if need be.
    #[inline(always)]
    fn frame_of(&mut self, line: LineNumber) -> Result<usize, Cause> {
        match self.cache.find(line) {
            Whereabouts::Cached { frame } => Ok(frame),
            Whereabouts::Outside(Some(slot)) => self.fetch(line, slot),
            Whereabouts::Outside(None) | Whereabouts::Untouched => self.fetch_blank(line),
        }
    }

    /// Decrypts a line into the oldest frame, which it returns.
    ///
    /// All else is done while the host fetches the ciphertext, and as little as can be comes after
    /// the decryption, so that the host may run ahead to the next miss.
    #[inline(never)]
    fn fetch(&mut self, line: LineNumber, slot: Slot) -> Result<usize, Cause> {
        self.unit.prefetch(slot);
        let nonce = self.table.nonce(slot);
        if !self.forecast.is_spent() {
            self.forecast.pass(line);
            self.prefetch_forecast();
        }
        let frame = self.claim_frame(Resident { line, slot: Some(slot) });
        if self.codec.decrypt(line, nonce, self.unit.blocks(slot), self.cache.frame(frame)).is_err()
        {
            self.empty(frame);
            return Err(Cause::Tampered);
        }
        Ok(frame)
    }

    /// The same for a line that has never been written back.
    #[inline(never)]
    fn fetch_blank(&mut self, line: LineNumber) -> Result<usize, Cause> {
        self.touch(line)?;
        let frame = self.claim_frame(Resident { line, slot: None });
        self.codec.blank(line, self.cache.frame(frame));
        Ok(frame)
    }

    #[inline(always)]
    fn claim_frame(&mut self, resident: Resident) -> usize {
        let frame = self.cache.take_oldest();
        self.evict(frame);
        self.cache.admit(frame, resident);
        self.expect_eviction(EVICTION_LOOKAHEAD);
        self.misses += 1;
        frame
    }

    /// Charges for a line on its first use, and makes sure that writing it back cannot fail.
    /// Returns its slot, if it has one. It must not be cached.
    #[inline]
    fn touch(&mut self, line: LineNumber) -> Result<Option<Slot>, Cause> {
        if let Whereabouts::Outside(slot) = self.cache.find(line) {
            return Ok(slot);
        }
        self.table.touch(line, |lines| self.unit.reserve(lines)).ok_or(Cause::MemoryLimit)?;
        Ok(None)
    }

    #[inline(never)]
    fn empty(&mut self, frame: usize) {
        self.evict(frame);
    }

    #[inline(always)]
    fn evict(&mut self, frame: usize) {
        let Some(mut resident) = self.cache.release(frame) else { return };
        if std::mem::take(self.cache.dirty(frame)) != 0 {
            let (slot, nonce) = self.renew(&mut resident);
            self.codec.encrypt(
                resident.line,
                nonce,
                self.cache.frame(frame),
                self.unit.blocks_mut(slot),
            );
        }
        self.cache.set_outside(resident);
    }

    /// Gives a line its slot and a new nonce, which makes every older copy of it stale.
    #[inline(always)]
    fn renew(&mut self, Resident { line, slot }: &mut Resident) -> (Slot, u64) {
        let slot = *slot.get_or_insert_with(|| self.table.allocate(*line));
        self.write_backs += 1;
        self.table.set_nonce(slot, self.write_backs);
        (slot, self.write_backs)
    }

    /// Writes back and forgets every cached line, oldest first.
    fn write_back_all(&mut self) {
        self.close_window();
        self.cache.oldest_first().for_each(|frame| self.empty(frame));
    }

    /// The memory unit, with every line in it under its encrypted address.
    pub fn flush(&mut self) -> &mut MemoryUnit {
        self.write_back_all();
        let unnamed = self.table.stored().skip(self.unit.addresses.len());
        self.unit.addresses.extend(unnamed.map(|(_, line)| self.codec.encrypt_address(line)));
        &mut self.unit
    }

    /// Puts a line of a job or a checkpoint in memory, before the first step.
    pub fn restore(&mut self, line: LineNumber, words: &Line) -> Result<(), Cause> {
        let mut resident = Resident { line, slot: self.touch(line)? };
        let (slot, nonce) = self.renew(&mut resident);
        self.codec.encrypt_masked(line, nonce, words, self.unit.blocks_mut(slot));
        self.cache.set_outside(resident);
        Ok(())
    }

    /// Checks every line ever written and shows it to `visit`. They come in the order of their
    /// slots, which the operator knows already.
    pub fn save(&mut self, mut visit: impl FnMut(LineNumber, &Line)) -> Result<(), ForeignWord> {
        self.write_back_all();
        for (slot, line) in self.table.stored() {
            visit(
                line,
                &self.codec.decrypt_masked(line, self.table.nonce(slot), self.unit.blocks(slot))?,
            );
        }
        Ok(())
    }

    /// The word that the memory unit has for `address`, and what lies beneath its encryption.
    pub fn stored_word(&self, space: Space, address: u32) -> Option<(Ciphertext, Masked)> {
        let (line, index) = (LineNumber::containing(space, address), word_index(address));
        let slot = self.cache.stored(line)?;
        let words = self.codec.decrypt_words(line, self.table.nonce(slot), self.unit.blocks(slot));
        Some((self.unit.word(slot, index), words.ok()?[index]))
    }

    /// Has the host fetch, in good time, what misses on `lines` will need. Returns how many of them
    /// it would not have fetched by itself.
    pub fn expect_misses(&mut self, lines: impl Iterator<Item = LineNumber>) -> usize {
        let count =
            self.forecast.renew(lines.filter_map(|line| Some((line, self.cache.stored(line)?))));
        self.prefetch_forecast();
        count
    }

    #[inline(always)]
    fn prefetch_forecast(&mut self) {
        for slot in self.forecast.due() {
            self.unit.prefetch(slot);
            self.table.prefetch(slot);
        }
    }

    /// Has the host fetch what the eviction will need that comes so many misses `later`.
    #[inline(always)]
    fn expect_eviction(&mut self, later: usize) {
        if let Some((frame, Resident { line, slot })) = self.cache.evicted(later) {
            self.cache.prefetch(line);
            if let Some(slot) = slot.filter(|_| *self.cache.dirty(frame) != 0) {
                self.unit.prefetch(slot);
                self.table.prefetch(slot);
            }
        }
    }

    #[inline]
    pub fn misses(&self) -> u64 {
        self.misses
    }

    /// How many more lines are sure to be within the memory limit, wherever they lie.
    #[inline]
    pub fn spare_lines(&self) -> u64 {
        self.table.spare_lines()
    }

    pub fn stats(&self) -> Stats {
        Stats {
            instructions: 0,
            cache_misses: self.misses,
            write_backs: self.write_backs,
            aes_blocks: self.codec.aes_blocks,
            memory_bytes: self.table.lines_charged() * LINE_BYTES as u64,
        }
    }
}
