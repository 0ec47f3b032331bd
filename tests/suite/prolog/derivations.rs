//! Long proofs from Horn clauses, which are certified by their choices.

use super::forgeries::is_accepted;
use super::horn::Horn;
use super::machine;
use crate::support::{Folder, property};
use quickcheck::TestResult;

/// Enough steps for a proof to be long.
const COUNTDOWN: &str = "down(0).\ndown(N) :- N > 0, M is N - 1, down(M).\nlong :- down(40000).\n";

/// The statements that a certificate of a goal's first answers proves, and the certificate.
fn certified(source: &str, goal: &str, flags: &[&str]) -> (String, String) {
    let folder = Folder::with("a.pl", source);
    folder
        .run(&[&["query", "a.pl", goal, "--cert", "a.cert"], flags].concat())
        .exits(0);
    let verdict = folder.verify(&["a.cert", "--json"]).exits(0).json();
    (
        verdict["certificates"][0]["claims"].to_string(),
        folder.read("a.cert"),
    )
}

#[test]
fn a_long_proof_is_its_choices_and_states_what_its_term_would() {
    let source =
        format!("{COUNTDOWN}p(short).\np(f(X, Y, X)) :- ( fail ; long, Y = 1 ).\np(last).");
    let (claims, compact) = certified(&source, "p(A)", &["--limit", "3"]);
    let (full_claims, full) = certified(&source, "p(A)", &["--limit", "3", "--full-proofs"]);
    assert_eq!(claims, full_claims);
    assert!(compact.len() < 2 * 40_000 && full.len() > 40 * 40_000);
    assert!(compact.contains("[\"answer\",") && !full.contains("derivation"));
}

#[test]
fn a_difference_list_is_verified_without_walking_it_at_each_step() {
    let source = "push(X, q(F, [X|B]), q(F, B)).\nfill(0, _).
        fill(N, Q) :- N > 0, push(N, Q, P), M is N - 1, fill(M, P).\nrun :- fill(50000, q(L, L)).";
    let (_, text) = certified(source, "run", &[]);
    let start = text.find("[\"derivation\",").unwrap();
    let end = start + text[start..].find('\n').unwrap();
    // A hundred steps for each item are enough.
    assert!(is_accepted(&format!(
        "{}[\"derivation\",5000000]{}",
        &text[..start],
        &text[end..]
    )));
}

#[test]
fn explain_expands_the_choices() {
    let folder = Folder::with("a.pl", COUNTDOWN);
    folder
        .run(&["query", "a.pl", "long", "--cert", "a.cert"])
        .exits(0);
    folder.run(&["explain", "a.cert"]).says("down(39999)");
}

#[test]
fn choices_prove_only_what_the_lectures_machine_finds() {
    fn agree(horn: Horn) -> TestResult {
        let run = machine::run(&horn);
        if !run.complete {
            return TestResult::discard();
        }
        let source = format!(
            "{}t :- {}.\nt :- fail.\n",
            horn.program(true),
            horn.goal(true)
        );
        let folder = Folder::with("a.pl", source);
        folder.run(&["query", "a.pl", "t", "--cert", "a.cert"]);
        let text = folder.read("a.cert");
        let start = text.find("[\"query\",").unwrap();
        let opening = &text[..=start + text[start..].find('\n').unwrap()];
        let closing = "[\"derivation\",100000]\n[\"query-end\"]\n[\"digest\"]\n[\"end\"]";
        let is_proof = |choices: &String| {
            is_accepted(&format!("{opening}[\"choices\",\"a{choices}\"]\n{closing}"))
        };
        let has_proof = super::procedural::all_choices(3).iter().any(is_proof);
        TestResult::from_bool(!has_proof || !run.answers.is_empty())
    }
    property(40, 100, agree as fn(Horn) -> TestResult);
}

#[test]
fn the_engines_choices_verify_on_random_programs() {
    fn verifies(horn: Horn) -> TestResult {
        let count = machine::run(&horn).answers.len();
        if count == 0 {
            return TestResult::discard();
        }
        let source = horn.program(true) + COUNTDOWN;
        let goal = format!("long, ({})", horn.goal(true));
        let limit = count.min(3);
        let (_, text) = certified(&source, &goal, &["--limit", &limit.to_string()]);
        TestResult::from_bool(text.matches("[\"derivation\",").count() == limit)
    }
    property(25, 100, verifies as fn(Horn) -> TestResult);
}
