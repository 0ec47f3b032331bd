//! The certificates in `certs/`, and what becomes of them when they are damaged.

use crate::verify;
use lollicert_verify::{Certificate, Options, Status, seal, verify_bytes};
use quickcheck::{Gen, QuickCheck};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

fn certs() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../certs")
}

/// Some accepted certificates assume a mode.
fn verify_assuming(text: &str) -> Certificate {
    let options = Options {
        allow_assumptions: true,
        ..Options::default()
    };
    verify_bytes("test", text.as_bytes(), &options)
}

/// Each file's name and text, in the order of names.
fn examples(folder: &str) -> Vec<(String, String)> {
    let paths = fs::read_dir(certs().join(folder))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let named = |path: PathBuf| {
        (
            format!("{folder}/{}", path.file_name().unwrap().display()),
            fs::read_to_string(path).unwrap(),
        )
    };
    let mut examples: Vec<_> = paths.map(named).collect();
    examples.sort();
    examples
}

fn expected(name: &str) -> Vec<String> {
    static LINES: LazyLock<Vec<String>> = LazyLock::new(|| {
        fs::read_to_string(certs().join("expected.txt"))
            .unwrap()
            .lines()
            .map(String::from)
            .collect()
    });
    LINES
        .iter()
        .filter_map(|line| Some(line.strip_prefix(name)?.strip_prefix(": ")?.to_owned()))
        .collect()
}

#[test]
fn accepted_certificates_prove_their_statements() {
    for (name, text) in examples("accepted") {
        let verdict = verify_assuming(&text);
        assert_eq!(
            (verdict.status, verdict.reason),
            (Status::Ok, None),
            "{name}"
        );
        let proved: Vec<_> = verdict
            .claims
            .iter()
            .map(|claim| format!("{}: {}", claim.kind, claim.statement))
            .collect();
        assert_eq!(proved, expected(&name), "{name}");
    }
}

#[test]
fn forged_certificates_have_correct_digests_and_fail_for_their_own_reasons() {
    for (name, text) in examples("rejected") {
        assert_eq!(seal(&text), text, "{name}");
        let verdict = verify(&text);
        assert_eq!(
            (verdict.status, verdict.claims.len()),
            (Status::Failed, 0),
            "{name}"
        );
        assert_eq!(
            vec![verdict.reason.unwrap().split_once(": ").unwrap().1],
            expected(&name),
            "{name}"
        );
    }
}

#[test]
fn a_cut_or_edited_file_is_rejected() {
    let text = fs::read_to_string(certs().join("accepted/sum.sexp")).unwrap();
    for length in 0..text.trim_end().len() {
        assert_eq!(
            verify(&text[..length]).status,
            Status::Failed,
            "cut at {length}"
        );
    }
    let reason = |text: String| verify(&text).reason.unwrap();
    assert!(reason(text.replace("\"nat\"", "\"tan\"")).ends_with("the program's digest is wrong"));
    assert!(
        reason(text.replace("(query-end)", "(top)\n(query-end)"))
            .ends_with("the file's digest is wrong")
    );
    assert!(reason(text.replace("(lollicert 1)", "(lollicert 3)")).ends_with("not 3"));
    assert!(reason(text + "(program)\n").ends_with("may stand here"));
}

#[test]
fn malformed_lines_are_rejected() {
    let deep = |bracket: &str| bracket.repeat(100_000);
    for line in [
        "(int nan)",
        "(int inf)",
        "(int 1.5)",
        "(int 9223372036854775808)",
        "(top) (top)",
        "(string \"%G0\")",
        "()",
    ]
    .map(String::from)
    .into_iter()
    .chain([deep("(")])
    {
        let reason = verify(&seal(&format!(
            "(lollicert 1)\n(program)\n{line}\n(digest)\n(end)"
        )))
        .reason;
        assert!(
            reason.is_some_and(|reason| reason.starts_with("line 3")),
            "{line}"
        );
    }
    for line in [
        "[\"int\",1.0]",
        "[\"int\",01]",
        "[\"int\",]",
        "[\"top\"]]",
        "[1]",
        "{}",
        &deep("["),
    ] {
        let text = format!("[\"lollicert\",1]\n[\"program\"]\n{line}\n[\"digest\"]\n[\"end\"]");
        assert!(
            verify(&seal(&text))
                .reason
                .is_some_and(|reason| reason.starts_with("line 3")),
            "{line}"
        );
    }
}

#[test]
fn digests_depend_on_neither_encoding_nor_numbering() {
    let first = verify(&seal(
        "(lollicert 1)\n(program)\n(type)\n(sort \"%28é%0A\" 0)\n(digest)\n(end)",
    ));
    let second = verify(&seal(concat!(
        "[\"lollicert\", 1]\r\n\n[\"program\"]\n[\"top\"]\n[\"type\"]\n",
        "[\"sort\",\"(\\u00e9\\n\",1]\n[\"digest\"]\n[\"end\"]"
    )));
    assert_eq!((first.status, second.status), (Status::Ok, Status::Ok));
    assert_eq!(first.program_digest, second.program_digest);
}

#[test]
fn a_forged_field_never_breaks_the_verifier() {
    fn survives(file: usize, edits: Vec<(usize, u8)>) -> bool {
        static EXAMPLES: LazyLock<Vec<(String, String)>> = LazyLock::new(|| {
            examples("accepted")
                .into_iter()
                .filter(|(name, _)| name.ends_with(".sexp"))
                .collect()
        });
        let text = EXAMPLES[file % EXAMPLES.len()].1.replace(')', " )");
        let mut words: Vec<String> = text.split(' ').map(String::from).collect();
        let numbers: Vec<usize> = (0..words.len())
            .filter(|&at| words[at].parse::<i64>().is_ok())
            .collect();
        for &(place, value) in edits.iter().take(2) {
            words[numbers[place % numbers.len()]] = (i64::from(value % 24) - 1).to_string();
        }
        let verdict = verify_assuming(&seal(&words.join(" ")));
        // The field may be the bound on a search.
        let is_bounded = |reason: String| reason.ends_with("a search takes too many steps");
        matches!(verdict.status, Status::Ok | Status::Failed)
            || verdict.reason.is_some_and(is_bounded)
    }
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(100, 1))
        .tests(3000)
        .quickcheck(survives as fn(_, _) -> _);
}

/// These files must never be written again: they show that certificates outlive the program that
/// made them.
#[test]
fn a_kept_certificate_of_each_version_still_opens() {
    for (version, file_digest, program_digest) in [
        (
            1,
            "7970dd3134896405f14ef0cb96df1a0f477b2f65645a56fcea62a442676f9b16",
            "c5b20238453a5d286597976012644a1b48ed75f697dd7a3b391f8cac3d35a212",
        ),
        (
            2,
            "f92e3c7e5a15a9d43cc730b44117323d36322399e533efc53262233b774cff81",
            "eb26163597d392e1add33d037de7d4062d3c56628bbffd00c7ecd837a5b0bf6e",
        ),
    ] {
        let text = fs::read_to_string(certs().join(format!("accepted/version-{version}.cert")));
        let text = text.unwrap();
        assert!(
            text.contains(file_digest),
            "version {version} was rewritten"
        );
        let verdict = verify(&text);
        assert_eq!(verdict.status, Status::Ok);
        assert_eq!(verdict.program_digest.unwrap(), program_digest);
    }
}
