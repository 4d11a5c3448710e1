//! Writes each instance as a function of its own, with no secret branch and no secret address.

mod accesses;
mod control;
mod effects;
mod heap;
mod instructions;
mod shadows;
mod storms;
mod strays;
mod turns;

use cranelift_entity::SecondaryMap;
use fxa_ir::{
    Block, Builder, Data, Definition, Function, Inlining, InstKind, Linkage, Location, Module,
    Object, Operand, Operation, Signature, Spaces, Symbol, Terminator, Value, Width,
};
use fxa_optimiser::{Loop, Substitution, Unwritten, Variable, Variables};
use fxa_pointers::{ContextId, Fact, Home, ObjectId};
use rustc_hash::FxHashMap;

use crate::bounds::Bounds;
use crate::placement::Placement;
use crate::secrecy::{Cause, Instance, Secrets};
use crate::{Cost, Problem, Refusal, Subject, library};

/// A storm may go past the end of its array, so this much unused memory lies above the outermost frame.
const MARGIN: u32 = 1 << 20;
const MOST_REFUSALS: usize = 10;

/// Replaces the program in `module` by its oblivious form.
pub fn emit(
    module: &mut Module,
    secrets: &Secrets,
    bounds: &Bounds,
    placement: &Placement,
) -> Result<Vec<Cost>, Vec<Refusal>> {
    let originals: Vec<Symbol> = module.functions().map(|(symbol, _)| symbol).collect();
    let stopped = effects::may_stop(module, secrets, bounds, placement)
        .then(|| Operand::Symbol(add_data(module, "stopped", Object::opaque(8, 4)), 0));
    let (symbols, homes, variants, costs, refusals) = Default::default();
    let mut program = Program {
        module,
        secrets,
        bounds,
        placement,
        symbols,
        homes,
        variants,
        stopped,
        nowhere: None,
        result_shadow: None,
        reading_turns: None,
        costs,
        refusals,
    };
    // The copies of a checked object are compared, so they must both start as zeros.
    placement.checked.iter().for_each(|object| _ = program.home(object));
    // Callees first, so that functions which turn out the same can be one.
    secrets.live().rev().for_each(|(id, _)| program.emit_instance(id));

    let Program { symbols, costs, mut refusals, .. } = program;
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
    for object in placement.in_public.iter() {
        if let Home::Static(symbol) = secrets.pointers.objects[object].home
            && let Definition::Data(data) = &mut module.symbols[symbol].definition
        {
            data.spaces =
                if placement.in_keyed.contains(object) { Spaces::Both } else { Spaces::Public };
        }
    }
    add_entry(module, symbols[secrets.pointers.roots[0]].expect("the entry was emitted"));
    Ok(costs)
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
    secrets: &'a Secrets<'a>,
    bounds: &'a Bounds,
    placement: &'a Placement,
    symbols: SecondaryMap<ContextId, Option<Symbol>>,
    /// For a local, the static object that takes its place. For allocated blocks, two words that
    /// hold the lowest and the highest address given so far.
    homes: FxHashMap<ObjectId, Symbol>,
    /// The functions made so far from each of the source's.
    variants: FxHashMap<Symbol, Vec<Symbol>>,
    /// Two words that say why the run is over, if a secret can decide that.
    stopped: Option<Operand>,
    /// Where a path not taken reads and writes in place of a null pointer's target.
    nowhere: Option<Symbol>,
    /// Where a function leaves the shadow of its result.
    result_shadow: Option<Symbol>,
    reading_turns: Option<Symbol>,
    costs: Vec<Cost>,
    refusals: Vec<Refusal>,
}

impl Program<'_> {
    fn symbol_of(&mut self, id: ContextId) -> Symbol {
        *self.symbols[id].get_or_insert_with(|| {
            let name = self.module.symbols[self.secrets.context(id).function].name.clone();
            self.module.add(&name, Linkage::Internal, Definition::Undefined)
        })
    }

    fn home(&mut self, id: ObjectId) -> Symbol {
        let tracked = &self.secrets.pointers.objects[id];
        let object = match tracked.home {
            Home::Static(symbol) | Home::Function(symbol) => return symbol,
            Home::Frame(..) => &tracked.object,
            Home::Allocated(_) => &Object::opaque(8, 4),
        };
        let name = object.name.as_deref().unwrap_or("temporary");
        *self.homes.entry(id).or_insert_with(|| add_data(self.module, name, object.clone()))
    }

    fn emit_instance(&mut self, id: ContextId) {
        let context = self.secrets.context(id);
        let mut function = Emitter::new(self, id).finish();
        function.for_each_operand_mut(|operand| {
            if let Operand::Slot(slot, position) = *operand
                && let Some(&home) = context.locals[slot].and_then(|local| self.homes.get(&local))
            {
                *operand = Operand::Symbol(home, position);
            }
        });
        let mut earlier = self.variants.get(&context.function).into_iter().flatten().copied();
        if self.symbols[id].is_none()
            && let Some(same) =
                earlier.find(|&other| self.module.function(other) == Some(&function))
        {
            self.symbols[id] = Some(same);
            return;
        }
        let symbol = self.symbol_of(id);
        self.module.symbols[symbol].definition = Definition::Function(function.into());
        self.variants.entry(context.function).or_default().push(symbol);
    }
}

/// What the new function keeps in a variable, since its blocks are joined in new ways.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kept {
    Value(Value),
    Shadow(Value),
    /// Whether the public branches so far allow the source to be at this block.
    Allowed(Block),
    /// Whether the source is at this block.
    Active(Block),
    /// Whether the source is still in this loop.
    Inside(Loop),
    /// The count against one of this loop's limits.
    Turns(Loop, usize),
}

struct Emitter<'a, 'p> {
    program: &'a mut Program<'p>,
    secrets: &'p Secrets<'p>,
    placement: &'p Placement,
    id: ContextId,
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
    fn new(program: &'a mut Program<'p>, id: ContextId) -> Self {
        let (secrets, placement) = (program.secrets, program.placement);
        let instance = &secrets.instances[id];
        let source = &instance.body.function;
        let mut signature = source.signature.clone();
        let shadowed =
            source.parameters().iter().filter(|&&it| placement.has_shadow(secrets, id, it));
        signature.parameters.extend(shadowed.map(|_| Width::Word));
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
            secrets,
            placement,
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
        let parameters = self.instance.body.function.parameters().iter().copied();
        let shadows: Vec<_> =
            parameters.clone().filter(|&it| self.has_shadow(it)).map(Kept::Shadow).collect();
        for (kept, value) in parameters.map(Kept::Value).chain(shadows).zip(given) {
            self.write(kept, value.into());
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
            self.secrets.refusal(self.program.module, self.id, problem, location, Some(cause));
        self.program.refusals.push(refusal);
    }

    fn refuse_here(&mut self, problem: Problem, cause: Cause) {
        self.refuse(problem, Some(self.builder.location), cause);
    }

    fn fact(&self, operand: Operand) -> Fact {
        self.secrets.fact(self.id, self.block, operand)
    }

    fn cause(&self, operand: Operand) -> Option<Cause> {
        self.secrets.cause(self.id, operand)
    }

    fn note_storm(&mut self, places: Option<i64>) {
        self.note_cost(Subject::Storm, places.map(|places| places as u64), self.builder.location);
    }

    fn variable(&mut self, kept: Kept) -> Variable {
        *self.kept.entry(kept).or_insert_with(|| {
            self.variables.declare(match kept {
                Kept::Value(value) => self.instance.body.function.values[value],
                _ => Width::Word,
            })
        })
    }

    fn read(&mut self, kept: Kept) -> Operand {
        let variable = self.variable(kept);
        self.variables.read(&mut self.builder.function, self.builder.block, variable)
    }

    fn write(&mut self, kept: Kept, operand: Operand) {
        let variable = self.variable(kept);
        self.variables.write(self.builder.block, variable, operand);
    }

    /// What stands for one of the source's operands.
    fn operand(&mut self, operand: Operand) -> Operand {
        let Some(value) = operand.value() else { return operand };
        self.instance
            .constants
            .get(&value)
            .copied()
            .unwrap_or_else(|| self.read(Kept::Value(value)))
    }

    fn compute(&mut self, operation: Operation, operands: &[Operand]) -> Operand {
        self.builder.compute(operation, operands)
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
