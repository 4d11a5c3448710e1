//! Turns the measurements into checks that pass or fail, and says where each failure is.

use fxa_isa::{Op, Pc};
use fxa_program::{Conditions, Program};

use crate::census::Census;
use crate::sampling::Samples;
use crate::survey::{Leak, Leaks, Survey};
use crate::tally::{Bias, Tolerance};
use crate::{Check, CheckKind, CodeOrigin, Finding};

const MAX_FINDINGS: usize = 10;
/// The failures that are searched for findings, of which each instruction gives one.
const MAX_EXPLAINED: u64 = 1000;

struct Judge<'a> {
    program: &'a Program,
    survey: &'a Survey,
    census: &'a Census,
    samples: &'a Samples,
    /// The instruction and the position of each constant.
    constants: Vec<(Pc, usize)>,
}

pub fn judge(program: &Program, survey: &Survey, census: &Census, samples: &Samples) -> Vec<Check> {
    let constants = (0..).zip(&program.code).flat_map(|(pc, instruction)| {
        (0..instruction.constants.len()).map(move |position| (pc, position))
    });
    let judge = Judge { program, survey, census, samples, constants: constants.collect() };
    let mut checks = vec![judge.template(), judge.shape()];
    // Words can be compared only between runs that line up.
    if checks[1].passed() {
        checks.extend([judge.count(), judge.words(), judge.constants()]);
        checks.extend([judge.pairs(), judge.sums(), judge.diddles()]);
    }
    checks.extend(survey.leaks.as_ref().map(|leaks| judge.oblivious(leaks)));
    checks
}

impl Judge<'_> {
    fn template(&self) -> Check {
        let violation = fxa_checker::check(self.program).err();
        self.check(CheckKind::Template, self.program.code.len() as u64, violation, |violation| {
            (Some(violation.pc), violation.problem.to_string())
        })
    }

    fn shape(&self) -> Check {
        let sealings = Census::SEALINGS + self.samples.count + self.samples.misshapen;
        let misshapen = self.census.misshapen + self.samples.misshapen;
        let check = self.check(CheckKind::Shape, sealings.into(), 0..misshapen.min(1), |_| {
            (None, "what the run does depends on the offsets drawn".to_owned())
        });
        Check { failed: misshapen.into(), ..check }
    }

    fn count(&self) -> Check {
        let (measured, exact) = (self.census.independent_words, self.survey.census.offsets);
        let twins = self.census.twins.iter().map(Some).chain([None]).filter(|_| measured != exact);
        let check = self.check(CheckKind::Count, exact, twins, |twins| match twins {
            Some(&[first, word]) => {
                (Some(self.pc(word)), format!("its offset is that of {}", self.name(first)))
            }
            None => (None, format!("{measured} words are independent, of {exact} that should be")),
        });
        Check { failed: measured.abs_diff(exact), ..check }
    }

    fn words(&self) -> Check {
        let Samples { words, count, .. } = self.samples;
        self.check(CheckKind::Words, words.words() as u64, words.biases(*count), |bias| {
            let is_input = bias.word < self.survey.sampled.inputs;
            let verb = if is_input { "reads" } else { "writes" };
            (
                Some(self.pc(bias.word)),
                format!("in a word that it {verb}, {}", self.describe(&bias)),
            )
        })
    }

    fn constants(&self) -> Check {
        let Samples { constants, count, .. } = self.samples;
        self.check(
            CheckKind::Constants,
            constants.words() as u64,
            constants.biases(*count),
            |bias| {
                let (pc, position) = self.constants[bias.word];
                (Some(pc), format!("in its constant {position}, {}", self.describe(&bias)))
            },
        )
    }

    fn pairs(&self) -> Check {
        let independence = &self.samples.independence;
        self.check(CheckKind::Pairs, independence.pairs(), independence.likenesses(), |likeness| {
            let ([first, word], samples) = (likeness.words, independence.samples());
            let message = format!(
                "bit {} of its offset agrees with that of {} in {} of {samples} samples",
                likeness.bit,
                self.name(first),
                likeness.agreements,
            );
            (Some(self.pc(word)), message)
        })
    }

    fn sums(&self) -> Check {
        let independence = &self.samples.independence;
        self.check(CheckKind::Sums, independence.words(), independence.sums(), |word| {
            (
                Some(self.pc(word)),
                "the lowest bit of its offset follows from earlier ones".to_owned(),
            )
        })
    }

    /// Tests every branch of a garbled program, and otherwise those that claim a coin.
    fn diddles(&self) -> Check {
        let is_garbled = self.program.protection.conditions == Conditions::Garbled;
        let mut branches: Vec<_> = self.constants.iter().zip(&self.samples.diddles).collect();
        branches.retain(|&(&(pc, position), _)| {
            let instruction = &self.program.code[pc as usize];
            let has_coin = is_garbled || instruction.constants[0].coin.is_some();
            position == 0 && matches!(instruction.op, Op::Branch(_)) && has_coin
        });
        let (samples, tested) = (self.samples.count, branches.len() as u64);
        let tolerance = Tolerance::new(samples, tested);
        let unfair = branches.into_iter().filter(|branch| tolerance.rejects(*branch.1));
        self.check(CheckKind::Diddles, tested, unfair, |(&(pc, _), ones)| {
            (Some(pc), format!("its diddle bit is set in {ones} of {samples} samples"))
        })
    }

    fn oblivious(&self, leaks: &Leaks) -> Check {
        let mut check =
            self.check(CheckKind::Oblivious, leaks.tested, &leaks.sites, |(&pc, &(leak, _))| {
                let what = if leak == Leak::Branch { "this branch" } else { "this address" };
                (Some(pc), format!("{what} depends on a secret that was not revealed"))
            });
        check.failed = leaks.sites.values().map(|&(_, times)| times).sum();
        if !check.passed() && !self.program.untrusted_reveals.is_empty() {
            let message = "this program's `.reveal` marks get no credit, since the user's cannot be told from \
                its compiler's: compile it again";
            check
                .findings
                .insert(0, Finding { pc: None, place: None, message: message.to_owned() });
        }
        check
    }

    fn check<T>(
        &self,
        kind: CheckKind,
        tested: u64,
        failures: impl IntoIterator<Item = T>,
        explain: impl Fn(T) -> (Option<Pc>, String),
    ) -> Check {
        let mut check = Check { kind, tested, failed: 0, findings: Vec::new() };
        for failure in failures {
            check.failed += 1;
            if check.findings.len() == MAX_FINDINGS || check.failed > MAX_EXPLAINED {
                continue;
            }
            let (pc, message) = explain(failure);
            if check.findings.iter().all(|finding| finding.pc != pc) {
                let place = pc.map(|pc| CodeOrigin::of(&self.program.debug, pc));
                check.findings.push(Finding { pc, place, message });
            }
        }
        check
    }

    fn pc(&self, word: usize) -> Pc {
        self.survey.points[word].pc
    }

    fn name(&self, word: usize) -> String {
        let pc = self.pc(word);
        format!("instruction {pc} at {}", CodeOrigin::of(&self.program.debug, pc))
    }

    fn describe(&self, bias: &Bias) -> String {
        let xor = if bias.is_xor { " xor the bit below" } else { "" };
        format!("bit {}{xor} is 1 in {} of {} samples", bias.bit, bias.ones, self.samples.count)
    }
}
