//! Makes a well-typed call with ground inputs from one with variables.
//!
//! The search for loops ignores types, and leaves open what the loop does not look at. A `loops`
//! claim needs a call that fits its mode. So if `p ?0 ?1` loops and the mode is `p(+*)`, this finds
//! the type of `?0`, invents a small term of that type, and gives `p z ?0`.

use super::sorts::{Sorts, places};
use crate::analysis::audit::Subject;
use crate::analysis::termination::clauses::reachable;
use crate::logic::{Class, Head, Language, Node, Program, Term};
use lollicert_verify::prover::horn::{self, Bindings};
use lollicert_verify::prover::kernel;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// How deeply an invented term may nest.
const DEPTH: u32 = 3;
/// The fuel for each declaration that is looked at as a constructor.
const STEPS_PER_DECLARATION: usize = 4;

/// Notes the type of each variable of a first-order term.
fn note_types(program: &mut Program, term: Term, types: &mut BTreeMap<u32, Term>) -> Option<()> {
    let Some((constant, arguments)) = program.terms.as_constant(term) else {
        return Some(());
    };
    let (arguments, mut classifier) = (arguments.to_vec(), program[constant].classifier);
    for argument in arguments {
        let unfolded = program.unfold(classifier);
        let Node::Pi(domain, range) = program.terms.node(unfolded) else {
            return None;
        };
        match program.terms.node(argument) {
            Node::Root(Head::Param(name), _) => _ = types.entry(name).or_insert(domain),
            _ if program.terms.has_parameters(argument) => {
                crate::limits::deep(|| note_types(program, argument, types))?
            }
            _ => {}
        }
        classifier = program.terms.instantiate(range, &[argument]);
    }
    Some(())
}

/// What the search for witnesses has found out.
#[derive(Default)]
pub struct Inhabitants {
    /// For a type and a depth, a closed term of that type that is no deeper.
    terms: FxHashMap<(Term, u32), Option<Term>>,
    /// Of a Prolog program, whose one type says nothing.
    sorts: Option<Sorts>,
}

/// In Prolog, a constant that the program has where the atom has this variable, or else 0.
fn fitting_constant(subject: &mut Subject, atom: kernel::Term, name: u32) -> Option<kernel::Term> {
    if subject.inhabitants.sorts.is_none() {
        let procedures = reachable(subject.mirror, subject.call).ok()?;
        subject.inhabitants.sorts = Some(Sorts::new(&subject.mirror.signature.terms, &procedures));
    }
    let terms = &mut subject.mirror.signature.terms;
    let (sorts, place) = (
        subject.inhabitants.sorts.as_ref()?,
        places(terms, atom)[&name],
    );
    let written = sorts
        .constants(place)
        .next()
        .filter(|_| !sorts.is_numeric(place));
    Some(written.unwrap_or_else(|| terms.make(kernel::Node::Int(0))))
}

/// As [`invent`], but remembered.
fn inhabitant(subject: &mut Subject, wanted: Term, depth: u32) -> Option<Term> {
    if let Some(&known) = subject.inhabitants.terms.get(&(wanted, depth)) {
        return known;
    }
    let found = invent(subject, wanted, depth);
    *subject
        .inhabitants
        .terms
        .entry((wanted, depth))
        .or_insert(found)
}

/// A closed term of the type that is no deeper than `depth`. The first constructor that fits wins.
fn invent(subject: &mut Subject, wanted: Term, depth: u32) -> Option<Term> {
    let steps = STEPS_PER_DECLARATION * subject.program.declarations.len();
    subject.mirror.signature.terms.fuel.spend(steps);
    let program = &mut *subject.program;
    let wanted = program.unfold(wanted);
    if program.terms.node(wanted) == Node::Type {
        // Any sort will do for a type variable, and this one is sure to have terms.
        return Some(program.terms.constant(program.integers?));
    }
    let (family, indices) = program.terms.as_constant(wanted)?;
    let indices = indices.to_vec();
    let built = program.constants().find_map(|constant| {
        let declaration = &subject.program[constant];
        let mut classifier = declaration.classifier;
        let implicit = declaration.implicit as usize;
        let is_constructor = matches!(declaration.class, Class::Constructor | Class::Clause(_));
        if !is_constructor || subject.program.target(classifier) != Some(family) {
            return None;
        }
        let mut arguments = Vec::new();
        while let Node::Pi(domain, range) = subject.program.terms.node(classifier) {
            // A guess, which is tested below: `nil` takes the `A` of `list A`.
            let argument = match indices.get(arguments.len()) {
                Some(&index) if arguments.len() < implicit => index,
                _ => inhabitant(subject, domain, depth.checked_sub(1)?)?,
            };
            classifier = subject.program.terms.instantiate(range, &[argument]);
            arguments.push(argument);
        }
        let program = &mut *subject.program;
        if program.unfold(classifier) != wanted {
            return None;
        }
        Some(program.terms.root(Head::Const(constant), &arguments))
    });
    let program = &mut *subject.program;
    let literal = match Some(family) {
        sort if sort == program.integers => Node::Int(0),
        sort if sort == program.strings => Node::Str(program.symbols.intern("")),
        _ => return built,
    };
    let literal = program.terms.make(literal);
    built.or(Some(literal))
}

/// An instance of the canonical atom whose inputs are ground, with the types of its variables.
pub fn call(subject: &mut Subject, mut atom: kernel::Term) -> Option<(kernel::Term, Vec<Term>)> {
    let terms = &mut subject.mirror.signature.terms;
    // The other arguments can be left open, unless a type depends on them.
    if subject.program[subject.family].implicit == 0 {
        let (family, arguments) = terms
            .as_constant(atom)
            .map(|(family, rest)| (family, rest.to_vec()))?;
        let arguments = (terms.parameters(atom)..)
            .zip(arguments)
            .zip(subject.inputs);
        let mut open = |name| terms.root(kernel::Head::Param(name), &[]);
        let arguments: Vec<_> = arguments
            .map(|((name, given), &is_input)| if is_input { given } else { open(name) })
            .collect();
        atom = terms.root(kernel::Head::Const(family), &arguments);
    }
    // Each round gives one variable of an input a value, which may decide the types of the others.
    loop {
        let terms = &mut subject.mirror.signature.terms;
        let mut bindings = Bindings::default();
        let renamed = bindings.rename(terms, atom);
        atom = bindings.canonical(terms, renamed);
        let inputs = terms
            .as_constant(atom)?
            .1
            .iter()
            .zip(subject.inputs)
            .filter(|(_, is_input)| **is_input);
        let unbound = inputs
            .map(|(&input, _)| terms.parameters(input))
            .filter_map(|count| count.checked_sub(1))
            .min();
        let original = subject.mirror.original(subject.program, atom);
        let mut types = BTreeMap::new();
        note_types(subject.program, original, &mut types)?;
        let Some(mut name) = unbound else {
            return Some((atom, types.into_values().collect()));
        };
        // The variables of its type come first.
        while subject.program.terms.has_parameters(types[&name]) {
            let classifier = subject.mirror.copy(subject.program, types[&name]);
            let earlier = subject.mirror.signature.terms.parameters(classifier) - 1;
            if earlier >= name {
                return None;
            }
            name = earlier;
        }
        let value = if subject.program.language == Language::Prolog {
            fitting_constant(subject, atom, name)?
        } else {
            let value = (0..=DEPTH).find_map(|depth| inhabitant(subject, types[&name], depth))?;
            let value = subject.mirror.copy(subject.program, value);
            subject.mirror.signature.first_order(&[value]).ok()?[0]
        };
        let terms = &mut subject.mirror.signature.terms;
        let values = (0..types.len() as u32).map(|it| {
            if it == name {
                value
            } else {
                terms.root(kernel::Head::Param(it), &[])
            }
        });
        let values: Vec<_> = values.collect();
        atom = horn::instance(terms, atom, &values);
    }
}
