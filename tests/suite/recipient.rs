//! What someone learns and can demand who has a certificate and only the verifier.

use crate::support::{Folder, each, examples, repository};
use serde_json::Value;

const POLICY: &str = "role(ann, admin).\ncan(U, read) :- role(U, admin).\n?- can(ann, read).\n";
const LOOPING: &str = "p : type. c : p <- p. %terminates {} p.";

/// A folder in which `name` has been checked into `out.cert`, with whatever outcome.
fn checked(name: &str, source: &str) -> Folder {
    let folder = Folder::with(name, source);
    folder.run(&["check", name, "--cert", "out.cert"]);
    folder
}

fn shown(folder: &Folder) -> Value {
    let arguments = [
        "out.cert",
        "--show-program",
        "--allow-assumptions",
        "--json",
    ];
    folder.verify(&arguments).exits(0).json()["certificates"][0].take()
}

fn listing(certificate: &Value) -> String {
    let lines = certificate["listings"][0].as_array().unwrap().iter();
    lines
        .map(|line| format!("{}\n", line.as_str().unwrap()))
        .collect()
}

/// Rewrites the records of `out.cert`, and renews the file's digest as a forger would.
fn forge(folder: &Folder, change: impl Fn(Value) -> Option<Value>) {
    let text = folder.read("out.cert");
    let records = text.lines().map(|line| serde_json::from_str(line).unwrap());
    let records = records.filter(|record: &Value| record[0] != "end");
    let body: String = records
        .filter_map(change)
        .map(|it| format!("{it}\n"))
        .collect();
    let digest = blake3::hash(body.as_bytes());
    folder.write("out.cert", format!("{body}[\"end\",\"{digest}\"]\n"));
}

/// Replaces all fields of the records with this tag, but for the first `kept`.
fn forge_hints(folder: &Folder, tag: &str, kept: usize, fields: &[Value]) {
    forge(folder, |mut record| {
        if record[0] == tag {
            let record = record.as_array_mut().unwrap();
            record.truncate(1 + kept);
            record.extend_from_slice(fields);
        }
        Some(record)
    });
}

#[test]
fn the_listing_of_each_example_is_the_same_program() {
    for example in examples() {
        let name = example.file_name().unwrap().to_str().unwrap();
        let source = std::fs::read_to_string(&example).unwrap();
        let first = shown(&checked(name, &source));
        let listed = listing(&first);
        // Only Prolog's library may call these primitives.
        if listed.contains("'$") {
            continue;
        }
        let second = shown(&checked(name, &listed));
        assert_eq!(
            first["program_digest"], second["program_digest"],
            "{name}:\n{listed}"
        );
    }
}

#[test]
fn a_listing_keeps_odd_names_and_the_order_of_variables() {
    let lollimon = "t : type. zero : t. ^ : t -> t. p : t -> t -> o.
        p X Y o- p Y X. p X Y -o p Y (^ X). p zero zero.";
    let elf = "t : type. # : t. _ : t = #.";
    for (name, source, line) in [
        ("a.lo", lollimon, "p X Y o- p Y X."),
        ("a.elf", elf, "_ : t = #."),
    ] {
        let first = shown(&checked(name, source));
        let listed = listing(&first);
        assert!(listed.contains(line), "{listed}");
        let second = shown(&checked(name, &listed));
        assert_eq!(
            first["program_digest"], second["program_digest"],
            "{listed}"
        );
    }
}

#[test]
fn a_clause_that_is_slipped_in_shows() {
    let folder = checked("a.pl", &format!("can(_, _).\n{POLICY}"));
    assert!(listing(&shown(&folder)).contains("can(_, _)."));
}

#[test]
fn a_claim_is_in_the_notation_of_its_source() {
    let source = "app([], Y, Y).\napp([A|X], Y, [A|Z]) :- app(X, Y, Z).\n?- app([a,b], [], Z).";
    let certificate = shown(&checked("a.pl", source));
    assert_eq!(certificate["claims"][0]["text"], "app([a,b], [], [a,b])");
    assert!(each(&certificate["claims"], "statement")[0].contains("`.`"));
}

#[test]
fn a_long_text_is_not_cut() {
    let numbers = Vec::from_iter((0..2000).map(|it| it.to_string())).join(",");
    let certificate = shown(&checked("a.pl", &format!("p(_).\n?- p([{numbers}]).")));
    assert_eq!(certificate["claims"][0]["text"], format!("p([{numbers}])"));
}

#[test]
fn no_hint_makes_a_variable_read_as_a_constant_or_as_another() {
    for names in [["ann", "ann"], ["X", "X"], ["_", "_"], ["X), q(X", "Y"]] {
        let folder = checked("a.pl", "p(ann).\nq(X, Y) :- p(X), p(Y), p(X).\n");
        let honest = shown(&folder);
        forge_hints(&folder, "names", 1, &names.map(Value::from));
        let listed = listing(&shown(&folder));
        let again = shown(&checked("a.pl", &listed));
        assert_eq!(
            again["program_digest"], honest["program_digest"],
            "{listed}"
        );
    }
}

#[test]
fn no_hint_hides_an_argument_that_the_rest_does_not_fix() {
    let source = "who : type. ann : who. bob : who. can : who -> who -> type.
        c : can X bob. %query 1 * can ann bob.";
    let folder = checked("a.elf", source);
    let can = 3;
    forge(&folder, |record| match record[0] == "implicit" {
        true => Some(serde_json::json!(["implicit", can, 2])),
        false => Some(record),
    });
    assert!(folder.read("out.cert").contains(r#"["implicit",3,2]"#));
    let certificate = shown(&folder);
    let text = each(&certificate["claims"], "text")[0];
    assert!(text.contains("ann") && text.contains("bob"), "{text}");
}

#[test]
fn what_has_no_proof_is_listed() {
    for (name, source, status) in [
        ("a.elf", LOOPING, "fails"),
        ("a.elf", "p : type. %mode p. %covers p.", "fails"),
        ("a.elf", "p : type. c : q.", "error"),
    ] {
        let folder = checked(name, source);
        assert_eq!(each(&shown(&folder)["unproved"], "status"), [status]);
        folder.verify(&["out.cert"]).exits(0).says("unproved");
        folder.verify(&["out.cert", "--strict"]).exits(3);
    }
}

#[test]
fn an_audit_that_says_maybe_admits_it() {
    let folder = Folder::with("a.pl", "p(X) :- X > 0, X < 1, p(X).\ngo :- p(1/2).\n");
    let audit = ["audit", "a.pl", "--query", "go", "--cert", "out.cert"];
    folder.run(&audit).exits(3);
    assert_eq!(each(&shown(&folder)["unproved"], "status"), ["undecided"]);
}

#[test]
fn leaving_out_the_record_of_a_failure_gains_nothing() {
    let folder = checked("a.elf", LOOPING);
    let verify = ["verify", "out.cert", "--source", "a.elf"];
    folder.run(&verify).exits(1).says("a.elf:1");
    forge(&folder, |it| (it[0] != "unproved").then_some(it));
    folder.verify(&["out.cert"]).exits(0);
    folder.run(&verify).exits(1);
}

#[test]
fn a_query_is_tied_to_its_program() {
    let folder = Folder::with("a.pl", POLICY);
    folder.run(&["query", "a.pl", "can(bob, read)", "--cert", "out.cert"]);
    folder.write("b.pl", format!("{POLICY}role(bob, admin).\n"));
    for command in ["verify", "explain"] {
        folder
            .run(&[command, "out.cert", "--program", "a.pl"])
            .exits(0);
        folder
            .run(&[command, "out.cert", "--program", "b.pl"])
            .exits(1);
    }
}

#[test]
fn a_manifest_stops_every_change() {
    let pinned = "p : type. q : type. c : p. %terminates {} p. %terminates {} q.";
    let certify = |folder: &Folder| folder.run(&["check", "src", "--cert-dir", "out"]);
    let start = Folder::with("src/a.elf", pinned);
    start.write("src/b.pl", POLICY);
    certify(&start).exits(0);
    start.verify(&["out", "--write-manifest", "pin"]).exits(0);
    start.verify(&["out", "--manifest", "pin"]).exits(0);
    let judge = |files: &[(&str, &str)]| {
        let folder = Folder::with("pin", start.read("pin"));
        for (name, source) in files {
            folder.write(&format!("src/{name}"), source);
        }
        certify(&folder);
        folder.verify(&["out", "--manifest", "pin", "--allow-assumptions"])
    };
    let policy = ("b.pl", POLICY);
    judge(&[("a.elf", &format!("% A comment.\n{pinned}")), policy]).exits(0);
    judge(&[("a.elf", &pinned.replace("c : p.", "c : q.")), policy]).exits(1);
    judge(&[("a.elf", &pinned.replace("%terminates {} q.", "")), policy]).exits(1);
    judge(&[("a.elf", pinned)]).exits(1).says("b.pl.cert");
    let extra = [("a.elf", pinned), policy, ("c.pl", POLICY)];
    judge(&extra).exits(1).says("c.pl.cert");
}

#[test]
fn a_broken_manifest_is_an_error_with_its_place() {
    let folder = checked("a.pl", POLICY);
    folder.write("pin", "lollicert manifest 1\nanswer: p\n");
    let run = folder.verify(&["out.cert", "--manifest", "pin"]);
    run.exits(2).says("line 2, column 1");
}

#[test]
fn the_examples_prove_what_their_manifest_says() {
    let folder = Folder::new();
    let [sources, manifest] =
        ["examples", "tests/examples.manifest"].map(|it| repository(it).display().to_string());
    folder
        .run(&["check", &sources, "--cert-dir", "out"])
        .exits(0);
    folder.verify(&["out", "--manifest", &manifest]).exits(0);
}

#[test]
fn a_file_that_is_no_certificate_is_told_why() {
    let folder = checked("a.pl", POLICY);
    folder.write("cr.cert", folder.read("out.cert").replace('\n', "\r"));
    folder.verify(&["cr.cert"]).exits(1).says("carriage return");
    folder.verify(&["a.pl"]).exits(1).says("not a certificate");
}

#[test]
fn a_section_cannot_change_the_language_of_its_program() {
    let folder = checked("a.pl", "?- 4 is 5 - (2 - 1).");
    let honest = shown(&folder)["claims"][0]["text"].clone();
    let text = folder.read("out.cert");
    let with_sort = text.replace("[\"query-begin\"]", "[\"query-begin\"]\n[\"sort\",\"x\",0]");
    folder.write("out.cert", lollicert::verifier::seal(&with_sort));
    let forged = shown(&folder)["claims"][0]["text"].clone();
    assert!(honest.as_str().unwrap().contains("(2"), "{honest}");
    assert!(
        forged
            .as_str()
            .unwrap()
            .starts_with(honest.as_str().unwrap()),
        "{forged}"
    );
}

#[test]
fn under_strict_a_proof_does_not_stand_in_for_a_search_that_never_ends() {
    // A table finds the proof, and the depth-first `%query` of the same goal does not.
    let program = "p : type. %tabled p. - : p <- p. - : p.";
    let folder = checked("a.elf", &format!("{program} %querytabled 1 * p."));
    folder.write("a.elf", format!("{program} %query 1 1 p."));
    let arguments = ["verify", "out.cert", "--source", "a.elf", "--timeout", "1"];
    folder.run(&arguments).exits(0);
    folder
        .run(&[&arguments[..], &["--strict"]].concat())
        .exits(3);
}
