//! The standard order of terms, as SWI-Prolog has it.
//!
//! Variables come first, then integers, strings, `[]`, atoms and compound terms. Texts are ordered
//! by their character codes, and compound terms by arity, then name, then arguments from the left.
//! SWI-Prolog orders two variables by where they happen to lie in its memory, so a comparison that
//! comes down to that is undecided.

use super::is_reserved;
use super::store::{Shape, Step, Store, functor_text, undecided};
use std::cmp::Ordering;

const UNORDERED: &str = "the result depends on the order of two variables";

/// The order of two outermost layers. Variables are ordered by their numbers.
pub fn layers<S: Store>(store: &S, left: Shape<S::Name>, right: Shape<S::Name>) -> Ordering {
    let rank = |shape| match shape {
        Shape::Variable(_) => 0,
        Shape::Integer(_) => 1,
        Shape::String(_) => 2,
        Shape::Compound(..) => 3,
    };
    let functor = |name, arity| {
        let name = store.text(name);
        (arity, !is_reserved(name), functor_text(name, arity))
    };
    match (left, right) {
        _ if left == right => Ordering::Equal,
        (Shape::Variable(left), Shape::Variable(right)) => left.cmp(&right),
        (Shape::Integer(left), Shape::Integer(right)) => left.cmp(&right),
        (Shape::String(left), Shape::String(right)) => store.text(left).cmp(store.text(right)),
        (Shape::Compound(f, m), Shape::Compound(g, n)) => functor(f, m).cmp(&functor(g, n)),
        _ => rank(left).cmp(&rank(right)),
    }
}

/// The first layers, from the left, at which two terms differ.
fn difference<S: Store>(store: &S, left: S::Term, right: S::Term) -> Option<[Shape<S::Name>; 2]> {
    let mut pending = Vec::new();
    let mut next = Some((left, right));
    while let Some((left, right)) = next {
        store.spend();
        let (left, right) = (store.resolve(left), store.resolve(right));
        match [store.shape(left), store.shape(right)] {
            shapes if shapes[0] != shapes[1] => return Some(shapes),
            [Shape::Compound(_, arity), _] if left != right => {
                let pair = |it| (store.argument(left, it), store.argument(right, it));
                pending.extend((0..arity).rev().map(pair));
            }
            _ => {}
        }
        next = pending.pop();
    }
    None
}

pub fn identical<S: Store>(store: &S, left: S::Term, right: S::Term) -> bool {
    difference(store, left, right).is_none()
}

/// A total order that extends the standard one, and whether only the extension decides it.
fn extended<S: Store>(store: &S, left: S::Term, right: S::Term) -> (Ordering, bool) {
    match difference(store, left, right) {
        None => (Ordering::Equal, false),
        Some([left, right]) => {
            let is_arbitrary = matches!((left, right), (Shape::Variable(_), Shape::Variable(_)));
            (layers(store, left, right), is_arbitrary)
        }
    }
}

pub fn compare<S: Store>(store: &S, left: S::Term, right: S::Term) -> Step<Ordering> {
    match extended(store, left, right) {
        (_, true) => undecided(UNORDERED),
        (ordering, false) => Ok(ordering),
    }
}

/// Sorts pairs by their first terms, and keeps the order of equal ones.
pub fn sort<S: Store>(store: &S, pairs: &mut [(S::Term, S::Term)]) -> Step<()> {
    // Every sort compares the neighbours of its result, so none of them goes unnoticed.
    let mut is_arbitrary = false;
    pairs.sort_by(|left, right| {
        let (ordering, is_also) = extended(store, left.0, right.0);
        is_arbitrary |= is_also;
        ordering
    });
    match is_arbitrary {
        true => undecided(UNORDERED),
        false => Ok(()),
    }
}
