//! Joins modules into one program, taking only what its entry reaches.

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use crate::{
    Builder, Call, Definition, Function, Initialiser, Linkage, Location, Module, Operand,
    Signature, SourceFile, Symbol, Terminator, adapt_calls,
};

/// The library's entry points: for a `main` with parameters, and for one without.
const START: &str = "__fxa_start";
const START_BARE: &str = "__fxa_start_bare";

/// The names that the linker defines.
const HEAP_START: &str = "__fxa_heap_start";
const RUN_CONSTRUCTORS: &str = "__fxa_run_constructors";
const RUN_DESTRUCTORS: &str = "__fxa_run_destructors";

/// Modules that join a program only when it needs a symbol of theirs, as an archive's members do.
pub trait Library {
    /// The number of the member that defines `name` for other modules.
    fn member_defining(&self, name: &str) -> Option<usize>;
    /// The member with that number.
    fn member(&self, number: usize) -> Module;
}

/// A file's name and a place in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourcePosition {
    /// The file.
    pub file: String,
    /// The line, from 1.
    pub line: u32,
    /// The column, from 1.
    pub column: u32,
}

/// Why modules do not make a program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LinkError {
    /// Two modules define one name.
    #[error("`{name}` is defined more than once")]
    Duplicate {
        /// The name.
        name: String,
        /// The earlier definition.
        first: Option<SourcePosition>,
        /// The later definition.
        second: Option<SourcePosition>,
    },
    /// The program uses a name that nothing defines.
    #[error("`{name}` is used but never defined")]
    Undefined {
        /// The name.
        name: String,
        /// A use of it.
        used: Option<SourcePosition>,
    },
    /// One module calls an object `fxa_secret`, and the definition that the program gets does not.
    #[error("`{name}` is declared `fxa_secret` in one place, but is defined without it")]
    NotSecret {
        /// The name.
        name: String,
        /// The definition.
        defined: Option<SourcePosition>,
    },
    /// Aliases name each other in a circle.
    #[error("`{0}` is an alias of itself")]
    CircularAlias(String),
    /// There is no function `main`.
    #[error("the program has no function `main`")]
    NoMain,
}

impl Module {
    /// The file, line and column of `location`.
    pub fn place(&self, location: Location) -> Option<SourcePosition> {
        let Location { file, line, column } = location;
        location.is_known().then(|| SourcePosition { file: self.files[file].clone(), line, column })
    }
}

/// Links `objects`, and the members of `libraries` that they need. An earlier library wins.
///
/// A name that nothing defines is left undefined, since the optimiser may yet remove its uses.
/// Call [`check_defined`] after it.
pub fn link(objects: Vec<Module>, libraries: &[&dyn Library]) -> Result<Module, Vec<LinkError>> {
    let mut linker = Linker { libraries, ..Linker::default() };
    objects.into_iter().for_each(|object| _ = linker.add_input(object, Origin::Object));
    let start = match linker.find("main", true).and_then(|main| linker.follow_aliases(main)) {
        Some((input, main)) => match linker.inputs[input].function(main) {
            Some(main) if main.signature.parameters.is_empty() => START_BARE,
            Some(_) => START,
            None => return Err(vec![LinkError::NoMain]),
        },
        None => return Err(vec![LinkError::NoMain]),
    };
    linker.check_secrets();
    linker.output.entry = linker.import_name(start, true);
    linker.import_pending();
    linker.define_initialiser_calls();
    if !linker.errors.is_empty() {
        return Err(linker.errors);
    }
    adapt_calls(&mut linker.output);
    Ok(linker.output)
}

/// Checks that every symbol that a linked program reaches has a definition.
pub fn check_defined(module: &Module) -> Result<(), Vec<LinkError>> {
    let mut errors = Vec::new();
    let mut reported = cranelift_entity::EntitySet::new();
    let mut check = |symbol: Symbol, location| {
        let data = &module.symbols[symbol];
        if data.definition == Definition::Undefined && reported.insert(symbol) {
            let used = module.place(location);
            errors.push(LinkError::Undefined { name: data.name.clone(), used });
        }
    };
    module.entry.into_iter().for_each(|entry| check(entry, Location::NONE));
    for symbol in module.reachable() {
        module.symbols[symbol].definition.for_each_reference(&mut check);
    }
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Input(u32);
entity_impl!(Input);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Object,
    Member,
}

/// A symbol of one of the inputs.
type Source = (Input, Symbol);

#[derive(Default)]
struct Linker<'a> {
    libraries: &'a [&'a dyn Library],
    inputs: PrimaryMap<Input, Module>,
    /// The library members added so far, by library and number.
    members: FxHashMap<(usize, usize), Input>,
    /// The winning definition of each external name.
    definitions: FxHashMap<String, Source>,
    /// Where each definition went in the output.
    imported: FxHashMap<Source, Symbol>,
    /// Output symbols that no input defines.
    undefined: FxHashMap<String, Symbol>,
    /// Definitions that have an output symbol but have not yet been moved to it.
    pending: Vec<(Source, Symbol)>,
    /// How many inputs have had their constructors and destructors imported.
    initialised: usize,
    files: FxHashMap<String, SourceFile>,
    output: Module,
    errors: Vec<LinkError>,
}

impl Linker<'_> {
    fn add_input(&mut self, module: Module, origin: Origin) -> Input {
        let input = self.inputs.push(module);
        for (symbol, data) in &self.inputs[input].symbols {
            if data.linkage == Linkage::Internal || data.definition == Definition::Undefined {
                continue;
            }
            let rival = self.definitions.entry(data.name.clone()).or_insert((input, symbol));
            if *rival == (input, symbol) || origin == Origin::Member {
                continue;
            }
            let earlier = &self.inputs[rival.0].symbols[rival.1];
            let size =
                |(input, symbol): Source| self.inputs[input].data(symbol).map(|d| d.object.size);
            match (earlier.linkage, data.linkage) {
                (Linkage::External, Linkage::External) => self.errors.push(LinkError::Duplicate {
                    name: data.name.clone(),
                    first: self.inputs[rival.0].place(earlier.definition.location()),
                    second: self.inputs[input].place(data.definition.location()),
                }),
                (Linkage::Common, Linkage::Common) if size((input, symbol)) <= size(*rival) => {}
                (Linkage::External, _) | (_, Linkage::Weak) => {}
                _ => *rival = (input, symbol),
            }
        }
        input
    }

    /// The definition of `name`. Only a `needed` name brings in a library member.
    fn find(&mut self, name: &str, needed: bool) -> Option<Source> {
        if needed && !self.definitions.contains_key(name) {
            let mut libraries = self.libraries.iter().enumerate();
            let member =
                libraries.find_map(|(at, library)| Some((at, library.member_defining(name)?)))?;
            if !self.members.contains_key(&member) {
                let input =
                    self.add_input(self.libraries[member.0].member(member.1), Origin::Member);
                self.members.insert(member, input);
            }
        }
        self.definitions.get(name).copied()
    }

    fn follow_aliases(&mut self, (input, mut symbol): Source) -> Option<Source> {
        let symbols = &self.inputs[input].symbols;
        for _ in 0..symbols.len() {
            match symbols[symbol].definition {
                Definition::Alias(target) => symbol = target,
                _ => return Some((input, symbol)),
            }
        }
        self.errors.push(LinkError::CircularAlias(symbols[symbol].name.clone()));
        None
    }

    /// A name that any object calls secret must stand for secret data. It would be too late to make
    /// it so here, since its own file may have used its value as a constant.
    fn check_secrets(&mut self) {
        for input in self.inputs.keys() {
            let module = &self.inputs[input];
            let is_secret = |&symbol: &Symbol| module.data(symbol).is_some_and(|data| data.secret);
            let mut marked = module.declared_secret.clone();
            marked.extend(module.symbols.keys().filter(is_secret));
            for symbol in marked {
                let data = &self.inputs[input].symbols[symbol];
                let name = data.name.clone();
                let chosen = match data.linkage {
                    Linkage::Internal => Some((input, symbol)),
                    linkage => self.find(&name, linkage != Linkage::Weak),
                };
                if let Some((input, symbol)) = chosen.and_then(|chosen| self.follow_aliases(chosen))
                    && let module = &self.inputs[input]
                    && !module.data(symbol).is_some_and(|data| data.secret)
                {
                    let defined = module.place(module.symbols[symbol].definition.location());
                    self.errors.push(LinkError::NotSecret { name, defined });
                }
            }
        }
    }

    /// The output symbol for a reference in an input, or `None` for a weak one that stays null.
    fn import(&mut self, source: Source) -> Option<Symbol> {
        if let Some(&symbol) = self.imported.get(&source) {
            return Some(symbol);
        }
        let data = &self.inputs[source.0].symbols[source.1];
        match data.linkage {
            Linkage::Internal => self.import_definition(source),
            linkage => self.import_name(&data.name.clone(), linkage != Linkage::Weak),
        }
    }

    fn import_name(&mut self, name: &str, needed: bool) -> Option<Symbol> {
        if let Some(source) = self.find(name, needed) {
            return self.import_definition(source);
        }
        let definition =
            if name == HEAP_START { Definition::HeapStart } else { Definition::Undefined };
        needed.then(|| {
            let known = self.undefined.entry(name.to_owned());
            *known.or_insert_with(|| self.output.add(name, Linkage::External, definition))
        })
    }

    fn import_definition(&mut self, source: Source) -> Option<Symbol> {
        let source = self.follow_aliases(source)?;
        Some(*self.imported.entry(source).or_insert_with(|| {
            let data = &self.inputs[source.0].symbols[source.1];
            let symbol = self.output.add(&data.name, Linkage::Internal, Definition::Undefined);
            self.output.symbols[symbol].role = data.role;
            self.pending.push((source, symbol));
            symbol
        }))
    }

    fn import_pending(&mut self) {
        loop {
            if let Some(((input, source), symbol)) = self.pending.pop() {
                // What stays behind still counts as a definition, and is no alias.
                let original = &mut self.inputs[input].symbols[source].definition;
                let mut definition = std::mem::replace(original, Definition::HeapStart);
                self.relocate(input, &mut definition);
                self.output.symbols[symbol].definition = definition;
            } else if let Some(input) = self.inputs.keys().nth(self.initialised) {
                self.initialised += 1;
                let constructors = self.import_initialisers(input, |module| &module.constructors);
                let destructors = self.import_initialisers(input, |module| &module.destructors);
                self.output.constructors.extend(constructors);
                self.output.destructors.extend(destructors);
            } else {
                return;
            }
        }
    }

    fn import_initialisers(
        &mut self,
        input: Input,
        list: fn(&Module) -> &Vec<Initialiser>,
    ) -> Vec<Initialiser> {
        let initialisers = list(&self.inputs[input]).clone();
        let import = |Initialiser { priority, function }| {
            Some(Initialiser { priority, function: self.import((input, function))? })
        };
        initialisers.into_iter().filter_map(import).collect()
    }

    /// Rewrites the symbols and files that `definition` names from the input's to the output's.
    fn relocate(&mut self, input: Input, definition: &mut Definition) {
        let mut last_file = None;
        let mut move_location = |location: &mut Location| {
            if !location.is_known() {
                return;
            }
            let (_, to) = match last_file {
                Some((from, to)) if from == location.file => (from, to),
                _ => {
                    let name = &self.inputs[input].files[location.file];
                    let known = self.files.entry(name.clone());
                    let to = *known.or_insert_with(|| self.output.files.push(name.clone()));
                    *last_file.insert((location.file, to))
                }
            };
            location.file = to;
        };
        match definition {
            Definition::Function(function) => {
                move_location(&mut function.location);
                function.slots.values_mut().for_each(|slot| move_location(&mut slot.location));
                for block in function.blocks.values_mut() {
                    block.insts.iter_mut().for_each(|inst| move_location(&mut inst.location));
                    move_location(&mut block.location);
                }
                function.for_each_operand_mut(|operand| {
                    if let Operand::Symbol(symbol, bytes) = *operand {
                        let null = Operand::Word(bytes as u32);
                        *operand = self
                            .import((input, symbol))
                            .map_or(null, |to| Operand::Symbol(to, bytes));
                    }
                });
            }
            Definition::Data(data) => {
                move_location(&mut data.object.location);
                data.relocations.retain_mut(|relocation| {
                    let target = self.import((input, relocation.target));
                    target.map(|target| relocation.target = target).is_some()
                });
            }
            _ => {}
        }
    }

    /// Defines the functions through which the library runs the constructors and destructors.
    fn define_initialiser_calls(&mut self) {
        let mut constructors = std::mem::take(&mut self.output.constructors);
        let mut destructors = std::mem::take(&mut self.output.destructors);
        constructors.sort_by_key(|constructor| constructor.priority);
        destructors.sort_by_key(|destructor| destructor.priority);
        destructors.reverse();
        for (name, initialisers) in
            [(RUN_CONSTRUCTORS, constructors), (RUN_DESTRUCTORS, destructors)]
        {
            let Some(&symbol) = self.undefined.get(name) else { continue };
            let mut builder = Builder::new(Function::new(Signature::default(), Location::NONE));
            for initialiser in initialisers {
                let callee = Operand::Symbol(initialiser.function, 0);
                builder.call(
                    Call { callee, arguments: Vec::new(), named: None, returns_twice: false },
                    None,
                );
            }
            builder.terminate(Terminator::Return(None));
            self.output.symbols[symbol].definition = Definition::Function(builder.function.into());
        }
    }
}
