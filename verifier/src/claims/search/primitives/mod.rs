//! The goals that Prolog has and no clause can define. Each is trusted, so they are few, and the
//! library builds the other built-in predicates from them.
//!
//! A primitive ends, and has at most one solution. `certs/SEARCH.md` specifies each, under
//! "Primitives". They are written against a [`Store`], so any machine can run them.

pub mod functions;
pub mod operators;
pub mod order;
pub mod store;
pub mod writing;

use rustc_hash::FxHashSet;
use std::cmp::Ordering;
use store::{CONS, NIL, Shape, Step, Store, WRITTEN_CONS};
use store::{atom_name, error, functor_text, undecided};

/// No compound term that a search builds has more arguments.
const GREATEST_ARITY: i64 = 65_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    Var,
    Nonvar,
    Atom,
    Integer,
    Atomic,
    Compound,
    Callable,
    String,
    Identical,
    Compare,
    Sort,
    Functor,
    Argument,
    Variables,
    Codes,
    MakeAtom,
    MakeString,
    Write,
    Column,
    Error,
    Undecided,
}

/// Each primitive, by its name and arity.
pub const PRIMITIVES: [(&str, usize, Primitive); 23] = [
    ("var", 1, Primitive::Var),
    ("nonvar", 1, Primitive::Nonvar),
    ("atom", 1, Primitive::Atom),
    ("integer", 1, Primitive::Integer),
    ("number", 1, Primitive::Integer),
    ("atomic", 1, Primitive::Atomic),
    ("compound", 1, Primitive::Compound),
    ("callable", 1, Primitive::Callable),
    ("string", 1, Primitive::String),
    ("==", 2, Primitive::Identical),
    ("compare", 3, Primitive::Compare),
    ("$sort", 3, Primitive::Sort),
    ("functor", 3, Primitive::Functor),
    ("$arg", 3, Primitive::Argument),
    ("term_variables", 2, Primitive::Variables),
    ("$codes", 2, Primitive::Codes),
    ("$atom", 2, Primitive::MakeAtom),
    ("$string", 2, Primitive::MakeString),
    ("$write", 2, Primitive::Write),
    ("$column", 1, Primitive::Column),
    ("$error", 2, Primitive::Error),
    ("$undecided", 2, Primitive::Undecided),
    ("$unknown", 2, Primitive::Undecided),
];

impl Primitive {
    pub fn named(name: &str, arity: usize) -> Option<Self> {
        let mut all = PRIMITIVES.iter();
        all.find(|it| (it.0, it.1) == (name, arity)).map(|it| it.2)
    }

    /// Whether the goal holds. There are as many arguments as [`PRIMITIVES`] says.
    pub fn run<S: Store>(self, store: &mut S, arguments: &[S::Term]) -> Step<bool> {
        let first = arguments[0];
        let shape = store.shape(first);
        let is_nil = || store.is_nil(first);
        let result = match self {
            Primitive::Var => return Ok(matches!(shape, Shape::Variable(_))),
            Primitive::Nonvar => return Ok(!matches!(shape, Shape::Variable(_))),
            Primitive::Atom => return Ok(matches!(shape, Shape::Compound(_, 0)) && !is_nil()),
            Primitive::Integer => return Ok(matches!(shape, Shape::Integer(_))),
            Primitive::Atomic => return Ok(is_atomic(shape)),
            Primitive::Compound => return Ok(matches!(shape, Shape::Compound(_, 1..))),
            Primitive::Callable => return Ok(matches!(shape, Shape::Compound(..)) && !is_nil()),
            Primitive::String => return Ok(matches!(shape, Shape::String(_))),
            Primitive::Identical => return Ok(order::identical(store, first, arguments[1])),
            Primitive::Compare => return compare(store, first, arguments[1], arguments[2]),
            Primitive::Functor => return functor(store, first, arguments[1], arguments[2]),
            Primitive::Write => return writing::write(store, first, arguments[1]).map(|()| true),
            Primitive::Error => return error(&writing::message(store, first, arguments[1])),
            Primitive::Undecided => {
                return undecided(&writing::message(store, first, arguments[1]));
            }
            Primitive::Argument => match argument(store, first, arguments[1])? {
                Some(argument) => argument,
                None => return Ok(false),
            },
            Primitive::Sort => sort(store, first, arguments[1])?,
            Primitive::Variables => variables(store, first),
            Primitive::Codes => codes(store, first)?,
            Primitive::MakeAtom => {
                let name = store.name(&atom_name(text(store, first)?));
                store.compound(name, &[])
            }
            Primitive::MakeString => {
                let text = store.name(&text(store, first)?);
                store.string(text)
            }
            Primitive::Column => {
                let column = store.output().column();
                store.integer(column as i64)
            }
        };
        Ok(store.unify(arguments[arguments.len() - 1], result))
    }
}

fn is_atomic<Name>(shape: Shape<Name>) -> bool {
    !matches!(shape, Shape::Variable(_) | Shape::Compound(_, 1..))
}

/// `compare(Sign, Left, Right)`
fn compare<S: Store>(store: &mut S, sign: S::Term, left: S::Term, right: S::Term) -> Step<bool> {
    let found = match order::compare(store, left, right)? {
        Ordering::Less => "<",
        Ordering::Equal => "=",
        Ordering::Greater => ">",
    };
    match store.shape(sign) {
        Shape::Variable(_) => {
            let name = store.name(found);
            let atom = store.compound(name, &[]);
            Ok(store.unify(sign, atom))
        }
        Shape::Compound(name, 0) if matches!(store.text(name), "<" | "=" | ">") => {
            Ok(store.text(name) == found)
        }
        _ => error("the first argument of `compare/3` is not `<`, `=` or `>`"),
    }
}

/// The list, sorted by the argument at the position `key`, or by whole items if that is 0.
fn sort<S: Store>(store: &mut S, key: S::Term, list: S::Term) -> Step<S::Term> {
    let mut keyed = Vec::new();
    for item in store.items(list)? {
        let key = match store.shape(key) {
            Shape::Integer(0) => Some(item),
            _ => argument(store, key, item)?,
        };
        let Some(key) = key else {
            return error("an item has no argument to be sorted by");
        };
        keyed.push((key, item));
    }
    order::sort(store, &mut keyed)?;
    Ok(store.list(&Vec::from_iter(keyed.iter().map(|&(_, item)| item))))
}

/// `functor(Term, Name, Arity)`
fn functor<S: Store>(store: &mut S, term: S::Term, name: S::Term, arity: S::Term) -> Step<bool> {
    let (own_name, own_arity) = match store.shape(term) {
        Shape::Variable(_) => {
            let made = most_general(store, name, arity)?;
            return Ok(store.unify(term, made));
        }
        Shape::Compound(functor, 2) if store.text(functor) == CONS => {
            let functor = store.name(WRITTEN_CONS);
            (store.compound(functor, &[]), 2)
        }
        Shape::Compound(functor, arity @ 1..) => (store.compound(functor, &[]), arity),
        _ => (term, 0),
    };
    let own_arity = store.integer(own_arity as i64);
    Ok(store.unify(name, own_name) && store.unify(arity, own_arity))
}

/// The term with this name and arity whose arguments are new variables.
fn most_general<S: Store>(store: &mut S, name: S::Term, arity: S::Term) -> Step<S::Term> {
    let (functor, arity) = match (store.shape(name), store.shape(arity)) {
        (shape, Shape::Integer(0)) if is_atomic(shape) => return Ok(name),
        (Shape::Compound(functor, 0), Shape::Integer(arity @ 1..)) => (functor, arity),
        _ => return error("`functor/3` needs a term, or else a name and an arity"),
    };
    let functor = match (store.text(functor), arity) {
        (_, GREATEST_ARITY..) => return undecided("a term has too many arguments"),
        (CONS, 2) => return undecided("`'.'/2` is not supported"),
        (WRITTEN_CONS, 2) => store.name(CONS),
        _ => functor,
    };
    let mut arguments = Vec::new();
    for _ in 0..arity {
        store.spend();
        arguments.push(store.variable());
    }
    Ok(store.compound(functor, &arguments))
}

/// The argument at a position that counts from 1, if the compound has one there.
fn argument<S: Store>(store: &S, position: S::Term, compound: S::Term) -> Step<Option<S::Term>> {
    match (store.shape(position), store.shape(compound)) {
        (Shape::Integer(position @ 0..), Shape::Compound(_, arity @ 1..)) => {
            let is_there = (1..=arity as i64).contains(&position);
            Ok(is_there.then(|| store.argument(compound, position as usize - 1)))
        }
        _ => error("`arg/3` needs a natural number and a compound term"),
    }
}

/// The list of a term's variables, each where it first occurs.
fn variables<S: Store>(store: &mut S, term: S::Term) -> S::Term {
    let mut variables = Vec::new();
    let mut seen = FxHashSet::default();
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        store.spend();
        let term = store.resolve(term);
        match store.shape(term) {
            Shape::Variable(_) if seen.insert(term) => variables.push(term),
            Shape::Compound(_, arity @ 1..) if seen.insert(term) => {
                pending.extend((0..arity).rev().map(|it| store.argument(term, it)))
            }
            _ => {}
        }
    }
    store.list(&variables)
}

/// The list of the character codes of an atomic term.
fn codes<S: Store>(store: &mut S, term: S::Term) -> Step<S::Term> {
    let text = match store.shape(term) {
        Shape::Integer(value) => value.to_string(),
        Shape::String(text) => store.text(text).to_owned(),
        Shape::Compound(name, 0) => functor_text(store.text(name), 0).to_owned(),
        _ => return error("an argument is not atomic"),
    };
    let codes = Vec::from_iter(text.chars().map(|it| store.integer(u32::from(it).into())));
    Ok(store.list(&codes))
}

/// The text that has these character codes.
fn text<S: Store>(store: &S, codes: S::Term) -> Step<String> {
    let character = |code| match store.shape(code) {
        Shape::Integer(code @ 0..) => match u32::try_from(code).ok().and_then(char::from_u32) {
            Some(character) => Ok(character),
            None => undecided("a character code is not one of Unicode's"),
        },
        _ => error("an item is not a character code"),
    };
    store.items(codes)?.into_iter().map(character).collect()
}

/// Whether a functor's name is that of the empty list, which comes before every atom.
fn is_reserved(name: &str) -> bool {
    name == NIL
}
