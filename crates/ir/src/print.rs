//! The intermediate form as text, for tests and for people.

use std::fmt::{self, Display, Formatter};

use fxa_isa::Op;

use crate::{Cfg, Definition, Edge, Function, Inst, InstKind, Module, Operand, Terminator};

struct List<'a, T>(&'a [T]);

impl<T: Display> Display for List<'_, T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.iter().enumerate().try_for_each(|(position, item)| {
            write!(f, "{}{item}", if position == 0 { "" } else { ", " })
        })
    }
}

impl Display for Operand {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Value(value) => write!(f, "{value}"),
            Self::Word(word) => write!(f, "{}", word as i32),
            Self::Pair(pair) => write!(f, "{}L", pair as i64),
            Self::Symbol(symbol, 0) => write!(f, "{symbol}"),
            Self::Symbol(symbol, bytes) => write!(f, "{symbol}{bytes:+}"),
            Self::Slot(slot, 0) => write!(f, "{slot}"),
            Self::Slot(slot, bytes) => write!(f, "{slot}{bytes:+}"),
        }
    }
}

impl Display for Inst {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(result) = self.result {
            write!(f, "{result} = ")?;
        }
        let qualifier = |volatile: &bool| if *volatile { "volatile " } else { "" };
        match &self.kind {
            InstKind::Compute(operation, operands) => {
                write!(f, "{} {}", Op::Compute(*operation).mnemonic(), List(operands))
            }
            InstKind::Index { base, index, stride, .. } => {
                write!(f, "index {base}, {index} * {stride}")
            }
            InstKind::Load { space, kind, address, volatile } => {
                write!(f, "{}load {kind:?} {space:?}[{address}]", qualifier(volatile))
            }
            InstKind::Store { space, size, address, value, volatile } => {
                write!(f, "{}store {size:?} {space:?}[{address}], {value}", qualifier(volatile))
            }
            InstKind::Copy { to, from, bytes } => write!(f, "copy [{to}], [{from}], {bytes}"),
            InstKind::Clear { to, bytes } => write!(f, "clear [{to}], {bytes}"),
            InstKind::Call(call) => write!(f, "call {}({})", call.callee, List(&call.arguments)),
            InstKind::VariadicArguments => f.write_str("variadic_arguments"),
            InstKind::In(stream) => write!(f, "in {stream:?}"),
            InstKind::More(stream) => write!(f, "more {stream:?}"),
            InstKind::Out(stream, byte) => write!(f, "out {stream:?}, {byte}"),
            InstKind::Reveal(word) => write!(f, "reveal {word}"),
            InstKind::ReturnAddress => f.write_str("return_address"),
            InstKind::EntryStack => f.write_str("entry_stack"),
            InstKind::Barrier(operands) => write!(f, "barrier({})", List(operands)),
        }
    }
}

impl Display for Edge {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}({})", self.to, List(&self.arguments))
    }
}

impl Display for Terminator {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Jump(edge) => write!(f, "jump {edge}"),
            Self::Branch { comparison, operands, edges } => {
                let mnemonic = Op::Branch(*comparison).mnemonic();
                write!(f, "{mnemonic} {}, {}", List(operands), List(edges))
            }
            Self::Switch { value, cases, edges } => {
                write!(f, "switch {value}, {}", edges[0])?;
                cases.iter().try_for_each(|case| {
                    write!(f, ", {}..={}: {}", case.first, case.last, edges[case.edge as usize])
                })
            }
            Self::Return(None) => f.write_str("return"),
            Self::Return(Some(value)) => write!(f, "return {value}"),
            Self::Exit(status) => write!(f, "exit {status}"),
            Self::Resume { return_address, stack, value } => {
                write!(f, "resume {return_address}, {stack}, {value}")
            }
            Self::Unreachable => f.write_str("unreachable"),
        }
    }
}

impl Display for Function {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (slot, object) in &self.slots {
            let name = object.name.as_deref().unwrap_or("_");
            writeln!(f, "  {slot} {name}: {} bytes", object.size)?;
        }
        for &block in Cfg::new(self).order() {
            let data = &self.blocks[block];
            writeln!(f, "  {block}({}):", List(&data.parameters))?;
            data.insts.iter().try_for_each(|inst| writeln!(f, "    {inst}"))?;
            writeln!(f, "    {}", data.terminator)?;
        }
        Ok(())
    }
}

impl Display for Module {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.symbols.iter().try_for_each(|(symbol, data)| {
            write!(f, "{symbol} {}: ", data.name)?;
            match &data.definition {
                Definition::Function(function) => write!(f, "function\n{function}"),
                Definition::Data(data) => writeln!(f, "{} bytes", data.object.size),
                Definition::Alias(target) => writeln!(f, "alias of {target}"),
                Definition::Undefined => writeln!(f, "undefined"),
                Definition::HeapStart => writeln!(f, "start of the heap"),
                Definition::Storm(storm) => {
                    writeln!(f, "{:?} of {} words", storm.access, storm.words.len())
                }
            }
        })
    }
}
