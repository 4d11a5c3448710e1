//! Gives each loop one way in, one latch and one way out.

use cranelift_entity::SecondaryMap;
use fxa_ir::{Block, Comparison, Edge, Function, Operand, Terminator, Value, Width};
use fxa_optimiser::{Loop, Structure};

/// An edge, by its block and its position among that block's edges.
type Way = (Block, usize);

/// Numbers the blocks in reverse postorder.
pub fn normalise(function: &mut Function) -> Structure {
    let first = Structure::with_preheaders(function);
    for header in first.loops.inner_first().map(|id| first.loops.header(id)) {
        let structure = Structure::new(function);
        let id = structure.loops.innermost(header).expect("a header is in its loop");
        let ways = |wanted: &dyn Fn(Block) -> bool| -> Vec<Way> {
            let edges = |&from: &Block| {
                let edges = function.blocks[from].terminator.edges().iter().enumerate();
                edges.filter(|(_, edge)| wanted(edge.to)).map(move |(way, _)| (from, way))
            };
            structure.loops.blocks(id).iter().flat_map(edges).collect()
        };
        let (exits, latches) =
            (ways(&|to| !structure.loops.contains(id, to)), ways(&|to| to == header));
        if !exits.is_empty() {
            let exit = funnel(function, &exits);
            pass_values_out(function, &structure, id, exit, &exits);
        }
        funnel(function, &latches);
    }
    Structure::with_preheaders(function)
}

/// Sends `ways` through one new block, which then goes on to where each led.
fn funnel(function: &mut Function, ways: &[Way]) -> Block {
    let (funnel, location) = (function.add_block(), function.blocks[ways[0].0].location);
    let edges =
        ways.iter().map(|&(from, way)| function.blocks[from].terminator.edges()[way].clone());
    let edges: Vec<Edge> = edges.collect();
    let mut onward: Vec<Edge> = Vec::new();
    // The block and the position that each parameter of the funnel is for. An argument that all
    // edges agree on needs none, and so stays public after a secret exit.
    let mut carried = Vec::new();
    for edge in &edges {
        if onward.iter().all(|other| other.to != edge.to) {
            let mut merged = edge.clone();
            for (position, argument) in merged.arguments.iter_mut().enumerate() {
                if edges
                    .iter()
                    .any(|other| other.to == edge.to && other.arguments[position] != *argument)
                {
                    let width = function.width(*argument);
                    *argument = function.add_parameter(funnel, width).into();
                    carried.push((edge.to, position, width));
                }
            }
            onward.push(merged);
        }
    }
    let which = (onward.len() > 1).then(|| function.add_parameter(funnel, Width::Word));
    for (&(from, way), edge) in ways.iter().zip(&edges) {
        let given = |&(to, position, width): &(Block, usize, Width)| {
            if to == edge.to { edge.arguments[position] } else { Operand::constant(width, 0) }
        };
        let mut arguments: Vec<_> = carried.iter().map(given).collect();
        let number = onward.iter().position(|other| other.to == edge.to).expect("it was listed");
        arguments.extend(which.map(|_| Operand::Word(number as u32)));
        function.blocks[from].terminator.edges_mut()[way] = Edge { to: funnel, arguments };
    }

    let (mut block, last) = (funnel, onward.pop().expect("there is a way"));
    for (number, edge) in (0..).zip(onward) {
        let (next, which) = (function.add_block(), which.expect("there are several ways"));
        let (operands, edges) = ([which.into(), Operand::Word(number)], [edge, next.into()]);
        let data = &mut function.blocks[std::mem::replace(&mut block, next)];
        (data.terminator, data.location) =
            (Terminator::Branch { comparison: Comparison::Eq, operands, edges }, location);
    }
    let data = &mut function.blocks[block];
    (data.terminator, data.location) = (Terminator::Jump(last), location);
    funnel
}

/// Makes each value of the loop that is used after it a parameter of `exit`. `before` is the
/// structure as it was before `exits` were sent there.
fn pass_values_out(
    function: &mut Function,
    before: &Structure,
    id: Loop,
    exit: Block,
    exits: &[Way],
) {
    let mut homes = SecondaryMap::<Value, Option<Block>>::new();
    for &block in before.loops.blocks(id) {
        let data = &function.blocks[block];
        let results = data.insts.iter().filter_map(|inst| inst.result);
        data.parameters.iter().copied().chain(results).for_each(|value| homes[value] = Some(block));
    }
    let mut parameters = SecondaryMap::<Value, Option<Value>>::new();
    let mut passed = Vec::new();
    let Function { blocks, values, .. } = function;
    for (_, data) in blocks.iter_mut().filter(|&(block, _)| !before.loops.contains(id, block)) {
        let mut rename = |operand: &mut Operand| {
            let Some((value, home)) = operand.value().and_then(|v| Some((v, homes[v]?))) else {
                return;
            };
            *operand = Operand::Value(*parameters[value].get_or_insert_with(|| {
                passed.push((value, home));
                values.push(values[value])
            }));
        };
        data.insts.iter_mut().for_each(|inst| inst.kind.for_each_operand_mut(&mut rename));
        data.terminator.for_each_operand_mut(rename);
    }
    for (value, home) in passed {
        blocks[exit].parameters.extend(parameters[value]);
        for &(from, way) in exits {
            let is_defined = before.dominators.dominates(home, from);
            let argument =
                if is_defined { value.into() } else { Operand::constant(values[value], 0) };
            blocks[from].terminator.edges_mut()[way].arguments.push(argument);
        }
    }
}
