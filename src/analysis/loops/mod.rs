//! Looks for a call that fits the pattern and has an infinite derivation, by unfolding the most
//! general call.
//!
//! Each time a predicate calls itself, the steps between give a binary rule `H ← B` (Codish and
//! Taboch). `recurrence` guesses from such rules a set of calls that is never left, and the
//! verifier's rule tests the guess. Unfolding `p X ← q X, p (s X)` with the fact `q _` gives
//! `p X ← p (s X)` after two steps, and the set of all calls `p X`. `witness` then fills in the
//! inputs, for the claim that `p z` loops. `slice` shows the part of the program that is to blame.
//!
//! `endless` finds the loops of Prolog that count, that pass cuts, or that fill a table.

pub mod endless;
pub mod forward;
mod recurrence;
mod slice;
mod sorts;
mod witness;

pub use witness::Inhabitants;

use super::audit::{Finding, Subject, in_time, variable_name};
use super::termination::clauses::reachable;
use super::termination::draft::Draft;
use lollicert_verify::prover::horn::{
    Bindings, Closure, Kind, Numbering, Recurrence, derive, instance,
};
use lollicert_verify::prover::kernel::{Checked, Constant, Head, Node, Term};
use recurrence::Binary;
use rustc_hash::FxHashMap;
use slice::Slice;
use std::collections::BTreeMap;

/// The values that are tried for an input that arithmetic needs.
const SAMPLES: [i64; 5] = [1, 0, -1, 2, 1000];
/// How many binary rules and stems of each predicate are combined in the search for towers.
const MOST_KEPT: usize = 24;
const LONGEST_DERIVATION: usize = 2000;
/// A longer trace shows only its first call and the two ends of the loop.
const MOST_TRACED: usize = 12;
/// Towers are tried after the rounds up to this depth.
const DEEPEST_FOR_TOWERS: usize = 6;
/// The fuel for a step, besides that for copying its goals and ancestors.
const UNFOLDING_STEPS: usize = 20;

/// A call of the derivation that has not been solved.
#[derive(Clone, Copy)]
struct Ancestor {
    call: Closure,
    family: Constant,
    /// The number of steps before it.
    steps: usize,
    /// The number of goals after it.
    height: usize,
}

/// What is known of one predicate.
#[derive(Default)]
struct Seen {
    binaries: Vec<Binary>,
    /// How the first call leads to this predicate.
    stems: Vec<Binary>,
}

/// A search by iterative deepening. It can go on after it has run out of steps.
#[derive(Default)]
pub struct Unfolding {
    /// That of the last round that was finished.
    depth: usize,
    /// No derivation is longer, so there is no loop to find.
    is_exhausted: bool,
    bindings: Bindings,
    /// The rules of the derivation at hand, by their numbers.
    steps: Vec<u32>,
    /// The recurrences that each cycle of a predicate gives, from its most general call.
    cycles: FxHashMap<(Constant, Vec<u32>), Vec<Recurrence>>,
    seen: BTreeMap<Constant, Seen>,
}

impl Unfolding {
    /// Goes on from the last round that was finished, until it finds a loop or has tried every
    /// depth.
    pub fn search(&mut self, subject: &mut Subject) -> Checked<Option<Finding>> {
        while !self.is_exhausted && self.depth < LONGEST_DERIVATION {
            // Each round repeats the last, so the depth grows by a third and not by one.
            let depth = self.depth + 1 + self.depth / 3;
            self.bindings = Bindings::default();
            self.steps.clear();
            let call = self
                .bindings
                .rename(&subject.mirror.signature.terms, subject.call);
            let mut is_cut = false;
            let mut found = self.unfold(subject, vec![call], Vec::new(), depth, &mut is_cut)?;
            if found.is_none() && depth <= DEEPEST_FOR_TOWERS {
                found = self.towers(subject);
            }
            if found.is_some() {
                return Ok(found);
            }
            self.depth = depth;
            self.is_exhausted = !is_cut;
        }
        Ok(None)
    }

    /// Extends the derivation in every way, up to `depth` steps. The leftmost goal is the last.
    /// `is_cut` is set if some derivation could go on.
    fn unfold(
        &mut self,
        subject: &mut Subject,
        mut goals: Vec<Closure>,
        mut ancestors: Vec<Ancestor>,
        depth: usize,
        is_cut: &mut bool,
    ) -> Checked<Option<Finding>> {
        in_time(subject.deadline)?;
        let Some(goal) = goals.pop() else {
            return Ok(None);
        };
        // A call whose subgoals are all solved is no longer an ancestor.
        ancestors.retain(|ancestor| ancestor.height <= goals.len());
        let signature = &mut subject.mirror.signature;
        let mark = self.bindings.mark();
        signature
            .terms
            .fuel
            .spend(UNFOLDING_STEPS + goals.len() + ancestors.len());
        let Some((family, _)) = signature.terms.as_constant(goal.0) else {
            match self.bindings.built_in(signature, goal) {
                Some(true) => return self.unfold(subject, goals, ancestors, depth, is_cut),
                Some(false) => return Ok(None),
                None => goals.push(goal),
            }
            // A loop cannot pass through an expression that has no value.
            let Some(operand) = self.unbound_operand(subject, goal) else {
                return Ok(None);
            };
            for value in SAMPLES {
                let terms = &mut subject.mirror.signature.terms;
                let value = terms.make(Node::Int(value));
                self.bindings.unify(terms, operand, (value, 0));
                if let Some(finding) =
                    self.unfold(subject, goals.clone(), ancestors.clone(), depth, is_cut)?
                {
                    return Ok(Some(finding));
                }
                self.bindings.undo(mark);
            }
            return Ok(None);
        };
        // A shallower round has looked at the shorter derivations.
        if self.steps.len() > self.depth || self.steps.is_empty() {
            self.note_stem(subject, family, goal);
            for ancestor in ancestors
                .iter()
                .filter(|ancestor| ancestor.family == family)
            {
                if let Some(finding) = self.repeats(subject, ancestor, goal) {
                    return Ok(Some(finding));
                }
            }
        }
        if self.steps.len() == depth {
            *is_cut = true;
            return Ok(None);
        }
        let Ok(procedure) = subject
            .mirror
            .rules
            .of(&mut subject.mirror.signature, goal.0)
        else {
            return Ok(None);
        };
        let atom = self
            .bindings
            .canonical(&mut subject.mirror.signature.terms, goal);
        ancestors.push(Ancestor {
            call: goal,
            family,
            steps: self.steps.len(),
            height: goals.len(),
        });
        // Resolve the goal with each rule, as search would.
        for number in procedure.candidates(&subject.mirror.signature.terms, atom) {
            let rule = &procedure.rules[number];
            let terms = &subject.mirror.signature.terms;
            let offset = self.bindings.fresh(terms, rule.variables);
            if rule.is_plain && self.bindings.unify(terms, goal, (rule.head, offset)) {
                let goals = goals
                    .iter()
                    .copied()
                    .chain(rule.body.iter().rev().map(|&it| (it, offset)))
                    .collect();
                self.steps.push(number as u32);
                if let Some(finding) =
                    self.unfold(subject, goals, ancestors.clone(), depth, is_cut)?
                {
                    return Ok(Some(finding));
                }
                self.steps.pop();
            }
            self.bindings.undo(mark);
        }
        Ok(None)
    }

    /// The first variable that keeps a built-in goal from being evaluated.
    fn unbound_operand(
        &self,
        subject: &mut Subject,
        (literal, offset): Closure,
    ) -> Option<Closure> {
        let terms = &mut subject.mirror.signature.terms;
        let mut numbering = Numbering::default();
        let expressions = if let Node::Is(_, expression) = terms.node(literal) {
            expression
        } else {
            literal
        };
        self.bindings
            .resolve(terms, (expressions, offset), &mut numbering);
        let first = numbering.into_iter().min_by_key(|&(_, number)| number)?.0;
        Some((terms.root(Head::Param(0), &[]), first))
    }

    /// Keeps the derivation so far as a way from the first call to this predicate.
    fn note_stem(&mut self, subject: &mut Subject, family: Constant, call: Closure) {
        let stems = &mut self.seen.entry(family).or_default().stems;
        if stems.len() < MOST_KEPT {
            let terms = &mut subject.mirror.signature.terms;
            stems.push(Binary::new(
                terms,
                &self.bindings,
                (subject.call, 0),
                call,
                &self.steps,
            ));
        }
    }

    /// Tries the steps from an ancestor to a call as a cycle.
    fn repeats(
        &mut self,
        subject: &mut Subject,
        ancestor: &Ancestor,
        call: Closure,
    ) -> Option<Finding> {
        let (stem, cycle) = self.steps.split_at(ancestor.steps);
        subject.mirror.signature.terms.fuel.spend(cycle.len());
        let general = self
            .cycles
            .entry((ancestor.family, cycle.to_vec()))
            .or_insert_with(|| {
                let Some(binary) = Binary::most_general(subject.mirror, ancestor.call.0, cycle)
                else {
                    return Vec::new();
                };
                let binaries = &mut self.seen.entry(ancestor.family).or_default().binaries;
                if binaries.len() < MOST_KEPT {
                    binaries.push(binary.clone());
                }
                binary.recurrences(&mut subject.mirror.signature.terms)
            });
        let terms = &mut subject.mirror.signature.terms;
        // With arithmetic, the cycle may run only on the values that this derivation has.
        let specific =
            Binary::new(terms, &self.bindings, ancestor.call, call, cycle).recurrences(terms);
        general.iter().chain(&specific).find_map(|recurrence| {
            let first = self
                .bindings
                .canonical(&mut subject.mirror.signature.terms, (subject.call, 0));
            confirm(subject, first, stem, recurrence)
        })
    }

    /// Tries each two binary rules of a predicate as one that counts down and one that starts
    /// again.
    fn towers(&self, subject: &mut Subject) -> Option<Finding> {
        for Seen { binaries, stems } in self.seen.values() {
            for (down, again) in binaries
                .iter()
                .flat_map(|down| binaries.iter().map(move |again| (down, again)))
            {
                for recurrence in down.towers(&mut subject.mirror.signature.terms, again) {
                    let found = stems.iter().find_map(|stem| {
                        let first =
                            stem.entering(&mut subject.mirror.signature.terms, &recurrence)?;
                        confirm(subject, first, &stem.steps, &recurrence)
                    });
                    if found.is_some() {
                        return found;
                    }
                }
            }
        }
        None
    }
}

/// Gives the inputs of `first` values, and asks the verifier's rule whether it then loops.
fn confirm(
    subject: &mut Subject,
    first: Term,
    stem: &[u32],
    recurrence: &Recurrence,
) -> Option<Finding> {
    let (call, types) = witness::call(subject, first)?;
    recurrence
        .check(
            &mut subject.mirror.signature,
            &mut subject.mirror.rules,
            call,
            stem,
        )
        .ok()?;
    // The fields are those of `certs/AUDIT.md`, "Backward loops".
    let mut record = Draft::new("loops");
    record.count(types.len());
    for &classifier in &types {
        record.original(classifier);
    }
    record
        .term(call)
        .text(&subject.signs())
        .list(stem)
        .term(recurrence.atom);
    for kind in &recurrence.kinds {
        match *kind {
            Kind::Any => record.text("any"),
            Kind::Ground => record.text("ground"),
            Kind::Unbound => record.text("unbound"),
            Kind::Tower(base) => record.text("tower").term(base),
        };
    }
    record.list(&recurrence.cycle);
    if let Some((name, layer, steps)) = &recurrence.split {
        record.number(*name).term(*layer).list(steps);
    }
    let mut reason = trace(subject, call, stem, recurrence)?;
    if let Ok(procedures) = reachable(subject.mirror, call) {
        let mut slice = Slice::default();
        slice.derive(subject, call, stem);
        let layered = recurrence.split.iter().map(|(_, _, steps)| steps);
        for steps in layered.chain([&recurrence.cycle]) {
            slice.derive(subject, recurrence.atom, steps);
        }
        reason.extend(slice.lines(subject, &procedures));
    }
    Some(Finding {
        reason,
        records: subject.restore(vec![record]),
    })
}

/// The leftmost calls, up to the first return into the set.
fn trace(
    subject: &mut Subject,
    call: Term,
    stem: &[u32],
    recurrence: &Recurrence,
) -> Option<Vec<String>> {
    let steps = [stem, &recurrence.cycle].concat();
    let numbering = &mut Numbering::default();
    let mut lines = Vec::new();
    for length in 0..=steps.len() {
        let note = match length {
            _ if length == stem.len() => "  <- the loop starts here",
            _ if length == steps.len() => "  <- and comes back here",
            _ if length == 0 || steps.len() < MOST_TRACED => "",
            _ => {
                if lines.last().is_some_and(|last| last != "  …") {
                    lines.push("  …".to_owned());
                }
                continue;
            }
        };
        let signature = &mut subject.mirror.signature;
        let mut bindings = Bindings::default();
        let first = bindings.rename(&signature.terms, call);
        let (reached, _) = derive(
            (signature, &mut subject.mirror.rules),
            &mut bindings,
            first,
            &steps[..length],
        )
        .ok()?;
        let reached = bindings.resolve(&mut signature.terms, reached, numbering);
        lines.push(format!("  {}{note}", subject.show(reached)));
    }
    // What the variables of the set stand for, unless that is any term.
    let mut conditions = Vec::new();
    for (name, kind) in (0..).zip(&recurrence.kinds) {
        conditions.extend(match (*kind, &recurrence.split) {
            (Kind::Ground, _) => Some(format!("{} is ground", variable_name(name))),
            (Kind::Unbound, _) => Some(format!("{} is unbound", variable_name(name))),
            (Kind::Tower(base), &Some((_, layer, _))) => {
                let terms = &mut subject.mirror.signature.terms;
                let variable = terms.root(Head::Param(name), &[]);
                let layer = instance(terms, layer, &[variable]);
                Some(format!(
                    "{} ::= {} | {}",
                    subject.show(variable),
                    subject.show(base),
                    subject.show(layer)
                ))
            }
            _ => None,
        });
    }
    let conditions = if conditions.is_empty() {
        String::new()
    } else {
        format!(", where {},", conditions.join(" and "))
    };
    lines.insert(
        0,
        format!("{} has an infinite derivation:", subject.show(call)),
    );
    lines.push(format!(
        "every call {}{conditions} leads to another, or to one more general",
        subject.show(recurrence.atom)
    ));
    Some(lines)
}
