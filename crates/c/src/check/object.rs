//! Expressions that designate objects: names, `*`, `[]`, members and compound literals, and `&`.

use super::{Checker, Entity};
use crate::ast::{Definition, ExprId, ExprKind, GlobalId, Initialiser, LocalId, Span};
use crate::context::{Reported, Result};
use crate::name::Name;
use crate::operator::BinaryOp;
use crate::types::{Length, Member, Qualifiers, Type};

impl Checker<'_, '_> {
    pub fn identifier(&mut self, name: Name, span: Span) -> Result<ExprId> {
        match self.scopes.find(name) {
            Some(Entity::Local(local)) => Ok(self.local(local, span)),
            Some(Entity::Global(global)) => Ok(self.global(global, span)),
            Some(Entity::Constant(value, ty)) => Ok(self.integer(value, ty, span)),
            Some(Entity::VariableArray(pointer)) => {
                let pointer = self.local(pointer, span);
                self.dereference(pointer, span)
            }
            Some(Entity::Typedef(_)) => self
                .fail(span, format!("expected an expression, found the type {}", self.quote(name))),
            Some(Entity::Invalid) => Err(Reported),
            None => self.undeclared(name, span),
        }
    }

    fn undeclared(&mut self, name: Name, span: Span) -> Result<ExprId> {
        let spelling = self.cx.names.bytes(name);
        if matches!(spelling, b"__func__" | b"__FUNCTION__" | b"__PRETTY_FUNCTION__") {
            let function = self.flow.function.and_then(|function| self.unit.globals[function].name);
            let bytes = [self.cx.names.bytes(function.unwrap_or(Name::EMPTY)), b"\0"].concat();
            let element = self.types().qualify(Type::CHAR, Qualifiers::CONST);
            return self.string(bytes, element, span);
        }
        if let Some(function) = self.builtin_library_function(name, span) {
            return Ok(function);
        }
        self.scopes.bind(name, Entity::Invalid, span);
        self.error(span, format!("{} is not declared", self.quote(name)));
        self.suggest_declaration(name);
        Err(Reported)
    }

    pub fn local(&mut self, local: LocalId, span: Span) -> ExprId {
        self.make(ExprKind::Local(local), self.unit.locals[local].ty, span)
    }

    pub(super) fn global(&mut self, global: GlobalId, span: Span) -> ExprId {
        self.make(ExprKind::Global(global), self.unit.globals[global].ty, span)
    }

    pub fn dereference(&mut self, pointer: ExprId, span: Span) -> Result<ExprId> {
        let pointer = self.value(pointer)?;
        let Some(target) = self.types().pointee(self.ty(pointer)) else {
            return self.fail(
                span,
                format!("expected a pointer, found {}", self.describe(self.ty(pointer))),
            );
        };
        Ok(self.make(ExprKind::Deref(pointer), target, span))
    }

    /// What the left side of `->` points to.
    pub fn arrow_operand(&mut self, pointer: ExprId, span: Span) -> Result<ExprId> {
        let is_record = self.types().record(self.ty(pointer)).is_some();
        self.dereference(pointer, span)
            .map_err(|reported| if is_record { self.cx.help("use `.`") } else { reported })
    }

    pub fn subscript(&mut self, base: ExprId, index: ExprId, span: Span) -> Result<ExprId> {
        let bound = self.subscript_bound(base);
        let (base, index) = (self.value(base)?, self.value(index)?);
        let is_pointer = |expr| self.types().pointee(self.ty(expr)).is_some();
        let (pointer, index) = if is_pointer(index) { (index, base) } else { (base, index) };
        if !is_pointer(pointer) {
            let found = self.describe(self.ty(base));
            return self
                .fail(span, format!("only an array or a pointer takes a subscript, not {found}"));
        }
        let index = self.integer_operand(index)?;
        let element = self.binary(BinaryOp::Add, pointer, index, span)?;
        if let ExprKind::Index { length, .. } = &mut self.unit.exprs[element].kind {
            *length = bound;
        }
        self.dereference(element, span)
    }

    /// The length of an array, unless it is of a kind that programs run past on purpose.
    fn subscript_bound(&self, array: ExprId) -> Option<u32> {
        let types = self.types();
        let Some((_, Length::Fixed(length @ 2..))) = types.element(self.ty(array)) else {
            return None;
        };
        (!self.may_be_flexible(array) && !types.is_variable_array(self.ty(array))).then_some(length)
    }

    /// Whether `member` ends a record that a pointer leads to, which may have room beyond its type.
    fn may_be_flexible(&self, mut member: ExprId) -> bool {
        let is_member = matches!(self.kind(member), ExprKind::Member { .. });
        while let ExprKind::Member { record, position, .. } = *self.kind(member) {
            let last = self.types().body(self.ty(record)).and_then(|body| body.members.last());
            if last.is_none_or(|last| last.position != position) {
                return false;
            }
            member = record;
        }
        let ExprKind::Deref(pointer) = *self.kind(member) else { return false };
        is_member && !matches!(self.kind(pointer), ExprKind::Index { length: Some(_), .. })
    }

    pub fn member(&mut self, mut record: ExprId, name: Name, span: Span) -> Result<ExprId> {
        for (_, member) in self.member_path(self.ty(record), name, span)? {
            let Member { ty, position, alignment, bits, .. } = member;
            let ty = self.types().qualify(ty, self.ty(record).qualifiers);
            record = self.make(ExprKind::Member { record, position, alignment, bits }, ty, span);
        }
        Ok(record)
    }

    /// The anonymous members that lead to a named one, and then that one, each with its index.
    pub fn member_path(
        &mut self,
        record: Type,
        name: Name,
        span: Span,
    ) -> Result<Vec<(usize, Member)>> {
        if self.types().record(record).is_none() {
            self.error(span, format!("{} is not a struct or union", self.describe(record)));
            if self.types().pointee(record).is_some_and(|to| self.types().record(to).is_some()) {
                self.cx.help("it is a pointer to one: use `->`");
            }
            return Err(Reported);
        }
        self.require_complete(record, span, "this object")?;
        let (mut path, mut within) = (Vec::new(), record);
        while let Some(body) = self.types().body(within)
            && let Some(&index) = body.by_name.get(&name)
        {
            let member = body.members[index];
            path.push((index, member));
            if member.name.is_some() {
                return Ok(path);
            }
            within = member.ty;
        }
        self.error(
            span,
            format!("{} has no member {}", self.describe(record.unqualified()), self.quote(name)),
        );
        let members = self.types().body(record).map(|body| body.by_name.keys().copied());
        self.suggest_one_of(name, &members.into_iter().flatten().collect::<Vec<_>>());
        Err(Reported)
    }

    /// The outermost record that `expr` is a member of, or else `expr`, and its position in that.
    pub(super) fn outermost_record(&self, mut expr: ExprId) -> (ExprId, u32) {
        let mut total = 0u32;
        while let ExprKind::Member { record, position, .. } = *self.kind(expr) {
            (expr, total) = (record, total.wrapping_add(position));
        }
        (expr, total)
    }

    pub(super) fn is_lvalue(&self, expr: ExprId) -> bool {
        use ExprKind::{Deref, Global, Initialise, Local};
        matches!(
            self.kind(self.outermost_record(expr).0),
            Global(_) | Local(_) | Deref(_) | Initialise(..)
        )
    }

    pub(super) fn is_bit_field(&self, expr: ExprId) -> bool {
        matches!(self.kind(expr), ExprKind::Member { bits: Some(_), .. })
    }

    pub fn address_of(&mut self, object: ExprId, span: Span) -> Result<ExprId> {
        let in_register = matches!(*self.kind(self.outermost_record(object).0),
            ExprKind::Local(local) if self.unit.locals[local].is_register);
        let obstacle = if !self.is_lvalue(object) {
            "a value that is not an object"
        } else if self.is_bit_field(object) {
            "a bit-field"
        } else if in_register {
            "a `register` variable"
        } else {
            let pointer = self.unit.types.pointer(self.ty(object));
            return Ok(self.address(object, pointer, span));
        };
        self.fail(span, format!("cannot take the address of {obstacle}"))
    }

    /// An address that stems from a number is folded, as the traditional `offsetof` needs.
    pub(super) fn address(&mut self, object: ExprId, ty: Type, span: Span) -> ExprId {
        let (outermost, position) = self.outermost_record(object);
        if let ExprKind::Deref(pointer) = *self.kind(outermost)
            && let Some(base) = self.bits(pointer)
        {
            return self.integer((base + u64::from(position)).into(), ty, span);
        }
        self.make(ExprKind::Address(object), ty, span)
    }

    pub fn is_compound_literal(&self, expr: ExprId) -> bool {
        match *self.kind(expr) {
            ExprKind::Global(global) => self.unit.globals[global].properties.is_compound_literal,
            ExprKind::Initialise(..) => true,
            _ => false,
        }
    }

    pub fn compound_literal(
        &mut self,
        ty: Type,
        parts: Vec<Initialiser>,
        span: Span,
    ) -> Result<ExprId> {
        if self.scopes.at_file_scope() {
            let global = self.new_global(None, ty, span);
            self.unit.globals[global].definition = Definition::Data(self.image(&parts, span)?);
            self.unit.globals[global].properties.is_compound_literal = true;
            return Ok(self.global(global, span));
        }
        let local = self.new_local(None, ty, span);
        Ok(self.make(ExprKind::Initialise(local, parts.into()), ty, span))
    }
}
