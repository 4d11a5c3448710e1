//! Tests of the `fxa` command as a user runs it: a module for each topic.

mod assembly;
mod audits;
mod checkpoints;
mod conversions;
mod crashes;
mod diagnostics;
mod drop_in;
mod endings;
mod files;
mod jobs;
mod limits;
mod manual;
mod objects;
mod oblivious;
mod optimised;
mod samples;
mod saved_sources;
mod schemes;
mod sealed;
mod secrecy;
mod storms;
mod support;
mod traces;
mod zeroing;
