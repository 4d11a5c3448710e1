//! Why each secret is one: a chain of steps that leads back to the input.

use cranelift_entity::{PrimaryMap, entity_impl};
use fxa_ir::Location;
use rustc_hash::FxHashMap;

use crate::Step;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Cause(u32);
entity_impl!(Cause, "cause");

type Link = (Step, Location, Option<Cause>);

#[derive(Default)]
pub struct Causes {
    links: PrimaryMap<Cause, Link>,
    known: FxHashMap<Link, Cause>,
}

impl Causes {
    pub fn add(&mut self, step: Step, location: Location, earlier: Option<Cause>) -> Cause {
        *self
            .known
            .entry((step, location, earlier))
            .or_insert_with_key(|link| self.links.push(link.clone()))
    }

    pub fn location(&self, cause: Cause) -> Location {
        self.links[cause].1
    }

    /// The steps from `cause` back, with few for each line, and none at `shown`.
    pub fn trail(&self, cause: Option<Cause>, shown: Location) -> Vec<(Step, Location)> {
        let mut trail: Vec<(Step, Location)> = Vec::new();
        for cause in std::iter::successors(cause, |&cause| self.links[cause].2) {
            let (step, location, _) = self.links[cause].clone();
            trail.pop_if(|(later, at)| {
                let is_same_line = (at.file, at.line) == (location.file, location.line);
                match later {
                    Step::Stored(Some(_)) => is_same_line && *later == step,
                    Step::Condition => *at == location || is_same_line && *later == step,
                    _ => is_same_line,
                }
            });
            trail.push((step, location));
        }
        trail.retain(|&(_, location)| location.is_known() && location != shown);
        trail
    }
}
