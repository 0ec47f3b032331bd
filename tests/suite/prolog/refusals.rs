//! What SWI-Prolog defines and we do not is refused, and the rest is loaded as it does.

use crate::support::{Folder, answers, check, each, first_error, repository, skip};

const NAMES: &str = "src/elaborate/prolog/names";

#[test]
fn a_name_of_swi_prolog_is_refused_where_it_stands() {
    for (goal, column, says) in [
        ("true, gensym(a, _)", 9, "`gensym/2` is not supported"),
        ("vertices(_, _)", 3, "library(ugraphs)"),
        ("shell", 3, "`shell/0` is not supported"),
        ("call(p, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11)", 3, "`call/12`"),
        ("'$btree_new'(_)", 3, "built-in"),
        ("'$codes'(a, _)", 3, "built-in"),
        ("'$qualified'(m, a, _)", 3, "built-in"),
        ("lists:asserta(p)", 9, "`asserta/1`"),
        ("[file]", 3, "built-in"),
        ("portray(_)", 3, "hook"),
        (
            "_ is 1 + sqrt(4)",
            12,
            "`sqrt/1` is not supported in arithmetic",
        ),
        ("pi > 3", 3, "`pi/0`"),
    ] {
        let (line, found, message) = first_error("a.pl", &format!("p.\nq :-\n  {goal}.\n"));
        assert_eq!((line, found), (3, column), "{goal}");
        assert!(message.contains(says), "{goal}: {message}");
    }
}

#[test]
fn a_name_is_refused_in_a_goal_a_table_and_a_pattern() {
    let run = Folder::with("a.pl", "p.").run(&["query", "a.pl", "vertices([], _)"]);
    run.exits(2).says("`vertices/2` is not supported");
    check("a.pl", "%query: vertices(i,o).\np.")
        .exits(2)
        .says("`vertices/2` is not");
    check("a.pl", ":- table last/2.")
        .exits(2)
        .says("no clauses for `last/2`");
}

#[test]
fn what_would_load_as_another_program_is_refused() {
    for (sentence, says) in [
        ("goal_expansion(a, b).", "`goal_expansion/2`"),
        ("term_expansion(a, _, b, _) :- true.", "`term_expansion/4`"),
        ("q(_) => true.", "`=>`"),
        ("[q(1), q(2)].", "a list of clauses"),
        ("q('.'(a, [])).", "`'.'/2`"),
        (":- if(true).", "no `:- endif`"),
        (":- if(p(a)). :- endif.", "this condition"),
        ("lists:q(1).", "a module of SWI-Prolog"),
        ("user:term_expansion(a, b).", "`term_expansion/2`"),
        ("q --> 1.", "a nonterminal"),
        (":- table q(_, min).", "`name/arity`"),
        (":- endif.", "no `:- if`"),
        (":- encoding(iso_latin_1).", "`encoding/1`"),
        (":- module(late, []).", "must come first"),
        (":- use_module(library(clpfd)).", "`library(clpfd)`"),
        (":- use_module(library(lists), [p/1]).", "imported by name"),
        (":- set_prolog_flag(back_quotes, string).", "`back_quotes`"),
        (":- p(b), op(200, xfx, foo).", "`op/3`"),
        (":- op(200, xf, +).", "both an infix and a postfix"),
        (":- op(200, xfx, (a, b)).", "cannot be made an operator"),
        (":- table p/1 as subsumptive.", "`name/arity`"),
        (":- expects_dialect(sicstus).", "`expects_dialect/1`"),
        (":- last(a, a). last(a, a).", "before its clauses"),
        (":- last(a, a). :- dynamic last/2.", "before its clauses"),
        (
            ":- last(a, a). :- discontiguous last/2.",
            "before its clauses",
        ),
        (
            ":- use_module(library(lists), [last/2]). :- dynamic last/2.",
            "imported by name",
        ),
    ] {
        let (line, _, message) = first_error("a.pl", &format!("p(a).\n{sentence}\n"));
        assert!(line == 2 && message.contains(says), "{sentence}: {message}");
    }
}

#[test]
fn a_programs_own_predicate_hides_a_librarys() {
    assert_eq!(
        answers("a.pl", "last(first, X) :- X = 1.", "last(A, B)"),
        ["A = first, B = 1"]
    );
    assert_eq!(
        answers("a.pl", ":- dynamic last/2.", "last([a], _)"),
        ["no"]
    );
    check("a.pl", ":- initialization(last(a, a)).\nlast(a, a).").exits(0);
    check("a.pl", ":- dynamic repeat/0.\np :- repeat.").exits(2);
}

#[test]
fn reading_stops_at_end_of_file() {
    let source = "n(1).\nn(end_of_file).\n'end_of_file'.\nn(2). this is not Prolog";
    assert_eq!(
        answers("a.pl", source, "n(X)"),
        ["X = 1", "X = end_of_file"]
    );
}

#[test]
fn declarations_are_not_queries() {
    let source = ":- encoding(utf8).\n:- module(m, [op(200, xfy, ++)]).
        :- style_check([-singleton, +discontiguous]), use_module(library(lists), [last/2]).
        :- meta_predicate elsewhere(1, ?), n(?).
        :- dynamic(d/0), op(700, xfx, [in, on]).
        n(a ++ b in c).";
    let report = Folder::with("a.pl", source)
        .run(&["check", "a.pl", "--json"])
        .exits(0)
        .json();
    assert_eq!(report["items"], serde_json::json!([]));
    assert_eq!(answers("a.pl", source, "n(in(A, _))"), ["A = a++b"]);
}

#[test]
fn a_bar_is_a_disjunction_only_as_a_goal() {
    assert_eq!(
        answers("a.pl", "p(X) :- X = 1 | X = 2.", "p(X)"),
        ["X = 1", "X = 2"]
    );
    assert_eq!(answers("a.pl", "p((a | b)).", "p((_ ; _))"), ["no"]);
}

#[test]
fn the_empty_list_is_no_atom() {
    let source = r"e([], 1). e('[]', 2). e('\'[]\'', 3).";
    let expected = ["X = [], N = 1", "X = '[]', N = 2", r"X = '\'[]\'', N = 3"];
    assert_eq!(answers("a.pl", source, "e(X, N)"), expected);
    assert_eq!(answers("a.pl", source, "e('[]', N)"), ["N = 2"]);
}

/// What a program that may be missing prints.
fn swi_prolog(folder: &Folder, arguments: &[&str]) -> Option<String> {
    let Ok(output) = folder
        .command("swipl", &[&["-q", "-f", "none"], arguments].concat())
        .output()
    else {
        skip("SWI-Prolog (swipl) is not installed");
        return None;
    };
    assert!(output.status.success(), "{output:?}");
    Some(String::from_utf8(output.stdout).unwrap())
}

#[test]
fn the_table_has_every_name_of_the_installed_swi_prolog() {
    let table = std::fs::read_to_string(repository(NAMES).join("swi-prolog.txt")).unwrap();
    let folder = Folder::with("names.txt", &table);
    let generator = repository(NAMES).join("generate.pl");
    if swi_prolog(&folder, &[generator.to_str().unwrap(), "names.txt"]).is_none() {
        return;
    }
    let extended = folder.read("names.txt");
    let new = Vec::from_iter(
        extended
            .lines()
            .filter(|line| !table.lines().any(|old| old == *line)),
    );
    if new.iter().any(|line| line.starts_with("version")) {
        return skip("the table of names is not from this version of SWI-Prolog");
    }
    assert_eq!(new, [""; 0]);
}

#[test]
fn a_library_that_may_be_loaded_brings_nothing_that_is_silently_missing() {
    let exports = "forall(member(L, [aggregate, apply, apply_macros, assoc, backcomp, charsio,
            ctypes, dcg/basics, dcg/high_order, debug, dif, error, gensym, lists, occurs, ordsets,
            pairs, random, readutil, solution_sequences, sort, tabling, terms, varnumbers, yall]),
        (use_module(library(L), []),
         absolute_file_name(library(L), F, [file_type(prolog), access(read)]),
         module_property(M, file(F)), \\+ module_property(M, exported_operators([_|_])),
         module_property(M, exports(Es)),
         forall(member(N/A, Es),
                (functor(H, N, A), format('~w ~W~n', [L, H, [quoted(true), ignore_ops(true)]])))))";
    let Some(text) = swi_prolog(&Folder::new(), &["-g", exports, "-t", "halt"]) else {
        return;
    };
    assert!(text.lines().count() > 300);
    let goals = Vec::from_iter(text.lines().filter_map(|line| line.split_once(' ')));
    // A file is read no further than its fiftieth error.
    for library in goals
        .chunk_by(|a, b| a.0 == b.0)
        .flat_map(|it| it.chunks(40))
    {
        let mut source = format!(":- use_module(library({})).\n", library[0].0);
        source.extend(library.iter().map(|(_, goal)| format!("p :- {goal}.\n")));
        let run = check("a.pl", &source);
        assert!(!run.stderr.contains("has no clauses"), "{}", run.stderr);
    }
}

#[test]
fn a_solver_is_refused_by_name_and_its_operators_are_no_syntax_errors() {
    let source = ":- use_module(library(clpfd)).\np(X) :- X #= 1 + 2.\n";
    let report = Folder::with("a.pl", source)
        .run(&["check", "a.pl", "--json"])
        .exits(2)
        .json();
    let message = "`library(clpfd)` is not supported: it solves constraints";
    assert_eq!(each(&report["diagnostics"], "message"), [message]);
}

#[test]
fn a_goal_may_not_fill_a_table_before_its_clauses_are_read() {
    let start = ":- table q/1.\nq(X) :- p(X).\np(1).\n";
    assert_eq!(first_error("a.pl", &format!("{start}?- q(1).\np(2).")).0, 4);
    Folder::with("a.pl", format!("{start}p(2).\n?- q(2)."))
        .run(&["check", "a.pl"])
        .exits(0);
}

#[test]
fn tnot_is_decided_only_for_a_tabled_predicate() {
    let folder = Folder::with("a.pl", ":- table t/1.\nt(a).\nq(a).\n");
    for (goal, exit) in [
        ("tnot(t(b))", 0),
        ("tnot(t(a))", 1),
        ("tnot(q(b))", 3),
        ("tnot(q(a))", 3),
        ("tnot(fail)", 3),
        ("G = tnot(q(b)), call(G)", 3),
    ] {
        folder.run(&["query", "a.pl", goal]).exits(exit);
    }
}
