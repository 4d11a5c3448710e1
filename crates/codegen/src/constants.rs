//! The constants that make an instruction take its operands' offsets off and put its result's on.

use fxa_isa::{Half, Instruction, Op, Operation, Register, Role};
use fxa_program::{Constant, Form};

use crate::variables::Offsets;

/// A register with the offsets that it has, or is to get.
pub type PlannedRegister = (Register, Offsets);

/// The form of each constant of `op`. An operand with no offsets is `zer`.
///
/// `nominal` is the number that an addition adds, an access displaces by, or `beq` compares with.
pub fn forms(
    op: Op,
    result: Option<Offsets>,
    operands: [Option<Offsets>; 3],
    nominal: u64,
) -> impl Iterator<Item = Form> {
    let form =
        |offsets: Option<Offsets>, half| offsets.map_or(0.into(), |o| Form::from(o.of(half)));
    let [x, y, _] = operands;
    op.layout().constants.iter().map(move |&role| match role {
        Role::Result(half) => form(result, half),
        Role::Operand(index, half) => form(operands[index], half),
        Role::Addend(half) => {
            let nominal = if half == Half::High { nominal >> 32 } else { nominal } as u32;
            let y = if op == Op::Compute(Operation::Sub) { -form(y, half) } else { form(y, half) };
            form(result, half) - form(x, half) - y + nominal
        }
        Role::Difference => form(x, Half::Low) - form(y, Half::Low) + nominal as u32,
        Role::Address => -form(x, Half::Low) + nominal as u32,
    })
}

/// A whole instruction. Operands that are `None` or left out are `zer`.
pub fn instruction(
    op: Op,
    result: Option<PlannedRegister>,
    operands: &[Option<PlannedRegister>],
    nominal: u64,
) -> Instruction<Constant> {
    let operands: [_; 3] = std::array::from_fn(|index| operands.get(index).copied().flatten());
    let register =
        |planned: Option<PlannedRegister>| planned.map_or(Register::ZER, |planned| planned.0);
    let offsets = |planned: Option<PlannedRegister>| planned.map(|planned| planned.1);
    let forms = forms(op, offsets(result), operands.map(offsets), nominal);
    Instruction::new(op, register(result), &operands.map(register), forms.map(Constant::from))
}
