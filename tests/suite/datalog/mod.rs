//! Function-free tables, which are evaluated bottom-up.

mod programs;
mod rows;

use crate::goals::solutions;
use crate::support::{Folder, property};
use lollicert::{Options, Program, Source, verifier};
use programs::{Atom, Datalog, assignments};
use std::collections::BTreeSet;

fn load(text: &str, options: &Options) -> Program {
    Program::load(Source::Text { name: "a.pl", text }, options).expect("it loads")
}

fn verify(certificate: &[u8]) -> verifier::Certificate {
    verifier::verify_bytes("out", certificate, &verifier::Options::default())
}

#[test]
fn calls_in_any_pattern_get_the_answers_of_naive_evaluation() {
    fn agree(datalog: Datalog) {
        let (text, model) = (datalog.text(), datalog.model());
        let mut program = load(&text, &Options::default());
        // In a conjunction, later calls meet what earlier ones have left unfinished.
        for goals in datalog.goals.chunks(1).chain(datalog.goals.chunks(2)) {
            let goal = Vec::from_iter(goals.iter().map(Atom::to_string)).join(", ");
            let variables = BTreeSet::from_iter(goals.iter().flat_map(Atom::variables));
            let holds =
                |values: &[usize; 4]| goals.iter().all(|it| model.contains(&it.under(values)));
            let show = |values: [usize; 4]| {
                Vec::from_iter(
                    variables
                        .iter()
                        .map(|&it| format!("X{it} = {}", values[it])),
                )
            };
            let expected = BTreeSet::from_iter(assignments().filter(holds).map(show));
            let (found, certificate) = program.prove(&goal, None).expect("it ends");
            let mut answers = Vec::from_iter(found.answers.iter().map(|answer| {
                let bindings = answer.bindings.iter();
                let shown = bindings.map(|it| format!("{} = {}", it.variable, it.value));
                Vec::from_iter(BTreeSet::from_iter(shown))
            }));
            answers.sort();
            assert_eq!(answers, Vec::from_iter(expected), "{text}?- {goal}.");
            let verdict = verify(&certificate);
            assert_eq!(verdict.status, verifier::Status::Ok, "{verdict}\n{text}");
            assert_eq!(verdict.claims.len(), answers.len() + 1, "{text}?- {goal}.");
        }
    }
    property(150, 1 << 16, agree as fn(Datalog));
}

/// A ring of so many nodes, whose closure has every pair.
fn ring(nodes: usize) -> String {
    let edges = (0..nodes).map(|node| format!("edge({node}, {}).\n", (node + 1) % nodes));
    ":- table path/2.\npath(X, Y) :- edge(X, Y).\npath(X, Z) :- path(X, Y), edge(Y, Z).\n"
        .to_owned()
        + &String::from_iter(edges)
}

#[test]
fn a_call_pays_only_for_what_it_demands() {
    // The whole closure has 25 million rows.
    let folder = Folder::with("p.pl", ring(5000) + "edge(a, b).\n");
    for (goal, count) in [("path(7, _)", "5000\n"), ("path(_, b)", "1\n")] {
        let run = folder.run(&["query", "p.pl", goal, "--count", "--memory", "16"]);
        assert_eq!(run.exits(0).stdout, count);
    }
    let first = ["query", "p.pl", "path(_, _)", "--memory", "16"];
    folder.run(&first).exits(0);
    let all = [&first[..], &["--count"]].concat();
    folder.run(&all).exits(3).says("more than 16 MB");
}

#[test]
fn a_long_join_meets_the_time_limit() {
    let facts = String::from_iter((0..300).map(|number| format!("n({number}).\n")));
    let rule =
        ":- table p/0.\np :- n(A), n(B), n(C), n(D), n(E), A < B, B < C, C < D, D < E, E < A.\n";
    Folder::with("p.pl", facts + rule)
        .run(&["query", "p.pl", "p", "--timeout", "0.5"])
        .exits(3)
        .says("ran out of time");
}

#[test]
fn a_comparison_of_other_terms_is_still_an_error() {
    // A planner would try the empty `none` first, and so never compare.
    let program = ":- table p/1.\n:- dynamic none/1.\nn(1). n(a).\np(X) :- n(X), X < 2, none(X).\n";
    Folder::with("p.pl", program)
        .run(&["query", "p.pl", "p(X)"])
        .exits(2)
        .says("X < 2");
}

#[test]
fn arguments_may_be_ground_compounds_and_calls_may_be_partly_known() {
    let program = ":- table p/2.\ne(f(a), g(b)). e(g(b), f(c)).\np(X, Y) :- e(X, Y).\np(X, Z) :- p(X, Y), p(Y, Z).\n";
    assert_eq!(
        solutions("p.pl", program, "p(f(X), f(Y))"),
        ["X = a, Y = c"]
    );
    assert_eq!(solutions("p.pl", program, "Z = b, p(g(Z), Y)").len(), 1);
    assert!(solutions("p.pl", program, "p(f(d), _) ; p(f(h(a), _), _)").is_empty());
}

#[test]
fn another_table_may_call_one() {
    let program =
        ring(3) + ":- table walk/2.\nwalk(0, z).\nwalk(Y, s(z)) :- walk(X, z), path(X, Y).\n";
    assert_eq!(solutions("p.pl", &program, "walk(_, _)").len(), 4);
}
