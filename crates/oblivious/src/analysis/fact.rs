//! What is known of a value: how secret it is, what number it is, and where it points.

use fxa_ir::{Comparison, Operation, Relation, Scalar};
use smallvec::SmallVec;

use super::memory::{Kind, ObjectId, Objects};
use super::{Cause, Span};

/// A mask below this tests an address's alignment, and leaves too little to point anywhere.
const ALIGNMENT_MASKS: u64 = 4096;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Secrecy {
    #[default]
    Public,
    /// Whether it is negative is public, and so is its value if it is. So it is with what `getchar`
    /// returns, since the input's length is public.
    ByteOrEnd(Cause),
    Secret(Cause),
}

/// The numbers that a value may be, besides addresses.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Number {
    #[default]
    None,
    Exactly(u64),
    Any,
}

/// The default is what is known of a value that nothing has given yet.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Fact {
    pub secrecy: Secrecy,
    pub number: Number,
    pub targets: SmallVec<[(ObjectId, Span); 1]>,
}

impl Fact {
    pub fn any() -> Self {
        Self { number: Number::Any, ..Self::default() }
    }

    pub fn exactly(bits: u64) -> Self {
        Self { number: Number::Exactly(bits), ..Self::default() }
    }

    pub fn pointing_to(object: ObjectId, position: i32) -> Self {
        Self { targets: [(object, Span::exactly(position.into()))].into(), ..Self::default() }
    }

    /// Why it is not public.
    pub fn cause(&self) -> Option<Cause> {
        match self.secrecy {
            Secrecy::Public => None,
            Secrecy::ByteOrEnd(cause) | Secrecy::Secret(cause) => Some(cause),
        }
    }

    /// The same, but wholly secret if there is a `cause`.
    pub fn tainted(self, cause: Option<Cause>) -> Self {
        Self { secrecy: cause.map_or(self.secrecy, Secrecy::Secret), ..self }
    }

    /// The same, with `reason` to give the cause, if it has one, a new last step.
    pub fn through(self, reason: impl FnOnce(Cause) -> Cause) -> Self {
        let secrecy = match self.secrecy {
            Secrecy::Public => Secrecy::Public,
            Secrecy::ByteOrEnd(cause) => Secrecy::ByteOrEnd(reason(cause)),
            Secrecy::Secret(cause) => Secrecy::Secret(reason(cause)),
        };
        Self { secrecy, ..self }
    }

    pub fn constant(&self) -> Option<u64> {
        match self.number {
            Number::Exactly(bits) if self.targets.is_empty() => Some(bits),
            _ => None,
        }
    }

    /// Whether it is sure to be an address, and so is not null.
    pub fn is_address(&self) -> bool {
        self.number == Number::None && !self.targets.is_empty()
    }

    fn shares_target(&self, other: &Self) -> bool {
        self.targets.iter().any(|mine| other.targets.iter().any(|theirs| mine.0 == theirs.0))
    }

    /// Widens to cover `other` too, and says whether that changed anything.
    pub fn include(&mut self, other: &Self, objects: &Objects) -> bool {
        let before = (self.secrecy, self.number);
        if let (Secrecy::Public, _) | (Secrecy::ByteOrEnd(_), Secrecy::Secret(_)) =
            (self.secrecy, other.secrecy)
        {
            self.secrecy = other.secrecy;
        }
        self.number = match (self.number, other.number) {
            (Number::None, number) | (number, Number::None) => number,
            (mine, theirs) if mine == theirs => mine,
            _ => Number::Any,
        };
        let mut changed = before != (self.secrecy, self.number);
        for &(id, span) in &other.targets {
            match self.targets.binary_search_by_key(&id, |target| target.0) {
                Ok(at) => {
                    let mine = &mut self.targets[at].1;
                    let joined = mine.joined(&objects[id].object, span);
                    changed |= std::mem::replace(mine, joined) != joined;
                }
                Err(at) => {
                    self.targets.insert(at, (id, span));
                    changed = true;
                }
            }
        }
        changed
    }

    /// The pointer after arithmetic that moves it within its objects.
    pub fn moved(&self, objects: &Objects, by: impl Fn(Span, &fxa_ir::Object) -> Span) -> Self {
        let targets = self.targets.iter().map(|&(id, span)| (id, by(span, &objects[id].object)));
        let number = if self.is_address() { Number::None } else { Number::Any };
        Self { secrecy: Secrecy::Public, number, targets: targets.collect() }
    }

    /// The result of `operation`.
    pub fn computed(operation: Operation, operands: &[Self], objects: &Objects) -> Self {
        let cause = operands.iter().find_map(Self::cause);
        let constants = || {
            let mut bits = [0; 3];
            operands
                .iter()
                .zip(&mut bits)
                .try_for_each(|(fact, bits)| fact.constant().map(|known| *bits = known))?;
            Some(bits)
        };
        if let Some(bits) = constants() {
            return Self::exactly(operation.evaluate(bits)).tainted(cause);
        }
        let displaced = |pointer: &Self, bytes: u64, sign: i64| {
            pointer.moved(objects, |span, object| {
                span.displaced(object, sign * i64::from(bytes as i32))
            })
        };
        let result = match (operation, operands) {
            (Operation::Set(comparison), [a, b]) => {
                let holds = decide(comparison, a, b, objects);
                let result = holds.map_or_else(Self::any, |holds| Self::exactly(holds.into()));
                return result.tainted(cause.filter(|_| tests_for_end(comparison, a, b).is_none()));
            }
            (Operation::Add, [pointer, by]) if let Some(bytes) = by.constant() => {
                displaced(pointer, bytes, 1)
            }
            (Operation::Sub, [pointer, by]) if let Some(bytes) = by.constant() => {
                displaced(pointer, bytes, -1)
            }
            (Operation::Sub, [a, b]) if a.shares_target(b) => Self::any(),
            (Operation::And, [_, mask])
                if mask.constant().is_some_and(|mask| mask < ALIGNMENT_MASKS) =>
            {
                Self::any()
            }
            _ => {
                let mut result = Self::any();
                for operand in operands {
                    result.include(
                        &operand.moved(objects, |span, object| span.anywhere(object, 1)),
                        objects,
                    );
                }
                result
            }
        };
        result.tainted(cause)
    }
}

/// If the comparison only asks whether one operand is the end of the input, which one that is.
pub fn tests_for_end(comparison: Comparison, a: &Fact, b: &Fact) -> Option<usize> {
    let is_byte_or_end = |fact: &Fact| matches!(fact.secrecy, Secrecy::ByteOrEnd(_));
    let (position, comparison, other) = match (is_byte_or_end(a), is_byte_or_end(b)) {
        (true, false) => (0, comparison, b),
        (false, true) => (1, comparison.swapped(), a),
        _ => return None,
    };
    let constant = other.constant().filter(|_| other.cause().is_none())?;
    let same_for_all_bytes = match (comparison.relation(), comparison.scalar()) {
        (Relation::Eq | Relation::Ne, Scalar::U32) => (constant as i32) < 0,
        (_, Scalar::I32) => {
            comparison.holds(0, constant) == comparison.holds(i32::MAX as u64, constant)
        }
        _ => false,
    };
    same_for_all_bytes.then_some(position)
}

/// Whether the comparison holds, if that is known.
fn decide(comparison: Comparison, a: &Fact, b: &Fact, objects: &Objects) -> Option<bool> {
    let is_apart = |address: &Fact, other: &Fact| {
        let are_functions =
            || address.targets.iter().all(|&(id, _)| objects[id].kind == Kind::Function);
        address.is_address()
            && !address.shares_target(other)
            && (other.number != Number::Any || are_functions())
    };
    let equal = match (&a.targets[..], &b.targets[..]) {
        _ if is_apart(a, b) || is_apart(b, a) => false,
        (&[(id, one)], &[(other_id, other)])
            if a.is_address()
                && b.is_address()
                && id == other_id
                && objects[id].symbol.is_some() =>
        {
            one.exact()? == other.exact()?
        }
        _ => return None,
    };
    match comparison {
        Comparison::Eq => Some(equal),
        Comparison::Ne => Some(!equal),
        _ => None,
    }
}
