//! C's types, interned so that a type is a small value and identical types compare equal.

mod compatible;
mod display;
mod integer;
mod record;

use std::rc::Rc;

use cranelift_entity::{PrimaryMap, entity_impl};
use fxa_isa::Scalar;
use rustc_hash::FxHashMap;

pub(crate) use self::integer::{Integer, Rank};
pub(crate) use self::record::{BitField, Body, Field, Member, Packing, Record, RecordId};
use crate::ast::LocalId;
use crate::name::Name;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct TypeId(u32);
entity_impl!(TypeId);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct EnumId(u32);
entity_impl!(EnumId);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Type {
    id: TypeId,
    pub qualifiers: Qualifiers,
    /// The logarithm of the alignment that an attribute gives a typedef, in place of its own.
    alignment: Option<u8>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Qualifiers(u8);

impl Qualifiers {
    pub const NONE: Self = Self(0);
    pub const CONST: Self = Self(1);
    pub const VOLATILE: Self = Self(2);
    pub const RESTRICT: Self = Self(4);
    pub const ATOMIC: Self = Self(8);

    pub fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}

impl std::ops::BitOr for Qualifiers {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum TypeKind {
    Void,
    Integer(Integer),
    Floating(Floating),
    Enum(EnumId),
    Pointer(Type),
    /// The qualifiers of an array are those of its elements.
    Array(Type, Length),
    Function(Rc<Signature>),
    Record(RecordId),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Floating {
    Float,
    Double,
    LongDouble,
}

impl Floating {
    pub fn round(self, value: f64) -> f64 {
        if self == Self::Float { f64::from(value as f32) } else { value }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Length {
    Fixed(u32),
    Unknown,
    /// Held at run time by a nameless local.
    Variable(LocalId),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Signature {
    pub result: Type,
    /// `None` for a function without a prototype.
    pub parameters: Option<Vec<Type>>,
    pub variadic: bool,
}

pub(crate) struct Enum {
    pub tag: Option<Name>,
    pub underlying: Integer,
    pub complete: bool,
}

struct TypeData {
    kind: TypeKind,
    /// How many parts the type has when written out, which bounds every walk over it.
    complexity: usize,
    variably_modified: bool,
}

pub(crate) struct Types {
    types: PrimaryMap<TypeId, TypeData>,
    index: FxHashMap<TypeKind, TypeId>,
    pub records: PrimaryMap<RecordId, Record>,
    pub enums: PrimaryMap<EnumId, Enum>,
}

macro_rules! basic_types {
    ($($index:literal $name:ident $kind:expr,)*) => {
        impl Type {
            $(pub const $name: Self = Self::plain(TypeId($index));)*
        }

        fn basic_types(char_is_signed: bool) -> Vec<TypeKind> {
            let mut kinds = vec![$($kind),*];
            kinds[Type::CHAR.id.0 as usize] = integer(Rank::PlainChar, char_is_signed);
            kinds
        }
    };
}

basic_types! {
    0 VOID TypeKind::Void,
    1 BOOL integer(Rank::Bool, false),
    2 CHAR integer(Rank::PlainChar, true),
    3 USHORT integer(Rank::Short, false),
    4 INT integer(Rank::Int, true),
    5 UINT integer(Rank::Int, false),
    6 LONG integer(Rank::Long, true),
    7 LLONG integer(Rank::LongLong, true),
    8 ULLONG integer(Rank::LongLong, false),
    9 FLOAT TypeKind::Floating(Floating::Float),
    10 DOUBLE TypeKind::Floating(Floating::Double),
    11 LONG_DOUBLE TypeKind::Floating(Floating::LongDouble),
    12 VOID_POINTER TypeKind::Pointer(Type::VOID),
    13 CHAR_POINTER TypeKind::Pointer(Type::CHAR),
}

fn integer(rank: Rank, signed: bool) -> TypeKind {
    TypeKind::Integer(Integer::new(rank, signed))
}

impl Type {
    pub const SIZE: Self = Self::UINT;

    const fn plain(id: TypeId) -> Self {
        Self { id, qualifiers: Qualifiers::NONE, alignment: None }
    }

    pub fn unqualified(self) -> Self {
        Self { qualifiers: Qualifiers::NONE, ..self }
    }

    /// Whether the two are one type, apart from their own qualifiers and alignment.
    pub fn is(self, other: Self) -> bool {
        self.id == other.id
    }

    pub fn aligned(self, alignment: u32) -> Self {
        Self { alignment: Some(alignment.ilog2() as u8), ..self }
    }
}

impl From<Floating> for Type {
    fn from(kind: Floating) -> Self {
        [Self::FLOAT, Self::DOUBLE, Self::LONG_DOUBLE][kind as usize]
    }
}

impl Types {
    pub fn new(char_is_signed: bool) -> Self {
        let (types, index, records, enums) = Default::default();
        let mut this = Self { types, index, records, enums };
        for kind in basic_types(char_is_signed) {
            this.intern(kind);
        }
        this
    }

    pub fn intern(&mut self, kind: TypeKind) -> Type {
        if let Some(&id) = self.index.get(&kind) {
            return Type::plain(id);
        }
        let (inner, variably_modified) = match kind {
            TypeKind::Array(element, Length::Variable(_)) => (self.complexity(element), true),
            TypeKind::Array(part, _) | TypeKind::Pointer(part) => {
                (self.complexity(part), self.is_variably_modified(part))
            }
            TypeKind::Function(ref signature) => {
                let parameters = signature.parameters.iter().flatten();
                let parts =
                    parameters.chain([&signature.result]).map(|&part| self.complexity(part));
                (parts.sum(), self.is_variably_modified(signature.result))
            }
            _ => (0, false),
        };
        let data = TypeData { kind: kind.clone(), complexity: inner + 1, variably_modified };
        let id = self.types.push(data);
        self.index.insert(kind, id);
        Type::plain(id)
    }

    pub fn kind(&self, ty: Type) -> &TypeKind {
        &self.types[ty.id].kind
    }

    pub fn complexity(&self, ty: Type) -> usize {
        self.types[ty.id].complexity
    }

    pub fn pointer(&mut self, target: Type) -> Type {
        self.intern(TypeKind::Pointer(target))
    }

    pub fn array(&mut self, element: Type, length: Length) -> Type {
        let array = self.intern(TypeKind::Array(element.unqualified(), length));
        Type { qualifiers: element.qualifiers, ..array }
    }

    pub fn function(&mut self, signature: Signature) -> Type {
        self.intern(TypeKind::Function(Rc::new(signature)))
    }

    pub fn integer_type(&mut self, integer: Integer) -> Type {
        match integer {
            Integer::INT => Type::INT,
            _ => self.intern(TypeKind::Integer(integer)),
        }
    }

    pub fn qualify(&self, ty: Type, qualifiers: Qualifiers) -> Type {
        if self.signature(ty).is_some() {
            ty
        } else {
            Type { qualifiers: ty.qualifiers | qualifiers, ..ty }
        }
    }

    pub fn integer(&self, ty: Type) -> Option<Integer> {
        match *self.kind(ty) {
            TypeKind::Integer(integer) => Some(integer),
            TypeKind::Enum(id) => Some(self.enums[id].underlying),
            _ => None,
        }
    }

    pub fn floating(&self, ty: Type) -> Option<Floating> {
        if let TypeKind::Floating(kind) = *self.kind(ty) { Some(kind) } else { None }
    }

    pub fn pointee(&self, ty: Type) -> Option<Type> {
        if let TypeKind::Pointer(target) = *self.kind(ty) { Some(target) } else { None }
    }

    pub fn element(&self, ty: Type) -> Option<(Type, Length)> {
        let TypeKind::Array(element, length) = *self.kind(ty) else { return None };
        Some((Type { qualifiers: ty.qualifiers, ..element }, length))
    }

    pub fn signature(&self, ty: Type) -> Option<&Rc<Signature>> {
        if let TypeKind::Function(signature) = self.kind(ty) { Some(signature) } else { None }
    }

    pub fn record(&self, ty: Type) -> Option<&Record> {
        if let TypeKind::Record(id) = *self.kind(ty) { Some(&self.records[id]) } else { None }
    }

    /// The members of a complete struct or union.
    pub fn body(&self, ty: Type) -> Option<&Rc<Body>> {
        self.record(ty)?.body.as_ref()
    }

    pub fn is_bool(&self, ty: Type) -> bool {
        self.integer(ty).is_some_and(|integer| integer.rank == Rank::Bool)
    }

    pub fn is_arithmetic(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Integer(_) | TypeKind::Enum(_) | TypeKind::Floating(_))
    }

    pub fn is_aggregate(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Array(..) | TypeKind::Record(_))
    }

    pub fn is_variably_modified(&self, ty: Type) -> bool {
        self.types[ty.id].variably_modified
    }

    /// Whether the type is an array whose size is known only at run time.
    pub fn is_variable_array(&self, ty: Type) -> bool {
        self.is_variably_modified(ty)
            && self.lengths(ty).any(|length| matches!(length, Length::Variable(_)))
    }

    pub fn is_complete(&self, ty: Type) -> bool {
        match *self.kind(ty) {
            TypeKind::Void | TypeKind::Function(_) | TypeKind::Array(_, Length::Unknown) => false,
            TypeKind::Record(id) => self.records[id].body.is_some(),
            TypeKind::Enum(id) => self.enums[id].complete,
            _ => true,
        }
    }

    /// How the machine reads a value of a scalar type.
    pub fn scalar(&self, ty: Type) -> Option<Scalar> {
        match self.kind(ty) {
            TypeKind::Floating(Floating::Float) => Some(Scalar::F32),
            TypeKind::Floating(_) => Some(Scalar::F64),
            TypeKind::Pointer(_) => Some(Scalar::U32),
            _ => self.integer(ty).map(Integer::scalar),
        }
    }

    /// An array type, its element type, and so on inwards to the first that is no array.
    fn nesting(&self, ty: Type) -> impl Iterator<Item = Type> {
        std::iter::successors(Some(ty), |&outer| Some(self.element(outer)?.0))
    }

    fn lengths(&self, ty: Type) -> impl Iterator<Item = Length> {
        self.nesting(ty).filter_map(|array| Some(self.element(array)?.1))
    }

    pub fn innermost(&self, ty: Type) -> Type {
        self.nesting(ty).last().unwrap_or(ty)
    }

    /// The size in bytes. What has no fixed size counts as empty, and `void` and functions as one byte.
    pub fn size(&self, ty: Type) -> u32 {
        let innermost = match *self.kind(self.innermost(ty)) {
            TypeKind::Void | TypeKind::Function(_) | TypeKind::Array(..) => 1,
            TypeKind::Integer(integer) => integer.rank.size(),
            TypeKind::Enum(id) => self.enums[id].underlying.rank.size(),
            TypeKind::Floating(Floating::Float) | TypeKind::Pointer(_) => 4,
            TypeKind::Floating(_) => 8,
            TypeKind::Record(id) => self.records[id].body.as_ref().map_or(0, |body| body.size),
        };
        self.lengths(ty).fold(innermost, |size, length| match length {
            Length::Fixed(length) => size.saturating_mul(length),
            _ => 0,
        })
    }

    /// The alignment of a member, which `_Alignof` gives: 8-byte scalars need only 4.
    pub fn alignment(&self, ty: Type) -> u32 {
        self.alignment_up_to(ty, 4)
    }

    /// The alignment of a variable, which `__alignof__` gives.
    pub fn preferred_alignment(&self, ty: Type) -> u32 {
        self.alignment_up_to(ty, 8)
    }

    fn alignment_up_to(&self, ty: Type, widest_scalar: u32) -> u32 {
        if let Some(logarithm) = self.nesting(ty).find_map(|part| part.alignment) {
            return 1 << logarithm;
        }
        let innermost = self.innermost(ty);
        let size = self.size(innermost);
        if ty.qualifiers.contains(Qualifiers::ATOMIC) && matches!(size, 2 | 4 | 8 | 16) {
            return size;
        }
        self.body(innermost).map_or(size.clamp(1, widest_scalar), |body| body.alignment)
    }

    /// The integer promotions.
    pub fn promoted(&mut self, ty: Type) -> Type {
        match self.integer(ty) {
            Some(integer) => self.integer_type(integer.promoted()),
            None => Type::plain(ty.id),
        }
    }

    /// The default argument promotions.
    pub fn promoted_argument(&mut self, ty: Type) -> Type {
        if ty.is(Type::FLOAT) { Type::DOUBLE } else { self.promoted(ty) }
    }

    /// The usual arithmetic conversions.
    pub fn common(&mut self, a: Type, b: Type) -> Type {
        match (self.integer(a), self.integer(b)) {
            (Some(a), Some(b)) => self.integer_type(a.common(b)),
            _ => self.floating(a).max(self.floating(b)).map_or(a, Type::from),
        }
    }
}
