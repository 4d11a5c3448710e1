//! The effect of one instruction's constants and copies on the symbolic state.

use fxa_isa::{Half, Instruction, Op, Operation, Pc, Register, Role, Width};
use fxa_program::{Constant, Form, OffsetVar};

use crate::state::{Fact, Nominal, State};
use crate::trailers::TrailerSets;
use crate::{Problem, Storage};

/// The one variable of a form that is `variable + number`.
pub fn sole_variable(form: Form) -> Result<OffsetVar, Problem> {
    let mut terms = form.terms();
    match (terms.next(), terms.next()) {
        (Some((variable, 1)), None) => Ok(variable),
        _ => Err(Problem::NotOneVariable(form)),
    }
}

/// The variable that a result's constant is. A number on top would be a wrong result.
pub fn bare_variable(form: Form) -> Result<OffsetVar, Problem> {
    sole_variable(form).ok().filter(|_| form.nominal == 0).ok_or(Problem::NotOneVariable(form))
}

fn half_of(register: Register, half: Half) -> Register {
    if half == Half::High { register.high() } else { register }
}

/// Checks the constants of the instruction at `pc` against `state`, and applies its arithmetic write.
pub fn apply_constants(
    pc: Pc,
    instruction: &Instruction<Constant>,
    state: &mut State,
    trailers: &mut TrailerSets,
) -> Result<(), Problem> {
    let operand = |index: usize, half| match instruction.operands[index] {
        Register::ZER => Ok(None),
        register => state.register(half_of(register, half)).map(Some),
    };
    let offset = |fact: Option<Fact>| fact.map_or(Form::nominal(0), |fact| fact.offset.into());
    let mut written = [None; 2];
    let roles = instruction.op.layout().constants.iter();
    for (position, (&role, constant)) in roles.zip(&instruction.constants).enumerate() {
        let found = constant.form;
        let cancels = |reaching: Form, nominal: u32| {
            if found == reaching + nominal {
                Ok(())
            } else {
                Err(Problem::DoesNotCancel { found, reaching })
            }
        };
        let mut write = |half, offset, nominal| {
            let fact = Fact { offset, origin: trailers.write(pc, position, offset), nominal };
            written[half as usize] = Some((half_of(instruction.result, half), fact));
        };
        match role {
            Role::Operand(index, half) => cancels(offset(operand(index, half)?), 0)?,
            Role::Address => cancels(-offset(operand(0, Half::Low)?), found.nominal)?,
            Role::Difference => {
                cancels(
                    offset(operand(0, Half::Low)?) - offset(operand(1, Half::Low)?),
                    found.nominal,
                )?;
            }
            Role::Result(half) => write(half, bare_variable(found)?, Nominal::Unknown),
            Role::Addend(half) => {
                let (x, y) = (operand(0, half)?, operand(1, half)?);
                let subtracts = instruction.op == Op::Compute(Operation::Sub);
                let reaching =
                    if subtracts { offset(x) - offset(y) } else { offset(x) + offset(y) };
                let total = reaching
                    .terms()
                    .try_fold(found, |sum, (variable, by)| sum.plus_term(variable, by));
                let variable = total.and_then(|total| sole_variable(total).ok());
                let nominal = match (x, y) {
                    (None, None) => Nominal::Number(found.nominal),
                    (Some(x), None) => x.nominal.plus(found.nominal),
                    _ => Nominal::Unknown,
                };
                write(half, variable.ok_or(Problem::DoesNotCancel { found, reaching })?, nominal);
            }
        }
    }
    for (register, fact) in written.into_iter().flatten() {
        state.set(Storage::Register(register), Some(fact));
    }
    Ok(())
}

/// The words that a plain load or store reaches.
pub fn plain_places(
    instruction: &Instruction<Constant>,
    width: Width,
    state: &State,
) -> Result<impl Iterator<Item = Storage> + use<>, Problem> {
    let base = state.register(instruction.operands[0])?.nominal;
    let first = base.plus(instruction.constants[0].form.nominal);
    let place = |address| match address {
        // Above the entry stack pointer lies the caller's frame.
        Nominal::Stack(at) if at % 4 == 0 && (-FRAME_REACH..0).contains(&at) => {
            Ok(Storage::Frame(at))
        }
        Nominal::Number(at) if at % 4 == 0 && fxa_isa::memory_map::DATA.contains(&at) => {
            Ok(Storage::Cell(at))
        }
        _ => Err(Problem::UnknownAddress),
    };
    let high = if width == Width::Pair { Some(place(first.plus(4))?) } else { None };
    Ok([place(first)?].into_iter().chain(high))
}

/// A frame this deep meets the stack's guard before it could meet static data.
pub const FRAME_REACH: i32 =
    (fxa_isa::memory_map::STACK_GUARD.end - fxa_isa::memory_map::STACK_GUARD.start) as i32;
