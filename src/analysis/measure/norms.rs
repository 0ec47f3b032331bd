//! The norms that are tried: term size, and variations of it at one constructor.
//!
//! Term size counts each constructor that has arguments. It does not fall when a tree is rotated,
//! from `node (node A B) C` to `node A (node B C)`. The variation that counts the first argument of
//! `node` twice does. Implicit arguments never count.

use super::control::Nest;
use crate::analysis::termination::clauses::{Procedures, goals};
use crate::bridge::Mirror;
use crate::logic::{self, Program};
use lollicert_verify::prover::horn::{MOST_NORMS, Norms, Weights};
use lollicert_verify::prover::kernel::{Checked, Class, Constant, Node, Signature, Term};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// Each constructor in the rules that a call may reach, with its number of arguments.
pub fn constructors(mirror: &mut Mirror, call: Term) -> Checked<BTreeMap<Constant, usize>> {
    let mut found = BTreeMap::new();
    let mut families = FxHashSet::default();
    let mut seen = FxHashSet::default();
    // The heads and the body literals that are still to be searched.
    let mut literals = vec![call];
    while let Some(literal) = literals.pop() {
        let signature = &mut mirror.signature;
        if let Some((family, _)) = signature.terms.as_constant(literal)
            && families.insert(family)
        {
            let procedure = mirror.rules.of(signature, literal)?;
            literals.extend(
                procedure
                    .rules
                    .iter()
                    .flat_map(|rule| rule.body.iter().chain([&rule.head])),
            );
        }
        let mut terms = Vec::new();
        signature
            .terms
            .for_each_part(literal, |part, _| terms.push(part));
        while let Some(term) = terms.pop() {
            if let Some((constant, arguments)) = signature.terms.as_constant(term)
                && seen.insert(term)
            {
                if signature[constant].class != Class::Sort {
                    found.insert(constant, arguments.len());
                }
                terms.extend(arguments);
            }
        }
    }
    Ok(found)
}

/// The position of list length among the candidates, unless it is the same as term size.
const LENGTH: usize = 1;

/// Each constructor in some Prolog clauses, with its number of arguments. Those that only a
/// primitive or a comparison is given are left out.
pub fn prolog_constructors(
    signature: &Signature,
    procedures: &Procedures,
) -> BTreeMap<Constant, usize> {
    let terms = &signature.terms;
    let mut pending = Vec::new();
    for procedure in procedures.values() {
        pending.extend(procedure.rules.iter().map(|rule| rule.head));
        let has_data = |&it: &Term| matches!(terms.node(it), Node::Root(..) | Node::Equal(..));
        pending.extend(goals(terms, procedure).into_iter().filter(has_data));
    }
    let mut found = BTreeMap::new();
    let mut seen = FxHashSet::default();
    while let Some(term) = pending.pop() {
        if let Some((constant, arguments)) = terms.as_constant(term)
            && signature[constant].class == Class::Constructor
        {
            found.insert(constant, arguments.len());
        }
        terms.for_each_part(term, |part, _| {
            pending.extend(seen.insert(part).then_some(part))
        });
    }
    found
}

/// Term size, length, and a length that is rigid only if that of each element is too.
pub fn nested(
    mirror: &Mirror,
    candidates: &Norms,
    arities: &BTreeMap<Constant, usize>,
) -> (Norms, Vec<Nest>) {
    let inner = LENGTH.min(candidates.weights.len() - 1);
    let mut norms = Norms::default();
    norms.note_constants(&mirror.signature);
    for norm in (0..=inner).chain([inner]) {
        norms.push(candidates.weights[norm].clone());
    }
    let mut nests = Vec::new();
    for (&constant, &arity) in arities {
        for position in 0..arity.saturating_sub(1) {
            norms.nest(inner + 1, (constant, position), inner);
            nests.push((inner + 1, (constant, position), inner));
        }
    }
    (norms, nests)
}

/// The likeliest come first.
pub fn candidates(
    mirror: &Mirror,
    program: &Program,
    arities: &BTreeMap<Constant, usize>,
) -> Norms {
    // The positions of a constructor's arguments that are not implicit.
    let written = |constant: Constant| {
        program[logic::Constant(constant.0)].implicit as usize..arities[&constant]
    };
    // A constructor's own weight, and then that of each argument.
    let row = |constant, own: u32, weight: &dyn Fn(usize) -> u32| -> Vec<u32> {
        let weights = (0..arities[&constant]).map(|at| {
            if written(constant).contains(&at) {
                weight(at)
            } else {
                0
            }
        });
        [own].into_iter().chain(weights).collect()
    };
    // The norm that treats every constructor by one rule.
    let uniform = |row: &dyn Fn(Constant) -> Vec<u32>| {
        Weights::from_iter(arities.keys().map(|&it| (it, row(it))))
    };
    let nodes = |constant| u32::from(!written(constant).is_empty());
    // Term size counts all arguments, length only the last, and left depth only the first.
    let size = uniform(&|it| row(it, nodes(it), &|_| 1));
    let length = uniform(&|it| row(it, nodes(it), &|at| (at + 1 == written(it).end).into()));
    let left_depth = uniform(&|it| row(it, nodes(it), &|at| (at == written(it).start).into()));
    // Term size, with other weights for the arguments of one constructor.
    let vary = |constant, weight: &dyn Fn(usize) -> u32| {
        Weights::from_iter(
            size.clone()
                .into_iter()
                .chain([(constant, row(constant, 1, weight))]),
        )
    };
    let branching = arities.keys().filter(|&&it| written(it).len() > 1);
    let places = || {
        branching
            .clone()
            .flat_map(|&it| written(it).map(move |at| (it, at)))
    };
    let only_one = places().map(|(it, place)| vary(it, &|at| (at == place).into()));
    let all_but_one = places().map(|(it, place)| vary(it, &|at| (at != place).into()));
    let one_twice = places().map(|(it, place)| vary(it, &|at| 1 + u32::from(at == place)));
    let compound = arities.keys().filter(|&&it| nodes(it) > 0);
    let as_a_leaf = compound.map(|&it| vary(it, &|_| 0));
    let occurrences = arities
        .keys()
        .map(|&counted| uniform(&|it| row(it, (it == counted).into(), &|_| 1)));
    let variations = only_one
        .chain(all_but_one)
        .chain(one_twice)
        .chain(as_a_leaf)
        .chain(occurrences);
    let symbols = uniform(&|it| row(it, 1, &|_| 1));
    let mut norms = Norms::default();
    norms.note_constants(&mirror.signature);
    for mut weights in [size.clone(), length, left_depth, symbols]
        .into_iter()
        .chain(variations)
    {
        // Rows of zeros are dropped, so that equal norms compare equal.
        weights.retain(|_, row| row.iter().any(|&weight| weight > 0));
        if norms.weights.len() == MOST_NORMS {
            break;
        } else if !norms.weights.contains(&weights) {
            norms.push(weights);
        }
    }
    norms
}
