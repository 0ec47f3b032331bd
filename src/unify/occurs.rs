//! The occurs check and the scope check, for a variable without arguments.
//!
//! `X = f Y a` may bind `X` only if `X` does not occur on the right, and the right has no parameter
//! that `X` cannot see. `Y` must not get one later either, so its level is lowered to that of `X`.
//!
//! A walk leaves two notes in the headers that it passes, so that later walks can stop there. A
//! *ground* compound has no unbound variable. A *sealed* one has only *marked* variables. Marks say
//! nothing by themselves, but **a variable that is not marked occurs in no sealed term**. So binding
//! one, such as the new variable that receives a result, skips all that has been walked before. A
//! queue `q [a, b | T] T` costs one walk, however often it is passed on and however long it grows.
//!
//! The rule in bold holds at all times, because:
//!
//! 1. A compound is sealed only when each of its arguments is sealed, or is a marked variable.
//! 2. What a sealed term reaches changes only when one of its variables, a marked one, is bound.
//!    Every such binding marks the variables of the value: here, in [`Memory::alias`] and in
//!    [`Memory::assign`]. Variables that are made inside the value are copies of the bound one.
//! 3. Marks and seals go through the trail. Backtracking undoes the newest first, so it never takes
//!    away a mark and leaves a seal that rests on it.
//! 4. Collection moves cells with their marks and seals. A frozen copy may outlive the marks of the
//!    older variables in it, so it loses its seals.
//!
//! Binding a marked variable walks all that is not ground, so marks are given sparingly: only in a
//! large term, and not to the arguments of its root, which tend to be results still to be computed.

use super::{Cell, Functor, Memory, Tag, Traits};
use rustc_hash::FxHashSet;

/// After this many steps, a traversal starts to remember what it has seen, lest sharing make it
/// exponential.
pub const MEMO_THRESHOLD: usize = 1 << 12;

/// A term with no more open compounds than this is walked again each time, and gets no marks.
const SMALL: u32 = 8;
/// How deep a walk may go on the native stack.
const SHALLOW: u32 = 64;

/// A compound whose arguments are being walked.
pub struct Visit {
    compound: Cell,
    /// The position of the argument to walk next.
    next: usize,
    /// Of the arguments before that.
    traits: Traits,
}

/// Whether a variable may be bound to a term.
#[derive(PartialEq)]
enum Verdict {
    Admissible,
    Clash,
    /// Only pattern unification can tell.
    HigherOrder,
}

impl Memory {
    /// Whether a variable of this level may be bound to a term with these traits, which has no
    /// variable, without a look inside.
    #[inline(always)]
    pub fn is_bindable(&self, traits: Traits, level: u32) -> bool {
        traits == Traits::LITERAL || traits == Traits::PARAMETER && level >= self.parameters
    }

    /// Whether traits show that a term has neither this variable nor anything that it cannot see.
    /// Loose indices do not count.
    #[inline(always)]
    fn excludes(&self, traits: Traits, variable: Cell) -> bool {
        let sees_all = variable.level() >= self.parameters;
        if traits.is_ground() {
            sees_all || !traits.has_parameters()
        } else {
            traits.is_sealed() && !variable.is_marked() && sees_all
        }
    }

    /// Unifies an unbound variable with a resolved term that is not a variable.
    #[inline]
    pub fn bind(&mut self, variable: Cell, term: Cell) -> bool {
        match self.admit(variable, term) {
            Verdict::Admissible => self.set(variable.address(), term),
            Verdict::Clash => return false,
            Verdict::HigherOrder => return self.unify_flexible(variable, term),
        }
        true
    }

    /// Unifies two different unbound variables.
    #[inline]
    pub(super) fn alias(&mut self, left: Cell, right: Cell) {
        // The one that may mention less survives, and else the older.
        let is_kept = (left.level(), left.address()) < (right.level(), right.address());
        let (kept, bound) = if is_kept {
            (left, right)
        } else {
            (right, left)
        };
        self.confine(kept, bound, bound.is_marked());
        self.set(bound.address(), kept);
    }

    /// Binds a variable to a value that pattern unification has checked.
    pub(super) fn assign(&mut self, variable: Cell, value: Cell) {
        if variable.is_marked() {
            let mut pending = vec![value];
            let mut seen = FxHashSet::default();
            while let Some(term) = pending.pop() {
                let term = self.deref(term);
                if term.is_variable() {
                    self.confine(term, term, true);
                } else if !self.traits(term).is_sealed() && seen.insert(term) {
                    pending.extend(self.arguments(term));
                }
            }
        }
        self.set(variable.address(), value);
    }

    /// Prepares a term, which is not a bound variable, to be an argument of the compound that
    /// `variable` is about to be bound to. On `false`, only [`Memory::bind`] can tell.
    #[inline(always)]
    pub fn admits_argument(&mut self, variable: Cell, argument: Cell) -> bool {
        if argument.is_literal() {
            return true;
        }
        if argument.is_variable() {
            self.confine(argument, variable, variable.is_marked());
            return argument.address() != variable.address();
        }
        self.admit(variable, argument) == Verdict::Admissible
    }

    /// Lowers an unbound variable to the level of `outer`, and marks it if asked to. Returns its
    /// traits.
    #[inline(always)]
    fn confine(&mut self, inner: Cell, outer: Cell, marks: bool) -> Traits {
        let is_marked = marks || inner.is_marked();
        if inner.level() > outer.level() || is_marked != inner.is_marked() {
            let lowered = Cell::variable(inner.address(), inner.level().min(outer.level()));
            self.set(inner.address(), lowered.with_mark(is_marked));
        }
        if is_marked {
            Traits::SEALED
        } else {
            Traits::UNKNOWN
        }
    }

    /// Makes both checks on a term that is not a variable, and readies its variables for the
    /// binding.
    #[inline(always)]
    fn admit(&mut self, variable: Cell, term: Cell) -> Verdict {
        let traits = self.traits(term);
        if traits.loose() > 0 {
            Verdict::HigherOrder
        } else if self.excludes(traits, variable) {
            Verdict::Admissible
        } else {
            self.admit_by_walking(variable, term)
        }
    }

    #[inline(never)]
    fn admit_by_walking(&mut self, variable: Cell, term: Cell) -> Verdict {
        let mut room = SMALL;
        if term.tag() == Tag::Compound && self.glance(variable, term, SHALLOW, &mut room).is_some()
        {
            return Verdict::Admissible;
        }
        self.walk(variable, term)
    }

    /// The usual case of [`Memory::walk`], for a compound on the heap: its traits if it is
    /// admissible. It gives up on all that is rare, and at more open compounds than `room`.
    fn glance(
        &mut self,
        variable: Cell,
        compound: Cell,
        depth: u32,
        room: &mut u32,
    ) -> Option<Traits> {
        let header = self.heap[compound.address()];
        if header.functor() == Functor::APPLY {
            return None;
        }
        let mut found = Traits::LITERAL;
        for place in (compound.address() + 1..).take(header.arity()) {
            let argument = self.deref(self.heap[place]);
            if argument.is_literal() {
                continue;
            }
            let traits = self.traits(argument);
            found = found.and_flags(match argument.tag() {
                Tag::Variable if argument == variable => return None,
                Tag::Variable => self.confine(argument, variable, variable.is_marked()),
                _ if self.excludes(traits, variable) => traits,
                Tag::Compound => self.glance(variable, argument, depth.checked_sub(1)?, room)?,
                _ => return None,
            });
        }
        self.note(compound, header, found);
        // Another path to it would walk it again.
        if !self.excludes(found, variable) {
            *room = room.checked_sub(1)?;
        }
        Some(found)
    }

    /// Notes in a compound's header that it has been found ground or sealed.
    #[inline(always)]
    fn note(&mut self, compound: Cell, header: Cell, found: Traits) {
        let known = header.traits();
        if found.is_ground() && !known.is_ground() || found.is_sealed() && !known.is_sealed() {
            let traits = found.with_loose(known.loose());
            self.set(compound.address(), header.with_traits(traits));
        }
    }

    /// Walks a term of any size, and seals all of it but its root.
    fn walk(&mut self, variable: Cell, term: Cell) -> Verdict {
        let mut next = term;
        let mut steps = 0;
        let mut seen = FxHashSet::default();
        self.visiting.clear();
        loop {
            next = self.deref(next);
            let mut traits = self.traits(next);
            match next.tag() {
                Tag::Variable if next == variable => return Verdict::Clash,
                Tag::Variable => {
                    let marks = variable.is_marked() || self.visiting.len() > 1;
                    traits = self.confine(next, variable, marks);
                }
                Tag::Parameter if next.number() >= variable.level() => return Verdict::Clash,
                Tag::Compound | Tag::Stored if !self.excludes(traits, variable) => {
                    if self.is_flexible(next) {
                        // An applied variable may drop its arguments, so an occurrence there is no
                        // clash.
                        return Verdict::HigherOrder;
                    }
                    steps += 1;
                    if seen.is_empty() || !seen.contains(&next) {
                        traits = Traits::LITERAL;
                        self.visiting.push(Visit {
                            compound: next,
                            next: 0,
                            traits,
                        });
                    }
                }
                _ => {}
            }
            // Pass the traits up, and close each compound that is finished, until one has an
            // argument left.
            next = loop {
                let Some(visit) = self.visiting.last_mut() else {
                    return Verdict::Admissible;
                };
                visit.traits = visit.traits.and_flags(traits);
                visit.next += 1;
                let compound = visit.compound;
                let position = visit.next - 1;
                traits = visit.traits;
                let header = self.header(compound);
                if position < header.arity() {
                    break self.argument(compound, position);
                }
                self.visiting.pop();
                self.note(compound, header, traits);
                if steps >= MEMO_THRESHOLD && !self.excludes(traits, variable) {
                    seen.insert(compound);
                }
            };
        }
    }
}
