//! Tests of the `fxa` command as a user runs it: a module for each topic.

mod assembly;
mod audits;
mod checkpoints;
mod crashes;
mod drop_in;
mod endings;
mod files;
mod formats;
mod jobs;
mod manual;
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
