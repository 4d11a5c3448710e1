//! What the word format and the keys promise.

use std::collections::HashSet;

use fxa_cipher::*;
use fxa_format::FileKind;

fn key(seed: u64) -> JobKey {
    JobKey::draw(&mut Randomness::insecure_from_seed(seed))
}

fn cipher(seed: u64, bits: OffsetBits) -> JobCipher {
    key(seed).job_cipher(Masking { bits, insecure_no_offsets: false })
}

const WORD: Masked = Masked::from_bits(0x0123_4567_89ab_cdef_fedc_ba98_7654_3210);

/// Paddings that differ in one field, or only in their domain.
fn paddings() -> Vec<Padding> {
    vec![
        Padding::constant(0, 0, 0, false),
        Padding::constant(1, 0, 0, false),
        Padding::constant(0, 1, 0, false),
        Padding::constant(0, 0, 1, false),
        Padding::constant(0, 0, 0, true),
        Padding::saved_register(0),
        Padding::saved_line(LineNumber::default()),
        Padding::register(0),
        Padding::line(0),
        Padding::line(0).along(LINE_WORDS - 1),
        Padding::line(1),
        Padding::ADDRESS,
        Padding::input(0, 0),
        Padding::input(3, 0),
        Padding::input(0, 3),
        Padding::output(0, 0),
        Padding::ending(0, 0),
    ]
}

#[test]
fn a_word_decrypts_only_with_its_own_padding_and_key() {
    for bits in OffsetBits::ALL {
        let (ours, theirs) = (cipher(1, bits).words, cipher(2, bits).words);
        for (index, padding) in paddings().into_iter().enumerate() {
            let word = ours.encrypt(WORD, padding);
            assert_eq!(word.as_bytes().len(), 16 * bits.blocks());
            assert_eq!(ours.decrypt(&word, padding).unwrap().reveal(bits), WORD.reveal(bits));
            assert_eq!(theirs.decrypt(&word, padding), Err(ForeignWord));
            for (other, padding) in paddings().into_iter().enumerate() {
                assert_eq!(ours.decrypt(&word, padding).is_ok(), other == index);
            }
        }
    }
}

#[test]
fn every_flipped_bit_is_caught() {
    for bits in OffsetBits::ALL {
        let cipher = cipher(1, bits).words;
        for bit in 0..128 * bits.blocks() {
            let mut word = cipher.encrypt(WORD, Padding::register(7));
            word.as_bytes_mut()[bit / 8] ^= 1 << (bit % 8);
            assert_eq!(cipher.decrypt(&word, Padding::register(7)), Err(ForeignWord));
        }
    }
}

#[test]
fn equal_words_share_no_block_in_one_run_or_two() {
    for bits in OffsetBits::ALL {
        let mut seen = HashSet::new();
        for _ in 0..2 {
            let run = key(1).run_cipher(bits, &Salt::fresh());
            for nonce in 0..100 {
                let word = run.encrypt(WORD, Padding::register(nonce));
                assert!(word.blocks().iter().all(|&block| seen.insert(block)));
            }
        }
    }
}

#[test]
fn a_line_is_its_words_and_they_cannot_trade_places() {
    for bits in OffsetBits::ALL {
        let cipher = cipher(1, bits).words;
        let words = std::array::from_fn(|index| Masked::default().plus(index as u32));
        let mut blocks = vec![[0; 16]; LINE_WORDS * bits.blocks()];
        cipher.encrypt_line(&words, Padding::line(5), &mut blocks);
        let last = cipher.encrypt(words[15], Padding::line(5).along(15));
        assert!(blocks.ends_with(last.blocks()));
        assert_eq!(cipher.decrypt_line(&blocks, Padding::line(5)), Ok(words));
        assert_eq!(cipher.decrypt_line(&blocks, Padding::line(4)), Err(ForeignWord));
        blocks.rotate_left(bits.blocks());
        assert_eq!(cipher.decrypt_line(&blocks, Padding::line(5)), Err(ForeignWord));
    }
}

#[test]
fn keyed_offsets_differ_by_place_and_job_unless_turned_off() {
    let offsets = |seed, insecure_no_offsets| {
        let masking = Masking { bits: OffsetBits::B128, insecure_no_offsets };
        let offsets = key(seed).job_cipher(masking).offsets;
        let lines = [(Space::Keyed, 0), (Space::Keyed, 64), (Space::Plain, 0), (Space::Public, 0)];
        (lines.into_iter())
            .flat_map(|(space, address)| offsets.memory(LineNumber::containing(space, address)))
            .chain(paddings().into_iter().map(|padding| offsets.stream(padding)))
            .chain([offsets.address_shift()])
            .map(|offset| offset.mask(0).reveal(OffsetBits::B128))
            .collect::<Vec<_>>()
    };
    let all = [offsets(1, false), offsets(2, false)].concat();
    for shift in [0, 32, 64, 96] {
        let parts: HashSet<_> = all.iter().map(|offset| (offset >> shift) as u32).collect();
        assert_eq!(parts.len(), all.len());
    }
    assert!(offsets(1, true).iter().all(|&offset| offset == 0));
}

#[test]
fn only_the_right_identity_unwraps_a_job_key() {
    let identity = Identity::generate();
    let public = PublicKey::from_file(&identity.public_key().to_file()).unwrap();
    let wrapped = public.wrap_key(&key(1), &mut Randomness::fresh());
    let reread = Identity::from_file(&identity.to_file()).unwrap();
    assert_eq!(reread.unwrap_key(&wrapped).unwrap().expose(), key(1).expose());
    assert!(Identity::generate().unwrap_key(&wrapped).is_err());
}

#[test]
fn a_public_key_of_low_order_is_refused() {
    assert!(PublicKey::from_file(&FileKind::PublicKey.wrap(&[0; 32])).is_err());
}

#[test]
fn secrets_do_not_print() {
    let printed = format!("{:?} {:?} {WORD:?}", key(1), Identity::generate());
    assert_eq!(printed, "JobKey(..) Identity(..) Masked(..)");
}
