//! Goals that could do anything.
//!
//! A loop passes over branches, which may fail, answer, diverge or raise an error. But the library's
//! `call/N` ends in `'$unknown'` for a goal that the program lacks, and Prolog might run `halt` or
//! `assertz` there. So no loop is claimed of a call that can reach that primitive.

use super::rules::Rules;
use crate::fault::{Checked, ensure};
use crate::kernel::signature::Signature;
use crate::kernel::term::{Node, Term};
use rustc_hash::FxHashSet;

const UNKNOWN: &str = "$unknown";

impl Rules {
    /// Demands that no clause that a call can reach has `'$unknown'`.
    pub fn demand_known_goals(&self, signature: &Signature, call: Term) -> Checked {
        let mut pending = Vec::from_iter(signature.namesakes.contains_key(UNKNOWN).then_some(call));
        let mut seen = FxHashSet::default();
        let mut predicates = FxHashSet::default();
        while let Some(formula) = pending.pop() {
            signature.terms.fuel.spend(1);
            if let Node::Call(goal) = signature.terms.node(formula) {
                let functor = signature
                    .terms
                    .as_constant(goal)
                    .map(|(functor, _)| functor);
                ensure!(
                    functor.is_none_or(|it| signature[it].name != UNKNOWN),
                    "the call can reach a goal that the program lacks"
                );
            } else if let Some((predicate, _)) = signature.terms.as_constant(formula) {
                let clauses = self.clauses_of(predicate).iter();
                let clauses = clauses.map(|&it| signature[it].classifier);
                if predicates.insert(predicate) {
                    pending.extend(clauses);
                }
            } else if seen.insert(formula) {
                signature
                    .terms
                    .for_each_part(formula, |part, _| pending.push(part));
            }
        }
        Ok(())
    }
}
