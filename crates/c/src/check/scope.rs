//! Scopes: what each identifier and tag stands for, found in constant time.

use cranelift_entity::SecondaryMap;

use crate::ast::{GlobalId, LocalId, Span};
use crate::name::Name;
use crate::types::Type;

#[derive(Clone, Copy)]
pub(crate) enum Entity {
    Typedef(Type),
    Constant(i128, Type),
    Local(LocalId),
    /// A variable-length array, and the local that points to it.
    VariableArray(LocalId),
    Global(GlobalId),
    /// A name whose declaration was in error. Its uses fail without a further message.
    Invalid,
}

#[derive(Clone, Copy)]
pub(crate) struct Binding<T> {
    pub meaning: T,
    pub span: Span,
    depth: usize,
}

/// One name space. A binding that an inner scope hides waits in `hidden`.
struct Space<T: Copy> {
    visible: SecondaryMap<Name, Option<Binding<T>>>,
    hidden: Vec<(Name, Option<Binding<T>>)>,
    scope_starts: Vec<usize>,
}

impl<T: Copy> Default for Space<T> {
    fn default() -> Self {
        Self { visible: SecondaryMap::new(), hidden: Vec::new(), scope_starts: Vec::new() }
    }
}

impl<T: Copy> Space<T> {
    fn bind(&mut self, name: Name, meaning: T, span: Span) {
        let binding = Binding { meaning, span, depth: self.scope_starts.len() };
        self.hidden.push((name, self.visible[name].replace(binding)));
    }

    fn innermost(&self, name: Name) -> Option<Binding<T>> {
        self.visible[name].filter(|binding| binding.depth == self.scope_starts.len())
    }

    fn enter(&mut self, bindings: Vec<(Name, Binding<T>)>) {
        self.scope_starts.push(self.hidden.len());
        for (name, binding) in bindings.into_iter().rev() {
            self.bind(name, binding.meaning, binding.span);
        }
    }

    fn leave(&mut self) -> Vec<(Name, Binding<T>)> {
        let start = self.scope_starts.pop().expect("scopes are left as often as entered");
        let restored = self.hidden.drain(start..).rev();
        restored
            .filter_map(|(name, outer)| {
                Some((name, std::mem::replace(&mut self.visible[name], outer)?))
            })
            .collect()
    }
}

/// What a scope declared. A function's body reopens the scope of its parameters.
#[derive(Default)]
pub(crate) struct Scope {
    ordinary: Vec<(Name, Binding<Entity>)>,
    tags: Vec<(Name, Binding<Type>)>,
}

#[derive(Default)]
pub(crate) struct Scopes {
    ordinary: Space<Entity>,
    tags: Space<Type>,
}

impl Scopes {
    pub fn enter(&mut self) {
        self.reopen(Scope::default());
    }

    pub fn reopen(&mut self, scope: Scope) {
        self.ordinary.enter(scope.ordinary);
        self.tags.enter(scope.tags);
    }

    pub fn leave(&mut self) -> Scope {
        Scope { ordinary: self.ordinary.leave(), tags: self.tags.leave() }
    }

    /// The compiler's own names are in a scope around that of the file.
    pub fn at_file_scope(&self) -> bool {
        self.ordinary.scope_starts.len() == 1
    }

    pub fn bind(&mut self, name: Name, entity: Entity, span: Span) {
        self.ordinary.bind(name, entity, span);
    }

    pub fn find(&self, name: Name) -> Option<Entity> {
        self.ordinary.visible[name].map(|binding| binding.meaning)
    }

    /// Every ordinary identifier in scope.
    pub fn visible(&self) -> Vec<Name> {
        let names = self.ordinary.hidden.iter().map(|&(name, _)| name);
        names.filter(|&name| !matches!(self.find(name), Some(Entity::Invalid))).collect()
    }

    pub fn find_innermost(&self, name: Name) -> Option<Binding<Entity>> {
        self.ordinary.innermost(name).filter(|found| !matches!(found.meaning, Entity::Invalid))
    }

    pub fn bind_tag(&mut self, tag: Name, ty: Type, span: Span) {
        self.tags.bind(tag, ty, span);
    }

    pub fn find_tag(&self, tag: Name, innermost_only: bool) -> Option<Binding<Type>> {
        if innermost_only { self.tags.innermost(tag) } else { self.tags.visible[tag] }
    }
}
