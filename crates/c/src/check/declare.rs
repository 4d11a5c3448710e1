//! Declarations: linkage, redeclaration, and what becomes of each attribute.

use fxa_ir::{Inlining, Role};

use super::{Checker, Entity};
use crate::ast::{
    Definition, ExprId, ExprKind, Global, GlobalId, Initialiser, Local, LocalId, Part, Properties,
    RegionKind, Span,
};
use crate::context::{Reported, Result};
use crate::name::Name;
use crate::options::Edition;
use crate::types::{Length, Type};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Storage {
    Typedef,
    Extern,
    Static,
    Auto,
    Register,
}

/// What attributes and the specifiers that are like them say about one declaration or type.
#[derive(Clone, Copy, Default)]
pub(crate) struct Attributes {
    pub aligned: Option<u32>,
    pub packed: bool,
    /// The size that `mode` asks for, and whether it is of a floating type.
    pub mode: Option<(u32, bool)>,
    pub transparent_union: bool,
    pub inline: bool,
    pub gnu_inline: bool,
    pub inlining: Option<Inlining>,
    pub noreturn: bool,
    pub returns_twice: bool,
    pub weak: bool,
    pub common: Option<bool>,
    pub alias: Option<Name>,
    pub link_name: Option<Name>,
    pub cleanup: Option<ExprId>,
    pub constructor: Option<u16>,
    pub destructor: Option<u16>,
    pub role: Option<Role>,
    pub fxa_entry: bool,
    /// Where `fxa_secret` is written.
    pub fxa_secret: Option<Span>,
}

/// One declarator, with all that its specifiers say.
#[derive(Clone, Copy)]
pub(crate) struct Declaration {
    pub name: Name,
    pub span: Span,
    pub ty: Type,
    pub storage: Option<Storage>,
    pub attributes: Attributes,
}

impl Checker<'_, '_> {
    pub fn new_local(&mut self, name: Option<Name>, ty: Type, span: Span) -> LocalId {
        let local = Local {
            name,
            ty,
            span,
            alignment: None,
            is_register: false,
            demands_entry_scheme: false,
        };
        self.unit.locals.push(local)
    }

    pub(super) fn new_global(&mut self, name: Option<Name>, ty: Type, span: Span) -> GlobalId {
        let (definition, properties) = (Definition::None, Properties::default());
        self.unit.globals.push(Global { name, ty, span, external: false, definition, properties })
    }

    /// The global that a name links to. If it is not declared, it is taken to be of type `ty`.
    pub(super) fn assumed_global(&mut self, name: Name, ty: Type, span: Span) -> GlobalId {
        if let Some(&id) = self.linked.get(&name) {
            return id;
        }
        let id = self.new_global(Some(name), ty, span);
        self.linked.insert(name, id);
        let global = &mut self.unit.globals[id];
        (global.external, global.properties.implicit) = (true, true);
        let word = self.cx.names.text(name);
        let word = word.trim_start_matches('_');
        global.properties.returns_twice =
            matches!(word, "setjmp" | "sigsetjmp" | "fxa_builtin_setjmp");
        id
    }

    fn conflict(&mut self, span: Span, earlier: Span, message: String) -> Reported {
        self.error(span, message);
        self.note(earlier, "the earlier declaration is here")
    }

    /// Binds a name that may be declared only once in its scope.
    pub fn bind_once(&mut self, name: Name, entity: Entity, span: Span) -> Result<()> {
        if let Some(earlier) = self.scopes.find_innermost(name) {
            return Err(self.conflict(
                span,
                earlier.span,
                format!("{} is declared twice", self.quote(name)),
            ));
        }
        self.scopes.bind(name, entity, span);
        Ok(())
    }

    pub fn declare_typedef(&mut self, declaration: &Declaration) -> Result<()> {
        let Declaration { name, span, ty, attributes, .. } = *declaration;
        let ty = attributes.aligned.map_or(ty, |alignment| ty.aligned(alignment));
        if let crate::types::TypeKind::Record(id) = *self.types().kind(ty) {
            self.unit.types.records[id].transparent |= attributes.transparent_union;
        }
        self.guard_variably_modified(ty, span)?;
        match self.scopes.find_innermost(name).map(|earlier| earlier.meaning) {
            Some(Entity::Typedef(earlier))
                if self.types().compatible(earlier, ty)
                    && !self.types().is_variably_modified(ty) =>
            {
                Ok(())
            }
            _ => self.bind_once(name, Entity::Typedef(ty), span),
        }
    }

    fn guard_variably_modified(&mut self, ty: Type, span: Span) -> Result<()> {
        if !self.types().is_variably_modified(ty) {
            return Ok(());
        }
        self.enter_region(RegionKind::VariablyModified, None, span)
    }

    /// Declares a function, an object at file scope, or an `extern` object in a block.
    pub fn declare_linked(&mut self, declaration: &Declaration) -> Result<GlobalId> {
        let Declaration { name, span, ty, storage, .. } = *declaration;
        let is_function = self.types().signature(ty).is_some();
        let at_file_scope = self.scopes.at_file_scope();
        if matches!(storage, Some(Storage::Auto | Storage::Register))
            && (at_file_scope || !is_function)
            || storage == Some(Storage::Static) && !at_file_scope
        {
            return self
                .fail(span, format!("{} cannot have this storage class here", self.quote(name)));
        }
        if self.types().is_variably_modified(ty) {
            return self
                .fail(span, format!("{} has linkage, so its size cannot vary", self.quote(name)));
        }
        let is_new = !self.linked.contains_key(&name);
        let id = self.assumed_global(name, ty, span);
        match self.scopes.find_innermost(name).map(|earlier| earlier.meaning) {
            Some(Entity::Global(earlier)) if earlier == id => {}
            _ => self.bind_once(name, Entity::Global(id), span)?,
        }
        if !is_new {
            self.redeclare(id, declaration)?;
        }
        let global = &mut self.unit.globals[id];
        global.external &= storage != Some(Storage::Static);
        global.properties.implicit = false;
        if at_file_scope {
            global.properties.declared_out_of_line |=
                !declaration.attributes.inline || storage == Some(Storage::Extern);
            if !is_function
                && storage != Some(Storage::Extern)
                && matches!(global.definition, Definition::None)
            {
                global.definition = Definition::Tentative;
            }
        }
        self.apply_attributes(id, declaration);
        Ok(id)
    }

    fn redeclare(&mut self, id: GlobalId, declaration: &Declaration) -> Result<()> {
        let Declaration { name, span, ty, storage, .. } = *declaration;
        let (types, earlier) = (self.types(), &self.unit.globals[id]);
        let (earlier_ty, earlier_span) = (earlier.ty, earlier.span);
        let signature = types.signature(ty);
        // Calls that were made on a guess stay right if they could not have misread the result.
        let guessed = earlier.properties.implicit
            && (signature
                .is_some_and(|real| real.result.is(Type::VOID) || real.result.is(Type::INT))
                || types.signature(earlier_ty).is_none_or(|guess| guess.parameters.is_some()));
        if guessed {
            (self.unit.globals[id].ty, self.unit.globals[id].span) = (ty, span);
            return Ok(());
        }
        let changes_linkage = match storage {
            Some(Storage::Static) => earlier.external && !earlier.properties.inline_only,
            None => !earlier.external && signature.is_none(),
            _ => false,
        };
        let problem = if !types.compatible(earlier_ty, ty) {
            format!("is declared as {}, but was {}", self.describe(ty), self.describe(earlier_ty))
        } else if changes_linkage {
            "is declared both `static` and not".to_owned()
        } else {
            self.unit.globals[id].ty = self.unit.types.composite(earlier_ty, ty);
            return Ok(());
        };
        Err(self.conflict(span, earlier_span, format!("{} {problem}", self.quote(name))))
    }

    fn apply_attributes(&mut self, id: GlobalId, declaration: &Declaration) {
        let attributes = &declaration.attributes;
        if let Some(span) = attributes.fxa_secret {
            self.make_secret(id, span);
        }
        let properties = &mut self.unit.globals[id].properties;
        properties.alignment = properties.alignment.max(attributes.aligned);
        properties.link_name = attributes.link_name.or(properties.link_name);
        properties.common = attributes.common.or(properties.common);
        properties.constructor = attributes.constructor.or(properties.constructor);
        properties.destructor = attributes.destructor.or(properties.destructor);
        properties.role = attributes.role.or(properties.role);
        properties.weak |= attributes.weak;
        properties.noreturn |= attributes.noreturn;
        properties.returns_twice |= attributes.returns_twice;
        properties.demands_entry_scheme |= attributes.fxa_entry;
        properties.inlining = match (attributes.inlining, properties.inlining) {
            (Some(demanded), _) => demanded,
            (None, Inlining::Unspecified) if attributes.inline => Inlining::Hinted,
            (None, earlier) => earlier,
        };
        self.aliases.extend(attributes.alias.map(|target| (id, target)));
    }

    /// Checks that a global may be given a definition.
    pub fn begin_definition(&mut self, id: GlobalId, declaration: &Declaration) -> Result<()> {
        let Declaration { name, span, storage, attributes, .. } = *declaration;
        let options = self.cx.options;
        let gnu = attributes.gnu_inline
            || options.gnu89_inline
            || options.standard.edition == Edition::C89;
        let global = &mut self.unit.globals[id];
        let replaceable = global.properties.inline_only;
        if matches!(global.definition, Definition::Data(_) | Definition::Function(_))
            && !replaceable
        {
            let earlier = global.span;
            return Err(self.conflict(
                span,
                earlier,
                format!("{} is defined twice", self.quote(name)),
            ));
        }
        global.span = span;
        global.properties.inline_only =
            gnu && attributes.inline && storage == Some(Storage::Extern);
        global.properties.declared_out_of_line |= gnu;
        Ok(())
    }

    /// Declares an object in a block, other than an `extern` one.
    pub fn declare_in_block(&mut self, declaration: &Declaration) -> Result<Entity> {
        let Declaration { name, span, ty, storage, attributes } = *declaration;
        let is_variable_array = self.types().is_variable_array(ty);
        let entity = if storage == Some(Storage::Static) {
            if is_variable_array {
                return self.fail(
                    span,
                    format!("{} is `static`, so its size cannot vary", self.quote(name)),
                );
            }
            let id = self.new_global(Some(name), ty, span);
            self.unit.globals[id].definition = Definition::Tentative;
            self.apply_attributes(id, declaration);
            Entity::Global(id)
        } else if is_variable_array {
            Entity::VariableArray(self.allocate_array(declaration)?)
        } else {
            let id = self.new_local(Some(name), ty, span);
            let local = &mut self.unit.locals[id];
            local.alignment = attributes.aligned;
            local.is_register = storage == Some(Storage::Register);
            local.demands_entry_scheme = attributes.fxa_entry;
            Entity::Local(id)
        };
        if !is_variable_array {
            self.guard_variably_modified(ty, span)?;
        }
        self.bind_once(name, entity, span)?;
        Ok(entity)
    }

    /// Makes room for a variable-length array until its scope is left, and gives the pointer to it.
    fn allocate_array(&mut self, declaration: &Declaration) -> Result<LocalId> {
        let Declaration { name, span, ty, attributes, .. } = *declaration;
        if attributes.fxa_entry {
            return self.fail(span, "`fxa_entry` needs an object whose size does not vary");
        }
        let (mark, release) = self.mark_dynamic_stack(span)?;
        self.emit_expression(mark);
        self.enter_region(RegionKind::VariablyModified, Some(release), span)?;
        let size = self.size_of(ty, span)?;
        let alignment = self.types().preferred_alignment(ty).max(attributes.aligned.unwrap_or(1));
        let storage = self.allocate(size, alignment, span)?;
        let pointer_type = self.unit.types.pointer(ty);
        let pointer = self.new_local(Some(name), pointer_type, span);
        let target = self.local(pointer, span);
        let assignment = self.assign(target, storage, span)?;
        self.emit_expression(assignment);
        self.restrict_to_itself(pointer);
        Ok(pointer)
    }

    /// Gives a declared object its first value, and its type as the initialiser has completed it.
    pub fn initialise(
        &mut self,
        entity: Entity,
        ty: Type,
        parts: Vec<Initialiser>,
        span: Span,
    ) -> Result<()> {
        let object = match entity {
            Entity::Global(id) => {
                self.unit.globals[id].ty = ty;
                self.global(id, span)
            }
            Entity::Local(id) => {
                self.unit.locals[id].ty = ty;
                self.local(id, span)
            }
            _ => return self.fail(span, "this cannot have an initialiser"),
        };
        for each in &parts {
            if let Part::Scalar(value, _) = each.part {
                self.check_restriction(object, value)?;
            }
        }
        if let Entity::Global(id) = entity {
            self.unit.globals[id].definition = Definition::Data(self.image(&parts, span)?);
        } else if let Entity::Local(id) = entity {
            let initialisation = self.make(ExprKind::Initialise(id, parts.into()), ty, span);
            let address = self.address(initialisation, Type::VOID_POINTER, span);
            self.emit_expression(address);
        }
        Ok(())
    }

    /// Arranges for `function(&name)` to be called whenever the scope of `name` is left.
    pub fn register_cleanup(&mut self, name: Name, function: ExprId, span: Span) -> Result<()> {
        let object = self.identifier(name, span)?;
        let address = self.address_of(object, span)?;
        let call = self.call(function, vec![address], span)?;
        self.enter_region(RegionKind::Cleanup, Some(call), span)
    }

    pub fn make_weak(&mut self, name: Name) {
        if let Some(&id) = self.linked.get(&name) {
            self.unit.globals[id].properties.weak = true;
        }
    }

    /// Settles what only the end of the file can: aliases, tentative definitions and C99's `inline`.
    pub fn finish_unit(&mut self) {
        self.check_secrets();
        for (id, target) in std::mem::take(&mut self.aliases) {
            let found =
                self.linked.get(&target).map(|&found| match self.unit.globals[found].definition {
                    Definition::Alias(original) => original,
                    _ => found,
                });
            match found.filter(|&found| {
                found != id && !matches!(self.unit.globals[found].definition, Definition::None)
            }) {
                Some(target) => self.unit.globals[id].definition = Definition::Alias(target),
                None => {
                    let message = format!(
                        "this is an alias of {}, which this file does not define",
                        self.quote(target)
                    );
                    self.error(self.unit.globals[id].span, message);
                }
            }
        }
        for id in self.unit.globals.keys() {
            let global = &mut self.unit.globals[id];
            let (ty, span) = (global.ty, global.span);
            match global.definition {
                Definition::Function(_) => {
                    global.properties.inline_only |= !global.properties.declared_out_of_line;
                    global.properties.inline_only &= global.external;
                }
                Definition::Tentative => match self.unit.types.element(ty) {
                    Some((element, Length::Unknown)) => {
                        global.ty = self.unit.types.array(element, Length::Fixed(1))
                    }
                    _ => drop(self.require_complete(ty, span, "this object")),
                },
                _ => {}
            }
        }
    }
}
