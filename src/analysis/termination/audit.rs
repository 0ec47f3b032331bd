//! Decides termination with no order given, and has the verifier confirm the verdict.
//!
//! There are three techniques. `measure` proves that the calls of a Horn predicate end, by linear
//! measures, and `loops` unfolds its clauses in search of a call that comes back. These two take
//! turns, the quickest attempts first, as `schedule` lists them. `inference` looks for the
//! subterm orders that a person could have written, and covers forward rules too.
//!
//! Given `app([H|T], L, [H|R]) :- app(T, L, R).`, the first measure shows that `app(i,o,o)` ends,
//! since the first argument shrinks. For `app(o,i,o)` the first unfolding finds a loop.
//!
//! No technique is trusted: a `YES` or a `NO` whose evidence the verifier does not accept becomes
//! a `MAYBE`.

use super::clauses::{Dialect, dialect};
use super::draft::Draft;
use super::schedule::{Attempt, Turn, schedule};
use crate::analysis::loops::{Inhabitants, Unfolding, endless};
use crate::analysis::measure;
use crate::analysis::{Evidence, Root, inference};
use crate::bridge::{Mirror, limited, mirrored};
use crate::certificate::Writer;
use crate::limits::{Deadline, OUT_OF_TIME};
use crate::logic::{Claim, Class, Constant, Goal, Language, Mode, Node, Program, Statement};
use crate::source::Diagnostic;
use crate::syntax::abridged;
use crate::syntax::{Naming, show};
use lollicert_verify::prover::analysis::{PHASE, reachable};
use lollicert_verify::prover::horn;
use lollicert_verify::prover::kernel;
use lollicert_verify::prover::kernel::{Checked, Rejection};
use lollicert_verify::{Gap, Options, Status, verify_bytes};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use std::collections::BTreeSet;
use std::fmt;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum Verdict {
    Yes,
    No,
    #[default]
    Maybe,
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(match self {
            Verdict::Yes => "YES",
            Verdict::No => "NO",
            Verdict::Maybe => "MAYBE",
        })
    }
}

#[derive(Default)]
pub struct Audit {
    pub verdict: Verdict,
    pub reason: Vec<String>,
    /// Those that would let `check` establish what the subterm orders show.
    pub directives: Vec<String>,
    /// What a `YES` or a `NO` takes for granted.
    pub conditions: Vec<String>,
    /// The calls and rules that could not be bounded.
    pub unbounded: Vec<Diagnostic>,
    /// The limit of time or memory that cut a `MAYBE` short.
    pub limit: Option<String>,
    /// Of subterm orders and forward rules.
    pub(super) evidence: Evidence,
    /// Of measures and loops.
    pub(super) records: Vec<Draft>,
}

/// A proof or a loop, for the calls of one predicate.
pub struct Finding {
    pub reason: Vec<String>,
    pub records: Vec<Draft>,
}

/// The calls of one predicate.
pub struct Subject<'a> {
    pub program: &'a mut Program,
    pub mirror: &'a mut Mirror,
    pub deadline: &'a Deadline,
    pub family: Constant,
    /// The predicate with a variable for each argument.
    pub call: kernel::Term,
    pub inputs: &'a [bool],
    pub inhabitants: Inhabitants,
}

pub fn in_time(deadline: &Deadline) -> Checked {
    if deadline.passed() {
        Err(Rejection(OUT_OF_TIME.to_owned()))
    } else {
        Ok(())
    }
}

/// `A` to `Z`, then `A1` and so on.
pub fn variable_name(number: u32) -> String {
    const LETTERS: u32 = 26;
    let letter = char::from(b'A' + (number % LETTERS) as u8);
    if number < LETTERS {
        letter.to_string()
    } else {
        format!("{letter}{}", number / LETTERS)
    }
}

impl Subject<'_> {
    pub fn signs(&self) -> String {
        self.inputs
            .iter()
            .map(|&is_input| if is_input { '+' } else { '*' })
            .collect()
    }

    pub fn show(&mut self, term: kernel::Term) -> String {
        let term = self.mirror.original(self.program, term);
        abridged(&show(
            self.program,
            term,
            Naming {
                parameter: &variable_name,
                ..Naming::default()
            },
        ))
    }

    pub fn restore(&mut self, mut records: Vec<Draft>) -> Vec<Draft> {
        for record in &mut records {
            record.restore(|term| self.mirror.original(self.program, term));
        }
        records
    }
}

/// The attempts for a dialect.
type Schedule = fn(Option<Dialect>) -> Vec<Turn>;

/// A root that has no verdict yet.
struct Open {
    family: Constant,
    inputs: Vec<bool>,
    unfolding: Unfolding,
    /// The call that the simplest measures could not bound.
    unbounded: Option<Diagnostic>,
    /// Why the first measure that gave up did so.
    obstacle: Option<String>,
}

impl Open {
    fn new((family, modes): Root) -> Self {
        Open {
            family,
            inputs: modes.iter().map(|&mode| mode == Mode::Input).collect(),
            unfolding: Unfolding::default(),
            unbounded: None,
            obstacle: None,
        }
    }

    /// Returns a proof or a loop, according to the attempt, or else notes why there is none.
    fn attempt(
        &mut self,
        program: &mut Program,
        mirror: &mut Mirror,
        (attempt, steps): Turn,
        deadline: &Deadline,
    ) -> Option<Finding> {
        let found = mirror.within(steps, |mirror| {
            in_time(deadline)?;
            let mut subject = Subject {
                call: mirror.most_general(kernel::Constant(self.family.0), self.inputs.len()),
                program,
                mirror,
                deadline,
                family: self.family,
                inputs: &self.inputs,
                inhabitants: Inhabitants::default(),
            };
            let proof = match attempt {
                Attempt::Unfold => return self.unfolding.search(&mut subject),
                Attempt::Try(count) => return endless::search(&mut subject, count),
                Attempt::Measure(precision) => measure::prove(&mut subject, precision)?,
                Attempt::Bound(plan) => measure::control::prove(&mut subject, plan)?,
            };
            match proof {
                Ok(proof) => Ok(Some(proof)),
                Err(why) => {
                    self.unbounded.get_or_insert(why);
                    Ok(None)
                }
            }
        });
        found.unwrap_or_else(|Rejection(why)| {
            if let Attempt::Measure(_) | Attempt::Bound(_) = attempt {
                self.obstacle.get_or_insert(why);
            }
            None
        })
    }

    /// Why measures do not apply, if they named no call and did not just run out of time.
    fn note(&self, program: &Program) -> Option<String> {
        let why = self.obstacle.as_ref()?;
        let name = program.name(self.family);
        (self.unbounded.is_none() && why != OUT_OF_TIME)
            .then(|| format!("linear measures do not apply to `{name}`: {why}"))
    }
}

impl Audit {
    pub(super) fn new(verdict: Verdict, reason: Vec<String>) -> Self {
        Audit {
            verdict,
            reason,
            ..Audit::default()
        }
    }

    /// Replaces the verifier's conditions by a front end's, which knows the source's language.
    pub fn grant(&mut self, conditions: Vec<String>) {
        let own = match self.verdict {
            Verdict::Yes => horn::FIRST_ORDER,
            Verdict::No => horn::NO_ERROR,
            Verdict::Maybe => return,
        };
        self.conditions = conditions;
        self.conditions.push(own.to_owned());
    }

    pub(super) fn add_conditions(&mut self, conditions: impl Iterator<Item = String>) {
        for condition in conditions {
            if !self.conditions.contains(&condition) {
                self.conditions.push(condition);
            }
        }
    }

    /// Writes the program and what was established, as one program of a certificate.
    pub fn write(&self, writer: &mut Writer, program: &Program) {
        writer.close_signature(program);
        writer.evidence(program, &self.evidence);
        for record in &self.records {
            record.write(writer, program);
        }
        if self.verdict == Verdict::Maybe {
            writer.unproved("audit", Gap::Undecided, "of termination");
        }
        writer.seal_program();
    }

    /// The audit with the verifier's conditions, or a `MAYBE` if the verifier does not accept it.
    pub(super) fn verified(mut self, program: &Program) -> Audit {
        let mut writer = Writer::in_memory();
        self.write(&mut writer, program);
        let bytes = writer.into_bytes().expect("memory takes any bytes");
        let certificate = verify_bytes("audit", &bytes, &Options::default());
        if certificate.status != Status::Ok {
            let why = certificate.reason.unwrap_or_default();
            let why = format!("the verifier does not confirm the evidence: {why}");
            return Audit {
                unbounded: self.unbounded,
                limit: (certificate.status == Status::Undecided).then(|| why.clone()),
                ..Audit::new(Verdict::Maybe, vec![why])
            };
        }
        if self.verdict != Verdict::Maybe {
            self.add_conditions(certificate.claims.into_iter().flat_map(|it| it.conditions));
        }
        self
    }

    /// Makes each attempt on each root that is still open, and returns those that stay so. One
    /// loop settles them all, with a `NO`.
    fn settle(
        &mut self,
        program: &mut Program,
        mirror: &mut Mirror,
        roots: Vec<Root>,
        schedule: Schedule,
        deadline: &Deadline,
    ) -> Vec<Open> {
        let mut open = Vec::from_iter(roots.into_iter().map(Open::new));
        if open.is_empty() || mirror.update(program).is_err() {
            return open;
        }
        let is_prolog = program.language == Language::Prolog;
        let dialects = open.iter().filter(|_| is_prolog).filter_map(|root| {
            let found = mirror.until(deadline, |mirror| {
                let call = mirror.most_general(mirrored(root.family), root.inputs.len());
                dialect(mirror, call).ok()
            });
            found.ok().flatten()
        });
        for turn in schedule(dialects.max()) {
            for mut root in std::mem::take(&mut open) {
                let Some(finding) = root.attempt(program, mirror, turn, deadline) else {
                    open.push(root);
                    continue;
                };
                if let (Attempt::Unfold | Attempt::Try(_), _) = turn {
                    *self = Audit::new(Verdict::No, finding.reason);
                    self.records = finding.records;
                    return Vec::new();
                }
                self.reason.extend(finding.reason);
                self.records.extend(finding.records);
            }
        }
        open
    }

    /// Makes the verdict `MAYBE`, and says what the orders and the measures each left open.
    fn give_up(&mut self, program: &Program, unordered: inference::Open, unmeasured: Vec<Open>) {
        self.verdict = Verdict::Maybe;
        // Where the measures name a call, the orders would only name it again.
        if unordered.forward || unmeasured.iter().any(|root| root.unbounded.is_none()) {
            self.unbounded.push(unordered.why);
        }
        for root in unmeasured {
            self.reason.extend(root.note(program));
            self.unbounded.extend(root.unbounded);
        }
    }

    pub(super) fn stop_at(&mut self, limit: String) {
        self.reason.push(limit.clone());
        self.limit = Some(limit);
    }
}

/// What measures and loops alone show of one root. The verifier has not seen it yet.
pub(super) fn attempt(
    program: &mut Program,
    mirror: &mut Mirror,
    root: Root,
    schedule: Schedule,
    deadline: &Deadline,
) -> Audit {
    let mut audit = Audit::new(Verdict::Yes, Vec::new());
    for open in audit.settle(program, mirror, vec![root], schedule, deadline) {
        audit.verdict = Verdict::Maybe;
        audit.reason.extend(open.note(program));
        audit.unbounded.extend(open.unbounded);
    }
    audit
}

/// With no `root`, it covers every predicate that `claims` give a mode, and the forward rules.
pub fn audit(
    program: &mut Program,
    root: Option<Root>,
    claims: &[Claim],
    goals: &[Goal],
    deadline: &Deadline,
) -> Audit {
    let roots = Vec::from_iter(root);
    let mut audit = Audit::new(Verdict::Yes, Vec::new());
    // Measures are quicker and show more, so in Prolog they come first. In the other languages
    // subterm orders do, since their directives can be pasted into the source.
    let mut unmeasured = None;
    let mirror = &mut Mirror::default();
    if program.language == Language::Prolog {
        let open = audit.settle(program, mirror, roots.clone(), schedule, deadline);
        if open.is_empty() {
            return audit.verified(program);
        }
        unmeasured = Some(open);
    }
    let outcome = inference::by_orders(program, &roots, claims, goals, deadline);
    let (inferred, unordered) = match outcome {
        inference::Outcome::Yes(inferred) => (inferred, None),
        inference::Outcome::Maybe(inferred, open) => (inferred, Some(open)),
        inference::Outcome::No { trace, evidence } => {
            audit = Audit::new(Verdict::No, trace);
            audit.evidence = evidence;
            return audit.verified(program);
        }
        inference::Outcome::Undecided(why) => {
            let open = unmeasured.into_iter().flatten();
            audit = Audit::default();
            audit.unbounded = open.filter_map(|root| root.unbounded).collect();
            audit.stop_at(why);
            return audit;
        }
    };
    audit.reason = inferred.conditions;
    audit.directives = inferred.directives;
    audit.evidence = inferred.evidence;
    if let Some(unordered) = unordered {
        let unmeasured = unmeasured.unwrap_or_else(|| {
            audit.settle(program, mirror, unordered.roots.clone(), schedule, deadline)
        });
        if audit.verdict != Verdict::No && (unordered.forward || !unmeasured.is_empty()) {
            audit.give_up(program, unordered, unmeasured);
            if deadline.passed() {
                audit.stop_at(OUT_OF_TIME.to_owned());
            }
        }
    }
    audit.verified(program)
}

/// The predicates that have clauses, and that an audit of `root` says nothing about, since no
/// audited call leads to them. With no `root`, it is an audit of what `claims` give a mode or a
/// call pattern, and of the forward rules. The error names a limit.
pub fn skipped(
    program: &mut Program,
    root: Option<Constant>,
    claims: &[Claim],
    deadline: &Deadline,
) -> Result<Vec<Constant>, String> {
    let claimed = claims.iter().filter_map(|claim| match claim.statement {
        Statement::Mode { family, .. } | Statement::Ends { family, .. } => Some(mirrored(family)),
        _ => None,
    });
    let roots = match root {
        Some(root) => vec![mirrored(root)],
        None => claimed.chain([PHASE]).collect(),
    };
    let reached = limited(program, deadline, |workspace| {
        reachable(&workspace.summary_with(&[]).calls, roots)
    })?;
    let clauses = program
        .declarations
        .iter()
        .filter(|it| it.modality().is_some());
    let heads = clauses.flat_map(|clause| program.heads(clause.classifier));
    let mut skipped = BTreeSet::from_iter(heads.flatten());
    let data = data_types(program);
    skipped.retain(|it| !reached.contains(&mirrored(*it)) && !data.contains(it));
    Ok(Vec::from_iter(skipped))
}

/// In Elf every family is a predicate, `nat` too. Those that are meant as data take no argument,
/// and are the type of another family's argument, or of a part of one.
fn data_types(program: &Program) -> FxHashSet<Constant> {
    let domains = |mut classifier| {
        let mut families = Vec::new();
        while let Node::Pi(domain, rest) = program.terms.node(classifier) {
            families.extend(program.target(domain));
            classifier = rest;
        }
        families.retain(|&it| program.terms.node(program[it].classifier) == Node::Type);
        families
    };
    let mut pending = Vec::new();
    let mut parts: FxHashMap<Constant, Vec<Constant>> = FxHashMap::default();
    for declaration in &program.declarations {
        let own = domains(declaration.classifier);
        match program.target(declaration.classifier) {
            _ if declaration.class == Class::Predicate => pending.extend(own),
            Some(family) => parts.entry(family).or_default().extend(own),
            None => {}
        }
    }
    let mut data = FxHashSet::default();
    while let Some(family) = pending.pop() {
        data.insert(family);
        pending.extend(parts.remove(&family).unwrap_or_default());
    }
    data
}
