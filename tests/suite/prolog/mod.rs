//! The Prolog front end.

mod agreement;
mod claims;
mod conditions;
mod control;
mod derivations;
mod forgeries;
mod horn;
mod library;
mod machine;
mod modules;
mod plunit;
mod procedural;
mod reading;
mod refusals;
mod showing;

use crate::support::{Folder, answers, check, each, first_error};

#[test]
fn unification_has_the_occurs_check() {
    assert_eq!(answers("a.pl", "same(X, X).", "same(Y, f(Y))"), ["no"]);
    assert_eq!(
        answers("a.pl", "same(X, X).", "same(Y, f(Z))"),
        ["Y = f(Z)"]
    );
}

#[test]
fn state_input_exceptions_constraints_and_floats_are_refused_by_name_with_its_line() {
    for (goal, name) in [
        ("assertz(p)", "`assertz/1` is not supported: it changes"),
        ("\\+ read(_)", "`read/1` is not supported: it reads input"),
        (
            "catch(p, _, p)",
            "`catch/3` is not supported: it raises or catches",
        ),
        (
            "maplist(dif(a), [b])",
            "`dif/2` is not supported: it makes a constraint",
        ),
        ("bagof(X, Y^(p, retract(X-Y)), _)", "`retract/1`"),
        ("_ is 1.5", "floating-point"),
    ] {
        let (line, _, message) = first_error("a.pl", &format!("p.\nq :-\n  {goal}.\n"));
        assert!(line == 3 && message.contains(name), "{line}: {message}");
    }
}

#[test]
fn a_programs_own_clauses_for_a_built_in_win() {
    assert_eq!(
        answers(
            "a.pl",
            "p(X) :- X < s(z).\nz < s(_).\nwrite(it).",
            "p(X), write(Y)"
        ),
        ["X = z, Y = it"]
    );
}

#[test]
fn declarations_change_nothing_and_operators_change_the_syntax() {
    let source = ":- module(m, [likes/2]).\n:- dynamic likes/2.\n:- discontiguous likes/2.\n:- op(700, xfx, likes).\n\
                  /* a\n comment */ ann likes tea. % another\n";
    assert_eq!(
        answers("a.pl", source, "A likes B, C = (A likes B)"),
        ["A = ann, B = tea, C = (ann likes tea)"]
    );
}

#[test]
fn a_query_in_the_file_must_succeed_and_is_certified() {
    let (report, verdict) =
        Folder::with("a.pl", "p(2).\n?- p(X), Y is X * 21, Y > 41.").certify("a.pl");
    assert_eq!(report["items"][0]["certified"], true);
    assert_eq!(each(&verdict["claims"], "kind"), ["answer"]);
    check("a.pl", "p(2).\n?- p(3).")
        .exits(1)
        .says("expected 1 solution, found 0");
}

#[test]
fn singletons_and_undefined_predicates_are_warnings() {
    let run = check("a.pl", "parent(a, b).\nold(X, _Y, Z) :- parnet(X, _).").exits(0);
    run.says("singleton variable `Z`")
        .says("`parnet/2` has no clauses")
        .says("did you mean `parent/2`?");
}

#[test]
fn an_arithmetic_error_names_its_goal() {
    let folder = Folder::with("a.pl", "half(X, Y) :- Y is 1 // X.");
    folder
        .run(&["query", "a.pl", "half(0, Y)"])
        .exits(2)
        .says("zero")
        .says("Y is 1 // X");
    folder
        .run(&["query", "a.pl", "half(X, Y)"])
        .exits(2)
        .says("Y is 1 // X");
    folder
        .run(&["query", "a.pl", "X is 9223372036854775807 + 1"])
        .exits(3)
        .says("64 bits");
}

#[test]
fn several_errors_are_reported_in_one_run() {
    let report = Folder::with("a.pl", "p(.\nq.\nr :- halt.\ns(1.5).\n")
        .run(&["check", "a.pl", "--json"])
        .exits(2)
        .json();
    assert_eq!(each(&report["diagnostics"], "severity"), ["error"; 3]);
}
