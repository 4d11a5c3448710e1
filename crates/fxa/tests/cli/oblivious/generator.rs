//! Random C programs that mix secret and public control, and have no undefined behaviour.

use super::Random;

pub const INPUT_BYTES: usize = 16;

const FUNCTIONS: usize = 3;
const DEEPEST: usize = 3;

const PRELUDE: &str = "#include <fxa.h>
#include <stdio.h>
#include <stdlib.h>
static unsigned words[20], grid[3][4], total;
static unsigned long long wide;
static const unsigned char table[8] = {3, 1, 4, 1, 5, 9, 2, 6};
static struct record { unsigned limit; unsigned char bytes[4]; short halves[2]; } records[2] = {{2}, {3}};
static unsigned twice(unsigned x) { total++; return 2 * x; }
static unsigned halve(unsigned x) { return x / 2; }
";

pub fn program(random: &mut Random) -> String {
    let mut generator = Generator { random, callable: 0, counters: Vec::new(), names: 0 };
    let mut text = PRELUDE.to_owned();
    for number in 0..FUNCTIONS {
        generator.callable = number;
        text += &format!(
            "static unsigned f{number}(unsigned a, unsigned b, unsigned *p, unsigned n) {{\n\
             unsigned c = n, local[4] = {{a, 1, 2, 3}}, *q = NULL;\n{}{}end:\n\
             return a + 3 * b + 5 * c + local[1] + (q ? *q : 0);\n}}\n",
            generator.block(0),
            generator.block(0),
        );
    }
    text + &format!(
        "int main(void) {{\nunsigned char in[{INPUT_BYTES}];\nunsigned own[4];\nfxa_read(in, sizeof in);\n\
         for (int i = 0; i < 4; i++) own[i] = in[i], words[i] = in[4 + i], records[i & 1].bytes[i] = in[8 + i];\n\
         unsigned result = f2(in[12], in[13], own, 2) + f1(in[14], in[15], words, 3) + f0(1, in[0], own, 0);\n\
         fxa_write(own, sizeof own);\nfxa_write(words, sizeof words);\nfxa_write(grid, sizeof grid);\n\
         fxa_write(records, sizeof records);\nfxa_write(&wide, sizeof wide);\nreturn (result + total) & 127;\n}}\n"
    )
}

struct Generator<'a> {
    random: &'a mut Random,
    /// How many functions there are to call.
    callable: usize,
    /// The counters of the loops around this point.
    counters: Vec<String>,
    names: usize,
}

impl Generator<'_> {
    fn public(&mut self) -> String {
        let counter = self.counters.get(self.random.below(self.counters.len() + 1)).cloned();
        counter.unwrap_or_else(|| {
            self.random.pick(&["n", "0u", "1u", "2u", "records[n & 1].limit"]).into()
        })
    }

    fn place(&mut self, depth: usize) -> String {
        let kind = self.random.below(if depth == 0 { 4 } else { 14 });
        let mut index = || self.value(depth - 1);
        match kind {
            0..3 => ["a", "b", "c"][kind].into(),
            3 => self.random.pick(&["total", "wide", "c"]).into(),
            4 => format!("words[{} % 20]", index()),
            5 => format!("p[{} & 3]", index()),
            6 => format!("local[{} & 3]", index()),
            7 => format!("grid[{} % 3][{} & 3]", index(), index()),
            8 => format!("records[{} & 1].bytes[{} & 3]", index(), index()),
            9 => format!("records[{} & 1].halves[1]", index()),
            _ => ["a", "b"][kind % 2].into(),
        }
    }

    fn value(&mut self, depth: usize) -> String {
        match self.random.below(if depth == 0 { 3 } else { 8 }) {
            0 => self.public(),
            1..4 => format!("(unsigned){}", self.place(depth)),
            4 => format!("(unsigned)table[{} & 7]", self.value(depth - 1)),
            5 => format!(
                "({} ? {} : {})",
                self.condition(depth - 1),
                self.value(depth - 1),
                self.value(depth - 1)
            ),
            _ => {
                let operator = self.random.pick(&["+", "-", "*", "^", "|"]);
                format!("({} {operator} {})", self.value(depth - 1), self.value(depth - 1))
            }
        }
    }

    fn condition(&mut self, depth: usize) -> String {
        let relation = self.random.pick(&["<", ">=", "==", "!="]);
        match self.random.below(if depth == 0 { 4 } else { 7 }) {
            0 => format!("({} {relation} {})", self.public(), self.public()),
            1 => format!("({} {relation} {})", self.value(depth), self.value(0)),
            2 | 3 => format!("({} & {})", self.value(depth), self.random.pick(&[1, 2, 3])),
            _ => {
                let operator = self.random.pick(&["&&", "||", "&& !", "|| !"]);
                format!("({} {operator}{})", self.condition(depth - 1), self.condition(depth - 1))
            }
        }
    }

    fn block(&mut self, depth: usize) -> String {
        let count = 1 + self.random.below(3);
        format!("{{\n{}}}\n", String::from_iter((0..count).map(|_| self.statement(depth))))
    }

    fn statement(&mut self, depth: usize) -> String {
        match self.random.below(if depth < DEEPEST { 14 } else { 7 }) {
            0..3 => format!(
                "{} {} {};\n",
                self.place(1),
                self.random.pick(&["=", "+=", "^="]),
                self.value(2)
            ),
            3 | 4 => format!("if {} {};\n", self.condition(1), self.jump()),
            5 | 6 => self.effect(),
            7 | 8 => format!("if {} {}", self.condition(2), self.block(depth + 1)),
            9 => format!(
                "if {} {}else {}",
                self.condition(1),
                self.block(depth + 1),
                self.block(depth + 1)
            ),
            10 => format!(
                "switch ({} & 3) {{\ncase 0: {}case 1: {}break;\ndefault: {}}}\n",
                self.value(1),
                self.statement(depth + 1),
                self.statement(depth + 1),
                self.statement(depth + 1),
            ),
            _ => self.repetition(depth),
        }
    }

    fn jump(&mut self) -> String {
        match self.random.below(if self.counters.is_empty() { 6 } else { 16 }) {
            0 => format!("{{ if ({} % 8 == 5) exit(c & 63); }}", self.value(1)),
            1 | 2 => format!("return {}", self.value(1)),
            3 => "goto end".into(),
            4 | 5 => format!("c = {}", self.public()),
            6..12 => "break".into(),
            _ => "continue".into(),
        }
    }

    fn effect(&mut self) -> String {
        let value = self.value(1);
        match self.random.below(8) {
            0 => format!("putchar({value});\n"),
            1 => format!("q = {} ? &words[{value} & 7] : p;\n", self.condition(0)),
            2 => format!("if (q) *q += {value};\n"),
            3 => format!("b = ({} ? twice : halve)({value});\n", self.condition(0)),
            4 => format!("words[19] = records[{value} & 1].halves[1];\n"),
            _ if self.callable == 0 || self.counters.len() > 1 => format!("c += {value};\n"),
            _ => {
                let (callee, array) = (
                    self.random.below(self.callable),
                    self.random.pick(&["p", "local", "grid[1]"]),
                );
                format!(
                    "a = f{callee}({value}, b, {array}, {} & 3);\n",
                    self.random.pick(&["n", "1", "2"])
                )
            }
        }
    }

    fn repetition(&mut self, depth: usize) -> String {
        self.names += 1;
        let (i, start) = (format!("i{}", self.names), self.value(1));
        self.counters.push(i.clone());
        let (test, body) = (self.condition(1), self.block(depth + 1));
        self.counters.pop();
        match self.random.below(6) {
            0 => format!("for (unsigned {i} = 0; {i} < n; {i}++) {body}"),
            1 => format!("for (unsigned {i} = 0; {i} < 3; {i}++) {body}"),
            2 => format!("for (unsigned {i} = 0; {test} && {i} < 3; {i}++) {body}"),
            3 => format!("for (unsigned {i} = {start} & 3; {i} < 3; {i}++) {body}"),
            4 => format!(
                "{{ unsigned {i} = {start} & 3;\n#pragma fxa bound 3\nwhile ({i}--) {body}}}\n"
            ),
            _ => format!("{{ unsigned {i} = 0;\ndo {body}while ({test} && ++{i} < 2); }}\n"),
        }
    }
}
