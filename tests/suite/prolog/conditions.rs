//! A verdict names what it takes for granted.

use crate::support::Folder;
use serde_json::json;

const OCCURS_CHECK: &str = "unification has the occurs check";
const ARITHMETIC: &str = "arithmetic is on unbounded integers only";
const FIRST_ORDER: &str =
    "the arguments of the call are finite first-order terms, whose numbers are integers";
const UNDEFINED: &str = "`missing/1` has no clauses, so it fails";
const REDEFINED: &str = "`succ/2` means the program's own clauses, not the built-in";

const SOURCE: &str = ":- dynamic extra/1.
succ(X, s(X)).
last(X, X).
plain(X) :- last(X, a) ; extra(X).
counts(N) :- N > 0, M is N - 1, counts(M).
leans(X) :- succ(X, Y), missing(Y).
spins :- succ(_, _), spins.
?- plain(a).
?- succ(a, _).
";

#[test]
fn a_query_names_only_what_it_can_reach() {
    let folder = Folder::with("a.pl", SOURCE);
    for (goal, conditions) in [
        ("plain(b)", json!([OCCURS_CHECK])),
        ("counts(2)", json!([OCCURS_CHECK, ARITHMETIC])),
        ("leans(a)", json!([OCCURS_CHECK, REDEFINED, UNDEFINED])),
    ] {
        let report = folder
            .run(&["query", "a.pl", goal, "--json"])
            .exits(1)
            .json();
        assert_eq!(report["conditions"], conditions, "{goal}");
    }
    let run = folder.run(&["query", "a.pl", "leans(a)"]);
    assert_eq!(run.says(&format!("condition: {UNDEFINED}")).stdout, "no\n");
}

#[test]
fn each_item_of_a_check_has_its_own() {
    let folder = Folder::with("a.pl", SOURCE);
    let report = folder.run(&["check", "a.pl", "--json"]).exits(0).json();
    assert_eq!(report["items"][0]["conditions"], json!([OCCURS_CHECK]));
    assert_eq!(
        report["items"][1]["conditions"],
        json!([OCCURS_CHECK, REDEFINED])
    );
    folder
        .run(&["check", "a.pl"])
        .says(&format!("condition: {REDEFINED}"));
}

#[test]
fn an_audit_names_those_of_its_verdict() {
    let folder = Folder::with("a.pl", SOURCE);
    let no_error = "no error stops the search, in another branch or after an answer";
    for (pattern, code, conditions) in [
        (
            "counts(i)",
            0,
            json!([OCCURS_CHECK, ARITHMETIC, FIRST_ORDER]),
        ),
        (
            "leans(o)",
            0,
            json!([OCCURS_CHECK, REDEFINED, UNDEFINED, FIRST_ORDER]),
        ),
        ("spins", 1, json!([OCCURS_CHECK, REDEFINED, no_error])),
    ] {
        let run = folder.run(&["audit", "a.pl", "--query", pattern, "--json"]);
        assert_eq!(
            run.exits(code).json()["conditions"],
            conditions,
            "{pattern}"
        );
    }
    let run = folder.run(&["audit", "a.pl", "--query", "leans(o)"]);
    assert!(run.stdout.contains(&format!("\ncondition: {UNDEFINED}\n")));
}

#[test]
fn the_verifier_works_out_its_own() {
    let folder = Folder::with("a.pl", SOURCE);
    let undefined = "missing has no clauses, so it fails";
    for (command, conditions) in [
        (
            &["query", "a.pl", "leans(a)"][..],
            json!([OCCURS_CHECK, undefined]),
        ),
        (
            &["query", "a.pl", "counts(2)"],
            json!([OCCURS_CHECK, ARITHMETIC]),
        ),
        (
            &["audit", "a.pl", "--query", "leans(o)"],
            json!([OCCURS_CHECK, undefined, FIRST_ORDER]),
        ),
    ] {
        folder.run(&[command, &["--cert", "out.cert"]].concat());
        let verdict = folder.verify(&["out.cert", "--json"]).exits(0).json();
        assert_eq!(
            verdict["certificates"][0]["claims"][0]["conditions"],
            conditions
        );
    }
    folder
        .verify(&["out.cert"])
        .says(&format!("\n  condition: {undefined}\n"));
}
