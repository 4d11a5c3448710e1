//! Selection for parameters, calls and returns.

use fxa_ir::{Call, Function, InstKind, Operand};
use fxa_isa::{KeyedSpace, Op, Operation, Register, Size, Width};

use super::{Selector, register_of};
use crate::abi::{ArgumentLocation, BUFFER, Placer, Side, direct_callee, result_register};
use crate::machine::{Callee, End, Fixed, Kind, Source, Virtual};

/// What the caller hands over besides the arguments.
#[derive(Clone, Copy)]
pub struct Caller {
    link: Virtual,
    buffer: Virtual,
    /// Where the unnamed arguments start in the buffer.
    unnamed: u32,
}

/// The place of each argument, and the bytes of buffer that they take.
pub fn place_arguments(
    function: &Function,
    call: &Call,
) -> (Vec<(Operand, ArgumentLocation)>, u32) {
    let named = call.named.map_or(usize::MAX, |named| named as usize);
    let mut placer = Placer::default();
    let place = |(position, &argument): (usize, &Operand)| {
        (argument, placer.place(function.width(argument), position < named))
    };
    (call.arguments.iter().enumerate().map(place).collect(), placer.buffer_bytes)
}

impl Selector<'_> {
    fn caller(&self) -> Caller {
        self.caller.expect("the parameters come first")
    }

    pub(super) fn receive_parameters(&mut self) {
        let [link, buffer] = [(); 2].map(|()| self.widths.push(Width::Word));
        let mut received = vec![(link, Register::RA)];
        let mut placer = Placer::default();
        let mut buffered = Vec::new();
        for &parameter in self.function.parameters() {
            match placer.place(self.function.values[parameter], true) {
                ArgumentLocation::Register(register) => {
                    received.push((register_of(parameter), register))
                }
                ArgumentLocation::Buffer(position) => {
                    buffered.push((register_of(parameter), position))
                }
            }
        }
        if self.function.signature.variadic || !buffered.is_empty() {
            received.push((buffer, BUFFER));
        }
        self.caller = Some(Caller { link, buffer, unnamed: placer.buffer_bytes });
        self.push(Kind::Parameters(received));
        for (parameter, position) in buffered {
            let load =
                Op::LoadKeyed(KeyedSpace::General, Size::of(self.widths[parameter]).unsigned());
            self.push_simple(load, Some(parameter), &[Source::Register(buffer)], position);
        }
        if let Some(place) = self.frame.saved_link {
            self.push_simple(
                Op::Store(Width::Word),
                None,
                &[Source::Stack, Source::Register(link)],
                place,
            );
        }
    }

    /// What an instruction that asks about the caller gives, as a source plus a number.
    pub(super) fn caller_state(&self, kind: &InstKind) -> (Source, u32) {
        let Caller { link, buffer, unnamed } = self.caller();
        match kind {
            InstKind::VariadicArguments => (Source::Register(buffer), unnamed),
            InstKind::ReturnAddress => (Source::Register(link), 0),
            _ => (Source::Stack, 0),
        }
    }

    pub(super) fn call(&mut self, call: &Call, result: Option<Virtual>) {
        let direct = direct_callee(self.module, call);
        let agreement = self.conventions.of(direct);
        let mut passed = Vec::new();
        for (argument, place) in place_arguments(self.function, call).0 {
            match place {
                ArgumentLocation::Register(register) => passed.push((argument, register)),
                ArgumentLocation::Buffer(position) => {
                    let store = Op::StoreKeyed(
                        KeyedSpace::General,
                        Size::of(self.function.width(argument)),
                    );
                    let sources = [Source::Stack, self.source(argument)];
                    self.push_simple(
                        store,
                        None,
                        &sources,
                        self.frame.buffer.wrapping_add(position),
                    );
                }
            }
        }
        let callee =
            direct.map_or_else(|| Callee::Indirect(self.register(call.callee)), Callee::Direct);
        let arguments = self.fill(&agreement.entry, &passed);
        let result = result.map(|result| (result, result_register(self.widths[result])));
        self.push(Kind::Call { callee, arguments, result });
    }

    /// A value for each register of `side`: the one `passed` in it, or else zero. Nothing that the
    /// other side may read is left under the wrong offset.
    fn fill(&mut self, side: &Side, passed: &[(Operand, Register)]) -> Vec<Fixed> {
        let fill_one = |&(register, offsets): &(Register, crate::variables::Offsets)| {
            let value = match passed.iter().find(|passed| passed.1 == register) {
                Some(&(operand, _)) => self.register(operand),
                None if register == BUFFER => {
                    let buffer = self.widths.push(Width::Word);
                    let add = Op::Compute(Operation::Add);
                    self.push_simple(add, Some(buffer), &[Source::Stack], self.frame.buffer);
                    buffer
                }
                None => self.register(Operand::constant(offsets.width(), 0)),
            };
            (value, register)
        };
        side.registers.iter().map(fill_one).collect()
    }

    pub(super) fn return_(&mut self, value: Option<Operand>) -> End {
        let passed = value.map(|value| (value, result_register(self.function.width(value))));
        let results = self.fill(&self.conventions.of(Some(self.symbol)).exit, passed.as_slice());
        let address = match self.frame.saved_link {
            None => self.caller().link,
            Some(place) => {
                let link = self.widths.push(Width::Word);
                self.push_simple(Op::Load(Width::Word), Some(link), &[Source::Stack], place);
                link
            }
        };
        End::Return { address, stack: None, results }
    }

    pub(super) fn resume(&mut self, address: Operand, stack: Operand, value: Operand) -> End {
        let results = self.fill(&self.conventions.of(None).exit, &[(value, Register::V0)]);
        End::Return { address: self.register(address), stack: Some(self.register(stack)), results }
    }
}
