//! `setjmp` and `longjmp`, as plain returns, so that a jump out of a secret branch is a secret branch
//! like any other.
//!
//! Each call of `setjmp` has a number, its *mark*, which its buffer holds in place of a return address.
//! `longjmp` makes that mark pending, and returns. After each call that may have done so, the caller
//! returns too, unless the mark is its own:
//!
//! ```text
//! if (setjmp(env)) fail();        save mark 1 in env;
//! else work();                    work();
//!                                 if (pending == 1) { pending = 0; fail(); } else if (pending) return;
//! ```

use cranelift_entity::EntitySet;
use fxa_ir::{
    Block, Builder, Cfg, Comparison, Data, Definition, Dominators, Edge, Function, InstKind,
    Linkage, LoadKind, Module, Object, Operand, Operation, Size, Space, Symbol, Terminator, Value,
    Width,
};
use fxa_optimiser::CallGraph;

struct Jumps {
    /// The addresses of the mark of the `setjmp` that is being called, of the pending mark, which is
    /// zero if there is none, and of the value that goes with that.
    saving: Operand,
    pending: Operand,
    value: Operand,
    /// The functions that may return with a mark pending.
    leaving: EntitySet<Symbol>,
    leaves_through_pointers: bool,
    marks: u32,
}

/// Rewrites every jump, and says whether it could.
pub fn lower(module: &mut Module) -> bool {
    // The entry comes first. No jump may get as far as that, so it is left as it is.
    let functions = Vec::from_iter(
        module.reachable().into_iter().skip(1).filter(|&it| module.function(it).is_some()),
    );
    let [saving, pending, value] = ["saving", "pending", "jump_value"].map(|name| {
        let word = Definition::Data(Data::zeroed(Object::opaque(4, 4)).into());
        Operand::Symbol(module.add(name, Linkage::Internal, word), 0)
    });
    let leaving = EntitySet::new();
    let mut jumps =
        Jumps { saving, pending, value, leaving, leaves_through_pointers: false, marks: 0 };
    let (graph, mut changed) = (CallGraph::new(module), true);
    while std::mem::take(&mut changed) {
        for &symbol in &functions {
            let function = module.function(symbol).expect("a function");
            let resumes = function
                .blocks
                .values()
                .any(|it| matches!(it.terminator, Terminator::Resume { .. }));
            if resumes || function.insts().any(|inst| jumps.may_leave(&inst.kind)) {
                changed |= jumps.leaving.insert(symbol);
                jumps.leaves_through_pointers |= graph.is_address_taken(symbol);
            }
        }
    }
    for symbol in functions {
        let function = module.function_mut(symbol).expect("a function");
        let is_called_blindly = function.attributes.returns_twice && graph.is_address_taken(symbol);
        // A mark cannot tell one level of a recursion from another.
        match jumps.rewritten(function.clone()) {
            Some((rewritten, has_marks))
                if !(is_called_blindly || has_marks && graph.is_recursive(symbol)) =>
            {
                *function = rewritten
            }
            _ => return false,
        }
    }
    fxa_optimiser::promote_locals(module);
    true
}

impl Jumps {
    fn may_leave(&self, kind: &InstKind) -> bool {
        let InstKind::Call(call) = kind else { return false };
        call.direct().map_or(self.leaves_through_pointers, |callee| self.leaving.contains(callee))
    }

    /// The function with no jump, and whether it calls `setjmp`.
    fn rewritten(&mut self, mut function: Function) -> Option<(Function, bool)> {
        function.attributes.returns_twice = false;
        let mut builder = Builder::new(function);
        // The mark of each `setjmp` and the block that follows it, and the blocks that a jump may come to.
        let (mut landings, mut catchers) = (Vec::new(), Vec::new());
        for block in builder.function.blocks.keys() {
            let data = &mut builder.function.blocks[block];
            let (insts, terminator, location) =
                (std::mem::take(&mut data.insts), data.terminator.clone(), data.location);
            builder.block = block;
            for mut inst in insts {
                builder.location = inst.location;
                let mut landing = None;
                match &mut inst.kind {
                    InstKind::ReturnAddress => {
                        inst.kind = InstKind::load(Space::Keyed, LoadKind::Word, self.saving)
                    }
                    InstKind::EntryStack => {
                        inst.kind = InstKind::compute(Operation::Add, &[Operand::Word(0); 2])
                    }
                    InstKind::Call(call) if call.returns_twice => {
                        (call.returns_twice, self.marks) = (false, self.marks + 1);
                        builder.store(Size::Word, self.saving, Operand::Word(self.marks));
                        landing = Some(
                            inst.result
                                .take()
                                .unwrap_or_else(|| builder.function.values.push(Width::Word)),
                        );
                    }
                    _ => {}
                }
                let may_leave = self.may_leave(&inst.kind);
                builder.function.blocks[builder.block].insts.push(inst);
                if let Some(result) = landing {
                    let to = builder.function.add_block();
                    builder.function.blocks[to].parameters.push(result);
                    builder.jump(Edge { to, arguments: vec![Operand::Word(0)] });
                    landings.push((self.marks, to));
                    builder.block = to;
                } else if may_leave {
                    let [catcher, next] = [(); 2].map(|()| builder.function.add_block());
                    let mark = builder.load(LoadKind::Word, self.pending);
                    builder.branch(Comparison::Ne, [mark, Operand::Word(0)], catcher, next);
                    catchers.push((catcher, mark, builder.location));
                    builder.block = next;
                }
            }
            builder.location = location;
            match terminator {
                Terminator::Resume { return_address, value, .. } => {
                    builder.store(Size::Word, self.pending, return_address);
                    builder.store(Size::Word, self.value, value);
                    leave(&mut builder);
                }
                other => builder.terminate(other),
            }
        }

        let dominators = Dominators::new(&Cfg::new(&builder.function));
        let mut routes = Vec::new();
        for &(mark, landing) in &landings {
            let later = reachable(&builder.function, landing, landing);
            let caught =
                Vec::from_iter(catchers.iter().map(|it| it.0).filter(|&it| later.contains(it)));
            // The values that are live at a second return must be there on every way to it.
            if !caught.iter().all(|&catcher| dominators.dominates(landing, catcher)) {
                return None;
            }
            routes.push((
                mark,
                caught,
                shortcut(
                    &builder.function,
                    landing,
                    &catchers.iter().map(|it| it.0).collect::<Vec<_>>(),
                ),
            ));
        }
        for (catcher, pending, location) in catchers {
            (builder.block, builder.location) = (catcher, location);
            for (&(_, landing), (mark, _, shortcut)) in
                landings.iter().zip(&routes).filter(|it| it.1.1.contains(&catcher))
            {
                let [caught, next] = [(); 2].map(|()| builder.function.add_block());
                builder.branch(Comparison::Eq, [pending, Operand::Word(*mark)], caught, next);
                builder.block = caught;
                builder.store(Size::Word, self.pending, Operand::Word(0));
                let value = builder.load(LoadKind::Word, self.value);
                builder
                    .jump(shortcut.clone().unwrap_or(Edge { to: landing, arguments: vec![value] }));
                builder.block = next;
            }
            leave(&mut builder);
        }
        Some((builder.function, !landings.is_empty()))
    }
}

/// Returns any value, since the caller will not look at it.
fn leave(builder: &mut Builder) {
    let result = builder.function.signature.result.map(|width| Operand::constant(width, 0));
    builder.terminate(Terminator::Return(result));
}

/// The blocks that `start` leads to without passing `barrier`.
fn reachable(function: &Function, start: Block, barrier: Block) -> EntitySet<Block> {
    let (mut found, mut pending) = (EntitySet::new(), vec![start]);
    while let Some(block) = pending.pop() {
        if found.insert(block) {
            let edges = function.blocks[block].terminator.edges().iter();
            pending.extend(edges.map(|edge| edge.to).filter(|&to| to != barrier));
        }
    }
    found
}

/// Where a second return can go at once, as it can in `if (setjmp(env))` when no more jumps may
/// follow. Otherwise it makes a loop, which needs a bound.
fn shortcut(function: &Function, landing: Block, catchers: &[Block]) -> Option<Edge> {
    let data = &function.blocks[landing];
    let result: Value = data.parameters[0];
    let Terminator::Branch { comparison, operands: [tested, Operand::Word(0)], ref edges } =
        data.terminator
    else {
        return None;
    };
    let mut uses = 0;
    function.for_each_operand(|operand, _| uses += usize::from(operand == result.into()));
    let edge = match comparison {
        Comparison::Ne => &edges[0],
        Comparison::Eq => &edges[1],
        _ => return None,
    };
    let later = reachable(function, edge.to, landing);
    let is_last = !catchers.iter().any(|&catcher| later.contains(catcher));
    (tested == result.into() && uses == 1 && data.insts.is_empty() && is_last).then(|| edge.clone())
}
