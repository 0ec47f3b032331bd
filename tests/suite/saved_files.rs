//! Files as people save them give the results of clean ones.

use crate::support::{Folder, check, first_error};
use serde_json::Value;

/// Each has non-ASCII names and comments, and an error to add at its end, in column 9 of line 4.
const PROGRAMS: [(&str, &str, &str); 3] = [
    (
        "a.lo",
        "(* café *) thé : string -> o.\nthé \"é\".\n#query 1 2 1 thé X.\n",
        "(* é *) nope.",
    ),
    (
        "a.elf",
        "thé : type. % café\nété : thé.\n%query 1 * thé.\n",
        "é : thé nope.",
    ),
    (
        "a.pl",
        "% café\nthé('é', \"é\").\n?- thé(X, Y).\n",
        "é :- é, halt.",
    ),
];

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn savings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    vec![
        ("byte-order mark", marked.clone().into()),
        (
            "UTF-16 LE",
            utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes),
        ),
        ("UTF-16 BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16(text, u16::to_le_bytes)),
        (
            "Latin-1",
            text.chars().map(|character| character as u8).collect(),
        ),
        (
            "a Latin-1 line in UTF-8",
            [text.as_bytes(), b"\xA0\n"].concat(),
        ),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no final newline", text.trim_end().into()),
        ("tabs", text.replace(' ', "\t").into()),
    ]
}

fn result(name: &str, contents: impl AsRef<[u8]>) -> [Value; 4] {
    let (mut report, mut verdict) = Folder::with(name, contents).certify(name);
    let mut item = report["items"][0].take();
    [
        item["answers"].take(),
        item["line"].take(),
        verdict["program_digest"].take(),
        verdict["claims"].take(),
    ]
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    for (name, text, _) in PROGRAMS {
        let clean = result(name, text);
        assert!(clean.iter().all(|part| !part.is_null()));
        savings(text)
            .into_iter()
            .for_each(|(how, bytes)| assert_eq!(result(name, bytes), clean, "{name}: {how}"));
        assert_eq!(
            result(&format!("my files/É {}", name.to_uppercase()), text),
            clean
        );
    }
}

#[test]
fn columns_stay_right() {
    for (name, text, error) in PROGRAMS {
        for (how, bytes) in savings(&format!("{text}{error}\n")) {
            let report = Folder::with(name, bytes)
                .run(&["check", name, "--json"])
                .exits(2)
                .json();
            let message = &report["diagnostics"][0];
            assert_eq!(
                [&message["line"], &message["column"]],
                [4, 9],
                "{name}: {how}: {message}"
            );
        }
    }
}

#[test]
fn a_configuration_may_come_from_windows() {
    let folder = Folder::with("my proofs/lib/NAT.ELF", "nat : type.");
    folder.write("my proofs/old lib/z.elf", "z : nat.");
    folder.write(
        "my proofs/SOURCES.CFG",
        utf16(
            "\u{feff}% é\r\n.\\lib\\NAT.ELF\r\nold lib\\z.elf\r\n",
            u16::to_le_bytes,
        ),
    );
    assert_eq!(folder.certify("my proofs/SOURCES.CFG").1["declarations"], 2);
    folder.run(&["check", "my proofs"]).exits(0);
}

#[test]
fn a_certificate_survives_a_change_of_line_ends() {
    let folder = Folder::with("a.pl", "p(\"two\\r\\nlines\").\n?- p(X).");
    for name in ["out.cert", "out.sexp"] {
        folder.run(&["check", "a.pl", "--cert", name]).exits(0);
        let (text, clean) = (folder.read(name), folder.verify(&[name]).exits(0).stdout);
        for changed in [
            text.replace('\n', "\r\n"),
            text.trim_end().to_owned(),
            format!("\u{feff}{text}"),
        ] {
            folder.write(name, changed);
            assert_eq!(
                folder
                    .run(&["verify", name, "--source", "a.pl"])
                    .exits(0)
                    .stdout,
                clean
            );
        }
    }
}

#[test]
fn a_truncated_certificate_is_called_that() {
    let folder = Folder::with("a.pl", "p(a).\n?- p(X).");
    for name in ["out.cert", "out.sexp"] {
        folder.run(&["check", "a.pl", "--cert", name]).exits(0);
        let text = folder.read(name);
        for length in (0..text.len() - 1).step_by(13) {
            folder.write(name, &text[..length]);
            folder.verify(&[name]).exits(1).says("cut short");
        }
    }
}

#[test]
fn cycles_missing_files_and_empty_files_are_named() {
    let folder = Folder::with("a.lo", "#include \"b.lo\".");
    folder.write("b.lo", "#include \"a.lo\".");
    folder
        .run(&["check", "a.lo"])
        .exits(2)
        .says("include cycle");
    folder
        .run(&["check", "gone.lo"])
        .exits(2)
        .says("gone.lo: cannot read the file");
    assert!(first_error("a.cfg", "a.cfg").2.contains("include cycle"));
    assert!(
        first_error("a.cfg", "gone.elf")
            .2
            .contains("cannot read `gone.elf`")
    );
    assert!(
        first_error("a.lo", "#include \"gone.lo\".")
            .2
            .contains("cannot read `gone.lo`")
    );
    assert!(first_error("a.txt", "p.").2.contains("must end in .lo"));
    for name in ["a.lo", "a.elf", "a.cfg", "a.pl"] {
        check(name, "").exits(0).says("the file is empty");
    }
    Folder::with("a.pl", b"\xFF\xFEp\0.")
        .run(&["check", "a.pl"])
        .exits(2)
        .says("not valid UTF-16");
}
