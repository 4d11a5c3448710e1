//! A scratch folder in which a program has been compiled and sealed.

use crate::support::{Ran, Scratch};

/// Executes `p.job` to `p.result`.
pub const EXEC: &str = "exec p.job --identity farm.key -o p.result";
pub const OPEN: &str = "open p.result --secret p.secret";

/// Whether this is one AES block in hex.
pub fn is_block(word: &str) -> bool {
    word.len() == 32 && u128::from_str_radix(word, 16).is_ok()
}

impl Scratch {
    /// Holds `p.c`, the program `p`, `farm.key` and `farm.pub`.
    pub fn compiled(source: impl AsRef<[u8]>, flags: &str) -> Self {
        let folder = Self::with("p.c", source);
        folder.fxa(&format!("cc {flags} p.c -o p")).succeeds();
        folder.fxa("keygen -o farm").succeeds();
        folder
    }

    /// Holds `p.job` and `p.secret` too.
    pub fn sealed(source: impl AsRef<[u8]>, flags: &str) -> Self {
        let folder = Self::compiled(source, flags);
        folder.fxa("seal p --to farm.pub -o p.job").succeeds();
        folder
    }

    pub fn exec_and_open(&self, flags: &str) -> Ran {
        self.fxa(&format!("{EXEC} {flags}"));
        self.fxa(OPEN)
    }

    /// The names of its files, in order.
    pub fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.path("")).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}
