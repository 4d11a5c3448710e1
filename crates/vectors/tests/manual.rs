//! The vectors agree with the manual, read here as a hardware builder would: with AES and arithmetic.

use aes::Aes128;
use aes::cipher::{BlockCipherDecrypt, KeyInit};
use fxa_vectors::{Op, Vector, vectors};

fn some(mnemonic: &str) -> Vec<Vector> {
    vectors(Op::named(mnemonic).unwrap(), 0).take(160).collect()
}

/// The word in the register that is field `index` of the text.
fn read(vector: &Vector, index: usize) -> u32 {
    vector.before.registers[vector.text.split(' ').nth(index).unwrap()]
}

fn written(vector: &Vector) -> u32 {
    vector.after.registers[vector.text.split(' ').nth(1).unwrap()]
}

#[test]
fn the_code_of_every_opcode_decrypts_to_its_constants() {
    for (op, vector) in Op::ALL.iter().flat_map(|&op| vectors(op, 1).take(3).map(move |v| (op, v)))
    {
        let key = u128::from_str_radix(&vector.key, 16).unwrap().to_be_bytes();
        let (main, prefixes) = vector.code.split_last().unwrap();
        assert_eq!((main >> 23, prefixes.len()), (op.code().into(), 5 * vector.constants.len()));
        for ((position, pieces), &constant) in (0..).zip(prefixes.chunks(5)).zip(&vector.constants)
        {
            let sealed =
                pieces.iter().rfold(0, |sum, piece| sum << 30 | u128::from(piece << 2 >> 2));
            let mut block = sealed.to_le_bytes().into();
            Aes128::new(&key.into()).decrypt_block(&mut block);
            let diddle = u128::from(position == 0 && vector.diddle == Some(true));
            let place = position << 40 | u128::from(op.code()) << 32 | u128::from(vector.pc);
            let padding = 1 << 60 | diddle << 48 | place;
            assert_eq!(u128::from_le_bytes(block.into()), padding << 64 | u128::from(constant));
        }
        assert_eq!(vector.exit.is_some(), op == Op::Exit);
    }
}

#[test]
fn arithmetic_has_the_general_form_and_meets_its_edges() {
    let mut operands = Vec::new();
    for vector in some("div") {
        let [k0, k1, k2] = vector.constants[..] else { panic!() };
        let [a, b] = [(2, k1), (3, k2)].map(|(at, k)| read(&vector, at).wrapping_sub(k) as i32);
        let quotient = if b == 0 { -1 } else { a.wrapping_div(b) };
        assert_eq!(written(&vector), (quotient as u32).wrapping_add(k0));
        operands.push((a, b));
    }
    assert!(operands.contains(&(i32::MIN, -1)) && operands.contains(&(1, 0)));
}

#[test]
fn a_branch_goes_by_its_test_and_its_diddle_bit_near_and_far() {
    let all = some("bltu");
    for vector in &all {
        let [a, b] = [0, 1].map(|at| read(vector, at + 1).wrapping_sub(vector.constants[at]));
        let distance: i32 = vector.text.split(' ').nth(3).unwrap().parse().unwrap();
        let distance = if (a < b) != vector.diddle.unwrap() { distance } else { 0 };
        assert_eq!(vector.next_pc, (vector.pc + 1).checked_add_signed(distance));
    }
    assert!(all.iter().any(|vector| vector.code.iter().any(|word| word >> 30 == 0b10)));
}

#[test]
fn a_keyed_load_takes_off_the_offset_of_each_word_that_it_touches() {
    for vector in some("lwk").into_iter().chain(some("lwp")) {
        let memory = &vector.before.memory;
        let nominal = memory.iter().map(|word| word.word.wrapping_sub(word.offset.unwrap()));
        let bytes: Vec<_> = nominal.flat_map(u32::to_le_bytes).collect();
        let start = read(&vector, 2).wrapping_add(vector.constants[1]) - memory[0].address;
        let value = u32::from_le_bytes(*bytes[start as usize..].first_chunk().unwrap());
        assert_eq!(written(&vector), value.wrapping_add(vector.constants[0]));
    }
}

#[test]
fn a_block_moves_between_a_stream_and_the_nominal_bytes_of_memory() {
    for (vector, is_read) in [("read", true), ("write", false)]
        .into_iter()
        .flat_map(|(name, is_read)| some(name).into_iter().map(move |vector| (vector, is_read)))
    {
        let [address, count] =
            [1, 2].map(|at| read(&vector, at + 1).wrapping_sub(vector.constants[at]));
        let (stream, memory) = match is_read {
            true => (vector.before.stream.as_ref().unwrap(), &vector.after.memory),
            false => (vector.after.stream.as_ref().unwrap(), &vector.before.memory),
        };
        let moved = if is_read { stream.len().min(count as usize) } else { count as usize };
        assert_eq!(written(&vector), (moved as u32).wrapping_add(vector.constants[0]));
        let byte = |address: u32| {
            let word = memory.iter().find(|word| word.address == address & !3).unwrap();
            word.word.wrapping_sub(word.offset.unwrap()).to_le_bytes()[address as usize % 4]
        };
        assert_eq!(Vec::from_iter((address..).take(moved).map(byte)), stream[..moved]);
    }
}

#[test]
fn a_seek_chooses_the_next_byte() {
    for vector in some("seek") {
        let position = read(&vector, 1).wrapping_sub(vector.constants[0]) as usize;
        let (before, after) = (vector.before.stream.unwrap(), vector.after.stream.unwrap());
        assert_eq!(after.first(), before.get(position));
    }
}
