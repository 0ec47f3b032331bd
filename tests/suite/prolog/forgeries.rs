//! Certificates that claim the opposite of what Prolog's search does.

use lollicert::verifier::{self, Status};
use lollicert::{Options, Program, Source};
use lollicert_verify::prover::search::PRIMITIVES;

/// Far more than any of these searches takes.
const STEPS: u32 = 10_000_000;

/// Whether a goal has an answer, and the certificate that says so.
pub fn certificate(text: &str, goal: &str) -> (bool, String) {
    let source = Source::Text { name: "a.pl", text };
    let mut program = Program::load(source, &Options::default()).unwrap();
    let (found, certificate) = program.prove(goal, Some(1)).unwrap();
    (found.solutions > 0, String::from_utf8(certificate).unwrap())
}

fn status(text: &str) -> Status {
    let sealed = verifier::seal(text);
    verifier::verify_bytes("test", sealed.as_bytes(), &verifier::Options::default()).status
}

/// Whether it verifies, once its digests are renewed.
pub fn is_accepted(text: &str) -> bool {
    status(text) == Status::Ok
}

/// A certificate of one search, with other records in place of its claim.
fn claiming(text: &str, claim: &str) -> String {
    let has_tag = |line: &str, tags: &[&str]| {
        tags.iter()
            .any(|tag| line.starts_with(&format!("[\"{tag}\",")))
    };
    let lines = Vec::from_iter(text.lines().filter(|line| !has_tag(line, &["choices"])));
    let own = lines
        .iter()
        .position(|line| has_tag(line, &["path", "exhausted"]));
    let own = own.expect("it has a claim about search");
    [&lines[..own], &[claim], &lines[own + 1..]]
        .concat()
        .join("\n")
}

/// The claim that these choices lead to a solution of the goal, which has no variables.
pub fn claiming_path(text: &str, choices: &str) -> String {
    claiming(
        text,
        &format!("[\"choices\",\"{choices}\"]\n[\"path\",{STEPS}]"),
    )
}

pub fn claiming_failure(text: &str) -> String {
    claiming(text, &format!("[\"exhausted\",{STEPS}]"))
}

/// Each primitive, a goal that holds by its result, and one that needs a wrong result.
const RESULTS: [(&str, &str, &str); 20] = [
    ("var", "var(_)", "var(a)"),
    ("nonvar", "nonvar(a)", "nonvar(_)"),
    ("atom", "atom(a)", "atom([])"),
    ("integer", "integer(1)", "integer('1')"),
    ("number", "number(-1)", "number(- 1)"),
    ("atomic", "atomic(\"a\")", "atomic(f(a))"),
    ("compound", "compound([a])", "compound(a)"),
    ("callable", "callable(f(1))", "callable(1)"),
    ("string", "string(\"a\")", "string(a)"),
    ("==", "f(X) == f(X)", "f(_) == f(_)"),
    ("compare", "compare(<, 2, a)", "compare(<, 10, 9)"),
    (
        "$sort",
        "keysort([b-1, a-2, b-0], [a-2, b-1, b-0])",
        "keysort([b-1, b-0], [b-0, b-1])",
    ),
    (
        "functor",
        "functor(f(a, b), f, 2)",
        "functor(f(a, b), f, 1)",
    ),
    ("$arg", "arg(2, f(a, b), b)", "arg(1, f(a, b), b)"),
    (
        "term_variables",
        "term_variables(f(X, X), [_])",
        "term_variables(f(X, X), [_, _])",
    ),
    ("$codes", "atom_codes(ab, [97, 98])", "atom_codes(ab, [97])"),
    (
        "$atom",
        "atom_codes(X, [97]), X = a",
        "atom_codes(X, [97]), X = b",
    ),
    (
        "$string",
        "string_codes(X, [97]), X = \"a\"",
        "string_codes(X, [97]), X = a",
    ),
    (
        "$write",
        "format(atom('1-2'), '~w', [1-2])",
        "format(atom('1- 2'), '~w', [1-2])",
    ),
    (
        "$column",
        "format(atom('a  b'), 'a~3|b', [])",
        "format(atom('a   b'), 'a~3|b', [])",
    ),
];

/// Both verdicts of `t :- Goal` are certified, and neither can be claimed of the other goal.
#[track_caller]
fn demand_exactness(program: &str, right: &str, wrong: &str) {
    let (holds, text) = certificate(&format!("{program}\nt :- {right}, !."), "t");
    assert!(holds && is_accepted(&text), "{right}");
    assert_eq!(status(&claiming_failure(&text)), Status::Failed, "{right}");
    let (holds, text) = certificate(&format!("{program}\nt :- {wrong}, !."), "t");
    assert!(!holds && is_accepted(&text), "{wrong}");
    assert_eq!(status(&claiming_path(&text, "")), Status::Failed, "{wrong}");
}

#[test]
fn a_wrong_result_of_each_primitive_is_rejected() {
    for (name, ..) in PRIMITIVES {
        // These have no result. `certs/rejected` has a search that stops.
        if !matches!(name, "$error" | "$undecided" | "$unknown") {
            let &(_, right, wrong) = RESULTS.iter().find(|it| it.0 == name).expect(name);
            demand_exactness("", right, wrong);
        }
    }
}

#[test]
fn a_wrong_value_of_a_function_is_rejected() {
    for (expression, value) in [
        ("6 / 3", 2),
        ("2 ** 5", 32),
        ("-7 div 2", -4),
        ("5 >> 1", 2),
    ] {
        let wrong = format!("{} is {expression}", value + 1);
        demand_exactness("", &format!("{value} is {expression}"), &wrong);
    }
}

#[test]
fn a_wrong_result_of_a_control_construct_is_rejected() {
    let program = "n(1). n(2).\nfirst(X) :- n(X), !.";
    for (right, wrong) in [
        ("first(X), X = 1", "first(X), X = 2"),
        ("(n(X) -> X = 1)", "(n(X) -> X = 2 ; true)"),
        ("(n(X) *-> X = 2)", "(n(_) *-> fail ; true)"),
        ("\\+ n(3)", "\\+ n(2)"),
        ("findall(X, n(X), [1, 2])", "findall(X, n(X), [1])"),
        ("findall(X, n(X), [1, 2])", "findall(X, n(X), [2, 1])"),
        ("X = 1, nonvar(X)", "nonvar(X), X = 1"),
    ] {
        demand_exactness(program, right, wrong);
    }
}

#[test]
fn a_search_that_needs_more_steps_than_it_states_is_undecided() {
    let (_, text) = certificate("", "\\+ between(1, 100, 0)");
    assert_eq!(status(&claiming(&text, "[\"path\",3]")), Status::Undecided);
}
