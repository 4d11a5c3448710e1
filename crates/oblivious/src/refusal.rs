//! What cannot be made oblivious, and how the secret got there.

use fxa_ir::{Location, Symbol};

/// One place that cannot be made oblivious.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    /// What is wrong.
    pub problem: Problem,
    /// Where, in the user's own code if that led there.
    pub location: Location,
    /// The function that it is in.
    pub function: Symbol,
    /// The library function called there, if the problem lies within it.
    pub within: Option<String>,
    /// The way that the secret came, from the last step back to the input.
    pub trail: Vec<(Step, Location)>,
}

/// A reason to refuse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Problem {
    /// A loop with a secret exit has no public limit.
    #[error("a secret decides when this loop ends, and it has no bound")]
    Unbounded,
    /// Both sides of a secret branch run, so one may not run for ever.
    #[error("a loop that never ends stands under this secret condition")]
    Endless,
    /// The depth of a recursion would be secret.
    #[error("a secret decides whether this recursive call is made")]
    Recursion,
    /// The position in the input would be secret.
    #[error("a secret decides whether input is read here")]
    GuardedInput,
    /// It would reveal a value that the source does not.
    #[error("`fxa_reveal` stands under a secret condition")]
    GuardedReveal,
    /// The layout of the heap would be secret.
    #[error("the size or the address of this allocation is secret")]
    SecretAllocation,
    /// A storm needs the object's address, and each level of the recursion has its own.
    #[error("this secret address may be in a local array of a recursive function")]
    RecursiveLocal,
    /// The branches cannot be put in one order.
    #[error("this secret condition is in a function that jumps into the middle of a loop")]
    Irreducible,
    /// A `setjmp` that cannot be made a plain branch.
    #[error(
        "oblivious code cannot use `setjmp` in a recursive function, or on only some paths to a jump"
    )]
    Jump,
    /// The layout of a file system would be secret.
    #[error("oblivious code has no file system")]
    Files,
    /// The analysis follows each path of calls apart.
    #[error("oblivious code is limited to {0} paths of calls, none more than {1} calls deep")]
    TooManyCalls(usize, u32),
    /// The straight line is too long.
    #[error("unrolled, the program passes the limit of {0} operations on secrets")]
    TooLarge(usize),
    /// The public part runs too long at compile time.
    #[error("unrolling passes the limit of {0} steps, so the program may never end")]
    TooSlow(u64),
    /// The public part goes wrong at compile time.
    #[error("unrolling met a null pointer or a stack overflow")]
    Fault,
    /// The analysis was wrong.
    #[error("internal error: unrolling met a branch or an address that is secret")]
    Leak,
}

impl Problem {
    /// The way out.
    pub fn help(self) -> &'static str {
        match self {
            Self::Unbounded => {
                "give the loop a public limit, or write `#pragma fxa bound N` on the line before it, or give `--bound N`"
            }
            Self::Endless => "call `exit` or `abort` instead",
            Self::Recursion => {
                "give its greatest depth with `--bound N`, or let a public depth end it"
            }
            Self::GuardedInput => {
                "read a fixed number of bytes first, with `fread` or with `fxa_read` from <fxa.h>"
            }
            Self::GuardedReveal => {
                "reveal the value after the condition's end, or reveal the condition"
            }
            Self::SecretAllocation => "allocate the most that it can need",
            Self::RecursiveLocal => "subscript the array by its own name, or make it `static`",
            Self::Irreducible => "enter each loop only at its top",
            Self::Jump => "return a status instead",
            Self::Files => {
                "read the job's files with `fopen`, unless unrolling, and write to standard output"
            }
            Self::TooManyCalls(..) => "call large functions from fewer places, or from a loop",
            Self::TooLarge(_) | Self::TooSlow(_) => {
                "make the data smaller, or give `--oblivious` without `--unroll`"
            }
            Self::Fault => "run it without `--unroll` to see the fault",
            Self::Leak => "this is a fault in fxa; please report it",
        }
    }
}

/// One step on a secret's way.
#[derive(Clone, Debug, PartialEq, Eq, Hash, thiserror::Error)]
pub enum Step {
    /// It came in.
    #[error("the secret is read from the input here")]
    Read,
    /// It is the number of arguments or the length of one, which unrolling cannot know.
    #[error("it depends on `argc` or `argv`, which are not known until the program runs")]
    Lengths,
    /// It is static data of this name.
    #[error("`{0}` is marked `fxa_secret` here")]
    Marked(String),
    /// It went to memory, in an object with this name.
    #[error("the secret is stored in {} here, which makes that place secret for the whole run", .0.as_ref().map_or("memory".into(), |name| format!("`{name}`")))]
    Stored(Option<String>),
    /// It went to a function with this name.
    #[error("the secret is passed to `{0}` here")]
    Passed(String),
    /// It decides a branch, and so all that the branch chooses.
    #[error("it depends on this secret condition")]
    Condition,
}
