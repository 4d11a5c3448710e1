//! Values of a loop as linear forms, and how a form changes from one turn to the next.
//!
//! A form is written out, latest value first, until only the loop's own parameters and values from
//! outside it are left. At a join it splits into one form for each way in, so terms that change
//! together stay together:
//!
//! ```text
//! while (lo < hi) if (..) lo++; else hi -= 2;      next(hi − lo) = { hi − lo − 1,  hi − lo − 2 }
//! ```

use std::collections::BTreeMap;

use fxa_ir::{Block, InstKind, Operand, Operation};
use fxa_pointers::{Bounds, Range};

use super::Search;
use crate::normalise::Origin;

/// Writing out one form gives up after this many steps.
const MOST_STEPS: usize = 400;
/// A coefficient above this is not followed, so that no sum here can overflow.
const LARGEST_FACTOR: i128 = 1 << 32;

/// A sum of multiples of operands, plus some number within `rest`. It holds modulo the word's size.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Form {
    pub terms: BTreeMap<Operand, i128>,
    pub rest: Bounds,
    /// Whether it takes an inner loop's counter not to wrap round, which nothing proves.
    pub assumes_no_wrap: bool,
}

impl Form {
    pub fn of(operand: Operand) -> Self {
        let (atom, bytes) = match operand {
            Operand::Word(word) => (None, (word as i32).into()),
            Operand::Pair(pair) => (None, pair as i64),
            Operand::Symbol(symbol, bytes) => (Some(Operand::Symbol(symbol, 0)), bytes.into()),
            Operand::Slot(slot, bytes) => (Some(Operand::Slot(slot, 0)), bytes.into()),
            Operand::Value(_) => (Some(operand), 0),
        };
        let terms = atom.map(|atom| (atom, 1)).into_iter().collect();
        Self { terms, ..Self::within((bytes.into(), bytes.into())) }
    }

    pub fn within(rest: Bounds) -> Self {
        Self { rest, ..Self::default() }
    }

    /// This plus `factor` times `other`.
    pub fn plus(mut self, factor: i128, other: &Self) -> Self {
        for (&atom, &coefficient) in &other.terms {
            *self.terms.entry(atom).or_default() += factor * coefficient;
        }
        self.terms.retain(|_, coefficient| *coefficient != 0);
        let [a, b] = [other.rest.0, other.rest.1].map(|end| end.saturating_mul(factor));
        self.rest = (self.rest.0.saturating_add(a.min(b)), self.rest.1.saturating_add(a.max(b)));
        self.assumes_no_wrap |= other.assumes_no_wrap;
        self
    }

    /// The same, with a form in place of each atom that `replace` gives one for.
    pub fn substituted(&self, mut replace: impl FnMut(Operand) -> Option<Self>) -> Self {
        let start = Self { terms: BTreeMap::new(), ..self.clone() };
        self.terms.iter().fold(start, |sum, (&atom, &coefficient)| {
            sum.plus(coefficient, &replace(atom).unwrap_or_else(|| Self::of(atom)))
        })
    }
}

/// Adds `form` to `forms`, as one with any that has the same terms.
fn merge(forms: &mut Vec<Form>, form: Form) {
    match forms.iter_mut().find(|known| known.terms == form.terms) {
        Some(known) => {
            known.rest = (known.rest.0.min(form.rest.0), known.rest.1.max(form.rest.1));
            known.assumes_no_wrap |= form.assumes_no_wrap;
        }
        None => forms.push(form),
    }
}

impl Search<'_> {
    /// What a value is a sum of, if it is a sum.
    pub(super) fn addends(&self, operand: Operand) -> Option<Form> {
        use Operation::*;
        if let Some(&known) = self.instance.constants.get(&operand.value()?) {
            return Some(Form::of(known));
        }
        let block = self.body.block_of(operand)?;
        let scaled = |operand, factor: i128| {
            (factor.abs() <= LARGEST_FACTOR)
                .then(|| Form::default().plus(factor, &Form::of(operand)))
        };
        let constant = |operand| {
            self.range(block, operand).exact().map(|_| self.range(block, operand).signed().0)
        };
        match *self.body.definition(operand)? {
            InstKind::Index { base, index, stride, .. } => {
                Some(Form::of(base).plus(stride.into(), &Form::of(index)))
            }
            InstKind::Compute(operation, ref operands) => match (operation, &operands[..]) {
                (Add | AddL, &[a, b]) => Some(Form::of(a).plus(1, &Form::of(b))),
                (Sub | SubL, &[a, b]) => Some(Form::of(a).plus(-1, &Form::of(b))),
                (Mul | MulL, &[a, b] | &[b, a]) if let Some(factor) = constant(b) => {
                    scaled(a, factor)
                }
                (Sll | SllL, &[a, b]) => {
                    scaled(a, 1 << constant(b).filter(|by| (0..31).contains(by))?)
                }
                // A conversion that changes no number.
                (
                    ExtendI8 | ExtendU8 | ExtendI16 | ExtendU16 | ExtendI32 | ExtendU32 | Low,
                    &[a],
                ) => {
                    let before = self.range(block, a);
                    let is_same =
                        Range::computed(operation, &[before]).wrapping() == before.wrapping();
                    (is_same && before != Range::any(before.width())).then(|| Form::of(a))
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// `form` with every sum in it written out, but no join.
    pub(super) fn flattened(&self, mut form: Form, is_kept: impl Fn(Operand) -> bool) -> Form {
        for _ in 0..MOST_STEPS {
            let next = form.substituted(|atom| self.addends(atom).filter(|_| !is_kept(atom)));
            if next == form || next.terms.values().any(|factor| factor.abs() > LARGEST_FACTOR) {
                break;
            }
            form = next;
        }
        form
    }

    /// All that `form` may be, in terms of the loop's parameters, values from outside the loop, and
    /// the atoms that are to be kept.
    pub(super) fn outcomes(
        &self,
        form: Form,
        is_kept: &dyn Fn(Operand) -> bool,
    ) -> Option<Vec<Form>> {
        let order = |atom: Operand| match self.body.origins[atom.value()?] {
            _ if is_kept(atom) || self.is_invariant(atom) => None,
            Origin::Parameter(block, _) => (block != self.header).then_some((block, 0, atom)),
            Origin::Inst(block, index) => Some((block, index + 1, atom)),
            Origin::Unused => None,
        };
        let latest = |form: &Form| form.terms.keys().filter_map(|&atom| order(atom)).max();
        let mut forms = vec![form];
        for _ in 0..MOST_STEPS {
            // Taking the latest of all first lets forms that have split meet again.
            let Some((at, (block, index, atom))) = (0..)
                .zip(&forms)
                .filter_map(|(at, form)| Some((at, latest(form)?)))
                .max_by_key(|found| found.1)
            else {
                return Some(forms);
            };
            let form = forms.swap_remove(at);
            if form.terms.values().any(|factor| factor.abs() > LARGEST_FACTOR) {
                return None;
            }
            let inner = self
                .body
                .structure
                .loops
                .innermost(block)
                .filter(|&id| self.body.structure.loops.header(id) == block);
            if index == 0 && inner.is_none() {
                self.ways_into(block)
                    .for_each(|from| merge(&mut forms, self.along(&form, from, block)));
                continue;
            }
            let carried = || {
                Search::new(self.secrets, self.context, inner.filter(|_| index == 0)?)
                    .after_any_turns(atom)
            };
            let value = self
                .addends(atom)
                .or_else(carried)
                .unwrap_or_else(|| Form::within(self.range(block, atom).wrapping()));
            merge(&mut forms, form.substituted(|other| (other == atom).then(|| value.clone())));
        }
        None
    }

    fn ways_into(&self, block: Block) -> impl Iterator<Item = (Block, usize)> {
        self.body.structure.cfg.predecessors(block).iter().flat_map(move |&from| {
            let edges = self.body.function.blocks[from].terminator.edges().iter().enumerate();
            edges
                .filter(move |&(way, edge)| edge.to == block && self.instance.ways[from].open[way])
                .map(move |(way, _)| (from, way))
        })
    }

    /// `form`, with what one edge gives in place of each parameter of `block`.
    pub(super) fn along(&self, form: &Form, (from, way): (Block, usize), block: Block) -> Form {
        let arguments = &self.body.function.blocks[from].terminator.edges()[way].arguments;
        form.substituted(|atom| match self.body.origins[atom.value()?] {
            Origin::Parameter(of, position) if of == block => Some(Form::of(arguments[position])),
            _ => None,
        })
    }

    /// What a parameter of this loop is in any turn, if it only rises or only falls.
    fn after_any_turns(&self, parameter: Operand) -> Option<Form> {
        let change = self.change(&Form::of(parameter))?;
        let range = self.range(self.header, parameter);
        let ((low, high), assumes_no_wrap) = (range.wrapping(), range == Range::any(range.width()));
        let most = (high - low).min(i32::MAX.into());
        let moved = match change.rest {
            (0, 0) => (0, 0),
            (0.., _) => (0, most),
            (_, ..=0) => (-most, 0),
            _ => return None,
        };
        let first = self.along(&Form::of(parameter), (self.entry, 0), self.header);
        let assumes_no_wrap = change.assumes_no_wrap || assumes_no_wrap && moved != (0, 0);
        Some(first.plus(1, &Form { assumes_no_wrap, ..Form::within(moved) }))
    }

    /// All that `form` may be in the next turn, in terms of this one.
    pub(super) fn next(&self, form: &Form, is_kept: &dyn Fn(Operand) -> bool) -> Option<Vec<Form>> {
        let mut all = Vec::new();
        for now in self.outcomes(form.clone(), &|_| false)? {
            let next = self.outcomes(self.along(&now, (self.latch, 0), self.header), is_kept)?;
            next.into_iter().for_each(|form| merge(&mut all, form));
        }
        Some(all)
    }

    /// What `form` gains from one turn to the next. The answer has no terms.
    pub(super) fn change(&self, form: &Form) -> Option<Form> {
        let form = self.flattened(form.clone(), |atom| self.is_invariant(atom));
        let mut changes = Vec::new();
        for next in self.next(&form, &|atom| form.terms.contains_key(&atom))? {
            // A step that is itself a value, as in `i += width`, counts by its range.
            let by_range = |atom| Some(Form::within(self.range(self.latch, atom).wrapping()));
            merge(&mut changes, next.plus(-1, &form).substituted(by_range));
        }
        changes.pop()
    }
}
