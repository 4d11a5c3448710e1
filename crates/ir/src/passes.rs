//! The one runner of named passes. Every stage of the compiler goes through it, so that any pass
//! can be timed or have its result printed, and any optional one can be left out.
//!
//! A crate declares its passes with [`passes!`](crate::passes!), and the driver gathers the lists.
//! In a debug build, the verifier runs after each pass.

use std::cell::{Cell, RefCell};
use std::convert::Infallible;
use std::fmt::{Display, Write as _};
use std::io::Write as _;
use std::time::{Duration, Instant};

use crate::text::function_text;
use crate::{Function, Module, Symbol, verify, verify_function};

/// A step of the compiler.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pass {
    /// What the `-Z` options call it.
    pub name: &'static str,
    /// What it is for.
    pub kind: PassKind,
}

/// Whether a pass may be left out, and whether it leaves anything to print.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PassKind {
    /// Without it the program is just as right and just as well protected.
    Optional,
    /// The program's meaning, or its protection, needs it.
    Required,
    /// It changes no code, and can only be timed.
    Analysis,
}

/// Declares a constant for each pass, and `PASSES`, which lists them.
///
/// ```
/// fxa_ir::passes! {
///     HOIST = Optional "hoist";
///     SELECT = Required "select";
/// }
/// assert_eq!(PASSES, [HOIST, SELECT]);
/// ```
#[macro_export]
macro_rules! passes {
    ($($constant:ident = $kind:ident $name:literal;)*) => {
        $(pub(crate) const $constant: $crate::Pass =
            $crate::Pass { name: $name, kind: $crate::PassKind::$kind };)*

        /// This crate's passes, in the order that they first run.
        pub const PASSES: &[$crate::Pass] = &[$($constant),*];
    };
}

/// What the `-Z` options ask of the runner. By default it runs every pass, and says nothing.
#[derive(Clone, Debug, Default)]
pub struct PassOptions {
    /// The passes whose results to print.
    pub print_after: Vec<Pass>,
    /// If there are any, print only the functions of these names.
    pub print_functions: Vec<String>,
    /// The optional passes to leave out.
    pub skip: Vec<Pass>,
    /// How many times an optional pass may run on a function, all told.
    pub limit: Option<u64>,
    /// Whether to time each pass.
    pub time: bool,
}

/// Runs passes, which may run others in their turn. What it prints goes to standard error.
#[derive(Debug, Default)]
pub struct Runner {
    options: PassOptions,
    /// How many times an optional pass has come up, whether or not the limit let it run.
    count: Cell<u64>,
    /// The last to run within the limit, and its function.
    last: RefCell<Option<(Pass, String)>>,
    /// Each pass's time, less that of the passes within it.
    times: RefCell<Vec<(Pass, Duration)>>,
    /// The sum of `times`.
    timed: Cell<Duration>,
}

impl Runner {
    /// A runner for one compilation.
    pub fn new(options: PassOptions) -> Self {
        let (count, last, times, timed) = Default::default();
        Self { options, count, last, times, timed }
    }

    /// Runs a required pass on the whole program. An optional one asks [`Runner::admits`] of each
    /// function that it would change.
    pub fn on_module<T>(
        &self,
        pass: Pass,
        module: &mut Module,
        work: impl FnOnce(&mut Module) -> T,
    ) -> T {
        let Ok(result) =
            self.try_on_module(pass, module, |module| Ok::<_, Infallible>(work(module)));
        result
    }

    /// The same for a pass that may refuse the program, which is then neither verified nor printed.
    pub fn try_on_module<T, E>(
        &self,
        pass: Pass,
        module: &mut Module,
        work: impl FnOnce(&mut Module) -> Result<T, E>,
    ) -> Result<T, E> {
        let result = self.time(pass, || work(module))?;
        self.finish(pass, module, &*module);
        Ok(result)
    }

    /// Runs a pass on `function`, which has been taken out of `module` for the while. `work` says
    /// whether it changed anything, and so does this.
    pub fn on_function(
        &self,
        pass: Pass,
        module: &Module,
        symbol: Symbol,
        function: &mut Function,
        work: impl FnOnce(&mut Function) -> bool,
    ) -> bool {
        let name = &module.symbols[symbol].name;
        if !self.admits(pass, name) {
            return false;
        }
        let changed = self.time(pass, || work(function));
        if cfg!(debug_assertions)
            && let Err(problem) = self.time(VERIFY, || verify_function(module, function))
        {
            let text = function_text(module, symbol, function);
            panic!("the pass `{}` broke `{name}`: {problem}\n{text}", pass.name);
        }
        self.print(pass, Some(name), || function_text(module, symbol, function));
        changed
    }

    /// Whether `pass` is to run on the function called `name`. Each yes counts toward the limit.
    pub fn admits(&self, pass: Pass, name: &str) -> bool {
        if pass.kind != PassKind::Optional {
            return true;
        }
        if self.options.skip.contains(&pass) {
            return false;
        }
        let Some(limit) = self.options.limit else { return true };
        self.count.update(|count| count + 1);
        let is_within = self.count.get() <= limit;
        if is_within {
            self.last.replace(Some((pass, name.to_owned())));
        }
        is_within
    }

    /// Runs `work`, and counts its time toward `pass`. An analysis needs nothing more.
    pub fn time<T>(&self, pass: Pass, work: impl FnOnce() -> T) -> T {
        if !self.options.time {
            return work();
        }
        let (start, timed_before) = (Instant::now(), self.timed.get());
        let result = work();
        let whole = start.elapsed();
        let within = self.timed.replace(timed_before + whole) - timed_before;
        let mut times = self.times.borrow_mut();
        let known = times.iter().position(|&(other, _)| other == pass).unwrap_or_else(|| {
            times.push((pass, Duration::ZERO));
            times.len() - 1
        });
        times[known].1 += whole.saturating_sub(within);
        result
    }

    /// Verifies what `pass` has left, and prints it as `text` if that was asked for.
    pub fn finish(&self, pass: Pass, module: &Module, text: impl Display) {
        if cfg!(debug_assertions)
            && let Err(error) = self.time(VERIFY, || verify(module))
        {
            panic!("the pass `{}` left {error}", pass.name);
        }
        self.print(pass, None, || text);
        for (symbol, function) in
            module.functions().filter(|_| !self.options.print_functions.is_empty())
        {
            let name = &module.symbols[symbol].name;
            self.print(pass, Some(name), || function_text(module, symbol, function));
        }
    }

    /// Prints what `pass` made of one function, or of the whole program, if that was asked for.
    pub fn print<T: Display>(&self, pass: Pass, function: Option<&str>, text: impl FnOnce() -> T) {
        let PassOptions { print_after, print_functions: only, .. } = &self.options;
        let is_wanted =
            only.is_empty() || function.is_some_and(|name| only.iter().any(|it| it == name));
        if print_after.contains(&pass) && is_wanted {
            let on = function.map(|name| format!(" on {name}")).unwrap_or_default();
            say(&format!("// after {}{on}\n{}\n", pass.name, text()));
        }
    }
}

impl Drop for Runner {
    /// Prints the times, and where the limit fell, if those were asked for. It does so even after
    /// an error or a panic, which a pass limit may be narrowing down.
    fn drop(&mut self) {
        let mut text = String::new();
        if self.options.time {
            let total = self.timed.get();
            let times = self.times.borrow();
            let rows = times.iter().map(|&(pass, time)| (pass.name, time));
            for (name, time) in rows.chain([("total", total)]) {
                let share = 100.0 * time.as_secs_f64() / total.as_secs_f64().max(f64::MIN_POSITIVE);
                _ = writeln!(text, "{:10.2} ms {share:5.1}%  {name}", 1e3 * time.as_secs_f64());
            }
        }
        if let Some(limit) = self.options.limit {
            let (count, ran) = (self.count.get(), self.count.get().min(limit));
            _ = write!(text, "pass limit: ran {ran} of {count} optional passes");
            if let Some((pass, function)) = &*self.last.borrow() {
                _ = write!(text, "; the last was `{}` on `{function}`", pass.name);
            }
            text.push('\n');
        }
        say(&text);
    }
}

const VERIFY: Pass = Pass { name: "verify", kind: PassKind::Analysis };

/// A closed pipe, as under `| head`, is no reason to stop compiling.
fn say(text: &str) {
    _ = std::io::stderr().write_all(text.as_bytes());
}
