//! For each opcode, a job that runs it for ever on secret operands, a few times to a *sample*.
//!
//! A generator in the job picks the class of each sample: random operands, or one of eight fixed
//! pairs. It does so with selects, so every sample takes the same steps at the same addresses. The
//! same generator here tells which class each was.

use std::fmt::Write;

use fxa_isa::{Op, Scalar, Width};
use fxa_program::{Program, Segment};

use crate::support::{program, with_constant_time};

/// How often a sample runs the opcode.
const REPEATS: usize = 8;

/// Classes below this have fixed operands. As many more have random ones.
pub const FIXED_CLASSES: usize = 8;

const MULTIPLIER: u64 = 0x5851_f42d_4c95_7f2d;
const SEED: u64 = 0x9e37_79b9_7f4a_7c15;

/// The seed, a zero, and then the fixed operands.
const SECRETS: u32 = 0x10000;
const SCRATCH: u32 = 0x20000;

pub struct Case {
    pub op: Op,
    pub program: Program,
    /// The steps before the first sample, and those in each.
    pub set_up_steps: u64,
    pub sample_steps: u64,
}

/// Operands that hosts are known to treat specially.
fn fixed_operands(scalar: Scalar) -> [[u64; 2]; FIXED_CLASSES] {
    let reals = |tiny: f64, least: f64, most: f64| {
        let (nan, infinity) = (f64::NAN, f64::INFINITY);
        [
            [0., 0.],
            [1., 1.],
            [-1., 2.],
            [tiny, 0.3],
            [least, 0.3],
            [most, tiny],
            [infinity; 2],
            [nan, 1.],
        ]
    };
    let (ones, sign) = (scalar.width().mask(), scalar.width().mask() / 2 + 1);
    match scalar {
        Scalar::F32 => reals(1e-42, f32::MIN_POSITIVE.into(), f32::MAX.into())
            .map(|pair| pair.map(|real| (real as f32).to_bits().into())),
        Scalar::F64 => {
            reals(1e-315, f64::MIN_POSITIVE, f64::MAX).map(|pair| pair.map(f64::to_bits))
        }
        _ => [
            [0, 0],
            [1, 1],
            [ones, ones],
            [sign, ones],
            [sign - 1, 1],
            [ones, 3],
            [7, 0],
            [0, sign - 1],
        ],
    }
}

/// Runs `op` on `d0`, `d1` and `d6`, into `d4`. There is none if the checker lets oblivious code
/// give it no secret: branches and jumps take only public operands.
fn use_of(op: Op) -> Option<String> {
    let name = op.mnemonic();
    // Each of these touches a line of its own, so a small cache misses. Keyed ones cross lines too.
    let through_memory = |store: Op, load: Op, skew| {
        let (store, load, at) = (store.mnemonic(), load.mnemonic(), SCRATCH + skew);
        format!("add a2 zer zer +7\n sll a2 a1 a2\n {store} a2 d0 +{at}\n {load} d4 a2 +{at}")
    };
    Some(match op {
        Op::Compute(_) | Op::Move(_) | Op::AddHalves => {
            format!("{name} d4 {}", ["d0", "d1", "d6"][..op.layout().operands.len()].join(" "))
        }
        Op::Load(width) | Op::Store(width) => through_memory(Op::Store(width), Op::Load(width), 0),
        Op::LoadKeyed(space, kind) => through_memory(Op::StoreKeyed(space, kind.size()), op, 63),
        Op::StoreKeyed(space, size) => through_memory(op, Op::LoadKeyed(space, size.unsigned()), 0),
        Op::In => "in d4 0".into(),
        Op::Out => "out d0 1".into(),
        _ => return None,
    })
}

impl Case {
    /// Those of the opcodes named, or else of all.
    pub fn all(is_constant_time: bool, names: &[&str]) -> impl Iterator<Item = Self> {
        let named = Op::ALL.iter().filter(|op| names.is_empty() || names.contains(&op.mnemonic()));
        named.filter_map(move |&op| Self::new(op, is_constant_time))
    }

    fn new(op: Op, is_constant_time: bool) -> Option<Self> {
        // `d6` is the generator, `d2` and `d3` the fixed operands, `t0` the mask of the random bits
        // and `t2` a zero. The jumps keep short what an engine must step through as it nears a stop.
        let set_up = format!(
            "llk d6 a0 +{SECRETS}\n llk t2 a0 +{}\n addil d5 zer +{MULTIPLIER}\n swk a0 a0 +{SCRATCH}\n",
            SECRETS + 8
        );
        let mut choose = "mull d6 d6 d5\n add t6 zer zer +28\n srl t6 d6h t6
            addil t0 zer -1\n movl d2 t2\n movl d3 t2\n"
            .to_owned();
        for class in 0..FIXED_CLASSES as u32 {
            let at = SECRETS + 16 + 16 * class;
            writeln!(choose, "add t7 zer zer +{class}\n seq t7 t7 t6\n sell t0 t7 t2 t0").unwrap();
            writeln!(
                choose,
                "llk t4 a0 +{at}\n sell d2 t7 t4 d2\n llk t4 a0 +{}\n sell d3 t7 t4 d3\n b 0",
                at + 8
            )
            .unwrap();
        }
        choose += &format!("add a1 zer zer +{REPEATS}\n");
        // Each use waits for the one before, through the zero, so that its latency shows.
        let repeated = format!(
            "mull d6 d6 d5\n revl d0 d6\n xorl d0 d0 d6\n mull d1 d0 d5\n andl d0 d0 t0\n andl d1 d1 t0
            orl d0 d0 d2\n orl d1 d1 d3\n b 0\n andl d4 d4 t2\n orl d0 d0 d4\n {}
            add a1 a1 zer -1\n bne a1 zer repeat\n",
            use_of(op)?
        );
        // Translated code leaves its last steps to the interpreter, so they must not be the opcode's.
        let rest = "add a1 zer zer +48\n rest:\n add a1 a1 zer -1\n bne a1 zer rest\n b sample";
        let text = format!("{set_up} sample:\n {choose} repeat:\n {repeated} {rest}");

        let scalar = match op {
            Op::Compute(operation) => operation.operands()[0],
            _ if op.layout().operands.contains(&Width::Pair) => Scalar::U64,
            _ => Scalar::U32,
        };
        let secrets = [SEED, 0].into_iter().chain(fixed_operands(scalar).into_iter().flatten());
        let mut program = with_constant_time(program(&text), is_constant_time);
        program.data =
            vec![Segment { address: SECRETS, bytes: secrets.flat_map(u64::to_le_bytes).collect() }];
        let count = |text: &str| text.lines().count() as u64;
        let sample_steps = count(&choose) + REPEATS as u64 * count(&repeated) + 2 * 48 + 2;
        Some(Self { op, program, set_up_steps: count(&set_up), sample_steps })
    }

    /// A cache in which the accesses of a load or a store all miss.
    pub fn cache_bytes(&self) -> u64 {
        let is_access =
            matches!(self.op, Op::Load(_) | Op::Store(_) | Op::LoadKeyed(..) | Op::StoreKeyed(..));
        if is_access { 256 } else { 256 << 10 }
    }

    /// What so many samples read.
    pub fn input(&self, samples: usize) -> Vec<u8> {
        let bytes = |state: u64| match class(state) {
            fixed @ ..FIXED_CLASSES => [[0, 0xff, 0x80, b'\n'][fixed % 4]; REPEATS],
            _ => state.wrapping_mul(SEED).to_le_bytes(),
        };
        states().take(if self.op == Op::In { samples } else { 0 }).flat_map(bytes).collect()
    }
}

/// The generator as each sample draws its class.
fn states() -> impl Iterator<Item = u64> {
    let stride = MULTIPLIER.wrapping_pow(1 + REPEATS as u32);
    std::iter::successors(Some(SEED.wrapping_mul(MULTIPLIER)), move |state| {
        Some(state.wrapping_mul(stride))
    })
}

fn class(state: u64) -> usize {
    (state >> 60) as usize
}

/// The class of each sample.
pub fn classes() -> impl Iterator<Item = usize> {
    states().map(class)
}
