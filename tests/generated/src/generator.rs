//! Fills the holes of the grammar's rules.

use crate::grammar::*;
use crate::random::Random;

/// The length of every input.
pub const INPUT_BYTES: usize = 32;
const INPUTS: usize = 3;

/// How deep blocks nest, and expressions.
const BLOCK_DEPTH: usize = 2;
const EXPRESSION_DEPTH: usize = 3;

const HEADERS: &[&str] =
    &["ctype", "fxa", "stdarg", "stddef", "stdint", "stdio", "stdlib", "string"];

/// A program, and inputs of one length.
#[derive(Clone)]
pub struct Sample {
    /// The C source.
    pub text: String,
    /// Each is all of standard input for one run.
    pub inputs: Vec<Vec<u8>>,
}

impl Sample {
    /// The sample of this seed, made of these features.
    pub fn new(seed: u64, features: &[Feature]) -> Self {
        let mut random = Random::new(seed);
        let absent = OPTIONAL.iter().copied().filter(|_| random.below(2) == 0).collect();
        let mut generator = Generator { random, features, absent, uses: 0 };
        let text = generator.program();
        Self { text, inputs: (0..INPUTS).map(|_| generator.random.input(INPUT_BYTES)).collect() }
    }

    /// The names that a sample may declare at file scope.
    pub fn names() -> impl Iterator<Item = &'static str> {
        GLOBALS.iter().map(|global| global.name).chain(["in", "inner", "outer", "main"])
    }
}

fn mentions(text: &str, name: &str) -> bool {
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').any(|word| word == name)
}

/// What may stand in a hole.
#[derive(Clone, Default)]
struct Scope {
    blocks: usize,
    expressions: usize,
    counters: Vec<String>,
    pointers: Vec<String>,
    /// Whether a pointer made here is kept for good.
    lasts: bool,
    may_call: bool,
}

struct Generator<'a> {
    random: Random,
    features: &'a [Feature],
    /// The globals that this program does without.
    absent: Vec<&'static str>,
    /// How many rules have been used.
    uses: usize,
}

impl Generator<'_> {
    fn program(&mut self) -> String {
        let mut functions = self.function("inner", false) + &self.function("outer", true);
        let mut first = "unsigned own[4] = {1, 2, 3, 4};\nfxa_read(in, sizeof in);\n".to_owned();
        let calls = self.fill(
            "unsigned result = outer(in[12], in[13], `own words`, 2);\n\
             result += inner(`in[14] 5`, in[15], `own words`, 1);\nshow(own, 4);\nshow(words, 1);\n",
            &Scope::default(),
        );
        let (mut declarations, mut last) = (String::new(), String::new());
        for global in GLOBALS.iter().rev() {
            if [&functions, &calls, &declarations].iter().any(|text| mentions(text, global.name)) {
                declarations.insert_str(0, &format!("{}\n", global.declaration));
                first.extend(global.start.lines().map(|line| format!("{line}\n")));
                last.extend(global.end.lines().map(|line| format!("{line}\n")));
            }
        }
        functions += &format!("int main(void) {{\n{first}{calls}{last}return result & 127;\n}}\n");
        let headers =
            String::from_iter(HEADERS.iter().map(|name| format!("#include <{name}.h>\n")));
        format!("{headers}static unsigned char in[16];\n{declarations}{functions}")
    }

    /// `a` and `b` mostly come from the input, and `n`, which is below 4, never does.
    fn function(&mut self, name: &str, may_call: bool) -> String {
        let body = self.fill("$B$B", &Scope { may_call, ..Scope::default() });
        format!(
            "static unsigned {name}(unsigned a, unsigned b, unsigned *p, unsigned n) {{\n\
             unsigned c = n, local[4] = {{4, 1, 2, 3}}, *q = p;\n{body}\
             end: return a + 3 * b + 5 * c + local[0] + 7 * local[1] + local[2] + local[3];\n}}\n"
        )
    }

    /// A rule of these groups that suits the scope, with its holes filled.
    fn choose(&mut self, groups: &[&[Group]], scope: &Scope) -> String {
        let groups = groups.iter().copied().flatten();
        let groups =
            groups.filter(|group| group.feature.is_none_or(|f| self.features.contains(&f)));
        let weighted =
            Vec::from_iter(groups.flat_map(|group| (0..group.weight).map(move |_| group)));
        loop {
            let rules = self.random.pick(&weighted).rules;
            let rule = self.random.pick(rules);
            let has = |holes: &[&str]| holes.iter().any(|hole| rule.contains(hole));
            let is_unfit = (scope.expressions == EXPRESSION_DEPTH
                && has(&["$V", "$W", "$C", "$P", "$S"]))
                || (scope.blocks > BLOCK_DEPTH && has(&["$B", "$L", "$H"]))
                || (scope.counters.is_empty() && has(&["$i"]))
                || (scope.pointers.is_empty() && has(&["$h"]))
                || self.absent.iter().any(|name| mentions(rule, name));
            if !is_unfit {
                return self.fill(rule, scope);
            }
        }
    }

    fn fill(&mut self, rule: &str, scope: &Scope) -> String {
        self.uses += 1;
        let (number, mut text, mut rest) = (self.uses, String::new(), rule.chars());
        while let Some(c) = rest.next() {
            match c {
                '@' => text += &number.to_string(),
                '`' => {
                    let words = String::from_iter(rest.by_ref().take_while(|&c| c != '`'));
                    text += self.random.pick(&Vec::from_iter(words.split(' ')));
                }
                '$' => text += &self.hole(rest.next().expect("a hole"), number, scope.clone()),
                _ => text.push(c),
            }
        }
        text
    }

    fn hole(&mut self, letter: char, number: usize, mut scope: Scope) -> String {
        match letter {
            'i' => return scope.counters.swap_remove(self.random.below(scope.counters.len())),
            'h' => return scope.pointers.swap_remove(self.random.below(scope.pointers.len())),
            'K' => return self.choose(&[PUBLIC], &scope),
            'B' => return self.block(scope),
            'L' => {
                scope.counters.push(format!("i{number}"));
                return self.block(scope);
            }
            'H' => {
                scope.pointers.push(format!("h{number}"));
                return self.block(scope);
            }
            _ => scope.expressions += 1,
        }
        scope.lasts |= letter == 'G';
        match letter {
            'V' => self.choose(&[VALUES], &scope),
            'W' => self.choose(&[PLACES], &scope),
            'C' => self.choose(&[CONDITIONS], &scope),
            'S' => self.choose(&[STRINGS], &scope),
            'P' | 'G' if scope.lasts => self.choose(&[POINTERS], &scope),
            'P' => self.choose(&[POINTERS, PASSING_POINTERS], &scope),
            _ => panic!("the grammar has no hole `${letter}`"),
        }
    }

    fn block(&mut self, mut scope: Scope) -> String {
        scope.blocks += 1;
        let mut groups = vec![STATEMENTS];
        groups.extend((!scope.counters.is_empty()).then_some(LOOP_EXITS));
        groups.extend((scope.may_call && scope.counters.len() < 2).then_some(CALLS));
        let count = 1 + self.random.below(if scope.blocks == 1 { 3 } else { 2 });
        (0..count).map(|_| self.choose(&groups, &scope) + "\n").collect()
    }
}
