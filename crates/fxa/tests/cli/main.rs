//! Tests of the `fxa` command as a user runs it: a module for each topic.

mod assembly;
mod checkpoints;
mod crashes;
mod endings;
mod files;
mod formats;
mod jobs;
mod oblivious;
mod optimised;
mod samples;
mod schemes;
mod sealed;
mod secrecy;
mod storms;
mod support;
mod traces;
mod zeroing;
