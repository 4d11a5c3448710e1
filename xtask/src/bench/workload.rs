//! What to time: one of the project's kernels, or any C sources.

use std::fs;

use anyhow::{Context, Result};

use crate::tools;

const REPEAT: &str = "{repeat}";

pub struct Workload {
    pub name: String,
    /// The size of its data, if that is meant to exceed the processor's cache.
    pub data_kib: Option<u64>,
    /// Sources and compiler flags.
    build: Vec<String>,
    args: Vec<String>,
}

impl Workload {
    /// The programs of `benches/kernels`, those that fit the cache first.
    pub fn kernels(scale: u64) -> Result<Vec<Workload>> {
        let mut kernels = Vec::new();
        for case in test_programs::in_folder(&tools::workspace().join("benches/kernels"))? {
            let text = fs::read_to_string(&case.sources[0])?;
            let number =
                |key| test_programs::setting(&text, key).map(str::parse::<u64>).transpose();
            let data_kib = number("data-kib")?.map(|kib| kib * scale);
            let size = data_kib
                .or(number("size")?)
                .with_context(|| format!("{} gives no size", case.name))?;
            kernels.push(Workload {
                name: case.name,
                data_kib,
                build: vec![case.sources[0].display().to_string()],
                args: vec![size.to_string(), REPEAT.to_owned()],
            });
        }
        kernels.sort_by_key(|kernel| kernel.data_kib.is_some());
        Ok(kernels)
    }

    /// Reads `NAME: SOURCES AND FLAGS [-- ARGUMENTS]`.
    pub fn parse(text: &str) -> Result<Workload> {
        let (name, words) = text
            .split_once(':')
            .context("--program takes `NAME: SOURCES AND FLAGS [-- ARGUMENTS]`")?;
        let mut words = shell_words::split(words)?.into_iter();
        let build = words.by_ref().take_while(|word| word != "--").collect();
        Ok(Workload { name: name.to_owned(), data_kib: None, build, args: words.collect() })
    }

    pub fn can_repeat(&self) -> bool {
        self.build.iter().chain(&self.args).any(|word| word.contains(REPEAT))
    }

    pub fn build(&self, repeat: u64) -> Vec<String> {
        with_repeat(&self.build, repeat)
    }

    pub fn args(&self, repeat: u64) -> Vec<String> {
        with_repeat(&self.args, repeat)
    }
}

fn with_repeat(words: &[String], repeat: u64) -> Vec<String> {
    words.iter().map(|word| word.replace(REPEAT, &repeat.to_string())).collect()
}
