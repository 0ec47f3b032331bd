//! Finds, for each predicate of a Prolog program, the weakest patterns in which it is shown to end.
//!
//! A call that ends with fewer ground arguments ends with more. So a predicate is tried with all of
//! them ground, then with each one open in turn, and then with the sets of those that could be open,
//! the largest first. For `append/3` that gives `append(i,o,o)` and `append(o,o,i)`.

use super::audit::{Audit, Verdict, attempt};
use super::schedule::{quick_schedule, schedule};
use crate::bridge::Mirror;
use crate::limits::{Deadline, OUT_OF_TIME};
use crate::logic::{Constant, Mode, Program};
use crate::syntax::prolog::atom;

/// With more arguments that could each be open, only one weakest pattern is looked for.
const MOST_OPTIONAL: usize = 6;

/// The patterns of one predicate, each as the positions of its open arguments.
struct Patterns<'a> {
    program: &'a mut Program,
    mirror: &'a mut Mirror,
    deadline: &'a Deadline,
    family: Constant,
    arity: usize,
}

impl Patterns<'_> {
    fn audit(&mut self, open: &[usize]) -> Audit {
        let mode = |at| match open.contains(&at) {
            true => Mode::Unknown,
            false => Mode::Input,
        };
        let root = (self.family, (0..self.arity).map(mode).collect());
        let schedule = if open.is_empty() {
            schedule
        } else {
            quick_schedule
        };
        attempt(self.program, self.mirror, root, schedule, self.deadline)
    }

    fn ends(&mut self, open: &[usize]) -> Option<Audit> {
        Some(self.audit(open)).filter(|audit| audit.verdict == Verdict::Yes)
    }

    /// `ground` is the proof for the pattern with no open argument.
    fn weakest(&mut self, ground: Audit) -> Vec<(Vec<usize>, Audit)> {
        let optional = Vec::from_iter((0..self.arity).filter(|&at| self.ends(&[at]).is_some()));
        if optional.len() > MOST_OPTIONAL {
            let mut best = (Vec::new(), ground);
            for at in optional {
                let open = [&best.0[..], &[at]].concat();
                best = self.ends(&open).map_or(best, |audit| (open, audit));
            }
            return vec![best];
        }
        let subset = |bits: usize| {
            let members = optional.iter().enumerate();
            Vec::from_iter(
                members
                    .filter(|(bit, _)| bits >> bit & 1 == 1)
                    .map(|it| *it.1),
            )
        };
        let mut subsets = Vec::from_iter((1..1 << optional.len()).map(subset));
        subsets.sort();
        subsets.sort_by_key(Vec::len);
        let mut found: Vec<(Vec<usize>, Audit)> = Vec::new();
        for open in subsets.into_iter().rev() {
            let is_implied = |known: &(Vec<usize>, _)| open.iter().all(|at| known.0.contains(at));
            if !found.iter().any(is_implied) {
                found.extend(self.ends(&open).map(|audit| (open, audit)));
            }
        }
        if found.is_empty() {
            found.push((Vec::new(), ground));
        }
        found
    }

    fn text(&self, open: &[usize]) -> String {
        let name = atom(self.program.name(self.family));
        let letters = (0..self.arity).map(|at| if open.contains(&at) { "o" } else { "i" });
        match self.arity {
            0 => name.to_string(),
            _ => format!("{name}({})", Vec::from_iter(letters).join(",")),
        }
    }
}

/// `YES` if each predicate has a pattern, and `NO` if one loops with all its arguments ground. The
/// directives are the patterns.
pub fn survey(program: &mut Program, predicates: &[Constant], deadline: &Deadline) -> Audit {
    let mut whole = Audit::new(Verdict::Yes, Vec::new());
    let mut mirror = Mirror::default();
    for &family in predicates {
        let mut patterns = Patterns {
            arity: program.arity(family),
            program,
            mirror: &mut mirror,
            deadline,
            family,
        };
        let ground = patterns.audit(&[]);
        if ground.verdict != Verdict::Yes {
            let heading = format!("{}: {}", patterns.text(&[]), ground.verdict);
            let reason = ground.reason.iter().map(|line| format!("  {line}"));
            whole.reason.extend([heading].into_iter().chain(reason));
            if whole.verdict != Verdict::No {
                whole.verdict = ground.verdict;
            }
            whole.unbounded.extend(ground.unbounded);
            whole.records.extend(ground.records);
            continue;
        }
        for (open, audit) in patterns.weakest(ground) {
            (whole.directives).push(format!("%terminates: {}.", patterns.text(&open)));
            whole.records.extend(audit.records);
        }
    }
    if deadline.passed() {
        whole.stop_at(OUT_OF_TIME.to_owned());
    }
    whole.verified(program)
}
