//! The machine IR as text, for `-Zprint-after`. It does not read back.

use std::fmt::{self, Display, Formatter, from_fn};

use cranelift_entity::PrimaryMap;
use fxa_ir::{Module, Symbol};
use fxa_isa::Width;
use fxa_program::Form;

use crate::cells::Sweep;
use crate::emit::{EmittedBlock, Exit};
use crate::machine::{Block, Callee, End, Fixed, Function, Kind, Simple, Source, Virtual};
use crate::plan::Plan;
use crate::variables::Offsets;

/// A function on virtual registers. Once there is a plan, each register that is written is followed
/// by its offsets, as in `v3{o41}`.
pub struct Listing<'a> {
    pub module: &'a Module,
    pub function: &'a Function,
    pub plan: Option<&'a Plan>,
}

fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(", ")
}

fn fixed(values: &[Fixed]) -> String {
    list(values.iter().map(|(value, register)| format!("{value} in {register}")))
}

impl Display for Listing<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Function { symbol, keyed_bytes, plain_bytes, .. } = *self.function;
        writeln!(
            f,
            "{}: frame of {keyed_bytes} keyed and {plain_bytes} plain bytes",
            self.name(symbol)
        )?;
        for (block, data) in &self.function.blocks {
            match &data.parameters[..] {
                [] => writeln!(f, "{block}:"),
                all => writeln!(f, "{block}({}):", list(all.iter().map(|&it| self.written(it)))),
            }?;
            for inst in &data.insts {
                let mut results = Vec::new();
                inst.kind.for_each_write(|result| results.push(self.written(result)));
                let assignment = if results.is_empty() { "" } else { " = " };
                writeln!(
                    f,
                    "  {}{assignment}{}",
                    list(results),
                    from_fn(|f| self.inst(f, &inst.kind))
                )?;
            }
            let next = list(&data.successors);
            match &data.end {
                End::Jump(arguments) if arguments.is_empty() => writeln!(f, "  jump {next}"),
                End::Jump(arguments) => writeln!(f, "  jump {next}({})", list(arguments)),
                End::Branch(test) => writeln!(f, "  {}, {next}", from_fn(|f| self.simple(f, test))),
                End::Table { index, entries } => {
                    let entries = entries.iter().map(|&entry| data.successors[entry as usize]);
                    writeln!(f, "  table {index}, {}", list(entries))
                }
                End::Return { address, stack, results } => {
                    let stack =
                        stack.map(|stack| format!(" with stack {stack}")).unwrap_or_default();
                    writeln!(f, "  return ({}) to {address}{stack}", fixed(results))
                }
                End::Exit(status) => writeln!(f, "  exit {status}"),
            }?;
        }
        Ok(())
    }
}

impl Listing<'_> {
    fn name(&self, symbol: Symbol) -> String {
        format!("@{}", self.module.symbols[symbol].name)
    }

    fn written(&self, register: Virtual) -> String {
        match self.plan.map(|plan| plan.of(register)) {
            Some(Offsets::Word(offset)) => format!("{register}{{{}}}", Form::from(offset)),
            Some(Offsets::Pair(low, high)) => {
                format!("{register}{{{} {}}}", Form::from(low), Form::from(high))
            }
            None if self.function.widths[register] == Width::Pair => format!("{register}: pair"),
            None => register.to_string(),
        }
    }

    fn inst(&self, f: &mut Formatter<'_>, kind: &Kind) -> fmt::Result {
        match kind {
            Kind::Parameters(received) => {
                write!(f, "parameters in {}", list(received.iter().map(|fixed| fixed.1)))
            }
            Kind::Simple(simple) => self.simple(f, simple),
            Kind::Call { callee, arguments, .. } => match *callee {
                Callee::Direct(symbol) => {
                    write!(f, "call {}({})", self.name(symbol), fixed(arguments))
                }
                Callee::Indirect(target) => write!(f, "call {target}({})", fixed(arguments)),
            },
            Kind::Storm { storm, address, value, .. } => {
                write!(f, "storm {}({})", self.name(*storm), list(address.iter().chain(value)))
            }
            Kind::Sweep(sweep) => {
                let Sweep { words, address, value, .. } = &**sweep;
                write!(f, "sweep({})", list(address.iter().chain(value)))?;
                words.iter().try_for_each(|word| {
                    let [old, new] = [word.old, word.new].map(Form::from);
                    let mark = if word.candidate { " candidate" } else { "" };
                    write!(f, "\n    {:#x}: {old} -> {new}{mark}", word.address)
                })
            }
        }
    }

    fn simple(&self, f: &mut Formatter<'_>, simple: &Simple) -> fmt::Result {
        let Simple { op, sources, nominal, function, immediate, reveals, result: _ } = *simple;
        let sources = sources.iter().take(op.layout().operands.len()).map(|source| match source {
            Source::Zero => "zer".to_owned(),
            Source::Stack => "sp".to_owned(),
            Source::Register(register) => register.to_string(),
        });
        let number = u32::try_from(nominal).map_or(nominal as i64, |word| (word as i32).into());
        let fields = sources
            .chain(function.map(|function| self.name(function)))
            .chain((nominal != 0).then(|| format!("{number:+}")))
            .chain((immediate != 0).then(|| format!("#{immediate}")))
            .chain(reveals.then(|| "revealed".to_owned()));
        f.write_str(format!("{} {}", op.mnemonic(), list(fields)).trim_end())
    }
}

/// A function with its registers allocated and its constants worked out, before it is laid out.
pub fn emitted(blocks: &PrimaryMap<Block, EmittedBlock>) -> impl Display {
    from_fn(move |f| {
        blocks.iter().try_for_each(|(block, EmittedBlock { body, exit, .. })| {
            writeln!(f, "{block}:")?;
            body.iter().try_for_each(|emitted| writeln!(f, "  {}", emitted.instruction))?;
            match exit {
                Exit::Leaves => Ok(()),
                Exit::Jump(to) => writeln!(f, "  jump {to}"),
                Exit::Branch(test, to) => writeln!(f, "  {test}, {}", list(to)),
                Exit::Table(entries) => writeln!(f, "  table {}", list(entries)),
            }
        })
    })
}
