//! plunit's tests as items of `check`.

use crate::support::{Folder, each};

fn unit(tests: &str) -> Folder {
    let source =
        format!("n(2). n(1).\n:- begin_tests(u).\n{tests}\n:- end_tests(u).\n:- run_tests.\n");
    Folder::with("a.pl", source)
}

#[test]
fn each_option_decides_a_test_as_plunit_does() {
    for (passing, failing) in [
        ("test(t) :- n(1).", "test(t) :- n(3)."),
        ("test(t, X == 2) :- n(X).", "test(t, X == 1) :- n(X)."),
        (
            "test(t, [true(X > 1), nondet]) :- n(X).",
            "test(t, true(X < 2)) :- n(X).",
        ),
        ("test(t, fail) :- n(3).", "test(t, [fail]) :- n(1)."),
        (
            "test(t, all(X == [2, 1])) :- n(X).",
            "test(t, all(X == [1, 2])) :- n(X).",
        ),
        (
            "test(t, all(X =:= [1+1, 1])) :- n(X).",
            "test(t, all(X =:= [2])) :- n(X).",
        ),
        (
            "test(t, set(X == [1, 2, 1])) :- n(X).",
            "test(t, set(X == [1])) :- n(X).",
        ),
        (
            "test(t, forall(n(X))) :- X > 0.",
            "test(t, forall(n(X))) :- X > 1.",
        ),
        (
            "test(t, setup(X = 1)) :- n(X).",
            "test(t, setup(X = 3)) :- n(X).",
        ),
        (
            "own(1).\ntest(t) :- maplist(own, [1]).",
            "n(3).\ntest(t) :- n(1).",
        ),
    ] {
        let folder = unit(passing);
        let (report, _) = folder.certify("a.pl");
        assert_eq!(each(&report["items"], "subject"), ["test u:t"], "{passing}");
        assert_eq!(report["items"][0]["certified"], true, "{passing}");
        folder
            .run(&["verify", "out.cert", "--source", "a.pl"])
            .exits(0);
        unit(failing).run(&["check", "a.pl"]).exits(1);
    }
}

#[test]
fn a_test_that_cannot_be_run_is_unchecked_and_never_skipped() {
    let folder =
        unit("test(a, blocked(later)) :- n(3).\ntest(b, throws(_)) :- throw(x).\ntest(c).");
    let report = folder
        .run(&["check", "a.pl", "--json", "--cert", "a.cert"])
        .exits(3)
        .json();
    assert_eq!(
        each(&report["items"], "status"),
        ["unchecked", "unchecked", "holds"]
    );
    folder
        .run(&["check", "a.pl", "--allow-assumptions"])
        .exits(0);
    folder
        .run(&["verify", "a.cert", "--source", "a.pl"])
        .exits(3)
        .says("test u:a");
}

#[test]
fn tests_must_be_ended_and_their_options_known() {
    Folder::with("a.pl", ":- begin_tests(u).\ntest(t).")
        .run(&["check", "a.pl"])
        .exits(2)
        .says("no `end_tests`");
    unit("test(t, sometimes).")
        .run(&["check", "a.pl"])
        .exits(2)
        .says("option");
}

#[test]
fn a_test_is_not_misled_by_the_programs_names_or_the_units_variables() {
    unit("forall(_, _).\ntest(t, forall(n(X))) :- X > 1.")
        .run(&["check", "a.pl"])
        .exits(1);
    let source = ":- begin_tests(u, [setup(X = 1)]).\ntest(t) :- X == 1.\n:- end_tests(u).";
    Folder::with("a.pl", source)
        .run(&["check", "a.pl"])
        .exits(1);
}

#[test]
fn a_test_whose_condition_fails_is_undecided() {
    unit("test(t, condition(n(3))) :- n(1).")
        .run(&["check", "a.pl"])
        .exits(3)
        .says("condition");
    unit("test(t, condition(n(2))) :- n(1).")
        .run(&["check", "a.pl"])
        .exits(0);
}

#[test]
fn a_test_has_one_expectation_so_that_none_is_dropped() {
    for test in [
        "test(t, [all(X == []), all(X == [2, 1])]) :- n(X).",
        "test(t, [set(X == [3]), all(X == [2, 1])]) :- n(X).",
        "test(t, [true, fail]) :- n(3).",
        "test(t, [true, all(X == [])]) :- n(X), X > 2.",
    ] {
        let run = unit(test).run(&["check", "a.pl"]);
        run.exits(2).says("exclude each other");
    }
}
