//! Tests of the `fxa` command as a user runs it: a module for each topic.

mod assembly;
mod schemes;
mod storms;
mod support;
