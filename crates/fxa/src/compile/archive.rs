//! Static archives, as the system's `ar` makes them from fxa's objects.
//!
//! `ar` cannot read those, so it writes no index, and every member is read here.

use std::collections::{HashMap, HashSet};

use fxa_ir::{Definition, Linkage, Module};
use object::read::archive::ArchiveFile;

use super::{CompileError, Object, Source};

pub(super) const MAGIC_NUMBERS: [&[u8]; 2] =
    [&object::archive::MAGIC, &object::archive::THIN_MAGIC];

pub(super) fn members(source: &Source) -> Result<Vec<Object>, CompileError> {
    let contents = source.contents()?;
    let damaged = |_| source.unreadable(&"this archive is damaged");
    let mut objects = Vec::new();
    for member in ArchiveFile::parse(&*contents).map_err(damaged)?.members() {
        let member = member.map_err(damaged)?;
        let name = String::from_utf8_lossy(member.name());
        objects.push(Object::load(&match member.is_thin() {
            true => source.beside(&name),
            false => {
                let bytes = member.data(&*contents).map_err(damaged)?;
                Source::text(&format!("{}({name})", source.name()), bytes)
            }
        })?);
    }
    Ok(objects)
}

/// `objects`, and then the `members` that they need. Of two that define a name, the first is taken.
///
/// The order of objects and archives is of no account, as if all were in one group.
pub(super) fn with_needed(mut objects: Vec<Object>, members: Vec<Object>) -> Vec<Object> {
    let mut offers = HashMap::new();
    for (number, member) in members.iter().enumerate() {
        defined(&member.module).for_each(|name| _ = offers.entry(name).or_insert(number));
    }
    let modules = || objects.iter().map(|object| &object.module);
    let mut known: HashSet<_> = modules().flat_map(defined).collect();
    let mut wanted: Vec<_> = modules().flat_map(needed).chain(["main"]).collect();
    let (mut taken, mut next) = (vec![false; members.len()], 0);
    while let Some(&name) = wanted.get(next) {
        next += 1;
        if let Some(&number) = offers.get(name).filter(|_| !known.contains(name)) {
            taken[number] = true;
            known.extend(defined(&members[number].module));
            wanted.extend(needed(&members[number].module));
        }
    }
    objects.extend(members.into_iter().zip(taken).filter_map(|(member, is)| is.then_some(member)));
    objects
}

fn defined(module: &Module) -> impl Iterator<Item = &str> {
    (module.symbols.values())
        .filter(|data| {
            data.linkage != Linkage::Internal && data.definition != Definition::Undefined
        })
        .map(|data| data.name.as_str())
}

/// A weak reference brings in no member.
fn needed(module: &Module) -> impl Iterator<Item = &str> {
    (module.symbols.values())
        .filter(|data| data.linkage != Linkage::Weak && data.definition == Definition::Undefined)
        .map(|data| data.name.as_str())
}
