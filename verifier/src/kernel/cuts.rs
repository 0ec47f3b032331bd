//! Keeps proofs away from cuts.
//!
//! A cut has no proof, but that is not enough: it also drops other clauses, which do. With
//! `p(1) :- !` and `p(2)`, the second clause proves `p(2)`, and Prolog never gives that for `p(X)`.
//! So no proof may use a predicate that has a cut, or answer a query that has one. A cut drops
//! nothing outside its own predicate, so every other proof is one that search can come to.

use crate::fault::{Checked, ensure, reject};
use crate::kernel::signature::{Class, Signature};
use crate::kernel::term::{Node, Term};
use rustc_hash::FxHashSet;

impl Signature {
    /// Whether there is a cut anywhere in a formula.
    pub(super) fn has_cut(&self, formula: Term) -> bool {
        // Most programs have none, and pay nothing.
        let mut pending = Vec::from_iter(self.has_cuts.then_some(formula));
        let mut seen = FxHashSet::default();
        while let Some(formula) = pending.pop() {
            self.terms.fuel.spend(1);
            match self.terms.node(formula) {
                Node::Cut => return true,
                Node::Root(..) => {}
                _ if seen.insert(formula) => self
                    .terms
                    .for_each_part(formula, |part, _| pending.push(part)),
                _ => {}
            }
        }
        false
    }

    /// Notes the predicate of a clause that has a cut, which must be `Πx̄. Body ⊸ Head`.
    pub(super) fn note_cuts(&mut self, clause: Term) -> Checked {
        if !self.has_cut(clause) {
            return Ok(());
        }
        if let Node::Lolli(_, head) = self.terms.node(self.after_products(clause))
            && let Some((predicate, _)) = self.terms.as_constant(head)
            && self[predicate].class == Class::Predicate
        {
            // Its earlier clauses may have been accepted as terms.
            if self.cutting.insert(predicate) && self.memory.has_typed_clause {
                reject!("a cut follows a term that holds a proof")
            }
            return Ok(());
        }
        reject!("a clause with a cut is not Prolog")
    }

    /// Demands that an atom's predicate has no clause with a cut.
    #[inline]
    pub(super) fn demand_uncut(&self, atom: Term) -> Checked {
        let is_cut = |predicate| self.cutting.contains(&predicate);
        ensure!(
            self.cutting.is_empty() || !self.target(atom).is_none_or(is_cut),
            "{} has a clause with a cut, and so no proof",
            self.show(atom)
        );
        Ok(())
    }
}
