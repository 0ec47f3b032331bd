//! Shows a solution in the program's own language.

use crate::logic::{Goal, Head, Node, Program, Solution};
use crate::report::{Answer, Binding};
use crate::syntax::{Naming, show, show_proof};
use rustc_hash::FxHashMap;

pub fn describe(
    program: &mut Program,
    goal: &Goal,
    solution: &Solution,
    with_proof: bool,
    implicit: bool,
) -> Answer {
    let named = goal.variables.iter().zip(&solution.values);
    let named: Vec<_> = named
        .filter_map(|(name, &value)| Some((program.symbols[(*name)?].to_owned(), value)))
        .collect();
    // A variable left unbound keeps the first name that the goal gave it.
    let mut kept = FxHashMap::default();
    for (name, value) in &named {
        if let Node::Root(Head::Param(number), spine) = program.terms.node(*value)
            && spine.is_empty()
        {
            kept.entry(number).or_insert(name.clone());
        }
    }
    let parameter = |number: u32| match kept.get(&number) {
        Some(name) => name.clone(),
        None if number < solution.free => format!("_{}", number + 1),
        None => format!("x{}", number - solution.free),
    };
    let naming = Naming {
        bound: &[],
        parameter: &parameter,
        implicit,
    };
    let bindings = named.into_iter().map(|(variable, value)| Binding {
        variable,
        value: show(program, value, naming),
    });
    let equation = |&(left, right): &_| {
        format!(
            "{} = {}",
            show(program, left, naming),
            show(program, right, naming)
        )
    };
    Answer {
        bindings: bindings
            .filter(|binding| binding.variable != binding.value)
            .collect(),
        constraints: solution.constraints.iter().map(equation).collect(),
        proof: solution
            .proof
            .as_ref()
            .filter(|_| with_proof)
            .map(|proof| show_proof(program, proof, naming)),
        derivation: None,
    }
}
