//! The opcode tables of `docs/isa.md` are those of the code. `UPDATE_DOCS=1` rewrites them.

use std::fmt::Write;
use std::{env, fs};

use fxa_isa::{Half, Immediate, KeyedSpace, Op, Operation, Role, Scalar, Width};

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/isa.md");
const MARK: &str =
    "<!-- The rest is generated: UPDATE_DOCS=1 cargo test -p fxa-isa --test manual -->\n";

fn section(op: Op) -> &'static str {
    let is_any = |operation: Operation, test: fn(&Scalar) -> bool| {
        operation.operands().iter().chain([&operation.result()]).any(test)
    };
    match op {
        Op::Compute(Operation::Set(_)) => "Compare and set",
        Op::Branch(_) => "Branches",
        Op::Compute(operation) if is_any(operation, |s| s.is_float()) => "Floating point",
        Op::Compute(operation) if is_any(operation, |s| s.width() == Width::Pair) => {
            "64-bit integers"
        }
        Op::Compute(_) => "32-bit integers",
        Op::LoadKeyed(KeyedSpace::Public, _) | Op::StoreKeyed(KeyedSpace::Public, _) => {
            "Public memory"
        }
        Op::Load(_) | Op::Store(_) | Op::LoadKeyed(..) | Op::StoreKeyed(..) => "Memory",
        Op::Read | Op::Write | Op::Seek => "Blocks of input and output",
        _ => "Copies, control, input and output",
    }
}

fn assembly(op: Op) -> String {
    let layout = op.layout();
    let register =
        |number, width| format!("{}{number}", if width == Width::Pair { 'R' } else { 'r' });
    let constant = |number, half| format!("k{number}{}", if half == Half::High { "h" } else { "" });
    let mut fields = vec![op.mnemonic().to_owned()];
    fields.extend(layout.result.filter(|_| layout.names_result()).map(|width| register(0, width)));
    fields.extend((1..).zip(&layout.operands).map(|(number, &width)| register(number, width)));
    fields.extend((layout.immediate != Immediate::None).then(|| "i".to_owned()));
    fields.extend(layout.constants.iter().map(|role| match *role {
        Role::Result(half) | Role::Addend(half) => constant(0, half),
        Role::Difference => constant(0, Half::Low),
        Role::Operand(index, half) => constant(index + 1, half),
        Role::Address => constant(1, Half::Low),
    }));
    fields.join(" ")
}

fn meaning(op: Op) -> String {
    let names = |scalars: &[Scalar]| {
        Vec::from_iter(scalars.iter().map(|scalar| format!("{scalar:?}").to_lowercase())).join(", ")
    };
    let types = match op {
        Op::Compute(Operation::Set(comparison)) | Op::Branch(comparison) => {
            names(&[comparison.scalar()])
        }
        Op::Compute(operation) => {
            format!("{} → {}", names(operation.operands()), names(&[operation.result()]))
        }
        _ => return op.about().to_owned(),
    };
    format!("{types} | {}", op.about())
}

fn tables() -> String {
    let mut text = String::new();
    let mut opcodes = Op::ALL.to_vec();
    opcodes.sort_by_key(|op| op.code());
    for rows in opcodes.chunk_by(|&a, &b| section(a) == section(b)) {
        let heading = match rows[0] {
            Op::Compute(_) | Op::Branch(_) => "| Types | Nominal result |\n|---|---|---|---|",
            _ => "| Effect |\n|---|---|---|",
        };
        writeln!(text, "\n### {}\n\n| Opcode | Fields {heading}", section(rows[0])).unwrap();
        for &op in rows {
            writeln!(text, "| `{:02x}` | `{}` | {} |", op.code(), assembly(op), meaning(op))
                .unwrap();
        }
    }
    text
}

#[test]
fn the_manual_is_current() {
    let page = fs::read_to_string(PAGE).unwrap();
    let (prose, generated) = page.split_once(MARK).unwrap();
    if env::var_os("UPDATE_DOCS").is_some() {
        fs::write(PAGE, format!("{prose}{MARK}{}", tables())).unwrap();
    } else {
        assert!(generated == tables(), "docs/isa.md is out of date. {MARK}");
    }
}
