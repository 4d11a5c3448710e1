//! The `-Z` options, with which fxa's developers look into the compiler. None of this is stable.

use fxa_ir::{Pass, PassKind};

use super::{Compiler, stages};

/// Every pass that has a name.
fn all() -> impl Iterator<Item = Pass> {
    [
        stages::PASSES,
        fxa_oblivious::PASSES,
        fxa_arrays::PASSES,
        fxa_optimiser::PASSES,
        fxa_codegen::PASSES,
    ]
    .into_iter()
    .flatten()
    .copied()
}

fn is_optional(pass: &Pass) -> bool {
    pass.kind == PassKind::Optional
}

fn is_printable(pass: &Pass) -> bool {
    pass.kind != PassKind::Analysis
}

/// The passes that a list with commas names. Each must suit the option.
fn named(option: &str, list: &str, suits: fn(&Pass) -> bool) -> Result<Vec<Pass>, String> {
    let find = |name| {
        let problem = match all().find(|pass| pass.name == name) {
            Some(pass) if suits(&pass) => return Ok(pass),
            Some(Pass { kind: PassKind::Analysis, .. }) => format!("`{name}` can only be timed"),
            Some(_) => format!("the pass `{name}` is not optional"),
            None => format!("there is no pass `{name}`"),
        };
        let names = Vec::from_iter(all().filter(suits).map(|pass| pass.name)).join(", ");
        Err(format!("{problem}; `-Z{option}` takes: {names}"))
    };
    list.split(',').map(find).collect()
}

impl Compiler {
    /// The names of the passes that may be left out. This is not stable.
    #[doc(hidden)]
    pub fn unstable_optional_passes() -> Vec<&'static str> {
        all().filter(is_optional).map(|pass| pass.name).collect()
    }

    /// Takes what follows `-Z`, such as `skip=inline`. This is not stable.
    #[doc(hidden)]
    pub fn unstable_option(&mut self, option: &str) -> Result<&mut Self, String> {
        let passes = &mut self.passes;
        match option.split_once('=').unwrap_or((option, "")) {
            ("time-passes", "") => passes.time = true,
            (name @ ("print-after" | "print-function" | "skip" | "only" | "pass-limit"), "") => {
                return Err(format!("`-Z{name}` needs a value, as in `-Z{name}=VALUE`"));
            }
            ("print-after", "all") => passes.print_after.extend(all().filter(is_printable)),
            (name @ "print-after", list) => {
                passes.print_after.extend(named(name, list, is_printable)?)
            }
            ("print-function", list) => {
                passes.print_functions.extend(list.split(',').map(Into::into))
            }
            (name @ "skip", list) => passes.skip.extend(named(name, list, is_optional)?),
            (name @ "only", list) => {
                let kept = named(name, list, is_optional)?;
                passes.skip.extend(all().filter(|pass| is_optional(pass) && !kept.contains(pass)));
            }
            ("pass-limit", count) => {
                let refuse = |_| format!("`-Zpass-limit` takes a number, and not `{count}`");
                passes.limit = Some(count.parse().map_err(refuse)?);
            }
            _ => {
                return Err(format!(
                    "there is no option `-Z{option}`; `-Z` takes: list-passes, emit-ir, print-after=NAME, \
                     print-function=NAME, skip=NAME, only=NAME, pass-limit=N, time-passes"
                ));
            }
        }
        Ok(self)
    }
}
