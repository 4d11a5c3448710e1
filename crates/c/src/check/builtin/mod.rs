//! Builtins that look like calls, and become plain expressions or machine intrinsics.
//!
//! Those that take a type as an operand are grammar, and the parser has them.

mod atomic;
mod floating;
mod integer;

use fxa_isa::Stream;

use self::atomic::Atomic;
use self::floating::FloatingBuiltin;
use self::integer::BitBuiltin;
use super::{Checker, Entity, Purpose, library};
use crate::ast::{Definition, ExprId, ExprKind, Intrinsic, Span};
use crate::context::{Result, count};
use crate::name::Name;
use crate::operator::BinaryOp;
use crate::types::{Type, TypeKind};

#[derive(Clone, Copy)]
pub(crate) struct Builtin(Family);

#[derive(Clone, Copy)]
enum Family {
    /// An intrinsic with this result and these parameters.
    Machine(Intrinsic, Type, &'static [Type]),
    /// Reads from, or asks about, an input stream.
    In(fn(Stream) -> Intrinsic),
    Out,
    /// An intrinsic about the current call, in a builtin that could ask about its callers too.
    Frame(Intrinsic),
    Alloca,
    /// Gives its first argument, as this type. The rest only advise.
    Hint(Type),
    ConstantP,
    ClassifyType,
    ObjectSize,
    Strlen,
    VaStart,
    VaCopy,
    Bits(BitBuiltin, Type),
    Overflow {
        op: BinaryOp,
        stores: bool,
        typed: bool,
    },
    Floating(FloatingBuiltin, Option<Type>),
    Atomic(Atomic),
}

fn family(name: &str) -> Option<Family> {
    use Family::*;
    const POINTER: Type = Type::VOID_POINTER;
    Some(match name {
        "__fxa_in" => In(Intrinsic::In),
        "__fxa_more" => In(Intrinsic::More),
        "__fxa_out" => Out,
        "__fxa_exit" => Machine(Intrinsic::Exit, Type::VOID, &[Type::INT]),
        "__fxa_return_address" => Machine(Intrinsic::ReturnAddress, POINTER, &[]),
        "__fxa_entry_stack" => Machine(Intrinsic::EntryStack, POINTER, &[]),
        "__fxa_resume" => Machine(Intrinsic::Resume, Type::VOID, &[POINTER, POINTER, Type::INT]),
        "__builtin_unreachable" | "__builtin_trap" => {
            Machine(Intrinsic::Unreachable, Type::VOID, &[])
        }
        "__builtin_return_address" => Frame(Intrinsic::ReturnAddress),
        "__builtin_frame_address" => Frame(Intrinsic::EntryStack),
        "alloca" | "__builtin_alloca" => Alloca,
        "__builtin_expect" | "__builtin_expect_with_probability" => Hint(Type::LONG),
        "__builtin_assume_aligned" | "__builtin_extract_return_addr" => Hint(POINTER),
        "__builtin_prefetch" | "__builtin_va_end" | "__builtin___clear_cache" => Hint(Type::VOID),
        "__builtin_constant_p" => ConstantP,
        "__builtin_classify_type" => ClassifyType,
        "__builtin_object_size" | "__builtin_dynamic_object_size" => ObjectSize,
        "__builtin_strlen" => Strlen,
        "__builtin_va_start" => VaStart,
        "__builtin_va_copy" => VaCopy,
        _ => match name.strip_prefix("__builtin_") {
            Some(stem) => integer::family(stem).or_else(|| floating::family(stem))?,
            None => Atomic(atomic::find(name)?),
        },
    })
}

pub(crate) fn has_builtin(name: &str) -> bool {
    let stem = name.strip_prefix("__builtin_");
    family(name).is_some()
        || crate::parse::is_builtin_syntax(name)
        || stem.is_some_and(|stem| {
            matches!(stem, "setjmp" | "longjmp") || library::find(stem).is_some()
        })
}

impl Checker<'_, '_> {
    /// The builtin that a called name stands for. A mere declaration does not hide one.
    pub fn find_builtin(&self, name: Name) -> Option<Builtin> {
        let spelling = self.cx.names.bytes(name);
        if !spelling.starts_with(b"__") && spelling != b"alloca" {
            return None;
        }
        let hidden = self.scopes.find(name).is_some_and(|entity| match entity {
            Entity::Global(id) => {
                let global = &self.unit.globals[id];
                !global.external
                    || !matches!(global.definition, Definition::None)
                    || self.flow.function == Some(id)
            }
            _ => true,
        });
        family(&self.cx.names.text(name)).filter(|_| !hidden).map(Builtin)
    }

    fn arguments<const N: usize>(&mut self, given: &[ExprId], span: Span) -> Result<[ExprId; N]> {
        self.require_arguments(N, given, span)?;
        Ok(std::array::from_fn(|index| given[index]))
    }

    fn require_arguments(&mut self, wanted: usize, given: &[ExprId], span: Span) -> Result<()> {
        if given.len() == wanted {
            return Ok(());
        }
        self.fail(
            span,
            format!(
                "this builtin takes {}, but is given {}",
                count(wanted, "argument"),
                given.len()
            ),
        )
    }

    fn only_argument(&mut self, given: &[ExprId], ty: Type, span: Span) -> Result<ExprId> {
        let [argument] = self.arguments(given, span)?;
        self.assignable(argument, ty, Purpose::Argument(0))
    }

    pub fn intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        operands: &[ExprId],
        ty: Type,
        span: Span,
    ) -> ExprId {
        self.make(ExprKind::Intrinsic(intrinsic, operands.into()), ty, span)
    }

    /// Evaluates `operands` for their effects, and then `value`.
    fn after(&mut self, operands: &[ExprId], value: ExprId, span: Span) -> ExprId {
        operands.iter().rev().fold(value, |value, &operand| match self.bits(operand) {
            Some(_) => value,
            None => self.comma(operand, value, span),
        })
    }

    pub fn builtin(&mut self, builtin: Builtin, given: &[ExprId], span: Span) -> Result<ExprId> {
        match builtin.0 {
            Family::Machine(intrinsic, result, parameters) => {
                self.require_arguments(parameters.len(), given, span)?;
                let operands = (given.iter().zip(parameters).enumerate())
                    .map(|(index, (&value, &ty))| {
                        self.assignable(value, ty, Purpose::Argument(index))
                    })
                    .collect::<Result<Vec<_>>>()?;
                Ok(self.intrinsic(intrinsic, &operands, result, span))
            }
            Family::In(intrinsic) => {
                let [stream] = self.arguments(given, span)?;
                let stream = self.stream(stream, true)?;
                Ok(self.intrinsic(intrinsic(stream), &[], Type::INT, span))
            }
            Family::Out => {
                let [stream, byte] = self.arguments(given, span)?;
                let stream = self.stream(stream, false)?;
                let byte = self.assignable(byte, Type::INT, Purpose::Argument(1))?;
                Ok(self.intrinsic(Intrinsic::Out(stream), &[byte], Type::VOID, span))
            }
            Family::Frame(intrinsic) => {
                let [level] = self.arguments(given, span)?;
                if self.integer_constant(level)? != 0 {
                    return self.fail(
                        span,
                        "asking about a caller's frame is not supported: only level 0 is",
                    );
                }
                Ok(self.intrinsic(intrinsic, &[], Type::VOID_POINTER, span))
            }
            Family::Alloca => {
                let size = self.only_argument(given, Type::SIZE, span)?;
                self.alloca(size, span)
            }
            Family::Hint(ty) => {
                let [first] = self.arguments(&given[..given.len().min(1)], span)?;
                let value = self.cast(ty, first, span)?;
                Ok(self.after(&given[1..], value, span))
            }
            Family::ConstantP => {
                let [operand] = self.arguments(given, span)?;
                let constant = self.bits(operand).is_some() || self.string_bytes(operand).is_some();
                Ok(self.integer(constant.into(), Type::INT, span))
            }
            Family::ClassifyType => {
                let [operand] = self.arguments(given, span)?;
                let operand = self.value(operand)?;
                Ok(self.integer(self.type_class(self.ty(operand)), Type::INT, span))
            }
            Family::ObjectSize => {
                // "Unknown" is always a permitted answer.
                let [_, kind] = self.arguments(given, span)?;
                let wants_minimum = self.integer_constant(kind)? & 2 != 0;
                Ok(self.integer(if wants_minimum { 0 } else { -1 }, Type::SIZE, span))
            }
            Family::Strlen => {
                let [string] = self.arguments(given, span)?;
                match self
                    .string_bytes(string)
                    .and_then(|bytes| bytes.iter().position(|&byte| byte == 0))
                {
                    Some(length) => Ok(self.integer(length as i128, Type::SIZE, span)),
                    None => self.call_library("strlen", vec![string], span),
                }
            }
            Family::VaStart => {
                let [list] = self.arguments(&given[..given.len().min(1)], span)?;
                if !self.current_signature().is_some_and(|signature| signature.variadic) {
                    return self.fail(span, "`va_start` is used in a function that has no `...`");
                }
                let start =
                    self.intrinsic(Intrinsic::VariadicArguments, &[], Type::CHAR_POINTER, span);
                self.set_va_list(list, start, span)
            }
            Family::VaCopy => {
                let [list, source] = self.arguments(given, span)?;
                self.set_va_list(list, source, span)
            }
            Family::Bits(kind, ty) => {
                let operand = self.only_argument(given, ty, span)?;
                self.bit_builtin(kind, operand, span)
            }
            Family::Overflow { op, stores, typed } => {
                self.overflow_builtin(op, stores, typed, given, span)
            }
            Family::Floating(kind, ty) => self.floating_builtin(kind, ty, given, span),
            Family::Atomic(kind) => self.atomic_builtin(kind, given, span),
        }
    }

    pub fn call_library(
        &mut self,
        name: &str,
        arguments: Vec<ExprId>,
        span: Span,
    ) -> Result<ExprId> {
        let function =
            self.library_function(name, span).expect("the library table has the function");
        self.call(function, arguments, span)
    }

    fn stream(&mut self, number: ExprId, input: bool) -> Result<Stream> {
        let stream =
            i32::try_from(self.integer_constant(number)?).ok().and_then(Stream::from_number);
        let direction = if input { "input" } else { "output" };
        (stream.filter(|stream| stream.is_input() == input)).ok_or_else(|| {
            self.error(self.span(number), format!("there is no such {direction} stream"))
        })
    }

    /// gcc's number for a kind of type.
    fn type_class(&self, ty: Type) -> i128 {
        match *self.types().kind(ty) {
            TypeKind::Pointer(_) => 5,
            TypeKind::Floating(_) => 8,
            TypeKind::Record(id) => 12 + i128::from(self.types().records[id].is_union),
            _ => 1,
        }
    }

    fn require_va_list(&mut self, list: ExprId) -> Result<()> {
        if self.ty(list).is(Type::CHAR_POINTER) {
            return Ok(());
        }
        self.fail(
            self.span(list),
            format!("expected a `va_list`, found {}", self.describe(self.ty(list))),
        )
    }

    fn set_va_list(&mut self, list: ExprId, value: ExprId, span: Span) -> Result<ExprId> {
        self.require_va_list(list)?;
        let assignment = self.assign(list, value, span)?;
        self.cast(Type::VOID, assignment, span)
    }

    /// A `va_list` points at the next word. An aggregate is there as a pointer to its copy.
    pub fn va_arg(&mut self, list: ExprId, ty: Type, span: Span) -> Result<ExprId> {
        self.require_va_list(list)?;
        self.require_complete(ty, span, "this argument")?;
        if self.types().element(ty).is_some() {
            return self.fail(span, "an array is passed as a pointer, so `va_arg` cannot give one");
        }
        let types = &mut self.unit.types;
        let by_address = types.is_aggregate(ty);
        let passed = if by_address { types.pointer(ty) } else { types.promoted_argument(ty) };
        let (size, pointer) = (types.size(passed) as i32, types.pointer(passed));
        let next = self.update(list, true, span, |this, old| {
            this.with_constant(BinaryOp::Add, old, size, span)
        })?;
        let next = self.convert(next, pointer);
        let mut argument = self.dereference(next, span)?;
        if by_address {
            argument = self.dereference(argument, span)?;
        }
        Ok(self.converted(argument, ty, span))
    }
}
