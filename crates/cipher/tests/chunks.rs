//! Chunks are as `docs/formats.md` says, read here as a hardware builder would: with AES and GCM.

use aes::Aes128;
use aes::cipher::BlockCipherEncrypt;
use aes_gcm::{AeadInOut, Aes128Gcm, KeyInit};
use fxa_cipher::{CHUNK_BYTES, Frame, JobKey, Masking, OffsetBits};

const JOB_KEY: [u8; 32] = [7; 32];
const STREAM: u8 = 4;

fn key(label: &str) -> [u8; 16] {
    let info = [b"fxa 1 ", label.as_bytes(), b"\0\x89FXAJOB\n\x02\0\0\0", &[STREAM]].concat();
    let mut key = [0; 16];
    hkdf::Hkdf::<sha2::Sha256>::from_prk(&JOB_KEY).unwrap().expand(&info, &mut key).unwrap();
    key
}

fn by_the_manual(bytes: &[u8], number: u64, is_last: bool, bits: OffsetBits) -> Vec<u8> {
    let frame = (bytes.len() as u32 + (u32::from(is_last) << 31)).to_le_bytes();
    let mut words = bytes.to_vec();
    words.resize(bytes.len().div_ceil(4) * bits.get() as usize / 8, 0);
    let aes = Aes128::new(&key("chunk offsets").into());
    for (index, word) in words.as_chunks_mut().0.iter_mut().enumerate() {
        let mut block = ((u128::from(number) << 64) + index as u128 / 4).to_le_bytes().into();
        aes.encrypt_block(&mut block);
        let offset = u32::from_le_bytes(block.as_chunks().0[index % 4]);
        *word = u32::from_le_bytes(*word).wrapping_add(offset).to_le_bytes();
    }
    let nonce = (u128::from(number) << 8 | u128::from(is_last)).to_be_bytes();
    let nonce = *nonce.last_chunk::<12>().unwrap();
    Aes128Gcm::new(&key("chunks").into())
        .encrypt_in_place(&nonce.into(), &frame, &mut words)
        .unwrap();
    [&frame[..], &words].concat()
}

#[test]
fn a_chunk_is_as_the_manual_says_at_any_number_and_opens_only_there() {
    for bits in OffsetBits::ALL {
        let cipher = JobKey::from_bytes(&JOB_KEY)
            .input_cipher(Masking { bits, ..Masking::default() }, STREAM);
        // From 2²⁰ on, a stream is past the 64 GiB that one use of GCM can take.
        let numbers = [0, 1, 1 << 20, u32::MAX.into(), 1 << 32, u64::MAX];
        for (number, length) in numbers.into_iter().zip([0, 1, 255, 4097, 8192, CHUNK_BYTES]) {
            let bytes = Vec::from_iter((0..length).map(|at| (at * at) as u8));
            let (mut file, is_last) = (Vec::new(), length % 2 == 1);
            cipher.encrypt(number, is_last, &mut bytes.clone(), &mut file);
            assert!(file == by_the_manual(&bytes, number, is_last, bits));

            let (&frame, sealed) = file.split_first_chunk().unwrap();
            let open = |number| {
                let mut opened = sealed.to_vec();
                cipher
                    .decrypt(number, Frame::from_bytes(frame).unwrap(), &mut opened)
                    .map(|()| opened)
            };
            assert!(open(number) == Ok(bytes) && open(number ^ 1 << 32).is_err());
        }
    }
}
