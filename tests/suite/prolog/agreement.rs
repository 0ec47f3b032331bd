//! Answers and their order, against the lecture's machine and against SWI-Prolog.

use super::horn::{Horn, PREDICATES, below};
use super::machine;
use crate::support::{Folder, examples, property, skip};
use lollicert::{Options, Program, Source, verifier};
use quickcheck::{Arbitrary, Gen, TestResult};
use std::time::Duration;

/// Without spaces, and with the variables numbered as they first occur.
fn normal(term: &str) -> String {
    let (mut names, mut text) = (Vec::new(), String::new());
    let is_name = |it: char| it.is_alphanumeric() || it == '_';
    for piece in term.split_inclusive(|it| !is_name(it)) {
        let (word, rest) = piece.split_at(piece.find(|it| !is_name(it)).unwrap_or(piece.len()));
        if word.starts_with(|first: char| first == '_' || first.is_uppercase()) {
            names.extend((!names.contains(&word)).then_some(word));
            text += &format!("_{}", names.iter().position(|name| *name == word).unwrap());
        } else {
            text += word;
        }
        text += rest.trim();
    }
    text
}

/// The values of `Answer`, each certified, or `error`.
fn ours(text: &str, goal: &str, limit: usize) -> Vec<String> {
    let options = Options {
        timeout: Some(Duration::from_secs(60)),
        ..Options::default()
    };
    let mut program = Program::load(Source::Text { name: "a.pl", text }, &options).unwrap();
    let Ok((found, certificate)) = program.prove(goal, Some(limit as u64)) else {
        return vec!["error".to_owned()];
    };
    let verdict = verifier::verify_bytes("answers", &certificate, &verifier::Options::default());
    assert_eq!(
        verdict.status,
        verifier::Status::Ok,
        "{verdict}\n{text}?- {goal}."
    );
    assert_eq!(
        verdict
            .claims
            .iter()
            .filter(|claim| claim.kind == "answer")
            .count(),
        found.answers.len()
    );
    let bindings = found.answers.iter().flat_map(|answer| &answer.bindings);
    bindings
        .filter(|binding| binding.variable == "Answer")
        .map(|binding| normal(&binding.value))
        .collect()
}

/// How many answers to ask for: one more than there are, unless the search may then go on for ever.
fn safe_limit(run: &machine::Run) -> usize {
    run.answers.len() + usize::from(run.complete)
}

#[test]
fn a_program_its_optimised_form_and_the_lectures_machine_agree() {
    fn agree(horn: Horn) -> TestResult {
        let run = machine::run(&horn);
        let (source, limit) = (horn.program(true), safe_limit(&run));
        if limit == 0 {
            return TestResult::discard();
        }
        let expected: Vec<_> = run.answers.iter().map(|answer| normal(answer)).collect();
        let optimised = Folder::with("a.pl", &source)
            .run(&["completion", "a.pl", "--prolog"])
            .exits(0)
            .stdout;
        TestResult::from_bool(
            [source, optimised]
                .iter()
                .all(|text| ours(text, &horn.goal(true), limit) == expected),
        )
    }
    property(500, 100, agree as fn(Horn) -> TestResult);
}

pub struct Case {
    pub program: String,
    pub goal: String,
    pub limit: usize,
}

const DRIVER: &str = "
:- set_prolog_flag(occurs_check, true).
:- set_prolog_flag(optimise_unify, false).
run(Module, Text, Limit) :-
    load_files(Module:Module, [silent(true)]),
    term_string(Goal, Text, [variable_names(Names), module(Module)]),
    memberchk('Answer' = Answer, Names),
    catch(forall(limit(Limit, Module:Goal),
                 (write_term(Answer, [quoted(true), priority(699), module(Module)]), nl)),
          _, writeln(error)),
    writeln(next).
";

/// SWI-Prolog's answers to each case, if it is installed.
fn swi_prolog(cases: &[Case]) -> Option<Vec<Vec<String>>> {
    let (folder, mut driver) = (Folder::new(), DRIVER.to_owned());
    for (
        number,
        Case {
            program,
            goal,
            limit,
        },
    ) in cases.iter().enumerate()
    {
        folder.write(&format!("case{number}.pl"), program);
        driver += &format!(":- run(case{number}, {goal:?}, {limit}).\n");
    }
    folder.write("driver.pl", driver);
    let Ok(output) = folder
        .command("swipl", &["-q", "-f", "none", "-g", "halt", "driver.pl"])
        .output()
    else {
        skip("SWI-Prolog (swipl) is not installed");
        return None;
    };
    let text = String::from_utf8(output.stdout).unwrap();
    let answers: Vec<_> = text
        .split_terminator("next\n")
        .map(|case| case.lines().map(normal).collect())
        .collect();
    assert_eq!(
        answers.len(),
        cases.len(),
        "{:.4000}",
        String::from_utf8_lossy(&output.stderr)
    );
    Some(answers)
}

pub fn agree_with_swi_prolog(cases: &[Case]) {
    for (
        Case {
            program,
            goal,
            limit,
        },
        mut theirs,
    ) in cases.iter().zip(swi_prolog(cases).unwrap_or_default())
    {
        let mut ours = ours(program, goal, *limit);
        // A table has no order.
        if program.contains(":- table") {
            ours.sort();
            theirs.sort();
        }
        assert_eq!(ours, theirs, "\n{program}?- {goal}.");
    }
}

#[test]
fn random_programs_agree_with_swi_prolog() {
    let mut source = Gen::from_size_and_seed(100, 2);
    let declared: String = PREDICATES
        .iter()
        .map(|(name, arity)| format!(":- dynamic {name}/{arity}.\n"))
        .collect();
    let case = |horn: Horn| {
        let limit = safe_limit(&machine::run(&horn));
        Case {
            program: declared.clone() + &horn.program(false),
            goal: horn.goal(false),
            limit,
        }
    };
    let cases: Vec<_> = (0..400)
        .map(|_| case(Horn::arbitrary(&mut source)))
        .filter(|case| case.limit > 0)
        .collect();
    assert!(
        cases.iter().filter(|case| case.limit > 3).count() > 50,
        "few programs have several answers"
    );
    agree_with_swi_prolog(&cases);
}

#[test]
fn the_examples_agree_with_swi_prolog() {
    let mut cases = Vec::new();
    for path in examples()
        .into_iter()
        .filter(|path| path.extension().is_some_and(|end| end == "pl"))
    {
        let text = std::fs::read_to_string(path).unwrap();
        let program: String = text
            .split_inclusive('\n')
            .filter(|line| !line.starts_with("?-"))
            .collect();
        for goal in text
            .lines()
            .filter_map(|line| line.strip_prefix("?-")?.strip_suffix('.'))
        {
            let variables = goal
                .split(|it: char| !it.is_alphanumeric())
                .filter(|it| it.starts_with(char::is_uppercase));
            let goal = format!(
                "({goal}), Answer = [{}]",
                Vec::from_iter(variables).join(", ")
            );
            cases.push(Case {
                program: program.clone(),
                goal,
                limit: 200,
            });
        }
    }
    assert!(cases.len() >= 8);
    agree_with_swi_prolog(&cases);
}

fn expression(depth: usize, source: &mut Gen) -> String {
    let choice = below(if depth == 0 { 1 } else { 11 }, source);
    let mut part = || expression(depth - 1, source);
    match choice {
        0 => format!("({})", below(19, source) as i64 - 9),
        1..7 => format!(
            "({} {} {})",
            part(),
            ["+", "-", "*", "//", "mod", "rem"][choice - 1],
            part()
        ),
        7..9 => format!("{}({}, {})", ["min", "max"][choice - 7], part(), part()),
        _ => format!("{}({})", ["abs", "-"][choice - 9], part()),
    }
}

fn without_program(goal: String) -> Case {
    Case {
        program: String::new(),
        goal,
        limit: 2,
    }
}

#[test]
fn arithmetic_agrees_with_swi_prolog() {
    let mut source = Gen::from_size_and_seed(100, 3);
    let mut goal = |how: &str| {
        format!(
            "Answer is {}, Answer {how} {}",
            expression(3, &mut source),
            expression(1, &mut source)
        )
    };
    let comparisons = ["<", "=<", ">", ">=", "=:=", "=\\="]
        .into_iter()
        .cycle()
        .take(300);
    agree_with_swi_prolog(&Vec::from_iter(
        comparisons.map(&mut goal).map(without_program),
    ));
}

#[test]
fn terms_are_read_and_printed_as_swi_prolog_does() {
    let terms = r#"1 - (2 - 3) - 4 | 2 ** 3 | 2 ^ 3 ^ 4 | (2 ^ 3) ^ 4 | - a | -(-(a)) | 1 - -1 | -3 * 2 | \+ a
        | (a :- b, c ; d) | f((a, b), c) | [a, b|T] | {a, b} | 'hello' | 'a b' | 'it''s' | '\n' | [] | "text" | 0'a
        | 0x1F | 0b101 | f(+) | a = b | a mod b | 1 + 2 * 3 | (1 + 2) * 3 | f(X, Y, X) | `ab` | [a = b, (c, d)] | é"#;
    let goal = |term: &str| without_program(format!("Answer = ({})", term.trim()));
    agree_with_swi_prolog(&Vec::from_iter(terms.split(" | ").map(goal)));
}
