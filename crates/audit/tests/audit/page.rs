//! The page stands alone, and nothing in a program can become its markup.

use crate::{COUNTDOWN, audit, audit_with, options};

#[test]
fn source_and_names_stay_text() {
    let text =
        COUNTDOWN.replace("countdown.c", "<img>.c").replace(".function square", ".function <i>");
    let source = "puts(\"</script><script>alert(1)</script>\");\n</code></table> &lt;";
    let listed = audit(&text, &[5]).to_html("</title><u>", &|_| Some(source.to_owned()));
    assert!(listed.contains("&#60;/script&#62;") && listed.contains("&#38;lt;"));
    assert!(listed.contains("5 branches on input"));

    let failed = audit(&format!(".insecure_no_offsets\n{text}"), &[5]).to_html("", &|_| None);
    assert!(failed.contains("&#60;img&#62;.c:4") && failed.contains("&#60;i&#62;"));
    for page in [listed, failed] {
        for markup in ["<script", "</script", "<img", "<i>", "<u>", "src=", "href=", "url(", "NaN"]
        {
            assert!(!page.contains(markup), "{markup}");
        }
    }
}

#[test]
fn a_run_that_writes_nothing_still_has_a_page() {
    let mut options = options(100);
    options.max_steps = 10;
    let report = audit_with("spin:\n b spin", b"", &options, 1).unwrap();
    assert_eq!((report.passed, report.entropy_bits), (true, 0));
    assert!(!report.to_html("nothing", &|_| None).contains("NaN"));
}
