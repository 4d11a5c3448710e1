//! Writes each instance as a function of its own, with no secret branch and no secret address.

mod accesses;
mod control;
mod effects;
mod instructions;
mod storms;

use cranelift_entity::{EntityRef, SecondaryMap};
use fxa_ir::{
    Block, Builder, Data, Definition, Function, Inlining, InstKind, Linkage, Location, Module,
    Object, Operand, Operation, Signature, Symbol, Terminator, Value, Width,
};
use fxa_optimiser::{Loop, Substitution, Unwritten, Variable, Variables};
use rustc_hash::FxHashMap;

use crate::analysis::{Analysis, Cause, Fact, Instance, InstanceId, ObjectId};
use crate::{Options, Problem, Refusal, library};

/// Paths not taken may subscript past an array's end. So this much unused memory lies above the
/// outermost frame, and on each side of the words that say why the run is over.
const MARGIN: u32 = 1 << 20;
const MOST_REFUSALS: usize = 10;

/// Replaces the program in `module` by its oblivious form.
pub fn emit(
    module: &mut Module,
    analysis: &Analysis,
    options: Options,
) -> Result<(), Vec<Refusal>> {
    let originals: Vec<Symbol> = module.functions().map(|(symbol, _)| symbol).collect();
    let stopped = effects::may_stop(module, analysis).then(|| {
        let symbol = add_data(module, "stopped", Object::opaque(2 * MARGIN, 4));
        Operand::Symbol(symbol, MARGIN as i32)
    });
    let (symbols, homes, variants, refusals) = Default::default();
    let mut program = Program {
        module,
        analysis,
        options,
        symbols,
        homes,
        variants,
        stopped,
        nowhere: None,
        refusals,
    };
    // Callees first, so that functions which turn out the same can be one.
    analysis.instances.keys().rev().for_each(|id| program.emit_instance(id));

    let Program { symbols, mut refusals, .. } = program;
    if !refusals.is_empty() {
        refusals.sort_by_key(|refusal| (refusal.location.file, refusal.location.line));
        refusals.dedup_by_key(|refusal| (refusal.location.file, refusal.location.line));
        refusals.truncate(MOST_REFUSALS);
        return Err(refusals);
    }
    // A pointer to a function is now only compared, so any distinct address will do.
    for symbol in originals {
        module.symbols[symbol].definition = zeroed(Object::opaque(1, 1));
    }
    add_entry(module, symbols[InstanceId::new(0)].expect("the entry was emitted"));
    Ok(())
}

fn zeroed(object: Object) -> Definition {
    Definition::Data(Data::zeroed(object).into())
}

fn add_data(module: &mut Module, name: &str, object: Object) -> Symbol {
    module.add(name, Linkage::Internal, zeroed(object))
}

fn add_entry(module: &mut Module, start: Symbol) {
    module.function_mut(start).expect("a function").attributes.inlining = Inlining::Never;
    let mut builder = Builder::new(Function::new(Signature::default(), Location::NONE));
    let margin = builder.function.slots.push(Object::opaque(MARGIN, 1));
    builder.effect(InstKind::Barrier(vec![Operand::Slot(margin, 0)]));
    library::call(&mut builder, start, &[], None);
    builder.terminate(Terminator::Unreachable);
    let entry = Definition::Function(builder.function.into());
    module.entry = Some(module.add("__fxa_enter", Linkage::Internal, entry));
}

/// What all the instances share.
struct Program<'a> {
    module: &'a mut Module,
    analysis: &'a Analysis,
    options: Options,
    symbols: SecondaryMap<InstanceId, Option<Symbol>>,
    /// For a local, the static object that takes its place. For allocated blocks, two words that
    /// hold the lowest and the highest address given so far.
    homes: FxHashMap<ObjectId, Symbol>,
    /// The functions made so far from each of the source's.
    variants: FxHashMap<Symbol, Vec<Symbol>>,
    /// Two words that say why the run is over, if a secret can decide that.
    stopped: Option<Operand>,
    /// Where a path not taken reads and writes in place of a null pointer's target.
    nowhere: Option<Symbol>,
    refusals: Vec<Refusal>,
}

impl Program<'_> {
    fn symbol_of(&mut self, id: InstanceId) -> Symbol {
        *self.symbols[id].get_or_insert_with(|| {
            let instance = &self.analysis.instances[id];
            let name = &self.module.symbols[instance.symbol].name;
            // Under its own name, the optimiser would take a copy of `memcpy` for the usual one.
            let is_known =
                instance.is_library && (name.starts_with("mem") || name.starts_with("str"));
            let name = if is_known { format!("{name}.oblivious") } else { name.clone() };
            self.module.add(&name, Linkage::Internal, Definition::Undefined)
        })
    }

    fn home(&mut self, id: ObjectId) -> Symbol {
        let tracked = &self.analysis.objects[id];
        tracked.symbol.unwrap_or_else(|| {
            *self.homes.entry(id).or_insert_with(|| {
                let is_local = self.analysis.can_have_home(id);
                let object = if is_local { tracked.object.clone() } else { Object::opaque(8, 4) };
                add_data(self.module, tracked.object.name.as_deref().unwrap_or("temporary"), object)
            })
        })
    }

    fn emit_instance(&mut self, id: InstanceId) {
        let instance = &self.analysis.instances[id];
        let mut function = Emitter::new(self, id).finish();
        function.for_each_operand_mut(|operand| {
            if let Operand::Slot(slot, position) = *operand
                && let Some(&home) = self.homes.get(&instance.locals[slot])
            {
                *operand = Operand::Symbol(home, position);
            }
        });
        let mut earlier = self.variants.get(&instance.symbol).into_iter().flatten().copied();
        if self.symbols[id].is_none()
            && let Some(same) =
                earlier.find(|&other| self.module.function(other) == Some(&function))
        {
            self.symbols[id] = Some(same);
            return;
        }
        let symbol = self.symbol_of(id);
        self.module.symbols[symbol].definition = Definition::Function(function.into());
        self.variants.entry(instance.symbol).or_default().push(symbol);
    }
}

/// What the new function keeps in a variable, since its blocks are joined in new ways.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kept {
    Value(Value),
    /// Whether the public branches so far allow the source to be at this block.
    Allowed(Block),
    /// Whether the source is at this block.
    Active(Block),
    /// Whether the source is still in this loop.
    Inside(Loop),
    Turns(Loop),
}

struct Emitter<'a, 'p> {
    program: &'a mut Program<'p>,
    analysis: &'p Analysis,
    id: InstanceId,
    instance: &'p Instance,
    builder: Builder,
    variables: Variables,
    kept: FxHashMap<Kept, Variable>,
    /// Where each of the source's blocks starts.
    starts: SecondaryMap<Block, Option<Block>>,
    /// The source's block that is being written.
    block: Block,
    /// Whether the source is there, given that it made this call. `None` is yes.
    active: Option<Operand>,
    /// Whether the source made this call.
    called: Option<Operand>,
}

impl<'a, 'p> Emitter<'a, 'p> {
    fn new(program: &'a mut Program<'p>, id: InstanceId) -> Self {
        let analysis = program.analysis;
        let instance = &analysis.instances[id];
        let source = &instance.body.function;
        let mut signature = source.signature.clone();
        signature.parameters.extend(instance.guard.map(|_| Width::Word));
        let function = Function {
            attributes: source.attributes,
            slots: source.slots.clone(),
            ..Function::new(signature, source.location)
        };
        let called = instance.guard.and(function.parameters().last().map(|&value| value.into()));
        let (variables, kept, starts) = Default::default();
        let builder = Builder::new(function);
        Self {
            program,
            analysis,
            id,
            instance,
            builder,
            variables,
            kept,
            starts,
            block: Block::ENTRY,
            active: None,
            called,
        }
    }

    fn finish(mut self) -> Function {
        let given = self.builder.function.parameters().to_vec();
        for (&parameter, value) in self.instance.body.function.parameters().iter().zip(given) {
            self.write(Kept::Value(parameter), value.into());
        }
        self.blocks();
        let mut function = self.builder.function;
        if self.program.refusals.is_empty() {
            self.variables.finish(&mut function, Unwritten::Zero, Substitution::default());
        }
        function
    }

    fn refuse(&mut self, problem: Problem, location: Option<Location>, cause: Cause) {
        let refusal =
            self.analysis.refusal(self.program.module, self.id, problem, location, Some(cause));
        self.program.refusals.push(refusal);
    }

    fn refuse_here(&mut self, problem: Problem, cause: Cause) {
        self.refuse(problem, Some(self.builder.location), cause);
    }

    fn fact(&self, operand: Operand) -> Fact {
        self.analysis.fact(self.id, operand)
    }

    fn variable(&mut self, kept: Kept) -> Variable {
        *self.kept.entry(kept).or_insert_with(|| {
            self.variables.declare(match kept {
                Kept::Value(value) => self.instance.body.function.values[value],
                _ => Width::Word,
            })
        })
    }

    fn get(&mut self, variable: Variable) -> Operand {
        self.variables.read(&mut self.builder.function, self.builder.block, variable)
    }

    fn set(&mut self, variable: Variable, operand: Operand) {
        self.variables.write(self.builder.block, variable, operand);
    }

    fn read(&mut self, kept: Kept) -> Operand {
        let variable = self.variable(kept);
        self.get(variable)
    }

    fn write(&mut self, kept: Kept, operand: Operand) {
        let variable = self.variable(kept);
        self.set(variable, operand);
    }

    /// What stands for one of the source's operands.
    fn operand(&mut self, operand: Operand) -> Operand {
        operand.value().map_or(operand, |value| self.read(Kept::Value(value)))
    }

    fn compute(&mut self, operation: Operation, operands: &[Operand]) -> Operand {
        self.builder.compute(operation, operands)
    }

    /// `a` if `test` is not zero, and otherwise `b`.
    fn select(&mut self, test: Operand, a: Operand, b: Operand) -> Operand {
        let operation = match self.builder.function.width(a) {
            Width::Word => Operation::Select,
            Width::Pair => Operation::SelectL,
        };
        self.compute(operation, &[test, a, b])
    }

    /// `test`, which is 1 or 0, but 0 where `guard` is off.
    fn under(&mut self, guard: Option<Operand>, test: Operand) -> Operand {
        guard.map_or(test, |guard| self.compute(Operation::And, &[guard, test]))
    }

    /// Whether the source is here. `None` is yes.
    fn guard(&mut self) -> Option<Operand> {
        self.active.map(|active| self.under(self.called, active)).or(self.called)
    }
}
