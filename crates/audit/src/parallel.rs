//! Shares numbered tasks among the host's cores.

use std::num::NonZero;
use std::sync::atomic::{AtomicU32, Ordering};
use std::thread;

use crate::AuditError;

pub fn in_parallel(
    tasks: u32,
    task: impl Fn(u32) -> Result<(), AuditError> + Sync,
) -> Result<(), AuditError> {
    let next = AtomicU32::new(0);
    let work = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        indices.take_while(|&index| index < tasks).try_for_each(&task)
    };
    let cores = thread::available_parallelism().map_or(1, NonZero::get);
    thread::scope(|scope| {
        // If the host refuses a thread, the others do its share.
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
        let helpers: Vec<_> = (1..cores.min(tasks as usize)).filter_map(spawn).collect();
        work()?;
        helpers.into_iter().try_for_each(|helper| helper.join().expect("no task panics"))
    })
}
