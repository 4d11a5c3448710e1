//! Garbled conditions: a coin may pick the arm that a test takes, and may change nothing else.

use fxa_isa::{Comparison, Instruction, Op, Operation, Pc, Register};
use fxa_program::{Coin, Conditions, Constant, Form, Program};

use crate::{Problem, Violation};

/// The coin that is a branch's diddle bit.
pub fn diddle(instruction: &Instruction<Constant>) -> Option<Coin> {
    instruction.constants.first()?.coin.filter(|used| used.diddles).map(|used| used.coin)
}

/// No coin diddles two branches, and a garbled program has no branch without one.
pub fn check_coins(program: &Program) -> Result<(), Violation> {
    let mut used = vec![false; program.coins as usize];
    let garbled = program.protection.conditions == Conditions::Garbled;
    for (pc, instruction) in (0..).zip(&program.code) {
        match diddle(instruction) {
            Some(coin) if std::mem::replace(&mut used[coin.as_u32() as usize], true) => {
                return Err(Problem::CoinReused(coin).at(pc));
            }
            None if garbled && matches!(instruction.op, Op::Branch(_)) => {
                return Err(Problem::BadCondition.at(pc));
            }
            _ => {}
        }
    }
    Ok(())
}

/// The constant's value when `coin` is 0 and when it is 1, if it depends on that coin alone.
fn by_coin(constant: &Constant, coin: Coin) -> Option<[Form; 2]> {
    let used = constant.coin.filter(|used| used.coin == coin)?;
    Some([constant.form, constant.form + i32::from(used.weight) as u32])
}

/// The offset, if the two forms are nominally 0 and 1 under it, in either order.
fn offset_of_outcomes([a, b]: [Form; 2]) -> Option<Form> {
    [(a, b), (b, a)]
        .into_iter()
        .find(|&(zero, one)| zero.nominal == 0 && zero + 1 == one)
        .map(|found| found.0)
}

/// The two arms after a diddled test, each of which loads the true outcome.
pub struct TwinArms {
    pub register: Register,
    pub offset: Form,
    /// Where each arm's load is.
    pub loads: [Pc; 2],
    pub join: Pc,
}

/// The arms of the test at `pc`, if flipping its coin swaps them exactly.
pub fn twin_arms(code: &[Instruction<Constant>], pc: Pc) -> Option<TwinArms> {
    let test = &code[pc as usize];
    let coin =
        diddle(test).filter(|_| test.constants[0].coin.is_some_and(|used| used.weight == 0))?;
    let arm = |start: Pc| {
        let [load, jump] = code.get(start as usize..)?.first_chunk()?;
        let loads = load.op == Op::Compute(Operation::Add) && load.read().next().is_none();
        (loads && jump.op == Op::Skip).then_some(())?;
        Some((load.result, jump.target(start + 1)?, by_coin(&load.constants[0], coin)?))
    };
    let loads = [pc + 1, test.target(pc)?];
    let (register, join, [truthteller, liar]) = arm(loads[0])?;
    (arm(loads[1])? == (register, join, [liar, truthteller])).then_some(())?;
    Some(TwinArms { register, offset: offset_of_outcomes([truthteller, liar])?, loads, join })
}

/// If the branch tests an outcome, and its coin flips both the test and the value compared with so
/// that it goes the same way under either, the offset that it expects on the outcome.
pub fn decision(branch: &Instruction<Constant>) -> Option<Form> {
    let tests_one_register = matches!(branch.op, Op::Branch(Comparison::Eq | Comparison::Ne))
        && branch.operands[1] == Register::ZER;
    let coin = diddle(branch).filter(|_| tests_one_register)?;
    offset_of_outcomes(by_coin(&branch.constants[0], coin)?)
}
