//! `#include`: the search for a header, the stack of open files, and the headers that need no second reading.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Preprocessor;
use super::directive::Conditional;
use super::lexer::Lexer;
use crate::context::{Context, Result};
use crate::name::Name;
use crate::options::{Edition, Options};
use crate::source::{FileId, Position, Text, to_display};
use crate::token::{Kind, Token};
use crate::{HeaderLookup, Input, limits};

/// The directory that the built-in headers appear to be in.
const BUILT_IN: &str = "<fxa>";

pub(super) struct OpenFile {
    pub id: FileId,
    pub lexer: Lexer,
    pub conditionals: Vec<Conditional>,
    pub guard: Guard,
    origin: Origin,
}

/// How far a file has kept to the form `#ifndef NAME … #endif`.
#[derive(Clone, Copy)]
pub(super) enum Guard {
    Possible,
    Open(Name),
    Closed(Name),
    None,
}

impl OpenFile {
    fn new(
        cx: &mut Context,
        origin: Origin,
        text: Rc<Text>,
        included_at: Option<Position>,
    ) -> Self {
        let name = origin.path.to_string_lossy().into();
        let id = cx.sources.add(name, text, included_at, origin.is_system);
        let lexer = Lexer::new(cx.sources.file(id));
        Self { id, lexer, conditionals: Vec::new(), guard: Guard::Possible, origin }
    }

    pub fn saw_content(&mut self) {
        if self.conditionals.is_empty() {
            self.guard = Guard::None;
        }
    }

    pub fn saw_ifndef(&mut self, name: Name) {
        match self.guard {
            Guard::Possible => self.guard = Guard::Open(name),
            _ => self.saw_content(),
        }
    }
}

/// Where a file was found.
struct Origin {
    path: PathBuf,
    /// The index in the search path at which `#include_next` goes on.
    next_directory: usize,
    is_system: bool,
}

impl Origin {
    fn outside_search_path(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), next_directory: 0, is_system: false }
    }
}

pub(super) struct HeaderName {
    /// As the source spells it.
    bytes: Vec<u8>,
    quoted: bool,
}

impl HeaderName {
    /// A source in Latin-1 may mean a file that is named in UTF-8, or one that is named in Latin-1 too.
    fn paths(&self) -> Vec<PathBuf> {
        let mut paths = vec![PathBuf::from(&*to_display(&self.bytes))];
        #[cfg(unix)]
        paths.push(
            <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(&self.bytes).into(),
        );
        paths.dedup();
        paths
    }
}

pub(super) struct Headers<'h> {
    /// Each directory, and whether it is a system directory.
    search_path: Vec<(PathBuf, bool)>,
    first_angle_directory: usize,
    lookup: HeaderLookup<'h>,
    trigraphs: bool,
    built_in_only: bool,
    /// `None` records that there is no such file.
    texts: FxHashMap<PathBuf, Option<Rc<Text>>>,
    guards: FxHashMap<PathBuf, Name>,
    once: FxHashSet<PathBuf>,
    pub user_files: Vec<PathBuf>,
    pub system_files: Vec<PathBuf>,
    listed: FxHashSet<PathBuf>,
}

impl<'h> Headers<'h> {
    pub fn new(options: &Options, lookup: HeaderLookup<'h>) -> Self {
        let user = options.quote_dirs.iter().chain(&options.include_dirs);
        let system = options.system_dirs.iter().cloned().chain([BUILT_IN.into()]);
        let search_path = user.map(|dir| (dir.clone(), false)).chain(system.map(|dir| (dir, true)));
        Self {
            search_path: search_path.collect(),
            first_angle_directory: options.quote_dirs.len(),
            lookup,
            trigraphs: !options.standard.gnu && options.standard.edition < Edition::C23,
            built_in_only: options.built_in_headers_only,
            texts: FxHashMap::default(),
            guards: FxHashMap::default(),
            once: FxHashSet::default(),
            user_files: Vec::new(),
            system_files: Vec::new(),
            listed: FxHashSet::default(),
        }
    }

    pub fn open_input(&mut self, cx: &mut Context, input: Input) -> Result<OpenFile> {
        let (path, text) = match input {
            Input::Path(path) => {
                self.list(path, false);
                (path, read(path).and_then(|bytes| self.decode(&bytes)))
            }
            Input::Memory { name, text } => (Path::new(name), self.decode(text)),
        };
        let text = text.map_err(|error| unreadable(cx, None, path, &error))?;
        Ok(OpenFile::new(cx, Origin::outside_search_path(path), text, None))
    }

    fn list(&mut self, path: &Path, is_system: bool) {
        if !path.starts_with(BUILT_IN) && self.listed.insert(path.to_owned()) {
            let files = if is_system { &mut self.system_files } else { &mut self.user_files };
            files.push(path.to_owned());
        }
    }

    fn decode(&self, bytes: &[u8]) -> io::Result<Rc<Text>> {
        if bytes.len() > limits::SOURCE_SIZE.most {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        Ok(Rc::new(Text::decode(bytes, self.trigraphs)))
    }

    fn load(&mut self, path: &Path) -> io::Result<Option<Rc<Text>>> {
        use io::ErrorKind::{InvalidFilename, InvalidInput, IsADirectory, NotADirectory, NotFound};
        if let Some(text) = self.texts.get(path) {
            return Ok(text.clone());
        }
        let text = if let Ok(name) = path.strip_prefix(BUILT_IN) {
            let text = (self.lookup)(&name.to_string_lossy().replace('\\', "/"));
            text.map(|text| self.decode(text.as_bytes())).transpose()?
        } else if self.built_in_only {
            None
        } else {
            let absent = [NotFound, IsADirectory, NotADirectory, InvalidInput, InvalidFilename];
            match read(path) {
                Ok(bytes) => Some(self.decode(&bytes)?),
                Err(error) if absent.contains(&error.kind()) => None,
                Err(error) => return Err(error),
            }
        };
        self.texts.insert(path.to_owned(), text.clone());
        Ok(text)
    }

    /// The places to look for a header, in order.
    fn candidates(&self, header: &HeaderName, includer: &Origin, next: bool) -> Vec<Origin> {
        let (names, mut candidates) = (header.paths(), Vec::new());
        let mut first = if header.quoted { 0 } else { self.first_angle_directory };
        if next {
            first = first.max(includer.next_directory);
        } else if header.quoted {
            let directory = includer.path.parent().unwrap_or(Path::new(""));
            candidates.extend(
                names.iter().map(|name| Origin { path: directory.join(name), ..*includer }),
            );
        }
        for (index, (directory, is_system)) in self.search_path.iter().enumerate().skip(first) {
            let origin = |path| Origin { path, next_directory: index + 1, is_system: *is_system };
            candidates.extend(names.iter().map(|name| origin(directory.join(name))));
        }
        candidates
    }
}

/// Reads a file, or just enough of it to see that it is too large.
fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(limits::SOURCE_SIZE.most as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn unreadable(
    cx: &mut Context,
    at: Option<Token>,
    path: &Path,
    error: &io::Error,
) -> crate::context::Reported {
    let at = at.map(Into::into);
    if error.kind() == io::ErrorKind::FileTooLarge {
        return cx.exceeded(limits::SOURCE_SIZE, at);
    }
    cx.fatal(at, format!("cannot read `{}`: {error}", path.display()))
}

/// The one name of a file that may be reached by many paths.
fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

impl Preprocessor<'_, '_> {
    /// Puts the predefined macros and the command line's macros and files before the source.
    pub(super) fn open_prelude(&mut self) {
        let options = self.cx.options;
        for (name, text, is_system) in [
            ("<command line>", super::predefined::command_line(options), false),
            ("<predefined>", super::predefined::predefined(options), true),
        ] {
            let origin = Origin { is_system, ..Origin::outside_search_path(name) };
            let text = Rc::new(Text::decode(text.as_bytes(), false));
            let file = OpenFile::new(self.cx, origin, text, None);
            self.enter(file);
        }
    }

    /// Returns the file to read, unless reading it again would have no effect.
    pub(super) fn include(&mut self, directive: Token, next: bool) -> Result<Option<OpenFile>> {
        let at = self.file.lexer.next_header_name(self.cx);
        let mut operand = vec![at];
        match at.kind {
            Kind::HeaderName => self.expect_end_of_line(),
            Kind::End => operand.clear(),
            _ => operand.extend(self.rest_of_line()),
        }
        let header = self.header_name(operand, directive)?;
        for origin in self.headers.candidates(&header, &self.file.origin, next) {
            match self.headers.load(&origin.path) {
                Ok(Some(text)) => return self.open(origin, text, at),
                Ok(None) => {}
                Err(error) => return Err(unreadable(self.cx, Some(at), &origin.path, &error)),
            }
        }
        let name = to_display(&header.bytes);
        self.cx.fatal(Some(at.into()), format!("cannot find the header `{name}`"));
        Err(self
            .cx
            .help("fxa's C library has no such header; if it is yours, name its directory with -I"))
    }

    fn open(&mut self, origin: Origin, text: Rc<Text>, at: Token) -> Result<Option<OpenFile>> {
        let Headers { guards, once, .. } = &self.headers;
        if guards.get(&origin.path).is_some_and(|&guard| self.macros[guard].definition.is_some())
            || !once.is_empty() && once.contains(&identity(&origin.path))
        {
            return Ok(None);
        }
        self.cx.check_limit(limits::INCLUDE_DEPTH, self.includers.len() + 1, at)?;
        self.cx.check_limit(limits::INCLUSIONS, self.cx.sources.file_count(), at)?;
        let total = self.cx.sources.size() + text.bytes.len();
        self.cx.check_limit(limits::TOTAL_SOURCE_SIZE, total, at)?;
        self.headers.list(&origin.path, origin.is_system);
        Ok(Some(OpenFile::new(self.cx, origin, text, Some(at.location.position))))
    }

    pub(super) fn header_name(&mut self, operand: Vec<Token>, user: Token) -> Result<HeaderName> {
        let operand = self.expand_alone(operand)?;
        match &self.spell(&operand)[..] {
            text @ ([b'"', name @ .., b'"'] | [b'<', name @ .., b'>']) if !name.is_empty() => {
                Ok(HeaderName { bytes: name.to_vec(), quoted: text[0] == b'"' })
            }
            _ => Err(self.cx.error(user, "expected a header name, as \"FILE\" or <FILE>")),
        }
    }

    pub(super) fn has_header(&mut self, header: &HeaderName, next: bool) -> bool {
        let candidates = self.headers.candidates(header, &self.file.origin, next);
        candidates.iter().any(|origin| !matches!(self.headers.load(&origin.path), Ok(None)))
    }

    pub(super) fn include_only_once(&mut self) {
        self.headers.once.insert(identity(&self.file.origin.path));
    }

    pub(super) fn enter(&mut self, file: OpenFile) {
        self.includers.push(std::mem::replace(&mut self.file, file));
    }

    /// Goes back to the file that included this one. Returns false if there is none.
    pub(super) fn close_file(&mut self) -> bool {
        for conditional in std::mem::take(&mut self.file.conditionals) {
            self.cx.error(conditional.opened_by, "this conditional has no `#endif`");
        }
        let Some(includer) = self.includers.pop() else { return false };
        let closed = std::mem::replace(&mut self.file, includer);
        if let Guard::Closed(name) = closed.guard {
            self.headers.guards.insert(closed.origin.path, name);
        }
        true
    }
}
