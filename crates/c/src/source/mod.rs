//! The source map: which file, line and macro expansion each token came from.

mod text;

use std::num::NonZeroU32;
use std::rc::Rc;

use cranelift_entity::{PrimaryMap, entity_impl};

pub use self::text::readable;
pub(crate) use self::text::{Text, to_display};
use crate::name::Name;

/// One reading of a file. A header that is included twice has two.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct FileId(u32);
entity_impl!(FileId);

/// A byte in the concatenation of all files read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Position(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ExpansionId(NonZeroU32);

/// Where a token is spelled and, if that is in a macro's body, which use of the macro produced it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Location {
    pub position: Position,
    pub expansion: Option<ExpansionId>,
}

/// One use of a macro.
#[derive(Clone, Copy)]
pub(crate) struct Expansion {
    pub name: Name,
    pub used_at: Location,
    root: Position,
}

pub(crate) struct File {
    pub name: Rc<str>,
    pub text: Rc<Text>,
    pub start: Position,
    pub included_at: Option<Position>,
    pub is_system: bool,
    renumberings: Vec<Renumbering>,
}

/// The effect of a `#line` directive.
struct Renumbering {
    first_line_index: usize,
    number: u32,
    name: Rc<str>,
}

/// A position as the user counts it, after `#line`.
pub(crate) struct Presumed<'a> {
    pub file: &'a Rc<str>,
    pub line: u32,
    pub column: u32,
}

#[derive(Default)]
pub(crate) struct Sources {
    files: PrimaryMap<FileId, File>,
    expansions: Vec<Expansion>,
    size: usize,
}

impl Sources {
    pub fn add(
        &mut self,
        name: Rc<str>,
        text: Rc<Text>,
        included_at: Option<Position>,
        is_system: bool,
    ) -> FileId {
        let start = Position(self.size as u32);
        self.size += text.bytes.len();
        self.files.push(File { name, text, start, included_at, is_system, renumberings: vec![] })
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn file_count(&self) -> usize {
        self.files.len()
    }

    pub fn file(&self, id: FileId) -> &File {
        &self.files[id]
    }

    pub fn mark_system(&mut self, id: FileId) {
        self.files[id].is_system = true;
    }

    pub fn file_at(&self, position: Position) -> &File {
        let files = self.files.values().as_slice();
        &files[files.partition_point(|file| file.start <= position) - 1]
    }

    /// Gives the line after the one that holds `position` a new number, and perhaps a new file name.
    pub fn renumber(&mut self, id: FileId, position: Position, number: u32, name: Option<Rc<str>>) {
        let name = name.unwrap_or_else(|| self.presume(position).file.clone());
        let file = &mut self.files[id];
        let first_line_index = file.text.line_index(position.0 - file.start.0) + 1;
        file.renumberings.push(Renumbering { first_line_index, number, name });
    }

    pub fn presume(&self, position: Position) -> Presumed<'_> {
        let file = self.file_at(position);
        let at = position.0 - file.start.0;
        let index = file.text.line_index(at);
        let column = at - file.text.line_starts[index] + 1;
        let in_force = file.renumberings.partition_point(|r| r.first_line_index <= index);
        match file.renumberings[..in_force].last() {
            Some(r) => {
                let line = r.number.wrapping_add((index - r.first_line_index) as u32);
                Presumed { file: &r.name, line, column }
            }
            None => Presumed { file: &file.name, line: index as u32 + 1, column },
        }
    }

    pub fn expand(&mut self, name: Name, used_at: Location) -> ExpansionId {
        let id = ExpansionId(NonZeroU32::MIN.saturating_add(self.expansions.len() as u32));
        self.expansions.push(Expansion { name, used_at, root: self.root(used_at) });
        id
    }

    pub fn expansion(&self, id: ExpansionId) -> Expansion {
        self.expansions[id.0.get() as usize - 1]
    }

    /// The place outside every macro body that a token stems from.
    pub fn root(&self, location: Location) -> Position {
        location.expansion.map_or(location.position, |id| self.expansion(id).root)
    }
}
