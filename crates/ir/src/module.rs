//! A translation unit, or a linked program: symbols and their definitions.

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap, entity_impl};

use crate::{
    Call, Function, InstKind, LIBRARY_FILES, Object, Operand, Protected, Role, Space, Storm,
};

/// A function or a static object.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(u32);
entity_impl!(Symbol, "sym");

/// A source file's name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SourceFile(u32);
entity_impl!(SourceFile, "file");

/// A place in the source. Lines and columns count from 1; a column counts bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    /// The file. It means nothing when `line` is 0.
    pub file: SourceFile,
    /// The line, or 0 for code that no source line stands for.
    pub line: u32,
    /// The column.
    pub column: u32,
}

impl Location {
    /// No place in the source.
    pub const NONE: Self = Self { file: SourceFile(0), line: 0, column: 0 };

    /// Whether this names a place.
    pub fn is_known(self) -> bool {
        self.line != 0
    }
}

/// Symbols, with the source files that their locations name.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Module {
    /// Everything defined or referred to.
    pub symbols: PrimaryMap<Symbol, SymbolData>,
    /// The names of the source files.
    pub files: PrimaryMap<SourceFile, String>,
    /// Functions to run before `main`. Linking turns these into calls.
    pub constructors: Vec<Initialiser>,
    /// Functions to run after `main`. Linking turns these into calls.
    pub destructors: Vec<Initialiser>,
    /// The names that are declared `fxa_secret` but are not data here. Linking checks what they are.
    pub declared_secret: Vec<Symbol>,
    /// Where a linked program starts. Only what it reaches is needed.
    pub entry: Option<Symbol>,
    /// The static objects that live in plain memory, which only a [`Storm`] reaches.
    pub protected: Vec<Protected>,
}

/// A constructor or a destructor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Initialiser {
    /// Lower priorities construct earlier and destroy later. The default is 65535.
    pub priority: u16,
    /// The function to call.
    pub function: Symbol,
}

/// A symbol's name and what it stands for.
#[derive(Clone, Debug, PartialEq)]
pub struct SymbolData {
    /// The name. Internal names need not be unique.
    pub name: String,
    /// How other modules see it.
    pub linkage: Linkage,
    /// What it stands for.
    pub definition: Definition,
    /// What the C library declares it to be. This is the symbol's and not the function's, so that
    /// a copy which a pass makes and rewrites has none.
    pub role: Option<Role>,
}

/// How the linker treats a symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Linkage {
    /// Seen by this module alone.
    Internal,
    /// Seen by all. Two such definitions are an error.
    External,
    /// A tentative definition under `-fcommon`: it yields to an external one, or else the largest wins.
    Common,
    /// A definition that yields to any other, or a reference that is null when nothing defines it.
    Weak,
}

/// What a symbol stands for.
#[derive(Clone, Debug, PartialEq)]
pub enum Definition {
    /// Defined elsewhere.
    Undefined,
    /// Code.
    Function(Box<Function>),
    /// A static object.
    Data(Box<Data>),
    /// Another name for a symbol of this module. Linking removes these.
    Alias(Symbol),
    /// The first address after all static data. Only the linker defines it.
    HeapStart,
    /// An access to protected objects. It is called like a function, and expanded in place.
    Storm(Box<Storm>),
}

/// A static object and its first contents.
#[derive(Clone, Debug, PartialEq)]
pub struct Data {
    /// Its size and shape.
    pub object: Object,
    /// Its first bytes. The rest are zero.
    pub contents: Vec<u8>,
    /// Words that hold addresses, in place of what `contents` has there.
    pub relocations: Vec<Relocation>,
    /// Whether the program may not write it, so that loads from it can be folded.
    pub constant: bool,
    /// Whether `__attribute__((fxa_secret))` marks it. Nothing but the program's first data may
    /// then depend on `contents`: not a folded load, and not even its length.
    pub secret: bool,
    /// Where its first contents are laid. Its copy in any other space starts as zeros.
    pub spaces: Spaces,
}

impl Data {
    /// A variable in keyed memory that starts as zeros.
    pub fn zeroed(object: Object) -> Self {
        let (contents, relocations) = Default::default();
        Self {
            object,
            contents,
            relocations,
            constant: false,
            secret: false,
            spaces: Spaces::Keyed,
        }
    }

    /// Bytes in keyed memory that the program may not write.
    pub fn constant(object: Object, contents: Vec<u8>) -> Self {
        Self { contents, constant: true, ..Self::zeroed(object) }
    }
}

/// One [`Space`], or both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spaces {
    /// Keyed memory alone.
    Keyed,
    /// Public memory alone.
    Public,
    /// A copy in each.
    Both,
}

impl Spaces {
    /// Whether `space` is one of them.
    pub fn contains(self, space: Space) -> bool {
        !matches!((self, space), (Self::Keyed, Space::Public) | (Self::Public, Space::Keyed))
    }
}

/// A word of static data that holds an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Relocation {
    /// Bytes from the start of the object.
    pub position: u32,
    /// The symbol whose address it holds.
    pub target: Symbol,
    /// Bytes added to that address.
    pub displacement: i32,
}

impl Definition {
    /// Visits each symbol that this refers to, with the place that refers to it.
    pub fn for_each_reference(&self, mut visit: impl FnMut(Symbol, Location)) {
        match self {
            Self::Function(function) => function.for_each_operand(|operand, location| {
                if let Operand::Symbol(symbol, _) = operand {
                    visit(symbol, location);
                }
            }),
            Self::Data(data) => {
                data.relocations.iter().for_each(|held| visit(held.target, data.object.location));
            }
            Self::Alias(target) => visit(*target, Location::NONE),
            Self::Storm(storm) => {
                let objects = storm.words.chunk_by(|a, b| a.0 == b.0);
                objects.for_each(|words| visit(words[0].0, Location::NONE));
            }
            Self::Undefined | Self::HeapStart => {}
        }
    }

    /// Where it is in the source.
    pub fn location(&self) -> Location {
        match self {
            Self::Function(function) => function.location,
            Self::Data(data) => data.object.location,
            _ => Location::NONE,
        }
    }
}

impl Module {
    /// Adds a symbol.
    pub fn add(&mut self, name: &str, linkage: Linkage, definition: Definition) -> Symbol {
        self.symbols.push(SymbolData { name: name.to_owned(), linkage, definition, role: None })
    }

    /// The code of `symbol`, if this module defines it as a function.
    pub fn function(&self, symbol: Symbol) -> Option<&Function> {
        match &self.symbols[symbol].definition {
            Definition::Function(function) => Some(function),
            _ => None,
        }
    }

    /// [`Module::function`], to change.
    pub fn function_mut(&mut self, symbol: Symbol) -> Option<&mut Function> {
        match &mut self.symbols[symbol].definition {
            Definition::Function(function) => Some(function),
            _ => None,
        }
    }

    /// The object of `symbol`, if this module defines it as data.
    pub fn data(&self, symbol: Symbol) -> Option<&Data> {
        match &self.symbols[symbol].definition {
            Definition::Data(data) => Some(data),
            _ => None,
        }
    }

    /// Whether the C library defines `symbol`.
    pub fn is_library(&self, symbol: Symbol) -> bool {
        let location = self.symbols[symbol].definition.location();
        location.is_known() && self.files[location.file].starts_with(LIBRARY_FILES)
    }

    /// What the C library declares `symbol` to be. A program's own function has no role.
    pub fn role(&self, symbol: Symbol) -> Option<Role> {
        self.symbols[symbol]
            .role
            .filter(|_| self.function(symbol).is_some() && self.is_library(symbol))
    }

    /// Every function defined.
    pub fn functions(&self) -> impl Iterator<Item = (Symbol, &Function)> {
        self.symbols.keys().filter_map(|symbol| Some((symbol, self.function(symbol)?)))
    }

    /// The symbols that the entry reaches, in the order first met. Without an entry, none.
    pub fn reachable(&self) -> Vec<Symbol> {
        let mut found = Vec::from_iter(self.entry);
        let mut seen = EntitySet::new();
        seen.extend(self.entry);
        let mut next = 0;
        while let Some(&symbol) = found.get(next) {
            next += 1;
            self.symbols[symbol].definition.for_each_reference(|referred, _| {
                if seen.insert(referred) {
                    found.push(referred);
                }
            });
        }
        found
    }

    /// Those that `symbols` name other than as the callee of a direct call.
    pub fn addresses_taken(&self, symbols: &[Symbol]) -> EntitySet<Symbol> {
        let mut mentions = SecondaryMap::<Symbol, usize>::new();
        for &symbol in symbols {
            self.symbols[symbol].definition.for_each_reference(|named, _| mentions[named] += 1);
            for inst in self.function(symbol).into_iter().flat_map(Function::insts) {
                if let InstKind::Call(call) = &inst.kind {
                    call.direct().into_iter().for_each(|callee| mentions[callee] -= 1);
                }
            }
        }
        let mut taken = EntitySet::new();
        taken.extend(mentions.iter().filter(|&(_, &count)| count > 0).map(|(symbol, _)| symbol));
        taken
    }

    /// The storm that `call` stands for, if it is not a real call.
    pub fn storm(&self, call: &Call) -> Option<&Storm> {
        match &self.symbols[call.direct()?].definition {
            Definition::Storm(storm) => Some(storm),
            _ => None,
        }
    }
}
