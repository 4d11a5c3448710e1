//! What a word may point to.

use fxa_ir::Symbol;

use crate::objects::ObjectId;
use crate::positions::Positions;

/// What a word may point to. The default is nothing: a constant, such as null.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Pointer {
    /// In ascending order of object.
    pub targets: Vec<(ObjectId, Positions)>,
    /// The one function that it may point to. With a second, it becomes foreign.
    pub function: Option<Symbol>,
    /// Whether it may be a computed number, or point to something that the analysis does not follow.
    pub foreign: bool,
}

impl Pointer {
    pub const FOREIGN: Self = Self { targets: Vec::new(), function: None, foreign: true };

    pub fn to(object: ObjectId, position: i32) -> Self {
        Self { targets: vec![(object, Positions::exactly(position))], ..Self::default() }
    }

    pub fn objects(&self) -> impl Iterator<Item = ObjectId> {
        self.targets.iter().map(|target| target.0)
    }

    /// The function that a call through it is sure to reach.
    pub fn only_function(&self) -> Option<Symbol> {
        self.function.filter(|_| !self.foreign)
    }

    /// The pointer after arithmetic that moves it within its objects.
    pub fn moved(&self, by: impl Fn(&Positions) -> Positions) -> Self {
        let targets =
            self.targets.iter().map(|(object, positions)| (*object, by(positions))).collect();
        Self { targets, function: None, foreign: self.foreign || self.function.is_some() }
    }

    pub fn displaced(&self, bytes: i32) -> Self {
        self.moved(|positions| positions.displaced(bytes))
    }

    /// Widens to cover `other` too, and says whether that changed anything.
    pub fn include(&mut self, other: &Self) -> bool {
        let before = (self.function, self.foreign);
        self.function = self.function.or(other.function);
        self.foreign |=
            other.foreign || (other.function.is_some() && other.function != self.function);
        let mut changed = before != (self.function, self.foreign);
        for (object, positions) in &other.targets {
            match self.targets.binary_search_by_key(object, |target| target.0) {
                Ok(index) => changed |= self.targets[index].1.include(positions),
                Err(index) => {
                    self.targets.insert(index, (*object, positions.clone()));
                    changed = true;
                }
            }
        }
        changed
    }
}
