//! Writes the tables that embed the C library.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Component, Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result};

/// Texts by their paths within a folder.
type Files = BTreeMap<String, &'static str>;

fn main() -> Result<()> {
    println!("cargo::rerun-if-changed=include");
    println!("cargo::rerun-if-changed=src");
    let out = PathBuf::from(env::var_os("OUT_DIR").context("cargo sets OUT_DIR")?);
    let (headers, sources) = (read_c_files("include")?, read_c_files("src")?);

    let mut tables = String::new();
    writeln!(tables, "static HEADERS: &Table<&str> = &{:?};", Vec::from_iter(headers))?;
    writeln!(tables, "static SOURCES: &Table<&str> = &{:?};", Vec::from_iter(sources))?;
    fs::write(out.join("tables.rs"), tables)?;
    Ok(())
}

fn read_c_files(root: &str) -> Result<Files> {
    let mut files = Files::new();
    let mut pending = vec![PathBuf::from(root)];
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            for entry in fs::read_dir(&path)? {
                pending.push(entry?.path());
            }
        } else if path.extension().is_some_and(|extension| extension == "c" || extension == "h") {
            files.insert(portable(path.strip_prefix(root)?), fs::read_to_string(&path)?.leak());
        }
    }
    Ok(files)
}

/// The path with `/` between its parts, and each `..` resolved.
fn portable(path: &Path) -> String {
    let mut parts = Vec::new();
    for component in path.components() {
        match component {
            Component::ParentDir => _ = parts.pop(),
            part => parts.push(part.as_os_str().to_string_lossy()),
        }
    }
    parts.join("/")
}
