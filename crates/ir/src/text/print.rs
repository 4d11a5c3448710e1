//! Writes the text. It must cope with a malformed function, since the verifier's errors show one.

use std::fmt::{self, Display, Formatter, Write, from_fn};

use cranelift_entity::SecondaryMap;
use fxa_isa::Op;
use rustc_hash::FxHashMap;

use super::{Keyword, is_word_char, stream_name};
use crate::{
    Call, Data, Definition, Edge, Function, Inst, InstKind, Location, Module, Object, Operand,
    Protected, Role, Shape, Space, Storm, Symbol, SymbolData, Terminator, Value, Width,
};

const BYTES_PER_LINE: usize = 32;

/// What each symbol is called. Names need not be unique, so the second `f` is `@f#2`.
#[derive(Default)]
struct Printer(SecondaryMap<Symbol, Option<String>>);

impl Display for Module {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Printer::new(self).module(f, self)
    }
}

/// The text of `function` as the definition of `symbol`, whatever `module` now holds for that.
pub fn function_text(module: &Module, symbol: Symbol, function: &Function) -> String {
    let printer = Printer::new(module);
    from_fn(|f| printer.function(f, symbol, &module.symbols[symbol], function)).to_string()
}

// Apart from their module, these give symbols by number.

impl Display for Operand {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Printer::default().operand(*self).fmt(f)
    }
}

impl Display for Inst {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.result.iter().try_for_each(|result| write!(f, "{result} = "))?;
        Printer::default().inst(f, &self.kind)
    }
}

impl Display for Terminator {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Printer::default().terminator(f, self)
    }
}

fn list<T: Display>(items: impl IntoIterator<Item = T> + Clone) -> impl Display {
    from_fn(move |f| {
        let mut items = items.clone().into_iter().enumerate();
        items.try_for_each(|(at, item)| write!(f, "{}{item}", if at == 0 { "" } else { ", " }))
    })
}

fn quoted(bytes: &[u8]) -> impl Display {
    from_fn(move |f| {
        f.write_char('"')?;
        bytes.iter().try_for_each(|&byte| match byte {
            b' '..=b'~' if byte != b'"' && byte != b'\\' => f.write_char(byte.into()),
            _ => write!(f, "\\{byte:02x}"),
        })?;
        f.write_char('"')
    })
}

// Each of these gives a space and some words, or else nothing.

fn optional(before: &str, item: Option<impl Display>) -> impl Display {
    from_fn(move |f| item.iter().try_for_each(|item| write!(f, " {before}{item}")))
}

fn flag(is_set: bool, word: &'static str) -> impl Display {
    optional("", is_set.then_some(word))
}

fn keyword(variant: impl Keyword) -> impl Display {
    optional("", variant.word())
}

fn at(location: Location) -> impl Display {
    let Location { file, line, column } = location;
    optional("at ", location.is_known().then(|| format!("{file}:{line}:{column}")))
}

/// `first`, or `first-last`.
fn range<T: Display + PartialEq>(first: T, last: T) -> impl Display {
    from_fn(move |f| if first == last { first.fmt(f) } else { write!(f, "{first}-{last}") })
}

fn shape(f: &mut Formatter<'_>, whole: &Shape) -> fmt::Result {
    match whole {
        Shape::Scalar(bytes) => write!(f, "{bytes}"),
        Shape::Array { entry, stride, length } => {
            write!(f, "[{length} x {stride}: {}]", from_fn(|f| shape(f, entry)))
        }
        Shape::Record(fields) => {
            let fields = fields.iter().map(|field| {
                from_fn(|f| write!(f, "{}: ", field.position).and_then(|()| shape(f, &field.shape)))
            });
            write!(f, "{{{}}}", list(fields))
        }
    }
}

fn object(object: &Object) -> impl Display {
    let Object { ref name, size, alignment, shape: ref own, demands_entry_scheme, location } =
        *object;
    let name = optional("name ", name.as_ref().map(|name| quoted(name.as_bytes())));
    let own = optional("shape ", (*own != Shape::Scalar(size)).then(|| from_fn(|f| shape(f, own))));
    let (entry, at) = (flag(demands_entry_scheme, "fxa_entry"), at(location));
    from_fn(move |f| write!(f, "size {size} align {alignment}{name}{own}{entry}{at}"))
}

/// A value where it is defined.
fn definition(function: &Function, value: Value) -> impl Display {
    let is_pair = function.values.get(value) == Some(&Width::Pair);
    from_fn(move |f| write!(f, "{value}{}", if is_pair { ": pair" } else { "" }))
}

impl Printer {
    fn new(module: &Module) -> Self {
        let mut counts = FxHashMap::<&str, u32>::default();
        let names = module.symbols.iter().map(|(symbol, SymbolData { name, .. })| {
            let is_plain = !name.is_empty() && name.chars().all(is_word_char);
            let text = if is_plain { name.clone() } else { quoted(name.as_bytes()).to_string() };
            let count = counts.entry(name).and_modify(|count| *count += 1).or_insert(1);
            (symbol, Some(if *count == 1 { text } else { format!("{text}#{count}") }))
        });
        Self(names.collect())
    }

    fn symbol(&self, symbol: Symbol) -> impl Display {
        from_fn(move |f| match &self.0[symbol] {
            Some(name) => write!(f, "@{name}"),
            None => symbol.fmt(f),
        })
    }

    fn module(&self, f: &mut Formatter<'_>, module: &Module) -> fmt::Result {
        let Module { symbols, files, constructors, destructors, declared_secret, entry, protected } =
            module;
        files
            .iter()
            .try_for_each(|(file, name)| writeln!(f, "{file} {}", quoted(name.as_bytes())))?;
        entry.iter().try_for_each(|&entry| writeln!(f, "entry {}", self.symbol(entry)))?;
        for (kind, all) in [("constructor", constructors), ("destructor", destructors)] {
            for one in all {
                writeln!(f, "{kind} {} priority {}", self.symbol(one.function), one.priority)?;
            }
        }
        declared_secret
            .iter()
            .try_for_each(|&symbol| writeln!(f, "declared_secret {}", self.symbol(symbol)))?;
        protected.iter().try_for_each(|object| self.protected(f, object))?;
        for (symbol, data) in symbols {
            let (name, linkage) = (self.symbol(symbol), keyword(data.linkage));
            writeln!(f)?;
            match &data.definition {
                Definition::Function(function) => self.function(f, symbol, data, function),
                Definition::Data(contents) => {
                    write!(f, "data {name}{linkage}").and_then(|()| self.data(f, contents))
                }
                Definition::Storm(storm) => {
                    write!(f, "storm {name}{linkage}").and_then(|()| self.storm(f, storm))
                }
                Definition::Alias(to) => writeln!(f, "alias {name}{linkage} {}", self.symbol(*to)),
                Definition::Undefined => writeln!(f, "undefined {name}{linkage}"),
                Definition::HeapStart => writeln!(f, "heap_start {name}{linkage}"),
            }?;
        }
        Ok(())
    }

    fn data(&self, f: &mut Formatter<'_>, data: &Data) -> fmt::Result {
        let Data { object: own, contents, relocations, constant, secret, spaces } = data;
        let (constant, secret) = (flag(*constant, "constant"), flag(*secret, "secret"));
        writeln!(f, " {}{constant}{secret}{}", object(own), keyword(*spaces))?;
        contents
            .chunks(BYTES_PER_LINE)
            .try_for_each(|part| writeln!(f, "  bytes {}", quoted(part)))?;
        relocations.iter().try_for_each(|held| {
            let address = self.operand(Operand::Symbol(held.target, held.displacement));
            writeln!(f, "  address {}: {address}", held.position)
        })
    }

    fn protected(
        &self,
        f: &mut Formatter<'_>,
        Protected { symbol, stripes }: &Protected,
    ) -> fmt::Result {
        write!(f, "protected {} stripes", self.symbol(*symbol))?;
        let mut rest = &stripes[..];
        while let Some(&first) = rest.first() {
            let same = rest.iter().take_while(|&&stripe| stripe == first).count();
            let rising =
                rest.chunk_by(|&a, &b| a.checked_add(1) == Some(b)).next().map_or(1, <[_]>::len);
            match same {
                1 => write!(f, " {}", range(first, rest[rising - 1])),
                _ => write!(f, " {first}*{same}"),
            }?;
            rest = &rest[same.max(rising)..];
        }
        writeln!(f)
    }

    fn storm(
        &self,
        f: &mut Formatter<'_>,
        Storm { access, words, certain }: &Storm,
    ) -> fmt::Result {
        write!(f, "{}{}", keyword(*access), flag(*certain, "certain"))?;
        for run in words.chunk_by(|a, b| a.0 == b.0 && a.1.checked_add(1) == Some(b.1)) {
            write!(f, " {}[{}]", self.symbol(run[0].0), range(run[0].1, run[run.len() - 1].1))?;
        }
        writeln!(f)
    }

    fn function(
        &self,
        f: &mut Formatter<'_>,
        symbol: Symbol,
        data: &SymbolData,
        function: &Function,
    ) -> fmt::Result {
        let Function { signature, attributes, blocks, slots, location, values: _ } = function;
        let crate::Attributes { inlining, returns_twice } = *attributes;
        write!(f, "function {}{}", self.symbol(symbol), keyword(data.linkage))?;
        write!(f, "{}", optional("-> ", signature.result.and_then(Keyword::word)))?;
        write!(f, "{}{}", flag(signature.variadic, "variadic"), keyword(inlining))?;
        let role = data.role.map(|role| match role {
            Role::Builtin(builtin) => format!("builtin{}", keyword(builtin)),
            Role::FormatReader => "format_reader".to_owned(),
            Role::Format(parameter) => format!("format {parameter}"),
            Role::Conversion(characters) => {
                format!("conversion {}", quoted(&characters.to_bytes()))
            }
            Role::FormatPiece => "format_piece".to_owned(),
        });
        writeln!(
            f,
            "{}{}{}",
            flag(returns_twice, "returns_twice"),
            optional("", role),
            at(*location)
        )?;
        slots.iter().try_for_each(|(slot, own)| writeln!(f, "  {slot} {}", object(own)))?;
        for (block, data) in blocks {
            match &data.parameters[..] {
                [] => writeln!(f, "{block}:"),
                all => {
                    writeln!(f, "{block}({}):", list(all.iter().map(|&v| definition(function, v))))
                }
            }?;
            for inst in &data.insts {
                f.write_str("  ")?;
                inst.result
                    .iter()
                    .try_for_each(|&v| write!(f, "{} = ", definition(function, v)))?;
                writeln!(f, "{}{}", from_fn(|f| self.inst(f, &inst.kind)), at(inst.location))?;
            }
            writeln!(
                f,
                "  {}{}",
                from_fn(|f| self.terminator(f, &data.terminator)),
                at(data.location)
            )?;
        }
        Ok(())
    }

    fn operand(&self, operand: Operand) -> impl Display {
        from_fn(move |f| match operand {
            Operand::Value(value) => write!(f, "{value}"),
            Operand::Word(word) => write!(f, "{}", word as i32),
            Operand::Pair(pair) => write!(f, "{}L", pair as i64),
            Operand::Symbol(symbol, 0) => write!(f, "{}", self.symbol(symbol)),
            Operand::Symbol(symbol, bytes) => write!(f, "{}{bytes:+}", self.symbol(symbol)),
            Operand::Slot(slot, 0) => write!(f, "{slot}"),
            Operand::Slot(slot, bytes) => write!(f, "{slot}{bytes:+}"),
        })
    }

    fn operands(&self, operands: &[Operand]) -> impl Display {
        list(operands.iter().map(|&operand| self.operand(operand)))
    }

    fn inst(&self, f: &mut Formatter<'_>, kind: &InstKind) -> fmt::Result {
        let show = |operand| self.operand(operand);
        let access = |size: Option<&str>, space, volatile, address| {
            let (public, volatile) =
                (flag(space == Space::Public, "public"), flag(volatile, "volatile"));
            format!("{}{public}{volatile} [{}]", size.unwrap_or_default(), show(address))
        };
        match *kind {
            InstKind::Compute(operation, ref operands) => {
                write!(f, "{} {}", Op::Compute(operation).mnemonic(), self.operands(operands))
            }
            InstKind::Index { base, index, stride, length } => {
                write!(
                    f,
                    "index {}, {} * {stride}{}",
                    show(base),
                    show(index),
                    optional("of ", length)
                )
            }
            InstKind::Load { space, kind, address, volatile } => {
                write!(f, "load.{}", access(kind.word(), space, volatile, address))
            }
            InstKind::Store { space, size, address, value, volatile } => {
                write!(
                    f,
                    "store.{}, {}",
                    access(size.word(), space, volatile, address),
                    show(value)
                )
            }
            InstKind::Copy { to, from, bytes } => {
                write!(f, "copy [{}], [{}], {bytes}", show(to), show(from))
            }
            InstKind::Clear { to, bytes } => write!(f, "clear [{}], {bytes}", show(to)),
            InstKind::Call(Call { callee, ref arguments, named, returns_twice }) => {
                let (named, twice) =
                    (optional("named ", named), flag(returns_twice, "returns_twice"));
                write!(f, "call {}({}){named}{twice}", show(callee), self.operands(arguments))
            }
            InstKind::VariadicArguments => f.write_str("variadic_arguments"),
            InstKind::In(stream) => write!(f, "in {}", stream_name(stream)),
            InstKind::More(stream) => write!(f, "more {}", stream_name(stream)),
            InstKind::Out(stream, byte) => write!(f, "out {}, {}", stream_name(stream), show(byte)),
            InstKind::Transfer { stream, address, count } => {
                write!(f, "transfer {}, {}, {}", stream_name(stream), show(address), show(count))
            }
            InstKind::Seek(stream, to) => write!(f, "seek {}, {}", stream_name(stream), show(to)),
            InstKind::Reveal(word) => write!(f, "reveal {}", show(word)),
            InstKind::ReturnAddress => f.write_str("return_address"),
            InstKind::EntryStack => f.write_str("entry_stack"),
            InstKind::Barrier(ref operands) => write!(f, "barrier({})", self.operands(operands)),
        }
    }

    fn edge(&self, Edge { to, arguments }: &Edge) -> impl Display {
        from_fn(move |f| match &arguments[..] {
            [] => write!(f, "{to}"),
            all => write!(f, "{to}({})", self.operands(all)),
        })
    }

    fn terminator(&self, f: &mut Formatter<'_>, terminator: &Terminator) -> fmt::Result {
        match *terminator {
            Terminator::Jump(ref edge) => write!(f, "jump {}", self.edge(edge)),
            Terminator::Branch { comparison, ref operands, ref edges } => {
                let edges = list(edges.iter().map(|edge| self.edge(edge)));
                write!(
                    f,
                    "{} {}, {edges}",
                    Op::Branch(comparison).mnemonic(),
                    self.operands(operands)
                )
            }
            Terminator::Switch { value, ref cases, ref edges } => {
                write!(f, "switch {}", self.operand(value))?;
                let mut cases = cases.clone();
                cases.sort_by_key(|case| case.edge);
                let mut cases = cases.into_iter().peekable();
                for (number, edge) in (0..).zip(edges) {
                    write!(f, ", {}", self.edge(edge))?;
                    let mut before = " if ";
                    while let Some(case) = cases.next_if(|case| case.edge == number) {
                        write!(f, "{before}{}", range(case.first, case.last))?;
                        before = " | ";
                    }
                }
                Ok(())
            }
            Terminator::Return(value) => {
                write!(f, "return{}", optional("", value.map(|value| self.operand(value))))
            }
            Terminator::Exit(status) => write!(f, "exit {}", self.operand(status)),
            Terminator::Resume { return_address, stack, value } => {
                write!(f, "resume {}", self.operands(&[return_address, stack, value]))
            }
            Terminator::Unreachable => f.write_str("unreachable"),
        }
    }
}
