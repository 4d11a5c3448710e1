//! Compiles the C library, and writes the tables that embed it.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Component, Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result};
use fxa_c::{Input, MacroOption, Options};
use fxa_ir::stored::Unit;
use fxa_ir::{Definition, LIBRARY_FILES, Linkage, Module};

/// Texts by their paths within a folder.
type Files = BTreeMap<String, &'static str>;

fn main() -> Result<()> {
    println!("cargo::rerun-if-changed=include");
    println!("cargo::rerun-if-changed=src");
    let out = PathBuf::from(env::var_os("OUT_DIR").context("cargo sets OUT_DIR")?);
    let (headers, sources) = (read_c_files("include")?, read_c_files("src")?);

    let (mut code, mut members, mut symbols) = (Vec::new(), Vec::new(), BTreeMap::new());
    for name in sources.keys().filter(|name| name.ends_with(".c")) {
        let module = compile(name, &headers)?;
        for data in module.symbols.values() {
            if data.linkage != Linkage::Internal && data.definition != Definition::Undefined {
                // A weak definition yields to any other.
                let member = symbols.entry(data.name.clone()).or_insert(members.len());
                if data.linkage != Linkage::Weak {
                    *member = members.len();
                }
            }
        }
        members.push(code.len());
        code = postcard::to_extend(&Unit::of(&module), code)?;
    }
    fs::write(out.join("code"), code)?;

    let mut tables = String::new();
    writeln!(tables, "static MEMBER_STARTS: &[usize] = &{members:?};")?;
    writeln!(tables, "static SYMBOLS: &Table<usize> = &{:?};", Vec::from_iter(symbols))?;
    writeln!(tables, "static HEADERS: &Table<&str> = &{:?};", Vec::from_iter(headers))?;
    writeln!(tables, "static SOURCES: &Table<&str> = &{:?};", Vec::from_iter(sources))?;
    fs::write(out.join("tables.rs"), tables)?;
    Ok(())
}

fn compile(name: &str, headers: &Files) -> Result<Module> {
    let macros = vec![MacroOption::Define("_GNU_SOURCE".to_owned())];
    let mut options = Options { macros, ..Options::default() };
    options.warnings.as_errors = true;
    let path = Path::new("src").join(name);
    let header = |name: &str| headers.get(name).copied();
    let mut module = fxa_c::compile(Input::Path(&path), &options, &header)?.value;
    for file in module.files.values_mut() {
        if let Ok(within) = Path::new(file).strip_prefix("src") {
            *file = format!("{LIBRARY_FILES}{}", portable(within));
        }
    }
    Ok(module)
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
