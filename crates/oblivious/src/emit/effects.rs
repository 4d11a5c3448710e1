//! Output and the end of the run, where a secret decides whether they happen.
//!
//! A byte that may or may not be written goes out as a pair on the guarded stream, and the user's
//! side drops the padding. A run that a secret stops goes on to its public end with all its output
//! turned to padding, and only then says why it stopped.

use fxa_ir::{
    Comparison, InstKind, LoadKind, Location, Module, Operand, Operation, Size, Stream, Terminator,
};

use super::Emitter;
use crate::bounds::Bounds;
use crate::library::Primitive;
use crate::placement::Placement;
use crate::secrecy::Secrets;

// The first of the two words that say why the run is over. The second is a status, or a line.
const RUNNING: Operand = Operand::Word(0);
const EXITED: Operand = Operand::Word(1);
/// The number of the file, and above that the [`Failure`], are added to this.
const OVERRAN: u32 = 2;

/// What the user is told that oblivious code could not follow the source through.
#[derive(Clone, Copy)]
pub enum Failure {
    /// A loop or a recursion passed its bound.
    Loop,
    /// A secret was stored past the end of a member array, in a member that was taken to be public.
    Member,
}

/// Whether a secret can decide that the run is over.
pub fn may_stop(
    module: &Module,
    secrets: &Secrets,
    bounds: &Bounds,
    placement: &Placement,
) -> bool {
    let stops = |(id, instance): (_, &crate::secrecy::Instance)| {
        instance.insts().any(|((block, _), inst)| match &inst.kind {
            InstKind::Call(call) => match Primitive::called_by(module, call) {
                Some(Primitive::Stop) => secrets.guard(id, block).is_some(),
                primitive => primitive == Some(Primitive::Overrun),
            },
            _ => false,
        })
    };
    !placement.checked.is_empty()
        || bounds.values().flat_map(|bound| &bound.limits).any(|limit| limit.is_checked)
        || secrets.live().any(stops)
}

impl Emitter<'_, '_> {
    /// The addresses and the values of the two words that say why the run is over.
    fn stopped(&mut self) -> Option<[(Operand, Operand); 2]> {
        let first = self.program.stopped?;
        Some([0, 4].map(|position| {
            let address = self.builder.displace(first, position);
            (address, self.builder.load(LoadKind::Word, address))
        }))
    }

    fn output_guarded(&mut self, tag: Operand, byte: Operand) {
        [tag, byte]
            .into_iter()
            .for_each(|each| self.builder.effect(InstKind::Out(Stream::Guarded, each)));
    }

    pub(super) fn output(&mut self, stream: Stream, byte: Operand) {
        let (byte, number) = (self.operand(byte), Operand::Word(stream.number() as u32));
        let mut tag =
            self.guard().map(|guard| self.builder.select(guard, number, Operand::Word(0)));
        if let Some([(_, reason), _]) = self.stopped() {
            tag = Some(self.builder.select(reason, Operand::Word(0), tag.unwrap_or(number)));
        }
        match tag {
            Some(tag) => self.output_guarded(tag, byte),
            None => self.builder.effect(InstKind::Out(stream, byte)),
        }
    }

    /// Notes that the run is over, if the source is here and it is not over already.
    fn note_stop(&mut self, test: Option<Operand>, words: [Operand; 2]) {
        let (stopped, guard) = (self.stopped().expect("the program may stop"), self.guard());
        let running = self.compute(Operation::Set(Comparison::Eq), &[stopped[0].1, RUNNING]);
        let stops = self.under(guard, running);
        let stops = self.under(test, stops);
        for ((address, old), new) in stopped.into_iter().zip(words) {
            let word = self.builder.select(stops, new, old);
            self.builder.store(Size::Word, address, word);
        }
    }

    /// Notes a failure if the source is here, and `test` is not given or is 1.
    pub(super) fn fail_if(&mut self, test: Option<Operand>, failure: Failure, location: Location) {
        let Location { file, line, .. } = self.secrets.shown(self.id, location);
        let reason = OVERRAN + file.as_u32() + ((failure as u32) << Stream::OVERRUN_KIND_SHIFT);
        self.note_stop(test, [Operand::Word(reason), Operand::Word(line)]);
    }

    pub(super) fn stop(&mut self, status: Operand) {
        if self.secrets.guard(self.id, self.block).is_some() {
            return self.note_stop(None, [EXITED, status]);
        }
        // A branch that is always taken keeps what follows in the graph until the values are joined.
        self.aside(Comparison::Eq, [RUNNING; 2], |this| {
            let status = this
                .report_stop()
                .map_or(status, |[reason, earlier]| this.builder.select(reason, earlier, status));
            this.builder.terminate(Terminator::Exit(status));
        });
    }

    /// Tells the user of any loop that passed its bound, and gives the two words.
    fn report_stop(&mut self) -> Option<[Operand; 2]> {
        let [(_, reason), (_, detail)] = self.stopped()?;
        let overran =
            self.compute(Operation::Set(Comparison::GeU), &[reason, Operand::Word(OVERRAN)]);
        let tag =
            self.builder.select(overran, Operand::Word(Stream::OVERRUN.into()), Operand::Word(0));
        let file = self.compute(Operation::Sub, &[reason, Operand::Word(OVERRAN)]);
        for word in [detail, file] {
            for shift in [0, 8, 16, 24] {
                let byte = self.compute(Operation::Srl, &[word, Operand::Word(shift)]);
                self.output_guarded(tag, byte);
            }
        }
        Some([reason, detail])
    }
}
