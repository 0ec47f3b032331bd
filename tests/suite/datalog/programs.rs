//! Random function-free programs, and their meaning by naive evaluation.

use quickcheck::{Arbitrary, Gen};
use std::collections::BTreeSet;
use std::fmt::{self, Write};

/// The arity of each predicate. The first two have only facts.
pub const ARITIES: [usize; 6] = [2, 1, 2, 3, 1, 0];
const WITH_RULES: usize = 2;
const VALUES: usize = 4;
const VARIABLES: usize = 4;

/// A predicate and its arguments.
pub type Fact = (usize, Vec<usize>);

#[derive(Clone, Copy, Debug)]
pub enum Argument {
    Value(usize),
    Variable(usize),
}

#[derive(Clone, Debug)]
pub struct Atom(pub usize, pub Vec<Argument>);

#[derive(Clone, Debug)]
struct Clause {
    head: Atom,
    atoms: Vec<Atom>,
    /// `<`, `=` or `\=`, after the atoms.
    test: Option<(&'static str, [Argument; 2])>,
}

#[derive(Clone, Debug)]
pub struct Datalog {
    clauses: Vec<Clause>,
    pub goals: Vec<Atom>,
}

pub fn below(random: &mut Gen, bound: usize) -> usize {
    u32::arbitrary(random) as usize % bound
}

/// One of the variables, more often than a value.
fn argument(random: &mut Gen, variables: &[usize]) -> Argument {
    match random.choose(variables) {
        Some(&variable) if below(random, 5) > 0 => Argument::Variable(variable),
        _ => Argument::Value(below(random, VALUES)),
    }
}

fn atom(random: &mut Gen, predicate: usize, variables: &[usize]) -> Atom {
    let arguments = (0..ARITIES[predicate]).map(|_| argument(random, variables));
    Atom(predicate, arguments.collect())
}

fn derived_predicate(random: &mut Gen) -> usize {
    WITH_RULES + below(random, ARITIES.len() - WITH_RULES)
}

fn rule(random: &mut Gen) -> Clause {
    let all = Vec::from_iter(0..VARIABLES);
    let mut atoms = Vec::new();
    for _ in 0..=below(random, 3) {
        let predicate = below(random, ARITIES.len());
        atoms.push(atom(random, predicate, &all));
    }
    let bound = Vec::from_iter(atoms.iter().flat_map(Atom::variables));
    let sign = ["<", "=", "=\\="].get(below(random, 8)).copied();
    let predicate = derived_predicate(random);
    Clause {
        head: atom(random, predicate, &bound),
        test: sign.map(|sign| (sign, [(); 2].map(|()| argument(random, &bound)))),
        atoms,
    }
}

impl Arbitrary for Datalog {
    fn arbitrary(random: &mut Gen) -> Self {
        let mut clauses = Vec::new();
        for predicate in [0, 0, 0, 0, 0, 0, 1, 1, 2, 3, 4] {
            clauses.push(Clause {
                head: atom(random, predicate, &[]),
                atoms: Vec::new(),
                test: None,
            });
        }
        clauses.extend((0..4 + below(random, 8)).map(|_| rule(random)));
        let goal = |_| {
            let predicate = derived_predicate(random);
            let variables = Vec::from_iter(0..below(random, VARIABLES));
            atom(random, predicate, &variables)
        };
        let goals = (0..4).map(goal).collect();
        Datalog { clauses, goals }
    }
}

impl Argument {
    fn under(self, values: &[usize]) -> usize {
        match self {
            Argument::Value(value) => value,
            Argument::Variable(variable) => values[variable],
        }
    }
}

impl fmt::Display for Argument {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Argument::Value(value) => write!(out, "{value}"),
            Argument::Variable(variable) => write!(out, "X{variable}"),
        }
    }
}

impl fmt::Display for Atom {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let arguments = Vec::from_iter(self.1.iter().map(Argument::to_string));
        match arguments.len() {
            0 => write!(out, "p{}", self.0),
            _ => write!(out, "p{}({})", self.0, arguments.join(", ")),
        }
    }
}

impl Atom {
    pub fn variables(&self) -> impl Iterator<Item = usize> {
        self.1.iter().filter_map(|argument| match *argument {
            Argument::Variable(variable) => Some(variable),
            Argument::Value(_) => None,
        })
    }

    pub fn under(&self, values: &[usize]) -> Fact {
        (self.0, self.1.iter().map(|it| it.under(values)).collect())
    }
}

/// Every way to give the variables values.
pub fn assignments() -> impl Iterator<Item = [usize; VARIABLES]> {
    let digit = |number: usize, place: usize| number / VALUES.pow(place as u32) % VALUES;
    (0..VALUES.pow(VARIABLES as u32)).map(move |number| std::array::from_fn(|at| digit(number, at)))
}

impl Datalog {
    /// In Prolog, with every predicate that has rules tabled.
    pub fn text(&self) -> String {
        let mut text = String::new();
        for (predicate, arity) in ARITIES.iter().enumerate().skip(WITH_RULES) {
            writeln!(text, ":- table p{predicate}/{arity}.").unwrap();
        }
        let mut clauses = self.clauses.clone();
        clauses.sort_by_key(|clause| clause.head.0);
        for Clause { head, atoms, test } in clauses {
            let mut body = Vec::from_iter(atoms.iter().map(Atom::to_string));
            body.extend(test.map(|(sign, [left, right])| format!("{left} {sign} {right}")));
            let neck = if body.is_empty() { "" } else { " :- " };
            writeln!(text, "{head}{neck}{}.", body.join(", ")).unwrap();
        }
        // It may have no other clause.
        text + "p5 :- p5.\n"
    }

    /// Its least model.
    pub fn model(&self) -> BTreeSet<Fact> {
        let mut model = BTreeSet::new();
        loop {
            let known = model.len();
            for (clause, values) in self
                .clauses
                .iter()
                .flat_map(|it| std::iter::repeat(it).zip(assignments()))
            {
                let passes = clause.test.is_none_or(|(sign, operands)| {
                    let [left, right] = operands.map(|it| it.under(&values));
                    match sign {
                        "<" => left < right,
                        "=" => left == right,
                        _ => left != right,
                    }
                });
                if passes && (clause.atoms.iter()).all(|it| model.contains(&it.under(&values))) {
                    model.insert(clause.head.under(&values));
                }
            }
            if model.len() == known {
                return model;
            }
        }
    }
}
