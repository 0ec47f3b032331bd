//! Steers the verifier's machine to where a run should end, and keeps the choices that it makes.

use crate::analysis::loops::slice::Slice;
use crate::analysis::measure::combination;
use crate::bridge::too_large;
use lollicert_verify::prover::control::{Move, Pilot, Run};
use lollicert_verify::prover::horn::{Closure, Linear, matching};
use lollicert_verify::prover::kernel::{Checked, Constant, Node, Term, Terms};

/// A run that makes this many calls is taken to be endless, until a set shows it.
const MOST_CALLS: usize = 150;
/// So is one that makes a call which takes this much fuel to read, or has so large an integer.
const MOST_READING_STEPS: u64 = 2000;
const LARGEST_INTEGER: u64 = 1 << 24;

/// Where a run should end.
#[derive(Clone, Copy)]
pub enum Destination {
    /// At the first tabled call, or where it seems endless.
    Far,
    /// At a variant of this call.
    Call(Term),
    /// At an instance of this atom, after so many others.
    Instance(Term, usize),
    /// At an answer of the table, after so many others. If it assumes an answer, they count only
    /// from when it has.
    Answer { skipped: usize, assumes: bool },
}

/// The pilot of some runs.
#[derive(Default)]
pub struct Driver {
    /// For the runs that are left, the last first.
    destinations: Vec<Destination>,
    calls: usize,
    has_assumed: bool,
    /// The calls that are being solved, with the outermost first.
    pub ancestors: Vec<Term>,
    pub choices: Vec<i64>,
    pub slice: Slice,
}

impl Driver {
    pub fn new(destinations: &[Destination]) -> Self {
        Driver {
            destinations: destinations.iter().rev().copied().collect(),
            ..Driver::default()
        }
    }

    fn decide(&mut self, run: &mut Run, atom: Closure, depth: usize) -> Checked<Move> {
        let terms = &mut run.signature.terms;
        let fuel = terms.fuel.left();
        let call = run.bindings.canonical(terms, atom);
        let is_huge =
            fuel - terms.fuel.left() > MOST_READING_STEPS || has_large_integer(terms, call);
        let is_tabled = run.signature.is_tabled(call);
        self.calls += 1;
        let is_far = self.calls > MOST_CALLS || is_huge;
        let is_answer = depth == 0;
        let mut is_repeated = false;
        if !is_answer {
            self.ancestors.truncate(depth - 1);
            is_repeated = self.ancestors.contains(&call);
            self.ancestors.resize(depth, call);
        }
        let is_next = |skipped: &mut usize| {
            let is_next = *skipped == 0;
            *skipped = skipped.saturating_sub(1);
            is_next
        };
        let terms = &run.signature.terms;
        let destination = self.destinations.last_mut().ok_or_else(too_large)?;
        let arrives = match destination {
            Destination::Far => !is_answer && (is_far || is_tabled),
            _ if is_far => return Err(too_large()),
            Destination::Call(wanted) => !is_answer && call == *wanted,
            Destination::Instance(wanted, skipped) => {
                !is_answer && matching(terms, *wanted, call).is_some() && is_next(skipped)
            }
            Destination::Answer { skipped, assumes } => {
                is_answer && self.has_assumed == *assumes && is_next(skipped)
            }
        };
        Ok(match *destination {
            _ if arrives => Move::Arrive,
            _ if is_answer || !is_tabled => Move::Go,
            Destination::Answer { assumes, .. } if run.repeats_call(atom) => {
                self.has_assumed = assumes;
                if assumes { Move::Assume } else { Move::Abandon }
            }
            Destination::Answer { .. } if !is_repeated => Move::Go,
            _ => Move::Abandon,
        })
    }
}

fn has_large_integer(terms: &Terms, term: Term) -> bool {
    terms.fuel.spend(1);
    let mut found =
        matches!(terms.node(term), Node::Int(it) if it.unsigned_abs() > LARGEST_INTEGER);
    terms.for_each_part(term, |part, _| {
        found = found || (terms.is_small(part) && has_large_integer(terms, part))
    });
    found
}

impl Pilot for Driver {
    fn step(&mut self, run: &mut Run, atom: Closure, depth: usize) -> Checked<Move> {
        let step = self.decide(run, atom, depth)?;
        self.choices.push(step as i64);
        if step == Move::Arrive {
            self.destinations.pop();
            (self.calls, self.has_assumed) = (0, false);
        }
        Ok(step)
    }

    fn case(
        &mut self,
        terms: &Terms,
        cases: &[Vec<Linear>],
        facts: &[Linear],
    ) -> Checked<Option<usize>> {
        for (number, goals) in cases.iter().enumerate() {
            let proofs = goals.iter().map(|goal| combination(terms, goal, facts));
            if let Some(proofs) = proofs.collect::<Option<Vec<_>>>() {
                self.choices.push(number as i64 + 1);
                self.choices
                    .extend(proofs.iter().flat_map(|it| it.fields()));
                return Ok(Some(number));
            }
        }
        self.choices.push(0);
        Ok(None)
    }

    fn reach(&mut self, clause: Option<Constant>, goal: Term) {
        self.slice.reach(clause, goal);
    }
}
