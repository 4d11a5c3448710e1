//! What traces show of the `entry` and `shared` schemes.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use fxa::{Arrays, Compiler, Identity, Input, Options, Program, Source};

/// Enough that independent words are found dependent about once in 2^32 times.
const SEALINGS: u64 = 64;

/// Static objects lie below this, and spills above.
const STATIC_DATA_END: u32 = 0xC000_0000;

/// One step of the program's own code.
#[derive(Debug)]
struct Step {
    line: u32,
    pc: u32,
    mnemonic: &'static str,
    address: Option<u32>,
    /// The first word that it wrote.
    word: Option<u32>,
}

impl Step {
    fn static_address(&self) -> Option<u32> {
        self.address.filter(|&address| address < STATIC_DATA_END)
    }
}

struct Experiment {
    program: Program,
    text: String,
}

impl Experiment {
    /// `statements` follow the reading of the digits `i` and `j`, and of `zero`, which is 0.
    fn new(scheme: Arrays, declaration: &str, statements: &str) -> Self {
        let text = format!(
            "#include <stdio.h>\n{declaration}\nint main(void) {{
                int i = getchar() - '0', j = getchar() - '0', zero = getchar() - '0';
                {statements}\n}}"
        );
        let source = Source::text("storm.c", text.as_str());
        let build = Compiler::new().arrays(scheme).build(&[source]).unwrap();
        assert!(build.warnings.is_empty());
        assert!(matches!(&build.memory[..], [object] if object.scheme == scheme));
        Self { program: build.program, text }
    }

    fn trace(&self, seed: u64, [i, j]: [u8; 2]) -> Vec<Step> {
        let input = Input::new().stdin([b'0' + i, b'0' + j, b'0']).insecure_seed(seed);
        let (job, secret) =
            fxa::seal(&self.program, &input, &Identity::generate().public_key()).unwrap();
        let mut steps = Vec::new();
        fxa::trace(&job, &secret, &Options::default(), |step| {
            steps.push(Step {
                line: step.source_line().filter(|at| at.file == "storm.c").map_or(0, |at| at.line),
                pc: step.pc(),
                mnemonic: step.mnemonic(),
                address: step.address(),
                word: step.writes().next().map(|write| write.value() as u32),
            });
            ControlFlow::Continue(())
        })
        .unwrap();
        steps
    }

    fn steps_of(&self, statement: &str, seed: u64, indices: [u8; 2]) -> Vec<Step> {
        let line = self.text.lines().position(|line| line.contains(statement)).unwrap() as u32 + 1;
        let mut steps = self.trace(seed, indices);
        steps.retain(|step| step.line == line);
        assert!(!steps.iter().any(|step| step.mnemonic.ends_with('k')), "a keyed access");
        steps
    }

    /// The words that `statement` leaves in memory, by address. All are nominally zero, so each is
    /// its own offset.
    fn offsets(&self, statement: &str, seed: u64) -> BTreeMap<u32, u32> {
        let steps = self.steps_of(statement, seed, [1, 0]);
        let stores = steps.iter().filter(|step| step.mnemonic == "sw");
        stores.filter_map(|step| step.static_address().zip(step.word)).collect()
    }

    /// The words that `statement` rewrites, counted from the first.
    fn rewritten(&self, statement: &str) -> Vec<u32> {
        let addresses: Vec<_> = self.offsets(statement, 0).into_keys().collect();
        addresses.iter().map(|address| (address - addresses[0]) / 4).collect()
    }

    /// How many of the offsets that `statements` leave are independent: the rank of their low bits.
    fn independent_offsets(&self, statements: &[&str]) -> usize {
        let mut basis: Vec<u64> = Vec::new();
        for seed in 0..SEALINGS {
            let offsets = statements.iter().flat_map(|text| self.offsets(text, seed).into_values());
            let bits = offsets.fold(0, |bits, offset| bits << 1 | u64::from(offset & 1));
            let rest = basis.iter().fold(bits, |rest, &vector| rest.min(rest ^ vector));
            basis.extend((rest != 0).then_some(rest));
        }
        basis.len()
    }

    /// What the operator sees of a whole run, but for the ciphertexts.
    fn shape(&self, indices: [u8; 2]) -> Vec<(u32, Option<u32>)> {
        self.trace(7, indices).iter().map(|step| (step.pc, step.address)).collect()
    }
}

const TWO_WRITES: &str = "a[i] = zero;\n a[j] = zero;\n return a[i];";

#[test]
fn under_entry_a_write_gives_every_entry_a_new_independent_offset() {
    let array = Experiment::new(Arrays::Entry, "int a[8];", TWO_WRITES);
    assert_eq!(array.rewritten("a[i] ="), [0, 1, 2, 3, 4, 5, 6, 7]);
    assert_eq!(array.independent_offsets(&["a[i] ="]), 8);
    assert_eq!(array.independent_offsets(&["a[i] =", "a[j] ="]), 16);
}

#[test]
fn under_shared_a_write_gives_every_entry_one_new_offset() {
    let array = Experiment::new(Arrays::Shared, "int a[8];", TWO_WRITES);
    let offsets: Vec<_> = array.offsets("a[i] =", 0).into_values().collect();
    assert_eq!(offsets, [offsets[0]; 8]);
    assert_eq!(array.independent_offsets(&["a[i] =", "a[j] ="]), 2);
}

#[test]
fn a_write_in_a_loop_changes_the_offsets_at_every_turn() {
    for body in ["a[i] = zero;", "if (j != 2)\n a[i] = zero;\n"] {
        let statements = format!("for (j += 4; j > 0; j--) {{\n{body}\n}} return a[j];");
        let array = Experiment::new(Arrays::Entry, "int a[8];", &statements);
        let steps = array.steps_of("a[i] =", 0, [1, 0]);
        let storm: Vec<_> = steps.windows(3).filter(|three| three[1].mnemonic == "sel").collect();
        assert!(storm.len() >= 3 * 8);
        assert!(storm.iter().all(|three| three[0].word != three[2].word));
    }
}

#[test]
fn under_shared_a_read_is_one_load_and_one_add() {
    let steps =
        Experiment::new(Arrays::Shared, "int a[8];", TWO_WRITES).steps_of("return", 0, [1, 0]);
    let accesses: Vec<_> =
        steps.iter().enumerate().filter(|(_, step)| step.static_address().is_some()).collect();
    let [(load, _)] = accesses[..] else { panic!("{steps:?}") };
    assert_eq!([steps[load].mnemonic, steps[load + 1].mnemonic], ["lw", "add"]);
}

#[test]
fn a_write_to_a_field_storms_only_its_stripe() {
    let declaration = "struct { int x; struct { int y, z[2]; } inner[2]; } r[2];";
    let statements = "r[i].x = zero;
                      r[i].inner[j].y = zero;
                      r[j].inner[i].z[j] = zero;
                      return r[i].x;";
    for (scheme, independent) in [(Arrays::Entry, 2 + 4 + 8), (Arrays::Shared, 3)] {
        let records = Experiment::new(scheme, declaration, statements);
        assert_eq!(records.rewritten(".x ="), [0, 7]);
        assert_eq!(records.rewritten(".y ="), [0, 3, 7, 10]);
        assert_eq!(records.rewritten("].z["), [0, 1, 3, 4, 7, 8, 10, 11]);
        assert_eq!(records.independent_offsets(&[".x =", ".y =", "].z["]), independent);
    }
}

#[test]
fn the_papers_union_has_four_offsets_under_entry_and_one_under_shared() {
    let declaration = "union { struct { int a; float b[2]; } s; double c[2]; } u;";
    let statements = "u.c[i] = zero;\n u.s.b[j] = zero;\n return u.s.a;";
    for (scheme, offsets, words_of_b) in [(Arrays::Entry, 4, 2), (Arrays::Shared, 1, 4)] {
        let union = Experiment::new(scheme, declaration, statements);
        assert_eq!(union.rewritten("u.c[i]"), [0, 1, 2, 3]);
        assert_eq!(union.independent_offsets(&["u.c[i]"]), offsets);
        assert_eq!(union.rewritten("u.s.b[j]").len(), words_of_b);
    }
}

#[test]
fn under_entry_no_branch_or_address_shows_the_index() {
    for element in ["char", "int", "long long"] {
        let declaration = format!("{element} a[8];");
        let shapes = |scheme| {
            let array = Experiment::new(scheme, &declaration, "a[i] = i;\n return a[j];");
            let shapes: Vec<_> = (0..8).map(|i| array.shape([i, 7 - i])).collect();
            shapes.chunk_by(PartialEq::eq).count()
        };
        assert_eq!(shapes(Arrays::Entry), 1, "{element}");
        assert!(shapes(Arrays::Keyed) > 1 && shapes(Arrays::Shared) > 1, "{element}");
    }
}

#[test]
fn under_shared_a_write_does_not_show_its_index() {
    let array = Experiment::new(Arrays::Shared, "int a[8];", "a[i] = i;\n return a[j];");
    assert!((1..8).all(|i| array.shape([i, 3]) == array.shape([0, 3])));
}
