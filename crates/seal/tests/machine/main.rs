//! Sealing, the processor and opening, tested together on programs in assembly text.

mod agreement;
mod behaviour;
mod checkpoints;
mod chosen_instruction;
mod chunks;
mod opcodes;
mod secrecy;
mod streaming;
mod support;
mod tampering;
mod translation;
mod workload;
