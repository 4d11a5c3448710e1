//! Checks that a module is well formed, so that later stages need not.

use cranelift_entity::SecondaryMap;
use fxa_isa::{Width, memory_map};

use crate::{
    Access, Block, BlockData, Cfg, Data, Definition, Dominators, Function, Inst, InstKind,
    Location, Module, Object, Operand, Protected, Space, Storm, Symbol, Terminator, Value,
};

/// A way in which a module is malformed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("malformed intermediate code in `{symbol}`: {problem}")]
pub struct VerifyError {
    /// The symbol whose definition is at fault.
    pub symbol: String,
    /// What is wrong.
    pub problem: String,
}

type Verdict = Result<(), String>;

macro_rules! require {
    ($condition:expr, $($problem:tt)+) => {
        if !$condition {
            return Err(format!($($problem)+));
        }
    };
}

/// Verifies every definition in `module`.
pub fn verify(module: &Module) -> Result<(), VerifyError> {
    let initialisers = module.constructors.iter().chain(&module.destructors);
    let roots = initialisers.map(|initialiser| initialiser.function).chain(module.entry);
    let mut roots = roots.chain(module.declared_secret.iter().copied());
    if let Some(root) = roots.find(|&root| !module.symbols.is_valid(root)) {
        return Err(VerifyError { symbol: root.to_string(), problem: "no such symbol".into() });
    }
    let fail = |symbol| {
        let name = module.symbols.get(symbol).map(|data| data.name.clone());
        move |problem| VerifyError { symbol: name.unwrap_or_default(), problem }
    };
    for (number, protected) in module.protected.iter().enumerate() {
        verify_protected(module, number).map_err(|problem| fail(protected.symbol)(problem))?;
    }
    (module.symbols.keys()).try_for_each(|symbol| {
        verify_symbol(module, symbol).map_err(|problem| fail(symbol)(problem))
    })
}

pub(crate) fn verify_symbol(module: &Module, symbol: Symbol) -> Verdict {
    match &module.symbols[symbol].definition {
        Definition::Function(function) => verify_function(module, function),
        Definition::Data(data) => verify_data(module, data),
        Definition::Storm(storm) => verify_storm(module, storm),
        Definition::Alias(target) if !module.symbols.is_valid(*target) => {
            Err(format!("there is no {target}"))
        }
        Definition::Alias(_) | Definition::Undefined | Definition::HeapStart => Ok(()),
    }
}

/// Verifies the entry of [`Module::protected`] that has this number.
pub(crate) fn verify_protected(module: &Module, number: usize) -> Verdict {
    let Protected { symbol, ref stripes } = module.protected[number];
    let data = module.symbols.is_valid(symbol).then(|| module.data(symbol)).flatten();
    let words = data.ok_or("only data can be protected")?.object.size.div_ceil(4);
    require!(stripes.len() == words as usize, "each of its {words} words needs a stripe");
    let is_first = |(word, &first): (u32, &u32)| first <= word && stripes[first as usize] == first;
    require!((0..).zip(stripes).all(is_first), "a stripe is not named by its first word");
    let is_repeated = module.protected[..number].iter().any(|other| other.symbol == symbol);
    require!(!is_repeated, "it is protected twice");
    Ok(())
}

fn verify_storm(module: &Module, storm: &Storm) -> Verdict {
    require!(!storm.words.is_empty(), "a storm reaches no word");
    for words in storm.words.chunk_by(|a, b| a.0 == b.0) {
        let protected = module.protected.iter().find(|object| object.symbol == words[0].0);
        let count =
            protected.ok_or("a storm reaches an object that is not protected")?.stripes.len();
        require!(words.iter().all(|word| (word.1 as usize) < count), "a storm overruns an object");
    }
    require!(storm.words.is_sorted_by(|a, b| a < b), "a storm's words are out of order");
    let is_single = storm.certain && storm.words.len() == 1;
    require!(
        storm.access != Access::FollowingWrite || is_single,
        "a following write has no one word"
    );
    Ok(())
}

/// A storm has no address, and no call of one is adapted to fit it.
fn verify_storm_uses(module: &Module, function: &Function) -> Verdict {
    let mut uncalled = 0;
    function.for_each_operand(|operand, _| {
        uncalled +=
            i32::from(matches!(operand, Operand::Symbol(symbol, _) if is_storm(module, symbol)));
    });
    for inst in function.insts() {
        let InstKind::Call(call) = &inst.kind else { continue };
        let Some(storm) = module.storm(call) else { continue };
        uncalled -= 1;
        let reads = storm.access == Access::Read;
        verify_widths(function, &call.arguments, vec![Width::Word; if reads { 1 } else { 2 }])?;
        let fits = inst.result.is_none_or(|result| reads && function.values[result] == Width::Word);
        require!(fits && !call.returns_twice, "wrong result in `{inst}`");
    }
    require!(uncalled == 0, "a storm is used other than by a call");
    Ok(())
}

fn is_storm(module: &Module, symbol: Symbol) -> bool {
    matches!(module.symbols[symbol].definition, Definition::Storm(_))
}

fn verify_location(module: &Module, location: Location) -> Verdict {
    let valid = !location.is_known() || module.files.is_valid(location.file);
    require!(valid, "there is no {}", location.file);
    Ok(())
}

fn verify_object(module: &Module, object: &Object) -> Verdict {
    require!(object.alignment.is_power_of_two(), "an alignment is not a power of two");
    verify_location(module, object.location)
}

fn verify_data(module: &Module, data: &Data) -> Verdict {
    let size = u64::from(data.object.size);
    require!(data.contents.len() as u64 <= size, "the contents overrun the object");
    let is_public = data.spaces.contains(Space::Public);
    require!(!(data.secret && is_public), "a secret is laid in public memory");
    for relocation in &data.relocations {
        require!(u64::from(relocation.position) + 4 <= size, "an address overruns the object");
        require!(module.symbols.is_valid(relocation.target), "there is no {}", relocation.target);
        require!(!is_storm(module, relocation.target), "a storm has no address");
    }
    verify_object(module, &data.object)
}

/// Verifies one function, whose symbols and files are those of `module`. The error says what is wrong.
pub fn verify_function(module: &Module, function: &Function) -> Result<(), String> {
    verify_references(module, function)?;
    verify_storm_uses(module, function)?;
    let parameters = function.parameters().iter().map(|&value| function.values[value]);
    let matches = parameters.eq(function.signature.parameters.iter().copied());
    require!(matches, "the entry block does not match the signature");

    let cfg = Cfg::new(function);
    for &block in cfg.order() {
        let data = &function.blocks[block];
        (data.insts.iter().try_for_each(|inst| verify_inst(function, inst)))
            .and_then(|()| verify_terminator(function, &data.terminator))
            .map_err(|problem| format!("{block}: {problem}"))?;
    }
    verify_dominance(function, &cfg)
}

/// Every index names something, in unreachable blocks too.
fn verify_references(module: &Module, function: &Function) -> Verdict {
    require!(!function.blocks.is_empty(), "there is no entry block");
    verify_location(module, function.location)?;
    for object in function.slots.values() {
        require!(object.alignment <= memory_map::STACK_ALIGNMENT, "a slot is over-aligned");
        verify_object(module, object)?;
    }
    for block in function.blocks.values() {
        let results = block.insts.iter().flat_map(|inst| &inst.result);
        for &value in block.parameters.iter().chain(results) {
            require!(function.values.is_valid(value), "there is no {value}");
        }
        for edge in block.terminator.edges() {
            let valid = function.blocks.is_valid(edge.to) && edge.to != Block::ENTRY;
            require!(valid, "nothing may jump to {}", edge.to);
        }
        verify_arity(block)?;
        verify_location(module, block.location)?;
        block.insts.iter().try_for_each(|inst| verify_location(module, inst.location))?;
    }
    let mut verdict = Ok(());
    function.for_each_operand(|operand, _| {
        let valid = match operand {
            Operand::Value(value) => function.values.is_valid(value),
            Operand::Symbol(symbol, _) => module.symbols.is_valid(symbol),
            Operand::Slot(slot, _) => function.slots.is_valid(slot),
            Operand::Word(_) | Operand::Pair(_) => true,
        };
        if !valid {
            verdict = Err(format!("there is no {operand}"));
        }
    });
    verdict
}

/// What a pass relies on when it indexes into an instruction, even one that cannot run.
fn verify_arity(block: &BlockData) -> Verdict {
    for inst in &block.insts {
        let fits = match &inst.kind {
            InstKind::Compute(operation, operands) => operands.len() == operation.operands().len(),
            InstKind::Call(call) => call.named.unwrap_or(0) as usize <= call.arguments.len(),
            _ => true,
        };
        require!(fits, "`{inst}`: wrong number of operands");
    }
    if let Terminator::Switch { cases, edges, .. } = &block.terminator {
        require!(!edges.is_empty(), "a switch has no default");
        require!(cases.iter().all(|case| (case.edge as usize) < edges.len()), "a case has no edge");
    }
    Ok(())
}

fn verify_widths(
    function: &Function,
    operands: &[Operand],
    widths: impl IntoIterator<Item = Width>,
) -> Verdict {
    let matches = operands.iter().map(|&operand| function.width(operand)).eq(widths);
    require!(matches, "wrong number or width of operands in {operands:?}");
    Ok(())
}

fn verify_inst(function: &Function, inst: &Inst) -> Verdict {
    let words = |operands: &[Operand]| {
        verify_widths(function, operands, operands.iter().map(|_| Width::Word))
    };
    if !matches!(inst.kind, InstKind::Call(_)) {
        let width = inst.result.map(|value| function.values[value]);
        require!(width == inst.kind.result_width(), "wrong result in `{inst}`");
    }
    match &inst.kind {
        InstKind::Compute(operation, operands) => {
            verify_widths(function, operands, operation.operands().iter().map(|s| s.width()))
        }
        &InstKind::Index { base: a, index: b, .. } | &InstKind::Copy { to: a, from: b, .. } => {
            words(&[a, b])
        }
        &InstKind::Load { address, .. } | &InstKind::Clear { to: address, .. } => words(&[address]),
        &InstKind::Store { size, address, value, .. } => {
            verify_widths(function, &[address, value], [Width::Word, size.width()])
        }
        InstKind::Call(call) => words(&[call.callee]),
        InstKind::In(stream) | InstKind::More(stream) if !stream.is_input() => {
            Err("not an input stream".into())
        }
        &InstKind::Transfer { address, count, .. } => words(&[address, count]),
        &InstKind::Seek(stream, _) if !fxa_isa::Op::Seek.may_use(stream) => {
            Err("the stream cannot seek".into())
        }
        &InstKind::Seek(_, position) => verify_widths(function, &[position], [Width::Pair]),
        InstKind::Out(stream, _) if stream.is_input() => Err("not an output stream".into()),
        &InstKind::Out(_, word) | &InstKind::Reveal(word) => words(&[word]),
        InstKind::VariadicArguments if !function.signature.variadic => {
            Err("the function is not variadic".into())
        }
        _ => Ok(()),
    }
    .map_err(|problem| format!("`{inst}`: {problem}"))
}

fn verify_terminator(function: &Function, terminator: &Terminator) -> Verdict {
    for edge in terminator.edges() {
        let parameters = function.blocks[edge.to].parameters.iter();
        verify_widths(function, &edge.arguments, parameters.map(|&value| function.values[value]))?;
    }
    match terminator {
        Terminator::Branch { comparison, operands, .. } => {
            verify_widths(function, operands, [comparison.scalar().width(); 2])
        }
        Terminator::Switch { value, cases, .. } => {
            let greatest = function.width(*value).mask();
            require!(cases.is_sorted_by(|a, b| a.last < b.first), "cases are out of order");
            for case in cases {
                require!(case.first <= case.last && case.last <= greatest, "a case has no values");
            }
            Ok(())
        }
        Terminator::Return(value) => {
            verify_widths(function, value.as_slice(), function.signature.result)
        }
        &Terminator::Exit(status) => verify_widths(function, &[status], [Width::Word]),
        &Terminator::Resume { return_address, stack, value } => {
            verify_widths(function, &[return_address, stack, value], [Width::Word; 3])
        }
        Terminator::Jump(_) | Terminator::Unreachable => Ok(()),
    }
}

/// Each value is defined once, before every use on every path.
fn verify_dominance(function: &Function, cfg: &Cfg) -> Verdict {
    let dominators = Dominators::new(cfg);
    let mut homes = SecondaryMap::<Value, Option<Block>>::new();
    for &block in cfg.order() {
        let define = |homes: &mut SecondaryMap<_, Option<_>>, value: Value| {
            require!(homes[value].replace(block).is_none(), "{value} is defined twice");
            Ok(())
        };
        let mut verdict = Ok(());
        let mut check = |homes: &SecondaryMap<_, Option<_>>, operand: &Operand| {
            if let Some(value) = operand.value()
                && !homes[value].is_some_and(|home| dominators.dominates(home, block))
            {
                verdict = Err(format!("{block} uses {value}, which is not defined on every path"));
            }
        };
        let data = &function.blocks[block];
        data.parameters.iter().try_for_each(|&value| define(&mut homes, value))?;
        for inst in &data.insts {
            inst.kind.for_each_operand(|operand| check(&homes, operand));
            inst.result.into_iter().try_for_each(|value| define(&mut homes, value))?;
        }
        data.terminator.for_each_operand(|operand| check(&homes, operand));
        verdict?;
    }
    Ok(())
}
