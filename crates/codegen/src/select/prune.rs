//! Drops arithmetic and block parameters that nothing needs, such as an address that an access
//! absorbed. A dead parameter would make its arguments share an offset for no reason.

use cranelift_entity::{EntitySet, SecondaryMap};
use fxa_isa::Op;
use smallvec::SmallVec;

use crate::machine::{End, Function, Kind, Simple, Virtual};

/// The result of an instruction that does nothing else.
fn pure_result(kind: &Kind) -> Option<Virtual> {
    match *kind {
        Kind::Simple(Simple { op: Op::Compute(_) | Op::AddHalves, result, .. }) => result,
        _ => None,
    }
}

pub fn prune(function: &mut Function) {
    let needed = needed_registers(function);
    for block in function.blocks.keys() {
        if let [successor] = function.blocks[block].successors[..] {
            let parameters = &function.blocks[successor].parameters;
            let mut kept =
                parameters.iter().map(|&p| needed.contains(p)).collect::<Vec<_>>().into_iter();
            if let End::Jump(arguments) = &mut function.blocks[block].end {
                arguments.retain(|_| kept.next() == Some(true));
            }
        }
    }
    for block in function.blocks.values_mut() {
        block.parameters.retain(|&parameter| needed.contains(parameter));
        block
            .insts
            .retain(|inst| pure_result(&inst.kind).is_none_or(|result| needed.contains(result)));
    }
}

fn needed_registers(function: &Function) -> EntitySet<Virtual> {
    let mut inputs = SecondaryMap::<Virtual, SmallVec<[Virtual; 4]>>::new();
    let mut pending = Vec::new();
    for block in function.blocks.values() {
        for inst in &block.insts {
            match pure_result(&inst.kind) {
                Some(result) => inst.kind.for_each_read(|read| inputs[result].push(read)),
                None => inst.kind.for_each_read(|read| pending.push(read)),
            }
        }
        match &block.end {
            End::Jump(arguments) => {
                let parameters = &function.blocks[block.successors[0]].parameters;
                parameters.iter().zip(arguments).for_each(|(&to, &from)| inputs[to].push(from));
            }
            end => end.for_each_read(|read| pending.push(read)),
        }
    }
    let mut needed = EntitySet::new();
    while let Some(register) = pending.pop() {
        if needed.insert(register) {
            pending.extend(&inputs[register]);
        }
    }
    needed
}
