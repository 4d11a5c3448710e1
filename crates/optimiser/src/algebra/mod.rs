//! Builds arithmetic in its simplest form, and builds each expression once.

mod arithmetic;
mod bitwise;
mod compare;
mod known;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use fxa_ir::{Block, Dominators, Inst, InstKind, Location, Operand, Operation, Value, Width};
use rustc_hash::FxHashMap;

use crate::fold;
pub(crate) use compare::{Outcome, Test};
pub(crate) use known::Known;

/// A rule may build expressions that other rules rewrite, this many deep.
const MAX_DEPTH: u32 = 6;

/// The operations that come in both widths. Rules name the first, and serve both.
const WIDTHS: [(Operation, Operation); 15] = {
    use Operation::*;
    [
        (Add, AddL),
        (Sub, SubL),
        (Mul, MulL),
        (Div, DivL),
        (DivU, DivUL),
        (Rem, RemL),
        (RemU, RemUL),
        (And, AndL),
        (Or, OrL),
        (Xor, XorL),
        (Sll, SllL),
        (Srl, SrlL),
        (Sra, SraL),
        (Rol, RolL),
        (Select, SelectL),
    ]
};

/// The name that rules know `operation` by.
pub(crate) fn on_words(operation: Operation) -> Operation {
    WIDTHS.iter().find(|forms| forms.1 == operation).map_or(operation, |forms| forms.0)
}

/// The form of `operation` that gives a result of `width`.
pub(crate) fn in_width(operation: Operation, width: Width) -> Operation {
    let pair = || WIDTHS.iter().find(|forms| forms.0 == operation).map_or(operation, |f| f.1);
    if width == Width::Word { operation } else { pair() }
}

fn bit_count(width: Width) -> u32 {
    8 * width.bytes()
}

/// What an expression does to its operands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Head {
    /// An operation, by the name that [`on_words`] gives it.
    Compute(Operation),
    /// [`InstKind::Index`], with its stride.
    Index(u32),
}

/// Pure arithmetic. Operands beyond its number are zero.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Expression {
    head: Head,
    width: Width,
    operands: [Operand; 3],
}

impl Expression {
    fn new(head: Head, width: Width, given: &[Operand]) -> Self {
        use Operation::{Add, And, Mul, Or, Xor};
        let mut operands = [Operand::Word(0); 3];
        operands[..given.len()].copy_from_slice(given);
        // Values sort before constants, so rules look for a constant only on the right.
        if matches!(head, Head::Compute(Add | Mul | And | Or | Xor)) && operands[0] > operands[1] {
            operands.swap(0, 1);
        }
        Self { head, width, operands }
    }

    fn of(kind: &InstKind) -> Option<Self> {
        match *kind {
            InstKind::Compute(operation, ref operands) => {
                let width = operation.result().width();
                Some(Self::new(Head::Compute(on_words(operation)), width, operands))
            }
            InstKind::Index { base, index, stride, .. } => {
                Some(Self::new(Head::Index(stride), Width::Word, &[base, index]))
            }
            _ => None,
        }
    }

    fn kind(&self) -> InstKind {
        let [base, index, _] = self.operands;
        match self.head {
            Head::Index(stride) => InstKind::Index { base, index, stride, length: None },
            Head::Compute(operation) => {
                let operation = in_width(operation, self.width);
                InstKind::compute(operation, &self.operands[..operation.operands().len()])
            }
        }
    }
}

/// What is known of a function's values. Blocks must be visited in a preorder of the dominator tree.
pub(crate) struct Algebra<'a> {
    values: &'a mut PrimaryMap<Value, Width>,
    dominators: &'a Dominators,
    definitions: SecondaryMap<Value, Option<Expression>>,
    known: SecondaryMap<Value, Known>,
    /// Where each expression was last computed.
    computed: FxHashMap<Expression, (Value, Block)>,
    /// The tests that branches have made of each value, each with the block where it came out so.
    tested: FxHashMap<Value, Vec<(Block, Test, bool)>>,
    depth: u32,
    /// The block being built.
    pub block: Block,
    /// Its instructions so far.
    pub insts: Vec<Inst>,
    /// The source that new instructions stand for.
    pub location: Location,
}

impl<'a> Algebra<'a> {
    pub fn new(values: &'a mut PrimaryMap<Value, Width>, dominators: &'a Dominators) -> Self {
        Self {
            definitions: SecondaryMap::with_capacity(values.len()),
            known: SecondaryMap::with_capacity(values.len()),
            computed: FxHashMap::with_capacity_and_hasher(values.len() / 2, Default::default()),
            values,
            dominators,
            tested: FxHashMap::default(),
            depth: 0,
            block: Block::ENTRY,
            insts: Vec::new(),
            location: Location::NONE,
        }
    }

    /// Appends `inst`, unless it is arithmetic that something else can stand for: then gives that.
    pub fn append(&mut self, inst: Inst) -> Option<Operand> {
        let (Some(result), Some(expression)) = (inst.result, Expression::of(&inst.kind)) else {
            inst.result.into_iter().for_each(|result| self.known[result] = Known::of(&inst.kind));
            self.insts.push(inst);
            return None;
        };
        let simpler = fold::inst(&inst.kind).or_else(|| self.simplify(expression));
        simpler.or_else(|| {
            self.define(result, expression, inst.kind);
            None
        })
    }

    /// Adds a value that the caller will define.
    pub fn new_value(&mut self, width: Width) -> Value {
        self.values.push(width)
    }

    /// The result of `operation`, named as by [`on_words`], in `width`.
    pub fn make(&mut self, operation: Operation, width: Width, operands: &[Operand]) -> Operand {
        self.build(Expression::new(Head::Compute(operation), width, operands))
    }

    /// [`Algebra::make`] on a value and a number of its own width.
    fn with_number(&mut self, operation: Operation, a: Operand, number: u64) -> Operand {
        use Operation::{Rol, Sll, Sra, Srl};
        let width = self.width(a);
        let is_count = matches!(operation, Sll | Srl | Sra | Rol);
        let b = Operand::constant(if is_count { Width::Word } else { width }, number);
        self.make(operation, width, &[a, b])
    }

    fn build(&mut self, expression: Expression) -> Operand {
        let kind = expression.kind();
        fold::inst(&kind).or_else(|| self.simplify(expression)).unwrap_or_else(|| {
            let result = self.values.push(expression.width);
            self.define(result, expression, kind);
            result.into()
        })
    }

    fn define(&mut self, result: Value, expression: Expression, kind: InstKind) {
        self.definitions[result] = Some(expression);
        self.known[result] = self.derive_known(expression);
        self.computed.insert(expression, (result, self.block));
        self.insts.push(Inst { result: Some(result), kind, location: self.location });
    }

    fn simplify(&mut self, expression: Expression) -> Option<Operand> {
        self.depth += 1;
        let simpler = if self.depth <= MAX_DEPTH { self.rewrite(expression) } else { None };
        self.depth -= 1;
        simpler.or_else(|| {
            let &(value, home) = self.computed.get(&expression)?;
            self.dominators.dominates(home, self.block).then_some(value.into())
        })
    }

    fn rewrite(&mut self, expression: Expression) -> Option<Operand> {
        use Operation::*;
        let Expression { head, width, operands: [a, b, c] } = expression;
        let operation = match head {
            Head::Index(stride) => return self.index(a, b, stride),
            Head::Compute(operation) => operation,
        };
        if self.derive_known(expression).possible(width) == 0 {
            return Some(Operand::constant(width, 0));
        }
        match operation {
            Add => self.add(width, a, b),
            Sub => self.subtract(width, a, b),
            Mul => self.multiply(width, a, b),
            Div | DivU | Rem | RemU => self.divide(operation, width, a, b),
            And => self.and(width, a, b),
            Or | Xor => self.or(operation, width, a, b),
            Sll | Srl | Sra | Rol => self.shift(operation, width, a, b),
            ExtendU8 | ExtendU16 | ExtendI8 | ExtendI16 => self.extend(operation, a),
            Low | High => self.half(operation, a),
            Join => self.join(a, b),
            Select => self.select(width, a, b, c),
            Set(comparison) => self.set(Test { comparison, operands: [a, b] }),
            _ => None,
        }
    }

    fn width(&self, operand: Operand) -> Width {
        match operand {
            Operand::Value(value) => self.values[value],
            Operand::Pair(_) => Width::Pair,
            _ => Width::Word,
        }
    }

    /// The operation that gives `operand`, and its operands.
    fn definition(&self, operand: Operand) -> Option<(Operation, [Operand; 3])> {
        match self.definitions[operand.value()?]? {
            Expression { head: Head::Compute(operation), operands, .. } => {
                Some((operation, operands))
            }
            _ => None,
        }
    }

    /// The first two operands of `operation`, if that is what gives `operand`.
    fn given_by(&self, operation: Operation, operand: Operand) -> Option<(Operand, Operand)> {
        let (found, [a, b, _]) = self.definition(operand)?;
        (found == operation).then_some((a, b))
    }

    /// [`Algebra::given_by`], where the second operand is a number.
    fn given_by_number(&self, operation: Operation, operand: Operand) -> Option<(Operand, u64)> {
        let (a, b) = self.given_by(operation, operand)?;
        Some((a, b.bits()?))
    }
}
