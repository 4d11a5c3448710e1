//! A file for each command. Its doc comments are its help.

pub mod audit;
pub mod cc;
pub mod cmake;
pub mod completions;
pub mod dis;
pub mod exec;
pub mod header;
pub mod keygen;
pub mod man;
pub mod open;
pub mod run;
pub mod seal;
pub mod trace;
pub mod vectors;
