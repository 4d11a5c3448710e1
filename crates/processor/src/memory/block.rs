//! Many bytes of keyed memory at once, a line at a time.

use std::ops::Range;

use fxa_cipher::{LINE_BYTES, LineNumber, Space};

use super::{Memory, check};
use crate::machine::Trap;

impl Memory {
    /// Fills `bytes` with the nominal bytes at `address`.
    pub fn load_block(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), Trap> {
        for (line, within, part) in parts(address, bytes.len())? {
            self.with_line(line, false, |frame| bytes[part].copy_from_slice(&frame.low[within]))?;
        }
        Ok(())
    }

    /// If it meets the memory limit part way, running it again stores the same bytes.
    pub fn store_block(&mut self, address: u32, bytes: &[u8]) -> Result<(), Trap> {
        for (line, within, part) in parts(address, bytes.len())? {
            self.with_line(line, true, |frame| frame.low[within].copy_from_slice(&bytes[part]))?;
        }
        Ok(())
    }
}

/// Each line of a block, with the bytes that they share: as part of the line, and as part of the block.
type Part = (LineNumber, Range<usize>, Range<usize>);

/// An empty block may be at any address.
fn parts(address: u32, length: usize) -> Result<impl Iterator<Item = Part>, Trap> {
    if length > 0 {
        check(address, length as u32)?;
    }
    let mut done = 0;
    Ok(std::iter::from_fn(move || {
        let (start, address) = (done, address + done as u32);
        let within = address as usize % LINE_BYTES;
        done = length.min(start + LINE_BYTES - within);
        let line = LineNumber::containing(Space::Keyed, address);
        (start < done).then_some((line, within..within + done - start, start..done))
    }))
}
