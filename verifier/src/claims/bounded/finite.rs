//! Shows that a level makes finitely many different calls, and that each table gets finitely many
//! answers. No term may be built up: each is one that was there before, or an integer in a range.

use super::situation::{Situation, add_parts};
use super::{DRAWN, INTEGER};
use crate::claims::measure::Pattern;
use crate::claims::measure::sizes::{GROUND_BIT, Linear, VALUE};
use crate::kernel::term::{Head, Node, Term, Terms};
use rustc_hash::FxHashSet;

impl Pattern {
    /// Whether `form ≥ 0` bounds a variable's value by those of drawn ones. The sign is 1 for a
    /// bound from below, and -1 for one from above.
    pub fn is_bound(&self, form: &Linear, name: u32, sign: i64) -> bool {
        let own = (VALUE, name);
        let is_fixed = |&key: &(usize, u32)| key == own || self.kinds[key.1 as usize] & DRAWN != 0;
        let factor = form.coefficients.get(&own).copied().unwrap_or(0);
        factor.signum() == sign && form.coefficients.keys().all(is_fixed)
    }
}

impl Situation {
    /// Whether the atom is one of finitely many. It fits `target` with these values, and meets
    /// these forms.
    pub fn is_finite(
        &self,
        terms: &Terms,
        caller: &Pattern,
        (target, forms): (&Pattern, &[Linear]),
        values: &[Term],
    ) -> bool {
        let is_old = |term| self.given.contains(&term) || self.kinds(terms, term) & DRAWN != 0;
        let is_untouched = |term| {
            matches!(terms.node(term), Node::Root(Head::Param(_), _))
                && !self.touched.contains(&term)
        };
        let mut arguments = FxHashSet::default();
        for &value in &self.point.caller {
            add_parts(terms, value, &mut arguments, &mut Vec::new());
        }
        let mut passes_an_open_term = false;
        for (name, &value) in (0..).zip(values) {
            terms.fuel.spend(forms.len());
            let has_bound = |sign| forms.iter().any(|form| target.is_bound(form, name, sign));
            let is_in_range =
                target.kinds[name as usize] & INTEGER != 0 && has_bound(1) && has_bound(-1);
            if is_in_range || is_old(value) {
                continue;
            }
            if !is_untouched(value) {
                return false;
            }
            passes_an_open_term |= arguments.contains(&value);
        }
        // Open arguments may share variables, so one grows when another is bound to a new term.
        let mut all = self.point.caller.iter().zip(&caller.rigid);
        !passes_an_open_term
            || all.all(|(&it, bits)| bits & GROUND_BIT != 0 || is_old(it) || is_untouched(it))
    }
}
