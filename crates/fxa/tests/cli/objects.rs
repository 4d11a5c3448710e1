//! Files that are compiled apart with `-c`, and linked later.

use fxa::{Compiler, FileKind, Source};

use crate::support::Scratch;

fn compiled(files: &[(&str, &str)]) -> Scratch {
    let folder = Scratch::new();
    for (name, source) in files {
        folder.write(name, source);
        folder.fxa(&format!("cc -c {name}")).succeeds();
    }
    folder
}

const MAIN: (&str, &str) = (
    "main.c",
    "extern int total; int add(int); static int own = 1;
    int main(void) { add(own); int sum = add(10); return sum + total; }",
);
const ADD: (&str, &str) = (
    "add.c",
    "int total; static int own = 2;
    int add(int n) { return total += n * own; }
    int unused(void) { int nowhere(void); return nowhere(); }",
);

#[test]
fn objects_link_in_any_order_and_beside_sources() {
    let folder = compiled(&[MAIN, ADD]);
    for inputs in ["main.o add.o", "add.o main.o", "main.c add.o"] {
        folder.fxa(&format!("cc {inputs} -o p")).succeeds();
        assert_eq!(folder.fxa("run p").status, Some(44), "{inputs}");
    }
}

#[test]
fn unused_code_is_dropped() {
    let folder = compiled(&[MAIN, ADD]);
    let listing = folder.fxa("cc -O0 -S main.o add.o -o -").succeeds().stdout;
    assert!(listing.contains("main") && !listing.contains("unused") && !listing.contains("printf"));
}

#[test]
fn a_link_error_gives_its_places_even_when_the_sources_are_gone() {
    let folder = compiled(&[MAIN, ADD, ("again.c", "\n\nint total = 1;")]);
    for source in ["main.c", "add.c", "again.c"] {
        std::fs::remove_file(folder.path(source)).unwrap();
    }
    folder.fxa("cc main.o -o p").fails(1, "`add`").fails(1, "`total`").fails(1, "main.c:2:");
    folder.fxa("cc main.o add.o again.o -o p").fails(1, "again.c:3:5").fails(1, "add.c:1:5");
    assert!(!folder.path("p").exists());
}

/// The checksum is made good each time, as a hostile file's would be.
#[test]
fn no_change_to_a_byte_of_an_object_causes_a_panic() {
    let source = "struct s { char c; long long n[2]; } g __attribute__((fxa_entry)) = {1}, *p = &g;
        static int key __attribute__((fxa_secret)) = 3;
        int main(void) { struct s l = *p; switch (key) { case 1 ... 4: return l.n[l.c] > 2; } }";
    let file = Compiler::new().object(&Source::text("a.c", source)).unwrap().bytes;
    let body = FileKind::Object.body(&file).unwrap();
    let mut refused = 0;
    for (at, change) in (0..body.len()).flat_map(|at| [(at, 1), (at, 6), (at, 0x80)]) {
        let mut damaged = body.to_vec();
        damaged[at] ^= change;
        let source = [Source::text("a.o", FileKind::Object.wrap(&damaged))];
        let built = std::panic::catch_unwind(|| Compiler::new().build(&source).is_ok());
        refused += usize::from(!built.unwrap_or_else(|_| panic!("byte {at} ^ {change}")));
    }
    assert!(refused > body.len());
}
