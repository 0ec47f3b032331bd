//! Finds the clauses that a call can match without trying the others.
//!
//! A term's *key* is its outermost functor, or the term itself if it is atomic. Three devices use
//! keys, from the cheapest:
//!
//! - a *shortcut* compares one argument with a few keys, as with `nil` and `::` in `append`;
//! - a *switch* maps the key of one argument, or of a part of one, to the clauses that accept it;
//! - each clause's *tests* rule it out before it is entered. Of `max X Y X :- X > Y` and
//!   `max X Y Y :- Y > X`, at most one passes for two integers, so the call leaves no choice.
//!
//! All three only skip clauses that would fail without an effect.

use crate::engine::code::{
    Address, Candidate, Candidates, Case, Code, FAIL, FamilyId, Place, Shortcut, Switch, Test,
};
use crate::unify::Cell;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// Up to this many keys are searched in order, not hashed. So few clauses get no switch on a part.
const FEW: usize = 8;

/// A switch may repeat clauses until its lists are this many times as long as the family.
const MOST_GROWTH: usize = 16;
/// How many parts of arguments may get a switch.
const MOST_PARTS: usize = 4;

/// One head of a backward clause.
pub struct Clause {
    pub address: Address,
    pub tests: Vec<Test>,
}

/// A clause, with the position of its tests in the code.
type Filed<'a> = (&'a Clause, u32);

impl Clause {
    fn keys(&self) -> impl Iterator<Item = (Place, Cell)> {
        // A comparison may raise an error, which a later test must not hide.
        let tests = self.tests.iter();
        let leading = tests.take_while(|test| !matches!(test, Test::Compare(..)));
        leading.filter_map(|test| match *test {
            Test::Key(place, key) => Some((place, key)),
            _ => None,
        })
    }
}

/// Files a family's clauses, with a switch on each place that tells some of them apart.
pub fn index(code: &mut Code, family: FamilyId, clauses: Vec<Clause>) {
    let mut all = Vec::new();
    for clause in &clauses {
        all.push((clause, code.tests.len() as u32));
        code.tests.extend_from_slice(&clause.tests);
    }
    let mut places = BTreeSet::new();
    for (place, _) in clauses.iter().flat_map(Clause::keys) {
        if place.is_argument() || clauses.len() > FEW {
            places.insert(place);
        }
    }
    let mut switches = Vec::new();
    let mut parts = 0;
    // Arguments come first.
    for place in places {
        if parts < MOST_PARTS
            && let Some(switch) = switch(code, &all, place)
        {
            parts += usize::from(!place.is_argument());
            switches.push(switch);
        }
    }
    switches.sort_by_key(|&(expected, _)| expected);
    if !code.families[family as usize].is_assumed {
        let on_argument = switches.iter().position(|(_, it)| it.place.is_argument());
        let small = on_argument.map(|at| shortcut(code, &switches[at].1, at == 0));
        code.families[family as usize].shortcut = Shortcut {
            only: (clauses.len() == 1).then(|| clauses[0].address),
            ..small.unwrap_or_default()
        };
    }
    code.families[family as usize].switches =
        switches.into_iter().map(|(_, switch)| switch).collect();
    code.families[family as usize].clauses = candidates(code, &all, None);
}

/// The first cases of a switch. Unless it `is_best`, another may do better where several clauses
/// are left.
fn shortcut(code: &Code, switch: &Switch, is_best: bool) -> Shortcut {
    let case = |candidates @ (start, end): Candidates| {
        let first = code.candidates[start as usize..end as usize].first();
        let address = first.map_or(FAIL, |first| first.address);
        (is_best || end - start <= 1).then_some(Case {
            candidates,
            address,
        })
    };
    let mut shortcut = Shortcut {
        argument: switch.place.register,
        ..Shortcut::default()
    };
    let cases = (switch.few.iter()).filter_map(|&(key, clauses)| Some((key, case(clauses)?)));
    for (place, case) in shortcut.cases.iter_mut().zip(cases) {
        *place = case;
        shortcut.count += 1;
    }
    if switch.many.is_empty() && usize::from(shortcut.count) == switch.few.len() {
        shortcut.default = case(switch.default);
    }
    shortcut
}

/// Adds a list of clauses to the code. The key at the place `known` has been seen to fit them.
fn candidates(code: &mut Code, clauses: &[Filed], known: Option<Place>) -> Candidates {
    // A key or a match that all of them demand tells none from another.
    let is_shared = |test: &&Test| {
        !matches!(test, Test::Compare(..)) && clauses.iter().all(|(it, _)| it.tests.contains(test))
    };
    let first = clauses.first().map_or(&[][..], |(first, _)| &first.tests);
    let shared: smallvec::SmallVec<[&Test; 8]> = first.iter().filter(is_shared).collect();
    let start = code.candidates.len() as u32;
    for &(clause, tests) in clauses {
        let mut telling = 0;
        for (position, test) in clause.tests.iter().enumerate() {
            let is_known = matches!(*test, Test::Key(place, _) if Some(place) == known);
            telling |= u32::from(!is_known && !shared.contains(&test)) << position;
        }
        code.candidates.push(Candidate {
            address: clause.address,
            tests,
            telling,
        });
    }
    (start, code.candidates.len() as u32)
}

/// A switch on one place, unless it is useless or too large. With the number of clauses that it
/// leaves on average, rounded up.
fn switch(code: &mut Code, all: &[Filed], place: Place) -> Option<(usize, Switch)> {
    let (mut keyed, mut unkeyed) = (FxHashMap::<Cell, Vec<usize>>::default(), Vec::new());
    for (position, (clause, _)) in all.iter().enumerate() {
        match clause.keys().find(|&(at, _)| at == place) {
            Some((_, key)) => keyed.entry(key).or_default().push(position),
            None => unkeyed.push(position),
        }
    }
    let is_useless = keyed.len() == 1 && (unkeyed.is_empty() || !place.is_argument());
    // Each list repeats the clauses without a key, which must not take quadratic space.
    if is_useless || keyed.len() * unkeyed.len() > MOST_GROWTH * all.len() {
        return None;
    }
    let expected = (all.len() - unkeyed.len()).div_ceil(keyed.len()) + unkeyed.len();
    let mut lists: Vec<_> = keyed.into_iter().collect();
    // In source order, whatever the order of the hash table.
    lists.sort_unstable_by_key(|(_, clauses)| clauses[0]);
    let mut list = |mut positions: Vec<usize>| {
        positions.extend(&unkeyed);
        positions.sort_unstable();
        let clauses = Vec::from_iter(positions.into_iter().map(|position| all[position]));
        candidates(code, &clauses, Some(place))
    };
    let default = list(Vec::new());
    let lists = lists.into_iter().map(|(key, clauses)| (key, list(clauses)));
    let (few, many) = if lists.len() <= FEW {
        (lists.collect(), FxHashMap::default())
    } else {
        (Box::default(), lists.collect())
    };
    let switch = Switch {
        place,
        few,
        many,
        default,
    };
    Some((expected, switch))
}
