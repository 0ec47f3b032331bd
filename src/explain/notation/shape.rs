//! Tells a program's language from its shape.
//!
//! Prolog's notation has no way to write a type, a `λ` or a variable with arguments, and would show
//! `F a` and `F b` alike. So it is used only for a program that has none of them: one sort, which
//! holds the literals too, and first-order clauses over it.

use crate::logic::{Class, Constant, Head, Language, Modality, Node, Program, Term, Terms};
use rustc_hash::FxHashSet;

pub fn language(program: &Program, may_be_prolog: bool) -> Language {
    match program.declarations.first() {
        // The other two languages start with a sort, which is not one of those of `%use`.
        Some(first) if first.class != Class::Sort => Language::Elf,
        Some(first) if matches!(&program.symbols[first.name], "integer" | "string") => {
            Language::Elf
        }
        _ if may_be_prolog => Language::Prolog,
        _ => Language::LolliMon,
    }
}

/// Whether this is Prolog's one sort.
fn is_the_sort(program: &Program, term: Term) -> bool {
    matches!(program.terms.as_constant(term), Some((sort, [])) if Some(sort) == program.integers)
}

pub fn is_prolog_declaration(program: &Program, constant: Constant) -> bool {
    let mut formula = program[constant].classifier;
    while let Node::Pi(domain, body) = program.terms.node(formula)
        && is_the_sort(program, domain)
    {
        formula = body;
    }
    match (program[constant].class, program.terms.node(formula)) {
        (Class::Sort, _) => program.integers == Some(constant) && program.strings == Some(constant),
        (Class::Predicate, node) => node == Node::Type,
        (Class::Constructor, _) => is_the_sort(program, formula),
        (Class::Clause(Modality::Unrestricted), Node::Lolli(body, head)) => {
            is_prolog_goal(program, body) && is_prolog_goal(program, head)
        }
        (Class::Clause(Modality::Unrestricted), _) => is_prolog_goal(program, formula),
        _ => false,
    }
}

pub fn is_prolog_goal(program: &Program, goal: Term) -> bool {
    let is_prolog = |part| match program.terms.node(part) {
        Node::Root(Head::Const(_), _) | Node::Int(_) | Node::Str(_) => true,
        Node::Root(_, arguments) => arguments.is_empty(),
        Node::Exists(sort, _) | Node::Equal(sort, ..) => is_the_sort(program, sort),
        Node::Tensor(..) | Node::Plus(..) | Node::One | Node::Zero => true,
        Node::Is(..) | Node::Compare(..) | Node::Call(_) | Node::Cut => true,
        Node::If(..) | Node::SoftIf(..) | Node::Findall(..) | Node::Captured(..) => true,
        _ => false,
    };
    subterms(&program.terms, goal).into_iter().all(is_prolog)
}

/// A term and all its parts. Each comes once, since sharing can make a term exponentially large.
pub fn subterms(terms: &Terms, term: Term) -> Vec<Term> {
    let mut found = vec![term];
    let mut seen = FxHashSet::default();
    let mut next = 0;
    while let Some(&whole) = found.get(next) {
        terms.for_each_part(whole, |part, _| {
            if seen.insert(part) {
                found.push(part);
            }
        });
        next += 1;
    }
    found
}
