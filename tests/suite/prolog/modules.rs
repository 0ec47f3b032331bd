//! Programs of several files.

use crate::support::{Folder, answers};

fn project(files: &[(&str, &str)]) -> Folder {
    let folder = Folder::new();
    files
        .iter()
        .for_each(|(name, text)| folder.write(name, text));
    folder
}

#[track_caller]
fn answer(folder: &Folder, goal: &str) -> String {
    let run = folder.run(&["query", "main.pl", goal, "--all", "--cert", "a.cert"]);
    assert!(run.code < 2, "{run:?}");
    folder
        .run(&["verify", "a.cert", "--program", "main.pl"])
        .exits(0);
    run.stdout.trim().replace('\n', " ; ")
}

#[test]
fn each_module_has_its_own_predicates_and_closures() {
    let folder = project(&[
        (
            "main.pl",
            ":- use_module(lib/up).\n:- use_module('down.pl', [all/2 as down]).\nstep(X, X).",
        ),
        (
            "lib/up.pl",
            ":- module(up, [all/2]).\nall(A, B) :- maplist(step, A, B).\nstep(X, s(X)).",
        ),
        (
            "down.pl",
            ":- module(down, [all/2]).\nall(A, B) :- G = step, maplist(G, A, B).\nstep(s(X), X).",
        ),
    ]);
    assert_eq!(answer(&folder, "all([z], X)"), "X = [s(z)]");
    assert_eq!(answer(&folder, "down([s(z)], X)"), "X = [z]");
    assert_eq!(answer(&folder, "maplist(step, [z], X)"), "X = [z]");
    assert_eq!(
        answer(&folder, "member(M, [up, down]), M:step(s(z), X)"),
        "M = up, X = s(s(z)) ; M = down, X = z"
    );
}

#[test]
fn a_meta_predicate_gets_its_callers_module() {
    let folder = project(&[
        (
            "main.pl",
            ":- module(app, []).\n:- use_module(tools).\nlocal(1).",
        ),
        (
            "tools.pl",
            ":- module(tools, [run/2, seen/2]).\n:- meta_predicate run(1, ?), seen(:, ?).
            run(G, X) :- call(G, X).\nseen(G, G).\nlocal(2).",
        ),
    ]);
    assert_eq!(answer(&folder, "run(local, X)"), "X = 1");
    assert_eq!(answer(&folder, "seen(M:a, X)"), "X = M:a");
    assert_eq!(answer(&folder, "_G = tools:local, run(_G, X)"), "X = 2");
    assert_eq!(
        answer(&folder, "seen(a, X), seen(m:n:b, Y)"),
        "X = app:a, Y = n:b"
    );
}

#[test]
fn operators_are_local_to_a_module_unless_it_exports_them() {
    let module = ":- module(ops, [op(700, xfx, ===), t/1]).\n:- op(700, xfx, =+=).\nt(a =+= b).";
    let folder = project(&[
        ("main.pl", ":- use_module(ops).\nu(a === b)."),
        ("ops.pl", module),
    ]);
    let goal = "t(_T), u(_U), format(atom(A), '~w ~w', [_T, _U])";
    assert_eq!(answer(&folder, goal), "A = '=+=(a,b) a===b'");
}

#[test]
fn files_are_included_in_place_and_loaded_once() {
    let folder = project(&[
        (
            "main.pl",
            "n(1).\n:- include(middle).\nn(3).\n:- [facts].\n:- ensure_loaded(facts).\n:- consult(main).",
        ),
        ("middle.pl", "n(2)."),
        ("facts.pl", "f(a)."),
    ]);
    assert_eq!(answer(&folder, "n(X)"), "X = 1 ; X = 2 ; X = 3");
    assert_eq!(answer(&folder, "f(X)"), "X = a");
}

#[test]
fn what_swi_prolog_would_load_otherwise_is_refused() {
    for (main, other, says) in [
        (
            "p(1).\n:- consult(other).",
            "p(2).",
            "which these would replace",
        ),
        (
            ":- include(other).",
            ":- include(other).",
            "includes itself",
        ),
        (
            ":- use_module(other).",
            "p.",
            "does not start with `:- module`",
        ),
        (":- use_module(missing).", "", "cannot read"),
        (
            ":- use_module(library(lists)), use_module(other).",
            ":- module(m, [last/2]).\nlast(_, _).",
            "from two modules",
        ),
    ] {
        let folder = project(&[("main.pl", main), ("other.pl", other)]);
        folder.run(&["check", "main.pl"]).exits(2).says(says);
    }
}

#[test]
fn a_multifile_predicate_has_the_clauses_of_every_file() {
    let folder = project(&[
        ("main.pl", ":- multifile p/1.\np(1).\n:- use_module(other)."),
        (
            "other.pl",
            ":- module(other, []).\n:- multifile user:p/1.\nuser:p(X) :- own(X).\nown(2).",
        ),
    ]);
    assert_eq!(answer(&folder, "p(X)"), "X = 1 ; X = 2");
}

#[test]
fn only_one_branch_of_a_conditional_is_read() {
    let source = "known.
        :- if(current_prolog_flag(dialect, sicstus)).
        :- if(true). p(1). :- else. p(2). :- endif.
        :- elif((current_predicate(known/0), \\+ current_predicate(other/0))).
        p(3).
        :- else.
        p(4) :- assertz(anything).
        :- endif.";
    assert_eq!(answers("a.pl", source, "p(X)"), ["X = 3"]);
}
