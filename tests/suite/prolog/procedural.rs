//! Random programs with every control construct, judged by SWI-Prolog and by running.
//!
//! A predicate calls only those before it, so every search ends. Tabled programs are Datalog over a
//! random graph, with negation between their layers.

use super::agreement::{Case, agree_with_swi_prolog};
use super::forgeries::{certificate, claiming_failure, claiming_path, is_accepted};
use super::horn::below;
use crate::support::property;
use quickcheck::{Arbitrary, Gen};

const ATOMS: [&str; 3] = ["a", "b", "c"];
const VARIABLES: [&str; 3] = ["X", "Y", "Z"];
const PREDICATES: usize = 4;
const DEPTH: usize = 3;
/// More than any of these goals has.
const ALL: usize = 10_000;

fn pick<'a>(items: &[&'a str], source: &mut Gen) -> &'a str {
    source.choose(items).unwrap()
}

fn term(source: &mut Gen) -> String {
    match below(8, source) {
        0..4 => pick(&VARIABLES, source).to_owned(),
        4..7 => pick(&ATOMS, source).to_owned(),
        _ => format!("f({})", term(source)),
    }
}

/// A goal without subgoals, which calls only the predicates below `level`.
fn leaf(level: usize, source: &mut Gen) -> String {
    let (left, right) = (term(source), term(source));
    let callee = format!("p{}", below(level.max(1), source));
    match below(if level == 0 { 9 } else { 16 }, source) {
        0 | 1 => "!".to_owned(),
        2 => pick(&["true", "fail"], source).to_owned(),
        3 | 4 => format!("{left} = {right}"),
        5 => format!("{left} {} {right}", pick(&["\\=", "==", "\\=="], source)),
        6 => format!("{}({left})", pick(&["var", "nonvar", "atom"], source)),
        7 | 8 => format!("member({left}, [a, {right}, c])"),
        9 => format!("call({callee}({left}), {right})"),
        10 => format!("maplist({callee}({left}), [{right}])"),
        11 => format!("call([V]>>{callee}(V, {left}), {right})"),
        _ => format!("{callee}({left}, {right})"),
    }
}

fn goal(level: usize, depth: usize, source: &mut Gen) -> String {
    if depth == 0 {
        return leaf(level, source);
    }
    let [a, b, c] = [(); 3].map(|()| goal(level, below(depth, source), source));
    let (item, list) = (term(source), pick(&VARIABLES, source));
    match below(19, source) {
        0..5 => format!("({a}, {b})"),
        5 | 6 => format!("({a} ; {b})"),
        7 => format!("({a} -> {b} ; {c})"),
        8 => format!("({a} *-> {b} ; {c})"),
        9 => format!("({a} {} {b})", pick(&["->", "*->"], source)),
        10 => format!("(\\+ {a})"),
        11 => format!("{}({a})", pick(&["once", "ignore", "not"], source)),
        12 => format!("forall({a}, {b})"),
        13 => format!("findall({item}, {a}, {list})"),
        14 => format!("call({a})"),
        // The goal is known only when it runs. Its variable is named after it, so that none is shared.
        15 => {
            let variable = format!("G{}", u32::arbitrary(source));
            let user = pick(
                &["@", "once((#, @))", "not((@ ; #))", "findall(X, (#, @), Z)"],
                source,
            );
            format!(
                "({variable} = ({a}), {})",
                user.replace('@', &variable).replace('#', &b)
            )
        }
        16 => format!("phrase(({{{a}}}, [a], ({{{b}}} | !, [b])), [a|_], _)"),
        17 => format!("aggregate_all(count, {a}, {list})"),
        _ => format!("(bagof({item}, [X, Y, Z]^({a}, true), Bag) -> {list} = Bag)"),
    }
}

#[derive(Clone, Debug)]
struct Procedural(String);

impl Arbitrary for Procedural {
    fn arbitrary(source: &mut Gen) -> Self {
        let mut text = String::new();
        for level in 0..PREDICATES {
            for _ in 0..=below(3, source) {
                let head = format!("p{level}({}, {})", term(source), term(source));
                text += &format!(
                    "{head} :- {}.\n",
                    goal(level, below(DEPTH + 1, source), source)
                );
            }
        }
        Procedural(text)
    }
}

#[derive(Clone, Debug)]
struct Stratified(String);

impl Arbitrary for Stratified {
    fn arbitrary(source: &mut Gen) -> Self {
        let mut text = ":- table p0/2, p1/2, p2/2, p3/2.\nn(a). n(b). n(c).\n".to_owned();
        for _ in 0..=below(4, source) {
            text += &format!("e({}, {}).\n", pick(&ATOMS, source), pick(&ATOMS, source));
        }
        for level in 0..PREDICATES {
            // Two predicates make a layer, and may call each other.
            let (layer, top) = (level / 2 * 2, level / 2 * 2 + 2);
            let base = format!(
                "p{level}(X, Y) :- e(X, Y), X \\== {}.\n",
                pick(&ATOMS, source)
            );
            text += &base;
            for _ in 0..below(3, source) {
                let [first, second] = [(); 2].map(|()| format!("p{}", below(top, source)));
                let lower = match layer {
                    0 => "e".to_owned(),
                    _ => format!("p{}", below(layer, source)),
                };
                let body = match below(4, source) {
                    0 => format!("{first}(X, Z), {second}(Z, Y)"),
                    1 => format!("{first}(Y, X), \\+ {lower}(X, X)"),
                    2 => format!("n(X), n(Y), \\+ {lower}(X, Y)"),
                    _ => format!("{first}(X, Y), findall(Z, {lower}(Y, Z), [_])"),
                };
                text += &format!("p{level}(X, Y) :- {body}.\n");
            }
        }
        Stratified(text)
    }
}

fn case(program: String) -> Case {
    Case {
        program,
        goal: "p3(X, Y), Answer = t(X, Y)".to_owned(),
        limit: ALL,
    }
}

#[test]
fn random_programs_with_control_agree_with_swi_prolog() {
    let source = &mut Gen::from_size_and_seed(100, 3);
    let cases = Vec::from_iter((0..400).map(|_| case(Procedural::arbitrary(source).0)));
    agree_with_swi_prolog(&cases);
}

#[test]
fn random_stratified_programs_agree_with_swi_prolog() {
    let source = &mut Gen::from_size_and_seed(100, 4);
    let cases = Vec::from_iter((0..150).map(|_| case(Stratified::arbitrary(source).0)));
    agree_with_swi_prolog(&cases);
}

/// Every list of at most so many choices among three alternatives.
pub fn all_choices(length: usize) -> Vec<String> {
    let mut all = vec![String::new()];
    for next in 0.. {
        if all[next].len() == length {
            break;
        }
        all.extend(["a", "b", "c"].map(|choice| all[next].clone() + choice));
    }
    all
}

#[test]
fn no_choices_lead_to_an_answer_that_search_does_not_give() {
    fn holds(Procedural(program): Procedural, atom: u8) -> bool {
        // The test comes last, so that the choices before it are free.
        let atom = ATOMS[usize::from(atom) % ATOMS.len()];
        let (has_answer, text) = certificate(&format!("{program}t :- p3(X, _), X == {atom}."), "t");
        match has_answer {
            true => is_accepted(&text) && !is_accepted(&claiming_failure(&text)),
            false => all_choices(3)
                .iter()
                .all(|it| !is_accepted(&claiming_path(&text, it))),
        }
    }
    property(60, 100, holds as fn(Procedural, u8) -> bool);
}

#[test]
fn no_change_to_a_table_reverses_a_verdict() {
    fn holds(Stratified(program): Stratified, atom: u8) -> bool {
        let atom = ATOMS[usize::from(atom) % ATOMS.len()];
        let (has_answer, text) = certificate(&program, &format!("\\+ p3(a, {atom})"));
        let reversed = match has_answer {
            true => claiming_failure(&text),
            false => claiming_path(&text, ""),
        };
        let lines = Vec::from_iter(reversed.lines());
        let mut entry = 0;
        let mut forgeries = vec![reversed.clone()];
        for (position, line) in lines.iter().enumerate() {
            let (before, after) = (
                lines[..position].join("\n"),
                lines[position + 1..].join("\n"),
            );
            if let Some(atom) = line.strip_prefix(r#"["subgoal","#) {
                // The call itself is made an answer.
                forgeries.push(format!(
                    "{before}\n{line}\n[\"yields\",{entry},{atom}\n{after}"
                ));
                entry += 1;
            } else if line.starts_with(r#"["yields","#) {
                forgeries.push(format!("{before}\n{after}"));
            } else if line.starts_with(r#"["stratum","#) {
                entry = 0;
            }
        }
        is_accepted(&text) && !forgeries.iter().any(|it| is_accepted(it))
    }
    property(60, 100, holds as fn(Stratified, u8) -> bool);
}
