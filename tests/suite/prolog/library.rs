//! The primitives and the library, against SWI-Prolog: the same answers in the same order, an error
//! where it throws, and a certificate for whatever is decided.

mod cases;
mod random;

use crate::support::{Folder, repository, skip};
use cases::Case;
use lollicert::{Found, Options, Program, Source, Status, verifier};
use std::time::Duration;

/// How many answers of a goal are compared.
const LIMIT: u64 = 8;
/// How many cases share a program and a certificate.
const BATCH: usize = 150;
/// How many cases are first tried in one query, which saves compiling the library for each.
const GROUP: usize = 15;
/// What both systems read before the cases.
const PRELUDE: &str = include_str!("library/prelude.pl");

#[derive(Clone, Copy, Debug, PartialEq)]
enum Ending {
    Complete,
    Limit,
    Error,
    Undecided,
}

struct Outcome {
    /// For each answer, the list of the values of the goal's variables.
    answers: Vec<String>,
    ending: Ending,
}

fn values(found: &Found, variable: &str) -> Vec<String> {
    let bindings = found.answers.iter().flat_map(|answer| &answer.bindings);
    let answers = bindings.filter(|binding| binding.variable == variable);
    answers.map(|binding| binding.value.clone()).collect()
}

/// Each case is a predicate of its own, so that a query compiles only what the case needs.
fn call(number: usize) -> String {
    format!("case{number}(Answer)")
}

fn run(program: &mut Program, goal: &str) -> Outcome {
    let answers = |found: &Found| values(found, "Answer");
    let (answers, ending) = match program.query(goal, Some(LIMIT)) {
        Ok(found) if found.solutions < LIMIT => (answers(&found), Ending::Complete),
        Ok(found) => (answers(&found), Ending::Limit),
        Err(report) => {
            let earlier = (1..LIMIT).map_while(|limit| program.query(goal, Some(limit)).ok());
            let ending = match report.status {
                Status::Error => Ending::Error,
                _ => Ending::Undecided,
            };
            (earlier.last().as_ref().map_or(Vec::new(), answers), ending)
        }
    };
    Outcome { answers, ending }
}

/// The outcomes of several cases, unless one of them stops the query or reaches the limit.
fn run_together(program: &mut Program, numbers: &[usize]) -> Option<Vec<Outcome>> {
    let goals = numbers
        .iter()
        .map(|&it| format!("{}, Case = {it}", call(it)));
    let goal = Vec::from_iter(goals).join(" ; ");
    let found = program
        .query(&goal, Some(LIMIT * numbers.len() as u64))
        .ok()?;
    let owners = values(&found, "Case");
    let outcome = |number: &usize| {
        let all = values(&found, "Answer").into_iter().zip(&owners);
        let answers = Vec::from_iter(all.filter(|it| *it.1 == number.to_string()).map(|it| it.0));
        let ending = Ending::Complete;
        (answers.len() < LIMIT as usize).then_some(Outcome { answers, ending })
    };
    numbers.iter().map(outcome).collect()
}

fn run_group(program: &mut Program, numbers: &[usize]) -> Vec<Outcome> {
    run_together(program, numbers)
        .unwrap_or_else(|| numbers.iter().map(|&it| run(program, &call(it))).collect())
}

/// The verifier accepts that the goal has these answers and, without a limit, no others.
fn certify(program: &mut Program, goal: &str, limit: Option<u64>, answers: usize, text: &str) {
    let (found, certificate) = program.prove(goal, limit).unwrap();
    assert_eq!(found.answers.len(), answers, "{text}?- {goal}.");
    let verdict = verifier::verify_bytes("cases", &certificate, &verifier::Options::default());
    assert_eq!(verdict.status, verifier::Status::Ok, "{verdict}\n{text}");
    let count = |kind| verdict.claims.iter().filter(|it| it.kind == kind).count();
    assert_eq!(count("answer"), answers, "{text}?- {goal}.");
    assert!(limit.is_some() || count("exhaustive") == 1, "{text}");
}

fn run_batch(cases: &[Case]) -> Vec<Outcome> {
    let clause = |(number, case): (usize, &Case)| {
        format!("case{number}({}) :- {} .\n", case.variables(), case.goal)
    };
    let clauses = String::from_iter(cases.iter().enumerate().map(clause));
    let text = &format!("{PRELUDE}{clauses}");
    let options = Options {
        timeout: Some(Duration::from_secs(60)),
        ..Options::default()
    };
    let mut program =
        Program::load(Source::Text { name: "a.pl", text }, &options).unwrap_or_else(|report| {
            let errors = report
                .diagnostics
                .iter()
                .filter(|it| it.severity == "error");
            panic!(
                "{}",
                String::from_iter(errors.map(|it| format!("{it:?}\n")))
            )
        });
    let numbers = Vec::from_iter(0..cases.len());
    let outcomes = Vec::from_iter(
        numbers
            .chunks(GROUP)
            .flat_map(|it| run_group(&mut program, it)),
    );

    let (mut complete, mut answers) = (Vec::new(), 0);
    for (number, outcome) in outcomes.iter().enumerate() {
        let count = outcome.answers.len();
        if outcome.ending == Ending::Complete {
            complete.push(call(number));
            answers += count;
        } else if count > 0 {
            certify(&mut program, &call(number), Some(count as u64), count, text);
        }
    }
    if !complete.is_empty() {
        certify(&mut program, &complete.join(" ; "), None, answers, text);
    }
    outcomes
}

/// A Prolog string with this text.
fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

/// Where SWI-Prolog has other outcomes, a line each. It reads our answers, so that they are
/// compared as terms.
fn disagreements(cases: &[Case], outcomes: &[Outcome]) -> Vec<String> {
    let fact = |(case, outcome): (&Case, &Outcome)| {
        let question = string(&format!("{} - ({} )", case.variables(), case.goal));
        let answers = Vec::from_iter(outcome.answers.iter().map(|it| string(it))).join(", ");
        let ending = format!("{:?}", outcome.ending).to_lowercase();
        format!("ours({question}, [{answers}], {ending}).\n")
    };
    let facts = String::from_iter(cases.iter().zip(outcomes).map(fact));
    let folder = Folder::with("ours.pl", facts);
    folder.write("prelude.pl", PRELUDE);
    folder.write("judge.pl", include_str!("library/judge.pl"));
    let goal = format!("judge({LIMIT})");
    let arguments = ["-q", "-f", "none", "-g", &goal, "-t", "halt", "judge.pl"];
    let mut command = folder.command("swipl", &arguments);
    let Ok(output) = command.env("LC_ALL", "C.UTF-8").output() else {
        skip("SWI-Prolog (swipl) is not installed");
        return Vec::new();
    };
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{errors:.4000}");
    let mut lines = Vec::from_iter(folder.read("verdict.txt").lines().map(str::to_owned));
    assert_eq!(lines.pop(), Some(format!("{} cases", cases.len())));
    lines
}

fn agree(cases: &[Case]) -> Vec<Outcome> {
    let outcomes = Vec::from_iter(cases.chunks(BATCH).flat_map(run_batch));
    let mut faults = disagreements(cases, &outcomes);
    for (case, outcome) in cases.iter().zip(&outcomes) {
        if outcome.ending == Ending::Undecided && !case.may_be_undecided {
            faults.push(format!("{}  is undecided", case.goal));
        }
    }
    assert!(faults.is_empty(), "\n{}\n", faults.join("\n"));
    outcomes
}

fn agree_on(file: &str) {
    let cases = cases::read(file);
    let outcomes = agree(&cases);
    let results = Vec::from_iter(cases.iter().zip(&outcomes));
    let idle = results
        .chunk_by(|a, b| a.0.line == b.0.line)
        .filter(|line| {
            line[0].0.may_be_undecided && line.iter().all(|it| it.1.ending != Ending::Undecided)
        });
    let idle = Vec::from_iter(idle.map(|line| line[0].0.line));
    assert!(
        idle.is_empty(),
        "nothing is undecided on the lines {idle:?}"
    );
}

macro_rules! files {
    ($($name:ident)*) => {
        const FILES: &[&str] = &[$(include_str!(concat!("library/", stringify!($name), ".txt"))),*];
        $(
            #[test]
            fn $name() {
                agree_on(include_str!(concat!("library/", stringify!($name), ".txt")));
            }
        )*
    };
}

files!(apply assoc characters error format grammars lists numbers operators ordsets output
       solutions sorting terms text);

/// The names and arities in a module's declaration.
fn exports(source: &str) -> Vec<(String, usize)> {
    let (_, declaration) = source.split_once(":- module(").unwrap();
    let (_, list) = declaration.split_once('[').unwrap();
    let (list, _) = list.split_once("]).").unwrap();
    let export = |item: &str| {
        let (name, arity) = item.trim().rsplit_once('/').unwrap();
        let arity: usize = arity.parse().unwrap();
        let (name, arity) = name
            .strip_suffix('/')
            .map_or((name, arity), |it| (it, arity + 2));
        (name.trim_matches(['(', ')', '\'']).to_owned(), arity)
    };
    list.split(',').map(export).collect()
}

#[test]
fn every_export_has_a_case() {
    let cases = Vec::from_iter(FILES.iter().flat_map(|file| cases::read(file)));
    let mut all = Vec::new();
    for entry in std::fs::read_dir(repository("src/elaborate/prolog/library")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|end| end == "pl") {
            all.extend(exports(&std::fs::read_to_string(path).unwrap()));
        }
    }
    assert!(all.contains(&("append".to_owned(), 3)));
    // A name that starts with `$` serves other modules, and SWI-Prolog does not have it.
    all.retain(|(name, arity)| {
        !name.starts_with('$') && !cases.iter().any(|case| case.calls(name, *arity))
    });
    assert!(all.is_empty(), "no case calls {all:?}");
}
