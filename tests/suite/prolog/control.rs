//! Cuts, meta-calls, grammar rules, errors and their certificates, as a user meets them.

use crate::support::{Folder, answers, check, each, first_error};

#[test]
fn a_cut_is_local_to_a_call_a_condition_and_a_findall() {
    let source = "n(1). n(2).
        called(X) :- ( n(X), call(!) ; X = 3 ).
        bound(X) :- G = (n(X), !), ( G ; X = 3 ).
        late(X) :- call((C = !, n(X), C)).
        tested(X) :- ( n(X), !, X = 2 -> true ; X = 3 ).
        all(L) :- findall(X, (n(X), !), L).
        all(none).";
    for (goal, expected) in [
        ("called(X)", &["X = 1", "X = 2", "X = 3"][..]),
        ("bound(X)", &["X = 1", "X = 3"]),
        ("late(X)", &["X = 1", "X = 2"]),
        ("tested(X)", &["X = 3"]),
        ("all(X)", &["X = [1]", "X = none"]),
    ] {
        assert_eq!(answers("a.pl", source, goal), expected, "{goal}");
    }
}

#[test]
fn a_goal_may_be_built_from_its_name() {
    let source = "on_red(stop).\nact(Colour, A) :- atom_concat(on_, Colour, N), G =.. [N, A], G.";
    assert_eq!(answers("a.pl", source, "act(red, A)"), ["A = stop"]);
    let run = Folder::with("a.pl", source).run(&["query", "a.pl", "act(blue, _)"]);
    run.exits(3).says("on_blue").says("a.pl:2:");
}

#[test]
fn grammar_rules_have_pushback_negation_and_goals() {
    let source = "peek(X), [X] --> [X].
        word([C|Cs]) --> [C], { C > 32 }, !, word(Cs).
        word([]) --> [].
        not_a --> \\+ \"a\", [_].
        twice(G) --> G, G.";
    for (goal, expected) in [
        ("phrase(peek(X), [1, 2], R)", "X = 1, R = [1, 2]"),
        ("phrase(word(W), `ab c`, R)", "W = [97, 98], R = [32, 99]"),
        ("phrase(not_a, `a`)", "no"),
        ("phrase(twice(([X], not_a)), [1, 2, 1, 3])", "X = 1"),
    ] {
        assert_eq!(answers("a.pl", source, goal), [expected], "{goal}");
    }
    let run = Folder::with("a.pl", source).run(&["query", "a.pl", "phrase(not_a, \"b\")"]);
    run.exits(2).says("not a list");
}

#[test]
fn an_error_in_the_library_is_shown_at_the_users_goal() {
    let folder = Folder::with(
        "a.pl",
        "p.\ntotal(S) :-\n    p,\n    sum_list([1, _], S).\n",
    );
    folder
        .run(&["query", "a.pl", "total(S)"])
        .exits(2)
        .says("a.pl:4:5");
}

#[test]
fn a_float_an_overflow_and_the_order_of_variables_are_undecided() {
    let folder = Folder::with("a.pl", "p.");
    for (goal, says) in [
        ("\\+ _ is 7 / 2", "float"),
        ("E = sqrt(4), \\+ _ is E", "`sqrt/1`"),
        ("\\+ _ is 2 ** 64", "64 bits"),
        ("msort([_, _], _)", "two variables"),
    ] {
        folder.run(&["query", "a.pl", goal]).exits(3).says(says);
    }
}

#[test]
fn a_pure_goal_keeps_its_proof_term_until_it_evaluates_what_the_logic_lacks() {
    let source = "value(1 + 2). value(8 / 2). value(5).\nn(N) :- value(E), N is E.\nother :- !.";
    let folder = Folder::with("a.pl", source);
    folder
        .run(&["query", "a.pl", "n(N)", "--all", "--cert", "a.cert"])
        .exits(0);
    let verdict = folder.verify(&["a.cert", "--json"]).exits(0).json();
    let claims = &verdict["certificates"][0]["claims"];
    assert_eq!(
        each(claims, "kind"),
        ["answer", "answer", "answer", "exhaustive"]
    );
    assert_eq!(claims[0]["text"], "n(3)");
    assert!(each(claims, "text")[1].starts_with("search for n(N) gives N = 4"));
}

#[test]
fn a_goal_that_must_fail_is_certified() {
    let (report, verdict) = Folder::with("a.pl", "p(1).\n?- \\+ p(2).").certify("a.pl");
    assert_eq!(report["items"][0]["certified"], true);
    assert!(each(&verdict["claims"], "text")[0].starts_with("search for \\+ p(2) succeeds"));
    check("a.pl", "p(1).\n?- \\+ p(1).").exits(1);
}

#[test]
fn atoms_that_a_query_makes_do_not_change_the_program() {
    let folder = Folder::with(
        "a.pl",
        "?- atom_concat(a, b, X).\n?- atom_concat(b, a, X), Y =.. [X, 1].",
    );
    folder.certify("a.pl");
    folder
        .run(&["verify", "out.cert", "--source", "a.pl", "--strict"])
        .exits(0);
}

#[test]
fn the_library_that_a_goal_loads_is_matched_with_the_source() {
    let folder = Folder::with("a.pl", "p(1).");
    folder
        .run(&[
            "query",
            "a.pl",
            "maplist(p, [X]), last([X], 1)",
            "--cert",
            "a.cert",
        ])
        .exits(0);
    folder
        .run(&["verify", "a.cert", "--program", "a.pl"])
        .exits(0);
    // The same goal, from a program with a `last/2` of its own.
    folder.write("b.pl", "p(1).\nlast(_, _).");
    folder
        .run(&[
            "query",
            "b.pl",
            "maplist(p, [X]), last([X], 1)",
            "--cert",
            "b.cert",
        ])
        .exits(0);
    folder
        .run(&["verify", "b.cert", "--program", "a.pl"])
        .exits(1);
}

#[test]
fn only_what_is_used_of_the_library_enters_the_program() {
    let declarations =
        |source: &str| Folder::with("a.pl", source).certify("a.pl").1["declarations"].take();
    let plain = declarations("p(1).");
    assert_eq!(declarations(":- use_module(library(lists)).\np(1)."), plain);
    assert!(declarations("p(X) :- append(X, X, _).").as_u64().unwrap() < 10);
}

#[test]
fn the_library_keeps_its_own_predicates_when_the_program_redefines_them() {
    let source = "append(_, _, mine).";
    let goal = "append([a], [b], X), append([[a], [b]], Y)";
    assert_eq!(answers("a.pl", source, goal), ["X = mine, Y = [a, b]"]);
}

#[test]
fn recursion_through_negation_is_refused() {
    let source = ":- table win/1.\nmove(a, b). move(b, a).\nwin(X) :- move(X, Y), ";
    let (_, _, message) = first_error("a.pl", &format!("{source}\\+ win(Y)."));
    assert!(message.contains("recursion through negation") && message.contains("win/1"));
    // Here only the search shows it.
    let folder = Folder::with("a.pl", format!("{source}G = (\\+ win(Y)), G."));
    folder
        .run(&["query", "a.pl", "win(a)"])
        .exits(2)
        .says("recursion through negation");
    check("a.pl", ":- table cost(_, min).")
        .exits(2)
        .says("moded tables");
}

#[test]
fn a_tabled_predicate_may_cut_after_its_own_smaller_calls() {
    let source = ":- table fib/2.\nfib(N, N) :- N < 2, !.
        fib(N, F) :- A is N - 1, B is N - 2, fib(A, X), fib(B, Y), F is X + Y, !.
        ?- fib(60, 1548008755920).";
    assert_eq!(
        Folder::with("a.pl", source).certify("a.pl").0["items"][0]["certified"],
        true
    );
}

#[test]
fn a_lambda_that_swi_prolog_may_compile_must_declare_what_it_shares() {
    let clause = "above(N, L) :- maplist([X]>>(X > N), L).";
    assert_eq!(answers("a.pl", clause, "above(1, [2]), Y = ok"), ["Y = ok"]);
    let loaded = ":- use_module(library(yall)).\n";
    check("a.pl", &format!("{loaded}{clause}"))
        .exits(2)
        .says("may not see `N`");
    check(
        "a.pl",
        &format!("{loaded}{}", clause.replace("[X]", "{N}/[X]")),
    )
    .exits(0);
}

#[test]
fn a_variable_inside_a_called_term_is_part_of_its_control() {
    let source = "n(1). n(2).
        all(G, L) :- findall(X, (n(X), G), L).
        neither(C) :- not((C ; true)).
        inline(G) :- \\+ (n(X), G, X == 2).";
    assert_eq!(answers("a.pl", source, "all(!, L)"), ["L = [1]"]);
    assert_eq!(
        answers("a.pl", source, "neither((true -> fail)), X = 1"),
        ["X = 1"]
    );
    assert_eq!(answers("a.pl", source, "inline(!)"), ["no"]);
}

#[test]
fn lambdas_are_checked_in_tests_in_parameters_and_after_a_directive_that_calls_one() {
    let loaded = ":- use_module(library(yall)).\n";
    for source in [
        format!("{loaded}p :- X = 1, call([X]>>true, 2)."),
        format!(
            "{loaded}:- begin_tests(u).\ntest(t) :- X = 1, call([Y]>>(Y = X), 2).\n:- end_tests(u)."
        ),
        ":- maplist([_]>>true, [1]).\np(Y) :- X = 1, call([Z]>>(Z = X), Y).".to_owned(),
    ] {
        check("a.pl", &source).exits(2).says("may not see `X`");
    }
}

#[test]
fn a_goal_above_its_clauses_is_refused_if_it_negates_and_otherwise_says_so() {
    check("a.pl", "p(1).\n:- \\+ p(2).\np(2).")
        .exits(2)
        .says("before all its clauses");
    check("a.pl", "p(1).\n:- p(2).\np(2).")
        .exits(0)
        .says("sees the clauses below it");
}

#[test]
fn a_text_that_doubles_for_ever_is_undecided() {
    let source = "grow(S) :- format(string(T), '~w~w', [S, S]), grow(T).";
    let run =
        Folder::with("a.pl", source).run(&["query", "a.pl", "grow(\"a\")", "--memory", "200"]);
    run.exits(3);
}

#[test]
fn a_hook_for_printing_is_refused_where_it_could_be_called() {
    let folder = Folder::with("a.pl", "portray(a) :- write(other).");
    folder.run(&["query", "a.pl", "true"]).exits(0);
    let run = folder.run(&["query", "a.pl", "format(atom(a), '~p', [a])"]);
    run.exits(2).says("`portray/1`");
}

#[test]
fn an_index_hides_no_error_of_a_comparison() {
    let folder = Folder::with("a.pl", "q(X, Y) :- 1 // X > 0, Y = a.\nq(_, c).");
    for goal in ["q(0, c)", "q(0, d)", "q(_, c)"] {
        folder.run(&["query", "a.pl", goal]).exits(2);
    }
}

#[test]
fn the_audit_rules_out_neither_a_float_nor_a_goal_that_the_program_lacks() {
    for source in [
        "%query: p(i).\np(X) :- float(X), p(X).",
        "%query: p(i).\np(X) :- rational(X), \\+ integer(X), p(X).",
        "%query: p.\np :- run(halt).\np :- p.\nrun(G) :- G.",
    ] {
        Folder::with("a.pl", source)
            .run(&["audit", "a.pl", "--timeout", "20"])
            .exits(3);
    }
}
