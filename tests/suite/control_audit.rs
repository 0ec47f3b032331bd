//! `lollicert audit` on Prolog with cuts, integers, tables and libraries.

use crate::audit::prolog;
use crate::support::{Folder, skip};
use quickcheck::{Arbitrary, Gen};
use std::fmt::Write;

const YES: i32 = 0;
const NO: i32 = 1;
const MAYBE: i32 = 3;

const PRED: &str = "pred(0, 0). pred(s(X), X).";

#[track_caller]
fn verdicts(cases: &[(&str, &str, i32)]) {
    for &(source, pattern, code) in cases {
        let run = prolog(&format!("{source}\n{PRED}"), pattern);
        assert_eq!(run.code, code, "{source}\n{run:?}");
    }
}

#[test]
fn a_later_clause_knows_that_an_earlier_one_did_not_cut() {
    verdicts(&[
        ("n(0) :- !. n(X) :- pred(X, Y), n(Y).", "n(i)", YES),
        ("n(X) :- X \\= 0, pred(X, Y), n(Y).", "n(i)", YES),
        ("n(X) :- (X == 0 -> true ; pred(X, Y), n(Y)).", "n(i)", YES),
        (
            "no(G) :- G, !, fail. no(_). n(X) :- no(X = 0), pred(X, Y), n(Y).",
            "n(i)",
            YES,
        ),
        ("n(N) :- N =< 0, !. n(N) :- M is N - 1, n(M).", "n(i)", YES),
        ("p :- q, !. q. q :- q.", "p", YES),
        (
            "p(X) :- n(X, _). n(0, z) :- !. n(X, Z) :- pred(X, Y), n(Y, Z).",
            "p(i)",
            YES,
        ),
        (
            "n(0, z) :- !. n(X, Z) :- pred(X, Y), n(Y, Z).",
            "n(i,o)",
            NO,
        ),
        ("p :- repeat, !.", "p", YES),
        ("p :- repeat, fail.", "p", NO),
        ("n(0) :- fail, !. n(X) :- pred(X, Y), n(Y).", "n(i)", NO),
        ("p :- q(X), X = b, !. p :- p. q(a) :- !. q(b).", "p", NO),
        ("p(X) :- X == a, !. p(X) :- \\+ X \\= a, p(X).", "p(o)", NO),
    ]);
}

#[test]
fn an_expression_is_not_the_integer_that_it_equals() {
    let down = "down(0) :- !. down(N) :- M is N - 1, down(M).";
    let from = |start: &str| prolog(&format!("{down} p(N) :- N >= 0, {start}."), "p(i)");
    from("K is N, down(K)").exits(YES);
    assert_ne!(from("down(N)").code, YES);
}

#[test]
fn operators_invariants_and_answers_bound_integers() {
    verdicts(&[
        ("g(A, B) :- B > 0, R is A mod B, g(B, R).", "g(i,i)", YES),
        ("h(N) :- N < 0, M is N // 2, h(M).", "h(i)", YES),
        ("h(N) :- N > 0, M is N >> 1, h(M).", "h(i)", YES),
        ("h(N) :- N < 0, M is N div 2, h(M).", "h(i)", MAYBE),
        ("a(N) :- N =\\= 0, M is abs(N) - 1, a(M).", "a(i)", YES),
        ("m(N) :- N > 0, M is min(N - 1, 7), m(M).", "m(i)", YES),
        (
            "s(N, T) :- N > 1, N < T, M is N * N, s(M, T).",
            "s(i,i)",
            YES,
        ),
        (
            "s(N, T) :- N > 0, N < T, M is N * N, s(M, T).",
            "s(i,i)",
            NO,
        ),
        (
            "p(T) :- u(0, 2, T). u(N, D, T) :- N < T, M is N + D, u(M, D, T).",
            "p(i)",
            YES,
        ),
        (
            "less(N, M) :- N > 0, M is N - 1. p(N) :- less(N, M), p(M).",
            "p(i)",
            YES,
        ),
        (
            "f(A, B) :- A > 0, C is A + B, D is B - 1, f(C, D).",
            "f(i,i)",
            YES,
        ),
        (
            "u(N) :- N < 1000000000000000, M is N + 1, u(M).",
            "u(i)",
            YES,
        ),
        (
            "p :- X is 1 / 2, q(X). q(X) :- (X > 0, X < 1 -> q(X) ; true).",
            "p",
            MAYBE,
        ),
    ]);
}

#[test]
fn a_loop_that_counts_is_shown_with_its_slice() {
    let source = "fact(0, 1). fact(N, F) :- M is N - 1, fact(M, G), F is N * G.";
    prolog(source, "fact(i,o)")
        .exits(NO)
        .says("is an integer")
        .says("loops by itself:\n")
        .says("fact(M, G), fail.\n");
    verdicts(&[
        ("up(N) :- N > 0, M is N + 1, up(M).", "up(i)", NO),
        ("up(N) :- N > 0, up(N + 1).", "up(i)", NO),
        (
            "p(L) :- findall(X, n(0, X), L). n(N, N). n(N, X) :- M is N + 1, n(M, X).",
            "p(o)",
            NO,
        ),
    ]);
    let first = "p :- n(0, X), X > 200, !. n(N, N). n(N, X) :- M is N + 1, n(M, X).";
    prolog(first, "p").exits(MAYBE);
}

#[test]
fn a_table_ends_if_its_calls_and_answers_are_finitely_many() {
    let table = |clauses| format!(":- table t/2.\ne(a, b). e(b, a). {clauses}");
    for (clauses, pattern, code) in [
        (
            "t(X, Y) :- t(X, Z), e(Z, Y). t(X, Y) :- e(X, Y).",
            "t(o,o)",
            YES,
        ),
        ("t(X, X). t(X, Y) :- e(X, Z), t(Z, Y).", "t(o,o)", YES),
        ("t(X, X). t(X, Y) :- t(X, Z), Z = f(Y, _).", "t(i,o)", YES),
        (
            "t(_, 0). t(T, N) :- t(T, M), M < T, N is M + 1.",
            "t(i,o)",
            YES,
        ),
        ("t(_, 0). t(T, N) :- t(T, M), N is M + 1.", "t(i,o)", NO),
        ("t(X, X). t(X, s(Y)) :- t(X, Y).", "t(i,o)", NO),
        ("t(X, Y) :- t(s(X), Y).", "t(i,o)", NO),
    ] {
        let run = prolog(&table(clauses), pattern);
        assert_eq!(run.code, code, "{clauses}\n{run:?}");
    }
    // The arguments of `t(A, A)` grow, and a ground call stops at its first answer.
    assert_ne!(prolog(&table("t(f(X), Y) :- t(X, Y)."), "t(o,o)").code, YES);
    assert_ne!(
        prolog(&table("t(_, _). t(X, Y) :- t(s(X), Y)."), "t(i,i)").code,
        NO
    );
}

#[test]
fn libraries_closures_and_grammars_are_followed() {
    verdicts(&[
        ("p(L, M) :- maplist(pred, L, M).", "p(i,o)", YES),
        ("p(L, M) :- maplist(pred, L, M).", "p(o,o)", NO),
        (
            "p(L, S) :- foldl(add, L, 0, S). add(X, A, B) :- B is A + X.",
            "p(i,o)",
            YES,
        ),
        (
            "p(L, N) :- findall(X-_, member(X, L), M), length(M, N).",
            "p(i,o)",
            YES,
        ),
        ("p(N, X) :- M is N, between(1, M, X).", "p(i,o)", YES),
        (
            "p(L) :- phrase(as, L). as --> []. as --> [a], as.",
            "p(i)",
            YES,
        ),
        ("p(G) :- call(G).", "p(i)", MAYBE),
    ]);
}

#[test]
fn a_matrix_of_unbound_cells_is_rigid_at_two_levels() {
    let source = "row(z, []). row(s(N), [_|R]) :- row(N, R).
        grid(z, _, []). grid(s(N), W, [R|G]) :- row(W, R), grid(N, W, G).
        all([]). all([R|G]) :- cells(R), all(G). cells([]). cells([_|R]) :- cells(R).
        p(N) :- grid(N, N, G), all(G).";
    prolog(source, "p(i)").exits(YES);
}

#[test]
fn a_witness_has_values_of_the_sorts_that_the_program_uses() {
    let source = "name([]). colour(red). paint(C, [X|L]) :- paint(C, [X|L]), colour(C), X > 0.";
    prolog(source, "paint(i,i)")
        .exits(NO)
        .says("paint(red, [0|");
}

#[test]
fn with_no_pattern_the_weakest_ones_are_listed_and_can_be_pasted() {
    let source = "app([], L, L). app([X|K], L, [X|M]) :- app(K, L, M).\nok(_).\n";
    let run = prolog(source, "").exits(YES);
    let lines = run.stdout.lines().filter(|it| it.starts_with('%'));
    let lines = Vec::from_iter(lines);
    let patterns = ["app(i,o,o)", "app(o,o,i)", "ok(o)"];
    assert_eq!(lines, patterns.map(|it| format!("%terminates: {it}.")));
    Folder::with("a.pl", format!("{}\n{source}", lines.join("\n")))
        .run(&["check", "a.pl"])
        .exits(0);
    prolog(&format!("{source}spin(X) :- spin(X)."), "")
        .exits(NO)
        .says("spin(i): NO")
        .says("%terminates: ok(o).");
}

/// Makes random programs for `p/2` and `q/2`.
struct Programs(Gen);

impl Programs {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        self.0.choose(choices).unwrap()
    }

    /// A template with a random choice for each `$` and the letter after it.
    fn expand(&mut self, template: &str) -> String {
        let Some((before, rest)) = template.split_once('$') else {
            return template.to_owned();
        };
        let choice = self.pick(match &rest[..1] {
            "v" => &["X", "X", "Y", "Y", "Z"],
            "t" => &[
                "$v",
                "$v",
                "$v",
                "$v",
                "z",
                "s($v)",
                "s($v)",
                "c($v, $v)",
                "_",
            ],
            "p" => &["p", "p", "q"],
            "n" => &["X", "X", "Y", "Y", "0", "1", "2", "-1"],
            "o" => &["+", "-", "-", "*", "//", "mod", "rem", "div"],
            "e" => &[
                "$n $o $n",
                "$n $o $n",
                "X - 1",
                "Y + 1",
                "X // 2",
                "X >> 1",
                "abs($n) - 1",
                "min($n, $n) - 1",
                "max($n, $n) - 1",
                "-X",
            ],
            "r" => &["<", ">", "=<", ">=", "=:=", "=\\="],
            "c" => &["$n $r $n", "X $r $n", "X $r $n", "X $r Y", "$e $r $n"],
            "g" => &[
                "$p($t, $t)",
                "$p($t, $t)",
                "pred($v, $v)",
                "$b",
                "$b",
                "!",
                "!",
                "\\+ $b",
                "($b -> $g ; $g)",
                "($g ; $g)",
                "once($g)",
                "($g *-> $g ; $g)",
                "findall($v, $g, $v)",
                "call($b)",
                "\\+ $g",
            ],
            "b" => &[
                "$v = $t",
                "$v = $t",
                "$v == $t",
                "var($v)",
                "nonvar($v)",
                "atom($v)",
                "pred($v, $t)",
                "one($v)",
                "fail",
            ],
            // Clauses about terms, about integers, and for tables.
            "T" => &[
                "$p($t, $t)",
                "$p($t, $t) :- $g",
                "$p($t, $t) :- $g, $g",
                "$p($t, $t) :- $b, !",
                "$p(X, Y) :- $g, $g, $p($v, $v)",
            ],
            "I" => &[
                "$p($n, $n)",
                "$p($n, $n) :- !",
                "$p(X, Y) :- $c, !",
                "$p(X, Y) :- $c, Z is $e, $p(Z, $n)",
                "$p(X, Y) :- $c, $c, Z is $e, $p($n, Z)",
                "$p(X, Y) :- $c, Z is $e, W is $e, $p(Z, W)",
                "$p(X, Y) :- $c, $p($e, Y), !",
                "$p(X, Y) :- ($c -> true ; Z is $e, $p(Z, Y))",
            ],
            "M" => &[
                "$p($t, $t)",
                "$p(z, z)",
                "p(X, s(Y)) :- $p(X, Y)",
                "$p($t, $t) :- $p($t, $t)",
                "$p(X, Y) :- $p($v, $v), $p($v, $v)",
                "$p(X, Y) :- pred($v, Z), $p($v, $v)",
                "$p(X, $t) :- $p(X, Z), $b",
            ],
            _ => &[
                "$p(_, $n)",
                "$p(X, Z) :- $p(X, Y), $c, Z is $e",
                "$p(X, Z) :- $p(X, Y), $c, $c, Z is $e",
                "$p(X, Y) :- X $r 2, Z is X $o 1, $p(Z, Y)",
            ],
        });
        format!("{before}{}{}", self.expand(choice), self.expand(&rest[1..]))
    }

    /// A program, and a goal that gives each `p(X, Y)` of its pattern that is tried.
    fn next(&mut self, number: usize) -> (String, &'static str) {
        const TERMS: &str = "member(X, [z, s(z), s(s(z)), c(z, z), c(s(z), z), s(c(z, z))]),
            member(Y, [_, z, s(_), c(V, V), s(s(z))])";
        const OPEN: &str = "member(X, [_, V, z, s(V), s(s(z)), c(V, _)]),
            member(Y, [_, V, z, s(V), c(V, V)])";
        const INTEGERS: &str = "member(X, [0, 1, 2, 3, 5, -1, -2, -3, 1-1]), between(-3, 3, Y)";
        let (clause, is_tabled, pattern, inputs) = match number % 8 {
            0 | 1 => ("$T", false, "p(i,o)", TERMS),
            2 => ("$T", false, "p(o,o)", OPEN),
            3 | 4 => ("$I", false, "p(i,i)", INTEGERS),
            5 => ("$M", true, "p(i,o)", TERMS),
            6 => ("$M", true, "p(o,o)", OPEN),
            _ => ("$N", true, "p(i,o)", "between(-3, 3, X)"),
        };
        let tables = if is_tabled { ":- table p/2, q/2." } else { "" };
        let mut source = format!("%query: {pattern}.\n{tables}\n:- discontiguous p/2, q/2.\n");
        for _ in 0..2 + u8::arbitrary(&mut self.0) % 3 {
            writeln!(source, "{}.", self.expand(clause)).unwrap();
        }
        source += "p(none, none). q(none, none).
            pred(z, z). pred(s(X), X). one(z) :- !. one(s(_)).\n";
        (source, inputs)
    }
}

/// Prints the file and the call wherever a run belies a verdict. An error ends a run either way.
const JUDGE: &str = ":- set_prolog_flag(occurs_check, true).
    outcome(File, Call, Inferences, Seconds, Outcome) :-
        Limited = call_with_inference_limit(forall(File:Call, true), Inferences, Result),
        catch(call_with_time_limit(Seconds, Limited), Error, true),
        abolish_all_tables,
        (   Error == time_limit_exceeded -> Outcome = loops
        ;   nonvar(Error) -> Outcome = error
        ;   Result == inference_limit_exceeded -> Outcome = loops
        ;   Outcome = ends
        ).
    judge(File, Call, Inputs, Inferences, Seconds, Wrong) :-
        load_files(File:File, [silent(true)]),
        (   Inputs, outcome(File, Call, Inferences, Seconds, Wrong)
        ->  print(File-Call-Wrong), nl
        ;   true
        ).\n";

/// `LOLLICERT_PROGRAMS` and `LOLLICERT_SEED` give a longer run.
#[test]
fn swi_prolog_bears_out_every_verdict() {
    if std::process::Command::new("swipl")
        .arg("--version")
        .output()
        .is_err()
    {
        return skip("SWI-Prolog is not installed");
    }
    let setting = |name, default| std::env::var(name).map_or(default, |it| it.parse().unwrap());
    let mut programs = Programs(Gen::from_size_and_seed(
        64,
        setting("LOLLICERT_SEED", 1) as u64,
    ));
    let programs =
        Vec::from_iter((0..setting("LOLLICERT_PROGRAMS", 160)).map(|it| programs.next(it)));
    let folder = Folder::new();
    for (number, (source, _)) in programs.iter().enumerate() {
        folder.write(&format!("in/{number:05}.pl"), source);
    }
    let limits = [
        "--json",
        "--timeout",
        "3",
        "--jobs",
        "1",
        "--cert",
        "all.cert",
    ];
    let report = folder.run(&[&["audit", "in"], &limits[..]].concat()).json();
    let mut judge = format!("{JUDGE}main :- true");
    for (file, (source, inputs)) in report["files"].as_array().unwrap().iter().zip(&programs) {
        let (name, reason) = (file["file"].as_str().unwrap(), file["reason"][0].as_str());
        assert!(
            !file.to_string().contains("does not confirm"),
            "{source}{file}"
        );
        let (call, inputs, limits) = match file["verdict"].as_str() {
            Some("YES") => ("p(X, Y)".to_owned(), *inputs, "3000000, 30, loops"),
            Some("NO") => {
                let (call, _) = reason.unwrap().rsplit_once(") ").unwrap();
                (format!("{call})"), "true", "5000, 1, ends")
            }
            Some(_) => continue,
            None => panic!("{source}{file}"),
        };
        write!(
            judge,
            ",\n\\+ \\+ judge('{name}', {call}, ({inputs}), {limits})"
        )
        .unwrap();
    }
    folder.write("judge.pl", judge + ", writeln(done).\n");
    let mut swipl = folder.command(
        "swipl",
        &["-f", "none", "-g", "main", "-t", "halt", "judge.pl"],
    );
    let said = String::from_utf8(swipl.output().unwrap().stdout).unwrap();
    let names = said.lines().filter_map(|line| line.split('\'').nth(1));
    let sources = String::from_iter(names.map(|name| folder.read(name)));
    assert_eq!(said, "done\n", "{sources}");
    let certificate = folder.read("all.cert");
    for tag in ["bounded", "recurs", "floods"] {
        let count = certificate.matches(&format!("[\"{tag}\"")).count();
        println!("{count} {tag}");
        assert!(count > 0, "no program has a `{tag}` record");
    }
}
