//! Passes that work across calls.

mod arguments;
mod graph;
mod inline;
mod policy;
mod tail;

pub(crate) use arguments::trim_signatures;
pub use graph::CallGraph;
pub use inline::{can_inline, inline_call};
pub(crate) use policy::Inliner;
pub(crate) use tail::loop_tail_calls;
