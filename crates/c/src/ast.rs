//! The checked program: typed expression trees, and each function's statements as a flat list of steps.
//!
//! Every conversion is explicit and every constant is folded. Loops, `if` and `switch` are already
//! labels and jumps, so that no chain of statements makes a deep tree.

use std::collections::BTreeMap;

use cranelift_entity::{PrimaryMap, entity_impl};
use fxa_ir::Inlining;
use fxa_isa::{Operation, Stream};

use crate::name::Name;
use crate::operator::BinaryOp;
use crate::types::{BitField, Type, Types};

macro_rules! indices {
    ($($name:ident),*) => {$(
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        pub(crate) struct $name(u32);
        entity_impl!($name);
    )*};
}

indices!(ExprId, GlobalId, LocalId, LabelId, RegionId);

/// The indices of a construct's first and last tokens.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub first: u32,
    pub last: u32,
}

/// A translation unit.
pub(crate) struct Unit {
    pub types: Types,
    pub exprs: PrimaryMap<ExprId, Expr>,
    pub globals: PrimaryMap<GlobalId, Global>,
    pub locals: PrimaryMap<LocalId, Local>,
    pub labels: PrimaryMap<LabelId, Label>,
    pub regions: PrimaryMap<RegionId, Region>,
}

pub(crate) struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
    /// The length of the longest path down from here, which bounds every walk over the tree.
    pub height: u32,
}

/// The first five kinds designate objects, which are read wherever a value is needed.
pub(crate) enum ExprKind {
    Global(GlobalId),
    Local(LocalId),
    Deref(ExprId),
    Member {
        record: ExprId,
        position: u32,
        alignment: u32,
        bits: Option<BitField>,
    },
    /// Initialises a local, and designates it.
    Initialise(LocalId, Box<[Initialiser]>),
    /// The bits that a register would hold, zero-extended.
    Constant(u64),
    Address(ExprId),
    Convert(ExprId),
    /// Both operands have one type, except in shifts, whose count is a word, and in `&&` and `||`.
    Binary(BinaryOp, ExprId, ExprId),
    /// `length` is that of the array subscripted, where the index must keep within it.
    Index {
        pointer: ExprId,
        index: ExprId,
        stride: u32,
        length: Option<u32>,
    },
    Assign(ExprId, ExprId),
    /// Reads `target`, which `value` may then use as `Saved(target)`, and assigns `value` to it.
    Update {
        target: ExprId,
        value: ExprId,
        gives_old_value: bool,
    },
    /// Evaluates the first, which the second may then use as `Saved`.
    Let(ExprId, ExprId),
    Saved(ExprId),
    Comma(ExprId, ExprId),
    Conditional(ExprId, ExprId, ExprId),
    Call(ExprId, Box<[ExprId]>),
    Intrinsic(Intrinsic, Box<[ExprId]>),
    Statements(Box<[Step]>),
}

#[derive(Clone, Copy)]
pub(crate) enum Intrinsic {
    Compute(Operation),
    /// The operand's bits, as another type of the same width.
    Reinterpret,
    In(Stream),
    More(Stream),
    Out(Stream),
    Exit,
    ReturnAddress,
    EntryStack,
    Resume,
    VariadicArguments,
    Barrier,
    Unreachable,
}

/// Part of an object's first value. Later parts overwrite earlier ones, and the rest is zero.
#[derive(Clone, Copy)]
pub(crate) struct Initialiser {
    pub position: u32,
    pub part: Part,
}

#[derive(Clone, Copy)]
pub(crate) enum Part {
    Scalar(ExprId, Option<BitField>),
    /// This many bytes of an aggregate.
    Copy(ExprId, u32),
    Zero(u32),
}

impl Part {
    fn value(&self) -> Option<&ExprId> {
        match self {
            Self::Scalar(value, _) | Self::Copy(value, _) => Some(value),
            Self::Zero(_) => None,
        }
    }
}

pub(crate) struct Step {
    pub kind: StepKind,
    pub span: Span,
}

pub(crate) enum StepKind {
    Evaluate(ExprId),
    Label(LabelId),
    /// A jump from within this region, which runs the exits of the regions that it leaves.
    Goto(LabelId, Option<RegionId>),
    ComputedGoto(ExprId, Option<RegionId>),
    Branch {
        condition: ExprId,
        holds: LabelId,
        fails: LabelId,
    },
    /// Each case is a range of values of the operand's type.
    Switch {
        value: ExprId,
        cases: Vec<(i128, i128, LabelId)>,
        default: LabelId,
    },
    Return(Option<ExprId>, Option<RegionId>),
}

impl StepKind {
    fn operand(&self) -> Option<&ExprId> {
        match self {
            Self::Evaluate(value)
            | Self::ComputedGoto(value, _)
            | Self::Branch { condition: value, .. }
            | Self::Switch { value, .. } => Some(value),
            Self::Return(value, _) => value.as_ref(),
            _ => None,
        }
    }
}

#[derive(Default)]
pub(crate) struct Label {
    pub region: Option<RegionId>,
    /// The non-zero number that `&&label` gives.
    pub address: Option<u32>,
}

/// Part of a function that a jump cannot leave or enter unnoticed.
pub(crate) struct Region {
    pub parent: Option<RegionId>,
    pub depth: usize,
    pub kind: RegionKind,
    /// Evaluated on every way out.
    pub exit: Option<ExprId>,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum RegionKind {
    /// The scope of a variable with a `cleanup` attribute.
    Cleanup,
    /// The scope of a name of variably modified type.
    VariablyModified,
    StatementExpression,
}

/// An object of automatic storage duration.
pub(crate) struct Local {
    pub name: Option<Name>,
    pub ty: Type,
    pub span: Span,
    pub alignment: Option<u32>,
    pub is_register: bool,
    pub demands_entry_scheme: bool,
}

/// A function, or an object of static storage duration.
pub(crate) struct Global {
    pub name: Option<Name>,
    pub ty: Type,
    pub span: Span,
    pub external: bool,
    pub definition: Definition,
    pub properties: Properties,
}

pub(crate) enum Definition {
    None,
    Tentative,
    Data(Image),
    Function(Box<Function>),
    Alias(GlobalId),
}

/// What the declarations of a global have said of it, besides its type.
#[derive(Default)]
pub(crate) struct Properties {
    /// The name that the linker sees, where `asm` gives one.
    pub link_name: Option<Name>,
    pub alignment: Option<u32>,
    pub weak: bool,
    pub common: Option<bool>,
    pub demands_entry_scheme: bool,
    pub secret: bool,
    pub role: Option<fxa_ir::Role>,
    pub is_string_literal: bool,
    pub is_compound_literal: bool,
    /// Its type is only a guess, from a call with no declaration.
    pub implicit: bool,
    /// The definition is only for inlining, and another file has the real one.
    pub inline_only: bool,
    /// Some declaration at file scope is `extern`, or is not `inline`.
    pub declared_out_of_line: bool,
    pub inlining: Inlining,
    pub noreturn: bool,
    pub returns_twice: bool,
    pub constructor: Option<u16>,
    pub destructor: Option<u16>,
}

/// The first contents of a static object. Bytes beyond `bytes` are zero.
#[derive(Clone, Default)]
pub(crate) struct Image {
    pub bytes: Vec<u8>,
    /// The words that hold an address, by position.
    pub addresses: BTreeMap<u32, (GlobalId, i32)>,
    /// Where the initialiser ends, which for a flexible array member is beyond the type's size.
    pub extent: u32,
}

pub(crate) struct Function {
    /// The locals that receive the arguments.
    pub parameters: Vec<LocalId>,
    pub steps: Vec<Step>,
    /// The labels whose addresses are taken.
    pub addressed_labels: Vec<LabelId>,
    /// Evaluated on entry, and before each return.
    pub bracket: Option<(ExprId, ExprId)>,
    /// The closing brace.
    pub end: Span,
}

impl Unit {
    /// The height that an expression of this kind would have.
    pub fn height(&self, kind: &ExprKind) -> u32 {
        use ExprKind::*;
        let of = |expr: &ExprId| self.exprs[*expr].height;
        let below = match kind {
            Global(_) | Local(_) | Constant(_) | Saved(_) => None,
            Deref(a) | Member { record: a, .. } | Address(a) | Convert(a) => Some(of(a)),
            Binary(_, a, b)
            | Index { pointer: a, index: b, .. }
            | Assign(a, b)
            | Update { target: a, value: b, .. }
            | Let(a, b)
            | Comma(a, b) => Some(of(a).max(of(b))),
            Conditional(a, b, c) => Some(of(a).max(of(b)).max(of(c))),
            Call(callee, arguments) => arguments.iter().chain([callee]).map(of).max(),
            Intrinsic(_, operands) => operands.iter().map(of).max(),
            Initialise(_, parts) => parts.iter().filter_map(|each| each.part.value()).map(of).max(),
            Statements(steps) => steps.iter().filter_map(|step| step.kind.operand()).map(of).max(),
        };
        below.unwrap_or(0) + 1
    }

    pub fn size_of_part(&self, part: Part) -> u32 {
        match part {
            Part::Scalar(_, Some(bits)) => bits.bytes.into(),
            Part::Scalar(value, None) => self.types.size(self.exprs[value].ty),
            Part::Copy(_, size) | Part::Zero(size) => size,
        }
    }

    /// A region and those that enclose it, innermost first.
    pub fn enclosing(&self, region: Option<RegionId>) -> impl Iterator<Item = RegionId> {
        std::iter::successors(region, |&region| self.regions[region].parent)
    }

    /// The regions that a jump from `from` to `to` leaves, innermost first.
    pub fn regions_left(&self, from: Option<RegionId>, mut to: Option<RegionId>) -> Vec<RegionId> {
        let mut is_left = |region: &RegionId| {
            let depth = self.regions[*region].depth;
            to = self.enclosing(to).find(|&outer| self.regions[outer].depth <= depth);
            to != Some(*region)
        };
        self.enclosing(from).take_while(&mut is_left).collect()
    }
}
