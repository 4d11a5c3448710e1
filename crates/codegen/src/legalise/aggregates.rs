//! Copies and clears, as loads and stores.

use fxa_ir::{Builder, Comparison, Edge, Operand, Operation, Size, Width};

/// Anything longer becomes a loop.
const LONGEST_UNROLLED: u32 = 96;
const BYTES_PER_TURN: u32 = 32;

/// Fills `bytes` at `to` from `from`, or with zeros.
pub fn fill(builder: &mut Builder, to: Operand, from: Option<Operand>, bytes: u32) {
    let looped = if bytes > LONGEST_UNROLLED { bytes - bytes % BYTES_PER_TURN } else { 0 };
    if looped > 0 {
        let [turn, after] = [(); 2].map(|()| builder.function.add_block());
        let done = builder.function.add_parameter(turn, Width::Word).into();
        builder.jump(Edge { to: turn, arguments: vec![Operand::Word(0)] });
        builder.block = turn;
        let mut advance = |start| builder.compute(Operation::Add, &[start, done]);
        let (to, from) = (advance(to), from.map(advance));
        fill_unrolled(builder, to, from, 0..BYTES_PER_TURN);
        let next = builder.displace(done, BYTES_PER_TURN as i32);
        let again = Edge { to: turn, arguments: vec![next] };
        builder.branch(Comparison::Ne, [next, Operand::Word(looped)], again, after);
        builder.block = after;
    }
    fill_unrolled(builder, to, from, looped..bytes);
}

fn fill_unrolled(
    builder: &mut Builder,
    to: Operand,
    from: Option<Operand>,
    mut part: std::ops::Range<u32>,
) {
    for size in [Size::Pair, Size::Word, Size::Half, Size::Byte] {
        while part.end - part.start >= size.bytes() {
            let value = match from {
                Some(from) => {
                    let address = builder.displace(from, part.start as i32);
                    builder.load(size.unsigned(), address)
                }
                None => Operand::constant(size.width(), 0),
            };
            let address = builder.displace(to, part.start as i32);
            builder.store(size, address, value);
            part.start += size.bytes();
        }
    }
}
