//! How Prolog's control is shown: derivations, completions and listings.

use crate::repl::talk;
use crate::support::{Folder, each};

const CONTROL: &str = r#"
user(ann). user(bob). user(cy).
banned(bob).
allowed(U) :- user(U), \+ banned(U).
max(X, Y, X) :- X >= Y, !.
max(_, Y, Y).
sign(X, S) :- ( X > 0 -> S = pos ; X < 0 -> S = neg ; S = zero ).
all(L) :- findall(U, allowed(U), L).
default(X) :- var(X), X = 1.
apart(X, Y) :- X \== Y, X = Y.
soft(X) :- ( user(U) *-> X = U ; X = none ).
first(X) :- ( user(U) -> X = U ; X = none ).
second :- first(X), X = bob.
nobody :- \+ user(_).
late :- \+ banned(X), user(X).
every :- forall(user(U), allowed(U)).
before(X, Y) :- user(X), user(Y), X @< Y.
locals(L) :- A^(A = 1), ( fail -> B^(B = 0) ; C^(C = 2) ), ( fail ; D^(D = 3) ), E^(E = 4, L = E).
"#;

const LIBRARY: &str = r#"
:- use_module(library(dcg/basics)).
double(X, Y) :- Y is 2 * X.
doubles(Xs, Ys) :- maplist(double, Xs, Ys).
number(N) --> blanks, integer(N).
read_number(Text, N) :- atom_codes(Text, Codes), phrase(number(N), Codes).
pair(Text) :- format(atom(Text), "~w-~w", [a, b]).
"#;

const TABLES: &str = r"
:- table reach/2.
edge(a, b). edge(b, a). edge(c, a).
reach(X, Y) :- reach(X, Z), edge(Z, Y).
reach(X, Y) :- edge(X, Y).
apart(X) :- edge(X, _), \+ reach(a, X).
onward(Y) :- reach(c, Y), Y \== a.
";

#[track_caller]
fn derivations(source: &str, goal: &str) -> Vec<String> {
    let arguments = ["query", "a.pl", goal, "--proof", "--all", "--json"];
    let report = Folder::with("a.pl", source).run(&arguments).exits(0).json();
    let trees = each(&report["answers"], "derivation");
    trees.into_iter().map(str::to_owned).collect()
}

/// What `explain` prints of the certificate of all answers to a goal.
#[track_caller]
fn explained(source: &str, goal: &str, flags: &[&str]) -> String {
    let folder = Folder::with("a.pl", source);
    folder.run(&["query", "a.pl", goal, "--all", "--cert", "a.cert"]);
    let arguments = [&["explain", "a.cert"], flags].concat();
    folder.run(&arguments).exits(0).stdout
}

#[track_caller]
fn has(text: &str, lines: &[&str]) {
    assert!(text.contains(&lines.join("\n")), "{text}");
}

#[test]
fn each_answer_has_the_derivation_of_its_own_path() {
    let tree = |user, clause| {
        format!(
            "allowed({user})   ⟸ allowed.1\n├ user({user})   ⟸ user.{clause}\n\
             └ \\+ banned({user})   ⟸ negation: the search fails"
        )
    };
    assert_eq!(
        derivations(CONTROL, "allowed(U)"),
        [tree("ann", 1), tree("cy", 3)]
    );
}

#[test]
fn each_construct_says_why_it_holds() {
    for (goal, line) in [
        ("max(2, 1, M)", "└ !   ⟸ cut: the other choices are dropped"),
        (
            "max(1, 2, M)",
            "max.2\n└ an earlier clause does not reach its cut   ⟸ max.1",
        ),
        (
            "sign(-1, S)",
            "\\+ -1 > 0   ⟸ else: the search for the condition fails\n├ -1 < 0",
        ),
        ("all(L)", "findall(_1, allowed(_1), [ann, cy])   ⟸ findall"),
        (
            "first(X)",
            "user(ann)   ⟸ condition: its first solution is kept",
        ),
        ("soft(X)", "soft.1\n├ user(ann)   ⟸ user.1"),
        ("before(X, Y)", "compare(<, ann, bob)   ⟸ primitive"),
    ] {
        has(&derivations(CONTROL, goal)[0], &[line]);
    }
    has(
        &derivations(TABLES, "onward(Y)")[0],
        &["reach(c, b)   ⟸ table"],
    );
}

#[test]
fn a_test_is_shown_as_it_stood_when_it_ran() {
    has(
        &derivations(CONTROL, "default(X)")[0],
        &["├ var(_1)   ⟸ primitive"],
    );
    has(
        &derivations(CONTROL, "apart(A, B)")[0],
        &["├ \\+ A==_2   ⟸ negation"],
    );
    let goal = "\\+ \\+ X = 1, X = 2";
    has(
        &derivations(CONTROL, goal)[0],
        &["├ \\+ \\+ _1 = 1   ⟸ negation"],
    );
}

#[test]
fn local_variables_have_their_values() {
    let tree = &derivations(CONTROL, "locals(L)")[0];
    let equations = tree
        .lines()
        .filter_map(|it| it.strip_suffix("   ⟸ reflexivity"));
    assert_eq!(
        Vec::from_iter(equations),
        ["├ 1 = 1", "├ 2 = 2", "├ 3 = 3", "├ 4 = 4", "└ 4 = 4"]
    );
}

#[test]
fn the_library_shows_only_the_calls_of_its_closures() {
    let tree = [
        "doubles([1], [2])   ⟸ doubles.1",
        "└ maplist(double, [1], [2])   ⟸ library",
        "  └ double(1, 2)   ⟸ double.1",
        "    └ 2 is 2*1   ⟸ arithmetic",
    ];
    let goal = "doubles([1], L)";
    assert_eq!(derivations(LIBRARY, goal), [tree.join("\n")]);
    has(&explained(LIBRARY, goal, &["--program", "a.pl"]), &tree);
    let unaided = explained(LIBRARY, goal, &[]);
    has(&unaided.replace("folded", "library"), &tree);
    assert!(!unaided.contains("control:"), "{unaided}");
    has(
        &explained(LIBRARY, goal, &["--library"]),
        &["'control:call_in'(double, user, 1, 2)"],
    );
    has(
        &explained(LIBRARY, "pair(T)", &["--library"]),
        &["⟸ captured output"],
    );
}

#[test]
fn a_goal_may_load_the_library_and_make_functors() {
    let goal = "member(N, [f, é]), T =.. [N, 1], atom_length(N, L)";
    let text = explained("p.", goal, &["--program", "a.pl"]);
    has(
        &text,
        &[
            "├ f(1)=..[f, 1]   ⟸ library",
            "└ atom_length(f, 1)   ⟸ library",
        ],
    );
    // A name is shown with its number, which must not count toward its length.
    assert_eq!(text.matches(", 1)   ⟸ library").count(), 2, "{text}");
}

#[test]
fn an_answer_with_a_proof_term_keeps_it() {
    let folder = Folder::with("a.pl", "p(1 + 1).\np(2 ** 3).\nq(X) :- p(E), X is E.");
    let arguments = ["query", "a.pl", "q(X)", "--all", "--proof", "--json"];
    let answers = folder.run(&arguments).exits(0).json()["answers"].take();
    assert!(answers[0]["proof"].is_string() && answers[0]["derivation"].is_null());
    has(answers[1]["derivation"].as_str().unwrap(), &["8 is 2**3"]);
}

#[test]
fn a_deep_derivation_is_cut_into_parts() {
    let source = "count(0) :- !.\ncount(N) :- M is N - 1, count(M).";
    let tree = &derivations(source, "count(20000)")[0];
    assert_eq!(tree.matches("⟸ count.2").count(), 20000);
    assert!(tree.lines().all(|line| line.chars().count() < 100));
}

#[test]
fn the_top_level_derives_its_last_answer() {
    let folder = Folder::with("a.pl", CONTROL);
    let run = talk(&folder, &["a.pl"], "allowed(U).\n;\n;\n#proof\n");
    run.exits(0)
        .says("allowed(cy)   ⟸ allowed.1\n├ user(cy)   ⟸ user.3");
}

#[test]
fn explain_shows_answers_in_order_and_the_end_of_their_search() {
    let text = explained(CONTROL, "allowed(U)", &[]);
    has(&text, &["[answer] allowed(ann)   ⟸ allowed.1"]);
    has(&text, &["[answer] allowed(cy)   ⟸ allowed.1"]);
    has(
        &text,
        &["allowed(U) has no answer but those proved   ⟸ a search to its end"],
    );
    has(
        &text,
        &["the search enters this clause 1 time   ⟸ banned.1"],
    );
    has(&text, &["  allowed(U) :- user(U), \\+ banned(U)."]);
}

#[test]
fn explain_derives_the_answers_of_tables() {
    let text = explained(TABLES, "apart(X)", &["--program", "a.pl"]);
    has(&text, &["reach(a, c)   ⟸ a call with no answer"]);
    has(&text, &["reach(a, _1)   ⟸ a call with 2 answers"]);
    has(&text, &["reach(a, a)   ⟸ reach.1"]);
    has(&text, &["reach(a, b)   ⟸ table"]);
    assert_eq!(
        text.matches("⟸ closed under the rules").count(),
        1,
        "{text}"
    );
}

#[test]
fn explain_follows_paths_as_data_and_as_a_page() {
    let source = format!("{CONTROL}?- allowed(cy).\n?- soft(cy), max(1, 2, _).\n?- all(_).");
    let folder = Folder::with("a.pl", source);
    folder.certify("a.pl");
    assert!(folder.read("out.cert").contains("[\"path\""));
    let report = folder
        .run(&["explain", "out.cert", "--json"])
        .exits(0)
        .json();
    assert_eq!(each(&report["trees"], "kind"), ["answer"; 3]);
    assert!(each(&report["lines"], "rule").contains(&"max.2"));
    let selected = folder
        .run(&["explain", "out.cert", "--claim", "soft"])
        .exits(0);
    assert_eq!(
        selected
            .says("user(cy)   ⟸ user.3")
            .stdout
            .matches("[answer]")
            .count(),
        1
    );
    folder
        .run(&[
            "explain", "out.cert", "--source", "a.pl", "--html", "a.html",
        ])
        .exits(0);
    has(
        &folder.read("a.html"),
        &["Search for the goal ends, and finds no solution."],
    );
}

#[test]
fn explain_expands_a_long_proof_from_its_choices() {
    let source = "down(0).\ndown(N) :- N > 0, M is N - 1, down(M).\n?- down(40000).";
    let folder = Folder::with("a.pl", source);
    folder.certify("a.pl");
    assert!(folder.read("out.cert").contains("[\"derivation\""));
    let text = folder.run(&["explain", "out.cert"]).exits(0).stdout;
    assert_eq!(text.matches("⟸ down.2").count(), 40000);
    has(&text, &["down(0)   ⟸ down.1"]);
}

#[test]
fn a_completion_is_claimed_only_where_it_is_true() {
    let folder = Folder::with("a.pl", CONTROL);
    let entry = |name| {
        let run = folder.run(&["completion", "a.pl", name, "--json"]);
        run.exits(0).json()["predicates"][0].take()
    };
    assert!(entry("user")["proviso"].is_null());
    for (name, completion) in [
        ("allowed", "∀X1. allowed(X1) ↔ user(X1) ∧ ¬banned(X1)"),
        ("nobody", "nobody ↔ ¬(∃V. user(V))"),
        ("every", "every ↔ ¬(∃U. user(U) ∧ ¬allowed(U))"),
        (
            "soft",
            "∀X1. soft(X1) ↔ (if* ∃U. user(U) then X1 ≐ U else X1 ≐ none)",
        ),
    ] {
        let entry = entry(name);
        assert_eq!(entry["completion"], completion);
        assert!(entry["proviso"].is_string(), "{entry}");
    }
    for (name, reason) in [
        ("max", "a cut"),
        ("all", "findall"),
        ("default", "var/1"),
        ("first", "first solution"),
        ("second", "it calls first/1"),
        ("late", "unbound variable"),
    ] {
        let entry = entry(name);
        assert!(entry["completion"].is_null(), "{entry}");
        has(entry["unclaimed"].as_str().unwrap(), &[reason]);
        assert!(
            !folder
                .run(&["completion", "a.pl", name])
                .stdout
                .contains('↔')
        );
    }
}

#[test]
fn completion_lists_the_library_only_on_request() {
    let folder = Folder::with("a.pl", LIBRARY);
    let listed = |flags: &[&str]| {
        let run = folder.run(&[&["completion", "a.pl", "--json"], flags].concat());
        each(&run.exits(0).json()["predicates"], "predicate").join(" ")
    };
    assert_eq!(
        listed(&[]),
        "double/2 doubles/2 number/3 read_number/2 pair/1"
    );
    has(&listed(&["--library"]), &["maplist/3"]);
    assert_eq!(listed(&["maplist"]), "maplist/3");
}

#[test]
fn the_optimised_program_has_the_same_answers() {
    let control = "max(2, 1, X) ; sign(0, X) ; all(X) ; soft(X) ; first(X) ; late ; before(X, _)";
    let library = "doubles([1, 2], X) ; read_number(' 12', X) ; pair(X)";
    for (source, goal) in [(CONTROL, control), (LIBRARY, library), (TABLES, "apart(X)")] {
        let folder = Folder::with("a.pl", source);
        folder.write(
            "b.pl",
            folder
                .run(&["completion", "a.pl", "--prolog"])
                .exits(0)
                .stdout,
        );
        let [original, optimised] = ["a.pl", "b.pl"]
            .map(|file| folder.run(&["query", file, goal, "--all"]).exits(0).stdout);
        assert_eq!(original, optimised);
    }
    Folder::with("a.pl", "q(1).\np :- maplist(user:q, [_]).")
        .run(&["completion", "a.pl", "--prolog"])
        .exits(2)
        .says("cannot keep the modules");
}

#[test]
fn the_listing_of_a_program_with_control_is_the_same_program() {
    let nested = "p :- ( ( p -> p ) ; p ), ( ( p -> p ; fail ) ; ! ), \\+ ( p ; p ), \\+ \\+ p.\n\
                  p :- ( ( p ; p ) -> ( p *-> p ) ), findall(X, ( p, X = (a :- b) ; ! ), _).";
    let shown = |source: &str| {
        let folder = Folder::with("a.pl", source);
        folder.certify("a.pl");
        let run = folder.verify(&["out.cert", "--show-program", "--json"]);
        run.exits(0).json()["certificates"][0].take()
    };
    for source in [CONTROL, TABLES, nested] {
        let first = shown(source);
        let lines = first["listings"][0].as_array().unwrap().iter();
        let listing = String::from_iter(lines.map(|it| format!("{}\n", it.as_str().unwrap())));
        assert_eq!(
            first["program_digest"],
            shown(&listing)["program_digest"],
            "{listing}"
        );
    }
}

#[test]
fn a_predicate_is_not_listed_as_the_primitive_of_its_name() {
    let folder = Folder::with(
        "a.pl",
        "string(mine).\np(X) :- string(X), must_be(string, X).",
    );
    folder.certify("a.pl");
    let listing = folder
        .verify(&["out.cert", "--show-program"])
        .exits(0)
        .stdout;
    has(&listing, &["p(X) :- string#"]);
}

#[test]
fn every_command_takes_programs_with_control() {
    for (source, goal) in [
        (CONTROL, "all(L), max(1, 2, M), \\+ late"),
        (LIBRARY, "pair(T), doubles([1], L)"),
        (TABLES, "apart(X)"),
    ] {
        let folder = Folder::with("in/a.pl", format!("{source}?- {goal}.\n"));
        folder
            .run(&["check", "in", "--json", "--cert", "a.cert"])
            .exits(0);
        folder.run(&["check", "in/a.pl", "--trace"]).exits(0);
        folder
            .run(&["verify", "a.cert", "--source", "in/a.pl", "--strict"])
            .exits(0);
        let input = format!("#signature\n#context\n#trace\n{goal}.\n\n#proof\n#save b.cert\n");
        talk(&folder, &["in/a.pl"], &input)
            .exits(0)
            .says("⟸")
            .says("saved");
        folder
            .run(&["explain", "b.cert", "--program", "in/a.pl"])
            .exits(0)
            .says("[answer]");
    }
}
