//! The paper's `restrict A int *p;`: a promise that `p` points into `A` alone.

use super::{Checker, Entity};
use crate::ast::{ExprId, ExprKind, GlobalId, LocalId, Span};
use crate::context::{Reported, Result};
use crate::name::Name;
use crate::types::Type;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Variable {
    Local(LocalId),
    Global(GlobalId),
}

impl Variable {
    fn of(entity: Entity) -> Option<Self> {
        match entity {
            Entity::Local(local) | Entity::VariableArray(local) => Some(Self::Local(local)),
            Entity::Global(global) => Some(Self::Global(global)),
            _ => None,
        }
    }
}

impl Checker<'_, '_> {
    /// Records that the pointer just declared as `name` is restricted to `area`.
    pub fn restrict(&mut self, name: Name, area: Name, span: Span) -> Result<()> {
        let found = self.scopes.find(area);
        let Some(variable) = found.and_then(Variable::of) else {
            return self.fail(
                span,
                format!("`restrict` needs a declared array, not {}", self.quote(area)),
            );
        };
        let Some(pointer) = self.scopes.find(name).and_then(Variable::of) else { return Ok(()) };
        let (types, ty) = (self.types(), self.variable(pointer).1);
        let declared = types.signature(ty).map_or(types.innermost(ty), |function| function.result);
        if types.pointee(declared).is_none() {
            return self
                .fail(span, format!("{} is restricted, but is not a pointer", self.quote(name)));
        }
        // An area named by a pointer, such as an array parameter, is whatever that points into.
        let area = match types.pointee(self.variable(variable).1) {
            Some(_) => self.restrictions.get(&variable).copied(),
            None => Some(variable),
        };
        self.restrictions.extend(area.map(|area| (pointer, area)));
        Ok(())
    }

    /// The pointer that stands for a variable-length array points into that array.
    pub(super) fn restrict_to_itself(&mut self, pointer: LocalId) {
        self.restrictions.insert(Variable::Local(pointer), Variable::Local(pointer));
    }

    fn variable(&self, variable: Variable) -> (Option<Name>, Type) {
        match variable {
            Variable::Local(local) => (self.unit.locals[local].name, self.unit.locals[local].ty),
            Variable::Global(id) => (self.unit.globals[id].name, self.unit.globals[id].ty),
        }
    }

    /// The variable that an lvalue is, or is an element of.
    fn designated(&self, mut expr: ExprId) -> Option<Variable> {
        loop {
            expr = match *self.kind(expr) {
                ExprKind::Local(local) => return Some(Variable::Local(local)),
                ExprKind::Global(global) => return Some(Variable::Global(global)),
                ExprKind::Deref(mut pointer) => {
                    while let ExprKind::Index { pointer: base, .. } = *self.kind(pointer) {
                        pointer = base;
                    }
                    let ExprKind::Address(array) = *self.kind(pointer) else { return None };
                    array
                }
                _ => return None,
            };
        }
    }

    /// Reports a value that the text alone shows may point outside the area of `target`.
    pub fn check_restriction(&mut self, target: ExprId, value: ExprId) -> Result<()> {
        if self.restrictions.is_empty() {
            return Ok(());
        }
        let Some(pointer) = self.designated(target) else { return Ok(()) };
        let Some(&area) = self.restrictions.get(&pointer) else { return Ok(()) };
        match self.areas(value).into_iter().find(|&other| other != area) {
            Some(other) => Err(self.broken_restriction(pointer, area, other, self.span(value))),
            None => Ok(()),
        }
    }

    /// The variables that a pointer is known to point into, on some path or other.
    fn areas(&self, pointer: ExprId) -> Vec<Variable> {
        use ExprKind::*;
        let (mut areas, mut pending) = (Vec::new(), vec![pointer]);
        while let Some(expr) = pending.pop() {
            match *self.kind(expr) {
                Address(object) => match *self.kind(self.outermost_record(object).0) {
                    Local(local) | Initialise(local, _) => areas.push(Variable::Local(local)),
                    Global(global) => areas.push(Variable::Global(global)),
                    Deref(pointer) => pending.push(pointer),
                    _ => {}
                },
                Convert(inner) if self.types().pointee(self.ty(inner)).is_none() => {}
                Convert(inner)
                | Index { pointer: inner, .. }
                | Comma(_, inner)
                | Assign(_, inner)
                | Let(_, inner)
                | Saved(inner)
                | Update { target: inner, .. } => pending.push(inner),
                Conditional(_, then, otherwise) => pending.extend([otherwise, then]),
                _ => areas
                    .extend(self.designated(expr).and_then(|read| self.restrictions.get(&read))),
            }
        }
        areas
    }

    fn broken_restriction(
        &mut self,
        pointer: Variable,
        area: Variable,
        other: Variable,
        span: Span,
    ) -> Reported {
        let text =
            |variable| self.variable(variable).0.map(|name| self.cx.names.text(name).into_owned());
        let (name, area) = (text(pointer).unwrap_or_default(), text(area).unwrap_or_default());
        let ty = self.types().display(self.variable(pointer).1, &self.cx.names);
        let (stray, help) = match text(other) {
            Some(other) if ty.ends_with('*') => {
                (format!("`{other}`"), format!("declare it `restrict {other} {ty}{name}`, or drop"))
            }
            Some(other) => (format!("`{other}`"), format!("restrict it to `{other}`, or drop")),
            None => ("a literal".to_owned(), "drop".to_owned()),
        };
        self.error(span, format!("`{name}` is restricted to `{area}`, but may point into {stray}"));
        self.cx.help(format!("{help} the restriction"))
    }
}
