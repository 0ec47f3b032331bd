//! Proves that the calls of a first-order Horn predicate terminate, by linear measures.
//!
//! `patterns` finds the calls and answers that occur, with what is rigid in each of the `norms`.
//! `ranking` then looks for ranks that fall along every call, with the help of the size `relations`
//! of the answers. `control` does the same for Prolog with cuts, integers and tables.

pub mod control;
mod evidence;
mod explain;
mod farkas;
mod norms;
mod patterns;
mod polyhedron;
mod ranking;
mod relations;
mod simplex;
mod unbounded;

pub use evidence::{norms_used, write_form};
pub use farkas::combination;
pub use patterns::{Precision, generalise};
pub use unbounded::variable_names;

pub use explain::{inequality, norm_name};

use super::audit::{Finding, Subject};
use super::termination::draft::Draft;
use crate::elaborate::is_foreign_function;
use crate::logic::{self, Language, Program};
use crate::source::Diagnostic;
use evidence::Measured;
use lollicert_verify::prover::horn::{Linear, Norms};
use lollicert_verify::prover::kernel::{Checked, Constant, Rejection, Term, Terms};
use patterns::{Patterns, Visit, patterns};
use ranking::{Call, Ranking};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use unbounded::unbounded;

/// The size of a term in one norm.
fn size(terms: &Terms, norms: &Norms, norm: usize, term: Term) -> Linear {
    norms.substitute(
        terms,
        &Linear {
            constant: 0,
            coefficients: [((norm, 0), 1)].into(),
        },
        &[term],
    )
}

/// A constructor that Prolog can evaluate and we cannot, such as `inf` or `/`. Its value need not
/// be an integer.
fn foreign_function(program: &Program, constructors: &BTreeMap<Constant, usize>) -> Option<String> {
    let mut named = constructors
        .iter()
        .map(|(constant, &arity)| (program.name(logic::Constant(constant.0)), arity));
    let found = named.find(|&(name, arity)| {
        program.language == Language::Prolog && is_foreign_function(name, arity)
    });
    found.map(|(name, arity)| format!("{name}/{arity}"))
}

impl Patterns {
    /// Drops what arithmetic goals say of values, and returns whether there was any. Other facts
    /// keep their numbers.
    fn forget_bounds(&mut self) -> bool {
        let mut had_any = false;
        for visit in self.visits.iter_mut().flatten() {
            had_any |= !std::mem::take(&mut visit.point.computed).is_empty();
            visit.bounds.clear();
        }
        had_any
    }

    /// Each call, with the first call of its entry that is the same in all that is known.
    /// Alternatives that start alike make the same calls, and only the first of those needs
    /// ranking.
    fn twins(&self) -> Vec<(Call, Call)> {
        let mut firsts = FxHashMap::default();
        let mut twins = Vec::new();
        for (entry, visits) in self.visits.iter().enumerate() {
            for (at, visit) in visits.iter().enumerate().filter(|(_, visit)| visit.is_call) {
                let Visit { point, target, .. } = visit;
                let known = (&point.caller, &point.solved, &point.computed);
                let first = firsts.entry((entry, target, point.atom, known));
                twins.push(((entry, at), *first.or_insert((entry, at))));
            }
        }
        twins
    }

    /// The places where a rule gives an entry one of its answers.
    fn exits(&self, (entry, answer): relations::Answer) -> impl Iterator<Item = &Visit> {
        self.visits[entry]
            .iter()
            .filter(move |visit| !visit.is_call && visit.target == answer)
    }
}

/// The proof, or the call that could not be bounded.
pub fn prove(subject: &mut Subject, precision: Precision) -> Checked<Result<Finding, Diagnostic>> {
    let constructors = norms::constructors(subject.mirror, subject.call)?;
    let norms = norms::candidates(subject.mirror, subject.program, &constructors);
    let mut patterns = patterns(
        subject.mirror,
        (subject.call, subject.inputs),
        &norms,
        precision,
        subject.deadline,
    )?;
    // A bound holds only of integers, so none is used if an operand might be something else.
    let mut withheld = None;
    if let Some(name) = foreign_function(subject.program, &constructors)
        && patterns.forget_bounds()
    {
        withheld = Some(name);
    }
    let terms = &subject.mirror.signature.terms;
    let entries = 0..patterns.entries.len();
    let twins = patterns.twins();
    let calls = twins
        .iter()
        .filter(|(call, first)| call == first)
        .map(|&(call, _)| call)
        .collect();
    let mut ranking = Ranking::new(terms, &norms, &patterns, subject.deadline);
    if let Some((entry, at)) = ranking.rank(entries.collect(), calls)? {
        let mut why = unbounded(subject, &patterns.visits[entry][at]);
        why.notes
            .extend(withheld.map(|name| {
                format!("no comparison is used, since an operand might hold `{name}`")
            }));
        return Ok(Err(why));
    }
    let Ranking {
        ranks,
        relations,
        strict,
        ..
    } = ranking;
    // The patterns have had no forms so far. Each call gets its rank, and each answer its
    // relations.
    let mut entries = patterns.entries.clone();
    for (number, (entry, rank)) in entries.iter_mut().zip(ranks).enumerate() {
        entry.call.forms = rank;
        for (at, answer) in entry.answers.iter_mut().enumerate() {
            answer.forms = relations
                .iter()
                .flat_map(|norm| norm.forms((number, at)))
                .collect();
        }
    }
    // A call that was left out of the ranking falls where its twin does.
    let strict = twins
        .into_iter()
        .map(|(call, first)| (call, strict[&first]))
        .collect();
    let mut measured = Measured {
        patterns: Patterns {
            entries,
            visits: patterns.visits,
        },
        strict,
    };
    let records = measured
        .trim(terms, &norms)
        .and_then(|()| measured.records(terms, &norms));
    let mut records = records.ok_or(Rejection("the multipliers are too large".to_owned()))?;
    // The claim is about the first entry.
    let mut claim = Draft::new("measured");
    claim
        .number(subject.family.0)
        .text(&subject.signs())
        .count(0);
    records.push(claim);
    let reason = explain::explain(subject, &measured.patterns.entries, &norms, Vec::new());
    Ok(Ok(Finding {
        reason,
        records: subject.restore(records),
    }))
}
