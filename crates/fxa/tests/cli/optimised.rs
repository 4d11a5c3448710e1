//! What `-O2` leaves of small functions. That it keeps their meaning is for other tests to show.

use crate::support::Scratch;

/// The mnemonics of the function `f`, whose callers are unknown.
struct Code(Vec<String>);

impl Code {
    fn of(source: &str) -> Self {
        let source =
            format!("{source}\nvoid *volatile kept = f; int main(void) {{ return !kept; }}");
        let scratch = Scratch::with("a.c", source);
        scratch.fxa("cc --conditions direct -S a.c -o a.s").succeeds();
        let text = String::from_utf8(scratch.read("a.s")).unwrap();
        let lines = text.lines().skip_while(|&line| line != ".function f").skip(1);
        let own = lines.take_while(|line| !line.starts_with(".function"));
        let code = own.filter_map(|line| line.strip_prefix("    ")?.split_whitespace().next());
        Self(code.map(str::to_owned).collect())
    }

    /// Asserts how many times each mnemonic occurs.
    #[track_caller]
    fn has(&self, counts: &[(&str, usize)]) {
        assert!(!self.0.is_empty(), "there is no function `f`");
        for &(mnemonic, count) in counts {
            let found = self.0.iter().filter(|&own| own == mnemonic).count();
            assert_eq!(found, count, "`{mnemonic}` in {:?}", self.0);
        }
    }

    fn branches(&self) -> usize {
        self.0.iter().filter(|mnemonic| mnemonic.starts_with('b')).count()
    }
}

#[test]
fn inlining_brings_a_struct_out_of_memory() {
    Code::of(
        "struct point { int x, y; };
         static void scale(struct point *p, int by) { p->x *= by, p->y *= by; }
         int f(int x, int y) { struct point p = {x, y}; scale(&p, 3); scale(&p, 5); return p.x; }",
    )
    .has(&[("jal", 0), ("lwk", 0), ("swk", 0), ("mul", 1)]);
}

#[test]
fn a_value_is_loaded_and_computed_once() {
    Code::of(
        "int f(int *p, int n) {
             int a = p[n] / n;
             p[n + 1] = 1;
             p[n + 1] = 2;
             return a ^ (p[n] / n + p[n + 1]);
         }",
    )
    .has(&[("lwk", 1), ("div", 1), ("swk", 1)]);
}

#[test]
fn a_loop_keeps_its_sum_in_a_register_and_steps_its_address() {
    let code = Code::of(
        "volatile int rows[100][7]; int sum;
         int f(int n) { for (int i = 0; i < n; i++) sum += rows[i][0] / 5; return sum; }",
    );
    code.has(&[("mul", 0), ("swk", 1)]);
    let at = |mnemonic| code.0.iter().position(|own| own == mnemonic).unwrap();
    assert!(code.0[at("div")..at("swk")].iter().any(|own| own.starts_with('b')), "{:?}", code.0);
}

#[test]
fn a_row_of_a_static_array_costs_no_addition_of_its_own() {
    let size = |rows: &str| {
        let source = format!(
            "char a[999], b[999]; int f(int i, int j) {{ a[j] = b[j] = i; return {rows}; }}"
        );
        Code::of(&source).0.len()
    };
    assert_eq!(size("(a + i)[j] ^ (b + i)[j]"), size("a[i + j] ^ b[i + j]"));
}

#[test]
fn a_dense_switch_is_a_table() {
    let cases = String::from_iter((0..12).map(|case| format!("case {case}: p[{case}]++; break;")));
    Code::of(&format!("void f(int *p) {{ switch (*p) {{ {cases} }} }}")).has(&[("jt", 1)]);
}

#[test]
fn a_loop_that_only_counts_goes_if_it_must_end() {
    let branches = |body: &str| Code::of(&format!("int f(unsigned n) {{ {body} }}")).branches();
    assert_eq!(branches("for (unsigned i = 0; i < n; i++); return 0;"), 0);
    assert_eq!(branches("for (int i = 0; i <= 1000; i++); return 0;"), 0);
    assert_ne!(branches("for (unsigned i = 0; i <= n; i++); return 0;"), 0);
    assert_ne!(branches("for (unsigned i = 0; i != n; i += 2); return 0;"), 0);
    assert_ne!(branches("unsigned i = 0; do i++; while (i < n); return i;"), 0);
}
