//! From the IR to the stored records.
//!
//! The IR's structs are taken apart field by field, so that a new field does not compile until it
//! has been given a stored form, or has been said to need none.

use fxa_isa::{Op, Operation, Stream};

use super::{
    Attribute, Block, Data, Definition, Edge, Function, Inst, InstKind, Location, Object, Operand,
    Shape, Symbol, Symbols, Terminator, Unit, each,
};
use crate as ir;

const ONLY_LINKED: &str = "only a linked program has this, and those are not stored";

impl Unit {
    /// The records of a module that the front end made.
    ///
    /// # Panics
    /// If it holds something that only later stages make.
    pub fn of(module: &ir::Module) -> Self {
        let ir::Module {
            symbols,
            files,
            constructors,
            destructors,
            declared_secret,
            entry,
            protected: _,
        } = module;
        let initialisers = |list: &[ir::Initialiser]| {
            list.iter().map(|each| (each.priority, each.function.as_u32())).collect()
        };
        let mut attributes: Vec<_> =
            declared_secret.iter().map(|symbol| (symbol.as_u32(), Attribute::Secret)).collect();
        let symbols =
            symbols.iter().map(|(symbol, ir::SymbolData { name, linkage, definition, role })| {
                attributes.extend(role.map(|role| (symbol.as_u32(), role.into())));
                let definition =
                    Definition::of(definition, |it| attributes.push((symbol.as_u32(), it)));
                Symbol { name: name.clone(), linkage: (*linkage).into(), definition }
            });
        let symbols = Symbols {
            symbols: symbols.collect(),
            files: files.values().cloned().collect(),
            constructors: initialisers(constructors),
            destructors: initialisers(destructors),
            entry: entry.map(ir::Symbol::as_u32),
        };
        Self { symbols, attributes }
    }
}

impl Definition {
    fn of(definition: &ir::Definition, attribute: impl FnMut(Attribute)) -> Self {
        match definition {
            ir::Definition::Undefined => Self::Undefined,
            ir::Definition::Function(function) => Self::Function(Function::of(function)),
            ir::Definition::Data(data) => Self::Data(Data::of(data, attribute)),
            ir::Definition::Alias(target) => Self::Alias(target.as_u32()),
            ir::Definition::HeapStart | ir::Definition::Storm(_) => panic!("{ONLY_LINKED}"),
        }
    }
}

impl Data {
    fn of(data: &ir::Data, mut attribute: impl FnMut(Attribute)) -> Self {
        let ir::Data { ref object, ref contents, ref relocations, constant, secret, spaces } =
            *data;
        assert_eq!(spaces, ir::Spaces::Keyed, "{ONLY_LINKED}");
        if secret {
            attribute(Attribute::Secret);
        }
        let relocation =
            |held: &ir::Relocation| (held.position, held.target.as_u32(), held.displacement);
        let relocations = relocations.iter().map(relocation).collect();
        Self { object: object.into(), contents: contents.clone(), relocations, constant }
    }
}

impl From<&ir::Object> for Object {
    fn from(object: &ir::Object) -> Self {
        let ir::Object { ref name, size, alignment, ref shape, demands_entry_scheme, location } =
            *object;
        let (name, shape, location) = (name.clone(), shape.into(), location.into());
        Self { name, size, alignment, shape, demands_entry_scheme, location }
    }
}

impl From<&ir::Shape> for Shape {
    fn from(shape: &ir::Shape) -> Self {
        match *shape {
            ir::Shape::Scalar(bytes) => Self::Scalar(bytes),
            ir::Shape::Array { ref entry, stride, length } => {
                Self::Array { entry: Box::new((&**entry).into()), stride, length }
            }
            ir::Shape::Record(ref fields) => {
                Self::Record(fields.iter().map(|it| (it.position, (&it.shape).into())).collect())
            }
        }
    }
}

impl From<ir::Location> for Location {
    fn from(ir::Location { file, line, column }: ir::Location) -> Self {
        Self(file.as_u32(), line, column)
    }
}

impl From<ir::Role> for Attribute {
    fn from(role: ir::Role) -> Self {
        match role {
            ir::Role::Builtin(builtin) => Self::Builtin(builtin.into()),
            ir::Role::FormatReader => Self::FormatReader,
            ir::Role::Format(parameter) => Self::Format(parameter),
            ir::Role::Conversion(characters) => Self::Conversion(characters.to_bytes()),
            ir::Role::FormatPiece => Self::FormatPiece,
        }
    }
}

impl Function {
    fn of(function: &ir::Function) -> Self {
        let ir::Function { signature, attributes, blocks, values, slots, location } = function;
        let ir::Signature { ref parameters, result, variadic } = *signature;
        let ir::Attributes { inlining, returns_twice } = *attributes;
        Self {
            parameters: each(parameters.iter().copied()),
            result: result.map(Into::into),
            variadic,
            inlining: inlining.into(),
            returns_twice,
            blocks: each(blocks.values()),
            values: each(values.values().copied()),
            slots: each(slots.values()),
            location: (*location).into(),
        }
    }
}

impl From<&ir::BlockData> for Block {
    fn from(ir::BlockData { parameters, insts, terminator, location }: &ir::BlockData) -> Self {
        let inst = |&ir::Inst { result, ref kind, location }| Inst {
            result: result.map(ir::Value::as_u32),
            kind: kind.into(),
            location: location.into(),
        };
        Self {
            parameters: parameters.iter().map(|value| value.as_u32()).collect(),
            insts: insts.iter().map(inst).collect(),
            terminator: terminator.into(),
            location: (*location).into(),
        }
    }
}

fn operands(all: &[ir::Operand]) -> Vec<Operand> {
    each(all.iter().copied())
}

fn number(stream: Stream) -> u8 {
    stream.number() as u8
}

impl From<&ir::InstKind> for InstKind {
    fn from(kind: &ir::InstKind) -> Self {
        use ir::InstKind as From;
        use ir::Space::{Keyed, Public};
        match *kind {
            From::Compute(operation, ref all) => {
                Self::Compute { opcode: Op::Compute(operation).code(), operands: operands(all) }
            }
            From::Index { base, index, stride, length } => {
                Self::Index { base: base.into(), index: index.into(), stride, length }
            }
            From::Load { space: Keyed, kind, address, volatile } => {
                Self::Load { kind: kind.into(), address: address.into(), volatile }
            }
            From::Store { space: Keyed, size, address, value, volatile } => {
                let (size, address, value) = (size.into(), address.into(), value.into());
                Self::Store { size, address, value, volatile }
            }
            From::Copy { to, from, bytes } => {
                Self::Copy { to: to.into(), from: from.into(), bytes }
            }
            From::Clear { to, bytes } => Self::Clear { to: to.into(), bytes },
            From::Call(ir::Call { callee, ref arguments, named, returns_twice }) => {
                let (callee, arguments) = (callee.into(), operands(arguments));
                Self::Call { callee, arguments, named, returns_twice }
            }
            From::VariadicArguments => Self::VariadicArguments,
            From::In(stream) => Self::In { stream: number(stream) },
            From::More(stream) => Self::More { stream: number(stream) },
            From::Out(stream, byte) => Self::Out { stream: number(stream), byte: byte.into() },
            From::ReturnAddress => Self::ReturnAddress,
            From::EntryStack => Self::EntryStack,
            From::Barrier(ref all) => Self::Barrier(operands(all)),
            From::Load { space: Public, .. }
            | From::Store { space: Public, .. }
            | From::Transfer { .. }
            | From::Seek(..)
            | From::Reveal(_) => {
                panic!("{ONLY_LINKED}")
            }
        }
    }
}

impl From<ir::Operand> for Operand {
    fn from(operand: ir::Operand) -> Self {
        match operand {
            ir::Operand::Value(value) => Self::Value(value.as_u32()),
            ir::Operand::Word(word) => Self::Word(word),
            ir::Operand::Pair(pair) => Self::Pair(pair),
            ir::Operand::Symbol(symbol, bytes) => Self::Symbol(symbol.as_u32(), bytes),
            ir::Operand::Slot(slot, bytes) => Self::Slot(slot.as_u32(), bytes),
        }
    }
}

impl From<&ir::Terminator> for Terminator {
    fn from(terminator: &ir::Terminator) -> Self {
        use ir::Terminator as From;
        match *terminator {
            From::Jump(ref edge) => Self::Jump(edge.into()),
            From::Branch { comparison, operands, ref edges } => Self::Branch {
                opcode: Op::Compute(Operation::Set(comparison)).code(),
                operands: operands.map(Into::into),
                edges: edges.each_ref().map(Into::into),
            },
            From::Switch { value, ref cases, ref edges } => Self::Switch {
                value: value.into(),
                cases: cases.iter().map(|case| (case.first, case.last, case.edge)).collect(),
                edges: each(edges),
            },
            From::Return(value) => Self::Return(value.map(Into::into)),
            From::Exit(status) => Self::Exit(status.into()),
            From::Resume { return_address, stack, value } => {
                let [return_address, stack, value] = [return_address, stack, value].map(Into::into);
                Self::Resume { return_address, stack, value }
            }
            From::Unreachable => Self::Unreachable,
        }
    }
}

impl From<&ir::Edge> for Edge {
    fn from(ir::Edge { to, arguments }: &ir::Edge) -> Self {
        Self { to: to.as_u32(), arguments: operands(arguments) }
    }
}
