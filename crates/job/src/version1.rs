//! Reads version 1 of the job and the checkpoint, which had no stream of lengths.

use fxa_cipher::{Ciphertexts, Masking, OffsetBits, Salt};

use crate::checkpoint::MOST_STEPS;
use crate::wire::Reader;
use crate::{Code, Image, JobContents, PerInput, Snapshot};

pub(crate) fn job(reader: &mut Reader) -> Option<JobContents> {
    let [bits, flags @ (0 | 1)] = reader.array()? else { return None };
    let bits = OffsetBits::new(bits.into())?;
    Some(JobContents {
        masking: Masking { bits, insecure_no_offsets: flags == 1 },
        constant_time: false,
        entry: reader.u32()?,
        code: Code::read(reader, bits)?,
        image: Image::read(reader, bits)?,
        input: PerInput([
            reader.ciphertexts(bits)?,
            reader.ciphertexts(bits)?,
            reader.ciphertexts(bits)?,
            Ciphertexts::new(bits),
        ]),
    })
}

pub(crate) fn checkpoint(reader: &mut Reader, bits: OffsetBits) -> Option<Snapshot> {
    Some(Snapshot {
        salt: Salt(reader.array()?),
        pc: reader.u32()?,
        steps: reader.u64().filter(|&steps| steps <= MOST_STEPS)?,
        input_read: PerInput([reader.u64()?, reader.u64()?, reader.u64()?, 0]),
        image: Image::read(reader, bits)?,
        output: reader.ciphertexts(bits)?,
    })
}
