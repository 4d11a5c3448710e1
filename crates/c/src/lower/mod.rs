//! Lowering to IR. It starts from what other files can see, so unused static and inline functions,
//! and whatever only they use, are never lowered.

mod call;
mod expression;
mod function;
mod lvalue;
mod object;

use cranelift_entity::SecondaryMap;
use fxa_ir::{self as ir, Linkage, Location, Module, Shape, SourceFile, Symbol};
use rustc_hash::FxHashMap;

use crate::ast::{Definition, Global, GlobalId, Span, Unit};
use crate::context::Context;
use crate::limits;
use crate::name::Name;
use crate::token::Token;
use crate::types::RecordId;

struct Lowerer<'u> {
    cx: &'u Context<'u>,
    tokens: &'u [Token],
    unit: &'u Unit,
    module: Module,
    /// The symbol of each global. Two globals with one name for the linker share one.
    symbols: SecondaryMap<GlobalId, Option<Symbol>>,
    externals: FxHashMap<Name, Symbol>,
    /// The private copies of functions that are defined here only to be inlined.
    inline_copies: FxHashMap<GlobalId, Symbol>,
    /// The global whose definition a symbol is still to be given.
    undefined: SecondaryMap<Symbol, Option<GlobalId>>,
    files: FxHashMap<&'u str, SourceFile>,
    /// The shape of each record, and how many parts it has when written out.
    shapes: FxHashMap<RecordId, (Shape, usize)>,
    /// How many steps, expressions and parts of initialisers have been lowered.
    operations: usize,
}

/// The limit on code size is passed in the definition that this token names.
pub(crate) struct TooLarge(pub Token);

pub(crate) fn lower(cx: &Context, tokens: &[Token], unit: &Unit) -> Result<Module, TooLarge> {
    let (module, symbols, externals, inline_copies, undefined, files, shapes) = Default::default();
    let mut lowerer = Lowerer {
        cx,
        tokens,
        unit,
        module,
        symbols,
        externals,
        inline_copies,
        undefined,
        files,
        shapes,
        operations: 0,
    };
    let mut needed = Vec::new();
    for (id, global) in &unit.globals {
        let properties = &global.properties;
        let is_defined = !matches!(global.definition, Definition::None) && !properties.inline_only;
        if !is_defined
            || !global.external && properties.constructor.or(properties.destructor).is_none()
        {
            continue;
        }
        let function = lowerer.symbol(id);
        needed.push(function);
        if matches!(global.definition, Definition::Function(_)) {
            let entry = |priority| ir::Initialiser { priority, function };
            lowerer.module.constructors.extend(properties.constructor.map(entry));
            lowerer.module.destructors.extend(properties.destructor.map(entry));
        }
    }
    while let Some(symbol) = needed.pop() {
        if let Some(global) = lowerer.undefined[symbol].take() {
            let definition = lowerer.definition(&unit.globals[global]);
            if !lowerer.has_room_for(0) {
                return Err(TooLarge(tokens[unit.globals[global].span.first as usize]));
            }
            definition.for_each_reference(|used, _| needed.push(used));
            let data = &mut lowerer.module.symbols[symbol];
            data.role = unit.globals[global]
                .properties
                .role
                .filter(|_| matches!(definition, ir::Definition::Function(_)));
            data.definition = definition;
        }
    }
    Ok(lowerer.module)
}

impl<'u> Lowerer<'u> {
    /// Counts operations. Past the limit the module will be dropped, so the caller may leave them out.
    fn has_room_for(&mut self, operations: usize) -> bool {
        self.operations += operations;
        self.operations <= limits::CODE_SIZE.most
    }

    fn symbol(&mut self, id: GlobalId) -> Symbol {
        if let Some(symbol) = self.symbols[id] {
            return symbol;
        }
        let global = &self.unit.globals[id];
        let name = global.properties.link_name.or(global.name);
        let shared = name.filter(|_| global.external);
        let symbol = match shared.and_then(|name| self.externals.get(&name)) {
            Some(&symbol) => symbol,
            None => self.add_symbol(name, self.linkage(global)),
        };
        self.externals.extend(shared.map(|name| (name, symbol)));
        if !matches!(global.definition, Definition::None) && !global.properties.inline_only {
            self.undefined[symbol] = Some(id);
        }
        if global.properties.secret
            && matches!(global.definition, Definition::None | Definition::Alias(_))
        {
            self.module.declared_secret.push(symbol);
        }
        *self.symbols[id].insert(symbol)
    }

    /// The symbol for a direct call, which may use a definition that is only for inlining.
    fn callee(&mut self, id: GlobalId) -> Symbol {
        let global = &self.unit.globals[id];
        if !global.properties.inline_only || !matches!(global.definition, Definition::Function(_)) {
            return self.symbol(id);
        }
        self.inline_copies.get(&id).copied().unwrap_or_else(|| {
            let symbol = self.add_symbol(global.name, Linkage::Internal);
            self.undefined[symbol] = Some(id);
            self.inline_copies.insert(id, symbol);
            symbol
        })
    }

    fn add_symbol(&mut self, name: Option<Name>, linkage: Linkage) -> Symbol {
        let name = name.map_or(".literal".into(), |name| self.cx.names.text(name));
        self.module.add(&name, linkage, ir::Definition::Undefined)
    }

    fn linkage(&self, global: &Global) -> Linkage {
        let common = global.properties.common.unwrap_or(self.cx.options.common);
        match global.definition {
            _ if !global.external => Linkage::Internal,
            _ if global.properties.weak => Linkage::Weak,
            Definition::Tentative if common => Linkage::Common,
            _ => Linkage::External,
        }
    }

    fn definition(&mut self, global: &'u Global) -> ir::Definition {
        match &global.definition {
            Definition::None => ir::Definition::Undefined,
            Definition::Tentative => self.data(global, &Default::default()),
            Definition::Data(image) => self.data(global, image),
            Definition::Function(body) => {
                ir::Definition::Function(Box::new(self.function(global, body)))
            }
            Definition::Alias(target) => ir::Definition::Alias(self.symbol(*target)),
        }
    }

    fn location(&mut self, span: Span) -> Location {
        let sources = &self.cx.sources;
        let place = sources.presume(sources.root(self.tokens[span.first as usize].location));
        let name: &str = place.file;
        let file =
            *self.files.entry(name).or_insert_with(|| self.module.files.push(name.to_owned()));
        Location { file, line: place.line, column: place.column }
    }
}
