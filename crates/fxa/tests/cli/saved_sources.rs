//! However an editor saved a source, the program is the same.

use crate::support::{Ran, Scratch};

const HEADER: &str = "#ifndef TWICE\n#define TWICE(x) \\\n    (2 * (x))\n#endif\n";
const SOURCE: &str = "#include \"señal/año.h\"
// Größe: this comment goes on \\
   to the next line.
int puts(const char *);
int größe = TWICE\x0b\x0c(3);
int main(void) {
    puts(\"sp\\
lit\");
    return größe + __LINE__ + (L'é' == 0xE9);
}
";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|character| u8::try_from(character).unwrap()).collect()
}

type Save = fn(&str) -> Vec<u8>;

const FORMS: &[(&str, Save)] = &[
    ("clean", |text| text.into()),
    ("byte-order mark", |text| format!("\u{FEFF}{text}").into()),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("trailing blanks", |text| text.replace('\n', " \t\n").into()),
    ("no final newline", |text| text.trim_end().into()),
    ("Ctrl-Z", |text| format!("{text}\x1a").into()),
    ("UTF-16 from Notepad", |text| {
        utf16(&format!("\u{FEFF}{}", text.replace('\n', "\r\n")), u16::to_le_bytes)
    }),
    ("UTF-16BE", |text| utf16(&format!("\u{FEFF}{text}"), u16::to_be_bytes)),
    ("UTF-16 with no mark", |text| utf16(text, u16::to_le_bytes)),
    ("UTF-32", |text| {
        format!("\u{FEFF}{text}").chars().flat_map(|each| u32::from(each).to_le_bytes()).collect()
    }),
    ("Latin-1", latin1),
];

#[test]
fn each_form_gives_the_same_result_and_the_same_place_in_a_message() {
    const PATH: &str = "mes données/à faire.c";
    for (form, save) in FORMS {
        let folder = Scratch::with(PATH, save(SOURCE));
        folder.write("mes données/señal/año.h", save(HEADER));
        let run = || Ran::of(folder.command("run").arg(PATH));
        let ran = run();
        assert_eq!((ran.status, &*ran.stdout, &*ran.stderr), (Some(16), "split\n", ""), "{form}");

        folder.write(PATH, save(&SOURCE.replace("__LINE__", "unknown")));
        run().fails(125, "mes données/à faire.c:9:20").fails(125, "return größe + unknown");
    }
}

#[test]
fn the_bytes_of_a_string_literal_are_kept() {
    let source = "#include <stdio.h>
        #define QUOTED(x) #x
        int main(void) { for (char *p = \"é\" QUOTED(\"é\"); *p; p++) printf(\"%02x\", *p & 255); }";
    for (saved, expected) in [
        (source.into(), "c3a922c3a922"),
        (latin1(source), "e922e922"),
        (utf16(source, u16::to_le_bytes), "c3a922c3a922"),
    ] {
        assert_eq!(Scratch::with("p.c", saved).fxa("run p.c").succeeds().stdout, expected);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_source_and_its_header_may_be_named_in_latin1() {
    use std::ffi::OsString;
    use std::os::unix::ffi::OsStringExt;

    let folder = Scratch::new();
    let path = |name| folder.path("").join(OsString::from_vec(latin1(name)));
    std::fs::create_dir(path("señal")).unwrap();
    std::fs::write(path("señal/año.h"), HEADER).unwrap();
    std::fs::write(path("à faire.c"), latin1(SOURCE)).unwrap();
    assert_eq!(Ran::of(folder.command("run").arg(path("à faire.c"))).status, Some(16));
}
