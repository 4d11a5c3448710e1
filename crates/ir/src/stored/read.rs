//! From the stored records to the IR.

use std::sync::Arc;

use fxa_isa::{Op, Operation, Stream};

use super::{
    Attribute, Block, Data, Definition, Edge, Function, Inst, InstKind, Location, Object, Operand,
    Shape, Symbol, Symbols, Terminator, Unit, each,
};
use crate as ir;

/// The records hold a number that stands for nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the stored code is malformed")]
pub struct Malformed;

type Result<T> = std::result::Result<T, Malformed>;

impl Unit {
    /// The module. One that came from a file must then pass [`verify`](ir::verify).
    pub fn read(self) -> Result<ir::Module> {
        let Symbols { symbols, files, constructors, destructors, entry } = self.symbols;
        let initialisers = |list: Vec<_>| {
            let read = |(priority, function)| ir::Initialiser { priority, function: id(function) };
            list.into_iter().map(read).collect()
        };
        let mut module = ir::Module {
            symbols: symbols.into_iter().map(Symbol::read).collect::<Result<_>>()?,
            files: each::<_, String, _>(files),
            constructors: initialisers(constructors),
            destructors: initialisers(destructors),
            entry: entry.map(id),
            ..ir::Module::default()
        };
        for (symbol, attribute) in self.attributes {
            attribute.apply(&mut module, id(symbol))?;
        }
        Ok(module)
    }
}

/// An index may not be `u32::MAX`. Its neighbour stands in, which the verifier refuses just as well.
fn id<T: cranelift_entity::EntityRef>(number: u32) -> T {
    T::new(number.min(u32::MAX - 1) as usize)
}

fn operation(opcode: u8) -> Result<Operation> {
    match Op::from_code(opcode) {
        Some(Op::Compute(operation)) => Ok(operation),
        _ => Err(Malformed),
    }
}

fn stream(number: u8) -> Result<Stream> {
    Stream::from_number(number.into()).ok_or(Malformed)
}

impl Attribute {
    fn apply(self, module: &mut ir::Module, symbol: ir::Symbol) -> Result<()> {
        let definition = &mut module.symbols.get_mut(symbol).ok_or(Malformed)?.definition;
        let role = match self {
            Self::Secret => {
                match definition {
                    ir::Definition::Data(data) => data.secret = true,
                    _ => module.declared_secret.push(symbol),
                }
                return Ok(());
            }
            Self::Builtin(builtin) => ir::Role::Builtin(builtin.into()),
            Self::FormatReader => ir::Role::FormatReader,
            Self::Format(parameter) => ir::Role::Format(parameter),
            Self::Conversion(characters) => ir::Role::Conversion(characters.into_iter().collect()),
            Self::FormatPiece => ir::Role::FormatPiece,
        };
        module.function(symbol).ok_or(Malformed)?;
        module.symbols[symbol].role = Some(role);
        Ok(())
    }
}

impl Symbol {
    fn read(self) -> Result<ir::SymbolData> {
        let definition = match self.definition {
            Definition::Undefined => ir::Definition::Undefined,
            Definition::Function(function) => ir::Definition::Function(function.read()?.into()),
            Definition::Data(data) => ir::Definition::Data(Box::new(data.into())),
            Definition::Alias(target) => ir::Definition::Alias(id(target)),
        };
        Ok(ir::SymbolData { name: self.name, linkage: self.linkage.into(), definition, role: None })
    }
}

impl From<Data> for ir::Data {
    fn from(Data { object, contents, relocations, constant }: Data) -> Self {
        let relocation = |(position, target, displacement)| ir::Relocation {
            position,
            target: id(target),
            displacement,
        };
        let relocations = relocations.into_iter().map(relocation).collect();
        Self { contents, relocations, constant, ..Self::zeroed(object.into()) }
    }
}

impl From<Object> for ir::Object {
    fn from(object: Object) -> Self {
        let Object { name, size, alignment, shape, demands_entry_scheme, location } = object;
        let (shape, location) = (shape.into(), location.into());
        Self { name, size, alignment, shape, demands_entry_scheme, location }
    }
}

impl From<Shape> for ir::Shape {
    fn from(shape: Shape) -> Self {
        match shape {
            Shape::Scalar(bytes) => Self::Scalar(bytes),
            Shape::Array { entry, stride, length } => {
                Self::Array { entry: Arc::new((*entry).into()), stride, length }
            }
            Shape::Record(fields) => {
                let field =
                    |(position, shape): (_, Shape)| ir::Field { position, shape: shape.into() };
                Self::Record(fields.into_iter().map(field).collect())
            }
        }
    }
}

impl From<Location> for ir::Location {
    fn from(Location(file, line, column): Location) -> Self {
        Self { file: id(file), line, column }
    }
}

impl Function {
    fn read(self) -> Result<ir::Function> {
        let Self { variadic, returns_twice, .. } = self;
        let (parameters, result) =
            (each::<_, ir::Width, _>(self.parameters), self.result.map(Into::into));
        Ok(ir::Function {
            signature: ir::Signature { parameters, result, variadic },
            attributes: ir::Attributes { inlining: self.inlining.into(), returns_twice },
            blocks: self.blocks.into_iter().map(Block::read).collect::<Result<_>>()?,
            values: each::<_, ir::Width, _>(self.values),
            slots: each::<_, ir::Object, _>(self.slots),
            location: self.location.into(),
        })
    }
}

impl Block {
    fn read(self) -> Result<ir::BlockData> {
        let inst = |Inst { result, kind, location }| {
            Ok(ir::Inst { result: result.map(id), kind: kind.read()?, location: location.into() })
        };
        Ok(ir::BlockData {
            parameters: self.parameters.into_iter().map(id).collect(),
            insts: self.insts.into_iter().map(inst).collect::<Result<_>>()?,
            terminator: self.terminator.read()?,
            location: self.location.into(),
        })
    }
}

fn operands<List: FromIterator<ir::Operand>>(records: Vec<Operand>) -> List {
    each(records)
}

impl InstKind {
    fn read(self) -> Result<ir::InstKind> {
        use ir::InstKind as To;
        let space = ir::Space::Keyed;
        Ok(match self {
            Self::Compute { opcode, operands: all } => {
                To::Compute(operation(opcode)?, operands(all))
            }
            Self::Index { base, index, stride, length } => {
                To::Index { base: base.into(), index: index.into(), stride, length }
            }
            Self::Load { kind, address, volatile } => {
                To::Load { space, kind: kind.into(), address: address.into(), volatile }
            }
            Self::Store { size, address, value, volatile } => {
                let (size, address, value) = (size.into(), address.into(), value.into());
                To::Store { space, size, address, value, volatile }
            }
            Self::Copy { to, from, bytes } => To::Copy { to: to.into(), from: from.into(), bytes },
            Self::Clear { to, bytes } => To::Clear { to: to.into(), bytes },
            Self::Call { callee, arguments, named, returns_twice } => {
                let (callee, arguments) = (callee.into(), operands(arguments));
                To::Call(ir::Call { callee, arguments, named, returns_twice })
            }
            Self::VariadicArguments => To::VariadicArguments,
            Self::In { stream: number } => To::In(stream(number)?),
            Self::More { stream: number } => To::More(stream(number)?),
            Self::Out { stream: number, byte } => To::Out(stream(number)?, byte.into()),
            Self::ReturnAddress => To::ReturnAddress,
            Self::EntryStack => To::EntryStack,
            Self::Barrier(all) => To::Barrier(operands(all)),
        })
    }
}

impl From<Operand> for ir::Operand {
    fn from(operand: Operand) -> Self {
        match operand {
            Operand::Value(value) => Self::Value(id(value)),
            Operand::Word(word) => Self::Word(word),
            Operand::Pair(pair) => Self::Pair(pair),
            Operand::Symbol(symbol, bytes) => Self::Symbol(id(symbol), bytes),
            Operand::Slot(slot, bytes) => Self::Slot(id(slot), bytes),
        }
    }
}

impl Terminator {
    fn read(self) -> Result<ir::Terminator> {
        use ir::Terminator as To;
        Ok(match self {
            Self::Jump(edge) => To::Jump(edge.into()),
            Self::Branch { opcode, operands, edges } => {
                let Operation::Set(comparison) = operation(opcode)? else { return Err(Malformed) };
                let (operands, edges) = (operands.map(Into::into), edges.map(Into::into));
                To::Branch { comparison, operands, edges }
            }
            Self::Switch { value, cases, edges } => {
                let case = |(first, last, edge)| ir::Case { first, last, edge };
                let cases = cases.into_iter().map(case).collect();
                To::Switch { value: value.into(), cases, edges: each::<_, ir::Edge, _>(edges) }
            }
            Self::Return(value) => To::Return(value.map(Into::into)),
            Self::Exit(status) => To::Exit(status.into()),
            Self::Resume { return_address, stack, value } => {
                let [return_address, stack, value] = [return_address, stack, value].map(Into::into);
                To::Resume { return_address, stack, value }
            }
            Self::Unreachable => To::Unreachable,
        })
    }
}

impl From<Edge> for ir::Edge {
    fn from(Edge { to, arguments }: Edge) -> Self {
        Self { to: id(to), arguments: operands(arguments) }
    }
}
