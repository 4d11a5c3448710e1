//! A linked program as IR text. It opens with how far the program has come and what protection it
//! is to have, so that compiling can go on from any stage.

use std::fmt::{self, Display, Formatter};

use cranelift_entity::EntitySet;
use fxa_ir::text::{ParseError, Parsed, Setting};
use fxa_ir::{Definition, Function, Module, Pass};

use super::choices::{DEFAULT_STORM_LIMIT, Settled};
use super::stages::{ARRAYS, LINK, Linked, STAGES};
use super::{Choices, CompileError, Source};
use crate::{Arrays, Conditions, Diagnostic, OffsetBits};

impl Display for Linked {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Settled { optimise, storm_limit, bound, protection } = self.settled;
        let fxa_program::Protection {
            arrays,
            conditions,
            offset_bits,
            insecure_no_offsets,
            oblivious,
            unroll,
        } = protection;
        // Only what differs from the default is written.
        let settings = [
            (true, format!("after {}", self.after.name)),
            (!optimise, "O0".to_owned()),
            (arrays != Arrays::default(), format!("arrays {}", arrays.name())),
            (storm_limit != DEFAULT_STORM_LIMIT, format!("storm_limit {storm_limit}")),
            (conditions != Conditions::default(), format!("conditions {}", conditions.name())),
            (offset_bits != OffsetBits::default(), format!("offset_bits {}", offset_bits.name())),
            (insecure_no_offsets, "insecure_no_offsets".to_owned()),
            (oblivious, "oblivious".to_owned()),
            (unroll, "unroll".to_owned()),
            (bound.is_some(), format!("bound {}", bound.unwrap_or_default())),
        ];
        settings
            .iter()
            .filter(|(is_said, _)| *is_said)
            .try_for_each(|(_, text)| writeln!(f, ".{text}"))?;
        self.module.fmt(f)
    }
}

/// Empties the functions that the entry does not reach. Their names stay, for code inlined from them.
pub(super) fn empty_unreachable_functions(module: &mut Module) {
    let mut reached = EntitySet::new();
    reached.extend(module.reachable());
    for symbol in module.symbols.keys().filter(|&symbol| !reached.contains(symbol)) {
        if let Some(function) = module.function_mut(symbol) {
            *function = Function::new(function.signature.clone(), function.location);
        }
    }
}

/// A program read from text.
pub(super) struct Text {
    module: Module,
    choices: Choices,
    /// If the text does not say, it was written by hand and has been through no stage.
    after: Option<Pass>,
}

impl Text {
    pub fn load(source: &Source) -> Result<Self, CompileError> {
        source.parse(|text| Self::parse(text).map_err(|error| (Some(error.line), error.message)))
    }

    fn parse(text: &str) -> Result<Self, ParseError> {
        let Parsed { module, settings } = fxa_ir::text::parse(text)?;
        let mut parsed = Self { module, choices: Choices::default(), after: None };
        for Setting { name, value, line } in settings {
            let message =
                format!("there is no setting `{}`", format!(".{name} {value}").trim_end());
            parsed.set(name, value).ok_or(ParseError { line, message })?;
        }
        Ok(parsed)
    }

    fn set(&mut self, name: &str, value: &str) -> Option<()> {
        fn one_of<T: Copy>(all: &[T], name: fn(T) -> &'static str, value: &str) -> Option<T> {
            all.iter().copied().find(|&choice| name(choice) == value)
        }
        let choices = &mut self.choices;
        match (name, value) {
            ("after", _) => self.after = Some(one_of(&STAGES, |stage| stage.name, value)?),
            ("O0", "") => choices.optimise = Some(false),
            ("arrays", _) => choices.arrays = Some(one_of(Arrays::ALL, Arrays::name, value)?),
            ("storm_limit", _) => choices.storm_limit = Some(value.parse().ok()?),
            ("bound", _) => choices.bound = Some(value.parse().ok()?),
            ("conditions", _) => {
                choices.conditions = Some(one_of(Conditions::ALL, Conditions::name, value)?)
            }
            ("offset_bits", _) => {
                choices.offset_bits = Some(one_of(OffsetBits::ALL, OffsetBits::name, value)?)
            }
            ("insecure_no_offsets", "") => choices.insecure_no_offsets = Some(true),
            ("oblivious", "") => choices.oblivious = true,
            ("unroll", "") => choices.unroll = true,
            _ => return None,
        }
        Some(())
    }

    /// Joins the text's settings with those of the command, which may not ask for a protection
    /// whose stage has gone by.
    pub fn resume(self, choices: &Choices) -> Result<Linked, Box<Diagnostic>> {
        let own = Choices::default().settle(&[&self.choices])?.protection;
        let settled = choices.settle(&[&self.choices])?;
        let mut linked = Linked { module: self.module, settled, after: self.after.unwrap_or(LINK) };
        let (asked, module) = (linked.settled.protection, &linked.module);
        let entry = module.entry.and_then(|entry| module.function(entry));
        let is_unlinked =
            |data: &fxa_ir::SymbolData| matches!(data.definition, Definition::Alias(_));
        let problem = if self.after.is_some()
            && (asked.oblivious, asked.unroll) != (own.oblivious, own.unroll)
        {
            "was not linked for `--oblivious` or `--unroll` as it is now asked to be"
        } else if linked.is_past(ARRAYS) && asked.arrays != own.arrays {
            "has been given its schemes already, so `--arrays` cannot apply"
        } else if !linked.is_past(ARRAYS) && !module.protected.is_empty() {
            "has protected objects, so it needs `.after arrays` or `.after optimise`"
        } else if !entry
            .is_some_and(|it| it.signature.parameters.is_empty() && !it.signature.variadic)
        {
            "needs an `entry` that is a function with no parameters"
        } else if module.symbols.values().any(is_unlinked)
            || !(module.constructors.is_empty() && module.destructors.is_empty())
        {
            "has an alias, a constructor or a destructor, which only the linker takes"
        } else {
            fxa_ir::adapt_calls(&mut linked.module);
            return Ok(linked);
        };
        Err(Diagnostic::error(format!("this IR {problem}")).into())
    }
}
