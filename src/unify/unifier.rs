//! Unification and identity.
//!
//! A small first-order equation is solved by recursion. Other equations wait on a stack, so depth
//! costs no native stack. `f X b = f a Y` is replaced by `X = a` and `b = Y`, each of which
//! binds a variable. A λ on either side is compared by its body, after η-expanding the other. An
//! applied variable goes to `pattern.rs`. On failure, bindings stay until the caller backtracks.

use super::occurs::MEMO_THRESHOLD;
use super::{Cell, Functor, Memory, Tag};
use rustc_hash::FxHashSet;

/// How many pairs of compounds one equation may take apart by recursion.
const RECURSIONS: u32 = 64;

impl Memory {
    /// `M ≐ N`. An equation that is not a pattern is postponed, and counts as solved for now.
    #[inline(always)]
    pub fn unify(&mut self, left: Cell, right: Cell) -> bool {
        let mut recursions = RECURSIONS;
        self.unify_within(left, right, &mut recursions)
    }

    /// Decides the commonest cases inline.
    #[inline(always)]
    fn unify_within(&mut self, left: Cell, right: Cell, recursions: &mut u32) -> bool {
        let left = self.deref(left);
        let right = self.deref(right);
        if left == right {
            true
        } else if left.is_variable() && right.is_literal() {
            self.set(left.address(), right);
            true
        } else if left.is_literal() && right.is_variable() {
            self.set(right.address(), left);
            true
        } else {
            !(left.is_literal() && right.is_literal()) && self.unify_other(left, right, recursions)
        }
    }

    /// Unifies different terms that are not bound variables. What is large or higher-order goes on
    /// the stack of equations.
    #[inline(never)]
    fn unify_other(&mut self, left: Cell, right: Cell, recursions: &mut u32) -> bool {
        match (self.index_key(left), self.index_key(right)) {
            (Some(this), Some(that)) if this != that => false,
            // Equal atomic terms and equal stored terms are the same cell.
            (Some(_), Some(_)) if !left.is_on_heap() && !right.is_on_heap() => false,
            (Some(header), Some(_)) if *recursions > 0 => {
                *recursions -= 1;
                for position in 0..header.arity() {
                    let (this, that) = (
                        self.argument(left, position),
                        self.argument(right, position),
                    );
                    if !self.unify_within(this, that, recursions) {
                        return false;
                    }
                }
                true
            }
            (None, Some(_)) if left.is_variable() => self.bind(left, right),
            (Some(_), None) if right.is_variable() => self.bind(right, left),
            _ if left.is_variable() && right.is_variable() => {
                self.alias(left, right);
                true
            }
            _ => self.compare::<true>(left, right),
        }
    }

    /// Whether two terms that are not bound variables plainly differ, at the top or in an argument.
    #[inline(always)]
    pub fn clash(&self, left: Cell, right: Cell) -> bool {
        if left.tag() != Tag::Compound || right.tag() != Tag::Compound {
            let keys = self.index_key(left).zip(self.index_key(right));
            return keys.is_some_and(|(this, that)| this != that);
        }
        let (this, that) = (self.heap[left.address()], self.heap[right.address()]);
        if this.key() != that.key() || this.is_higher_order() {
            return !this.is_higher_order() && !that.is_higher_order();
        }
        for position in 1..this.arity() + 1 {
            let this = self.deref(self.heap[left.address() + position]);
            if this.is_literal() {
                let that = self.deref(self.heap[right.address() + position]);
                if that.is_literal() && this != that {
                    return true;
                }
            }
        }
        false
    }

    /// Equality under the current bindings, up to η.
    pub fn identical(&mut self, left: Cell, right: Cell) -> bool {
        self.compare::<false>(left, right)
    }

    /// Unifies if `BIND`, and otherwise only compares.
    #[inline(never)]
    fn compare<const BIND: bool>(&mut self, mut left: Cell, mut right: Cell) -> bool {
        // Pattern unification calls back into this, so older equations may be on the stack.
        let base = self.equations.len();
        let mut steps = 0;
        let mut seen = FxHashSet::default();
        loop {
            left = self.resolve(left);
            right = self.resolve(right);
            steps += 1;
            let is_repeat =
                steps > MEMO_THRESHOLD && left.has_arguments() && !seen.insert((left, right));
            if left != right && !is_repeat && !self.decompose::<BIND>(left, right) {
                self.equations.truncate(base);
                return false;
            }
            if self.equations.len() == base {
                return true;
            }
            (left, right) = self.equations.pop().expect("there is one above the base");
        }
    }

    /// Solves one equation between different resolved terms, or replaces it by smaller ones.
    #[inline]
    fn decompose<const BIND: bool>(&mut self, left: Cell, right: Cell) -> bool {
        match (left.tag(), right.tag()) {
            (Tag::Variable, Tag::Variable) if BIND => {
                self.alias(left, right);
                return true;
            }
            (Tag::Variable, _) if BIND => return self.bind(left, right),
            (_, Tag::Variable) if BIND => return self.bind(right, left),
            // Equal stored terms are the same cell.
            (Tag::Stored, Tag::Stored) => return false,
            _ => {}
        }
        if self.is_lambda(left) || self.is_lambda(right) {
            let bodies = (self.body(left), self.body(right));
            self.equations.push(bodies);
            return true;
        }
        if BIND && (self.is_flexible(left) || self.is_flexible(right)) {
            return self.unify_flexible(left, right);
        }
        if !left.has_arguments()
            || !right.has_arguments()
            || self.header(left).key() != self.header(right).key()
        {
            return false;
        }
        // Reversed, so that type instances are solved before the terms that have those types.
        for position in (0..self.header(left).arity()).rev() {
            self.equations.push((
                self.argument(left, position),
                self.argument(right, position),
            ));
        }
        true
    }

    /// Whether a term applies a variable, which is unbound if the term is resolved.
    #[inline]
    pub fn is_flexible(&self, term: Cell) -> bool {
        term.tag() == Tag::Compound
            && self.header(term).functor() == Functor::APPLY
            && self.argument(term, 0).is_variable()
    }
}
