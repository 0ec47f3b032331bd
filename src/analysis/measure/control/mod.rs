//! Proves that the calls of a Prolog predicate terminate, with the help of its cuts, of its
//! arithmetic and of its tables.
//!
//! `patterns` finds the calls and answers that occur, and `invariants` bounds their integers. Each
//! case that is still possible is then ranked as a call of a Horn rule is. A recursion through a
//! table needs no rank if its calls and answers are finitely many.

mod evidence;
mod invariants;
mod patterns;

use super::evidence::norms_used;
use super::patterns::{Patterns, Precision, Visit};
use super::ranking::{Call, Ranking};
use super::unbounded::unbounded;
use super::{explain, norms};
use crate::analysis::audit::{Finding, Subject};
use crate::analysis::termination::clauses::{goals, reachable};
use crate::analysis::termination::draft::Draft;
use crate::bridge::{mirrored, original};
use crate::graph::components;
use crate::source::Diagnostic;
use evidence::{Evidence, forms};
use invariants::{Zones, pattern};
use lollicert_verify::prover::control::{Level, Notes, Table};
use lollicert_verify::prover::horn::{Linear, VALUE};
use lollicert_verify::prover::kernel::{Checked, Constant, Node, Rejection, Role, Signature};
use patterns::{Point, Search, Walk, loop_heads};
use rustc_hash::{FxHashMap, FxHashSet};

/// A norm, an argument of a constructor, and the norm that the first demands of that argument.
pub type Nest = (usize, (Constant, usize), usize);

/// How finely one attempt looks.
#[derive(Clone, Copy)]
pub struct Plan {
    pub precision: Precision,
    /// With none, only meta-calls are unfolded. Otherwise so is every call that heads no loop, and
    /// one that does until it nests this deeply.
    pub unrolling: Option<usize>,
    /// Whether to split into the cases of operators that are not linear.
    pub by_operators: bool,
    /// Whether to track lists of lists, in place of most other norms.
    pub is_nested: bool,
}

/// The patterns and their walks, with the function that withholds arithmetic if there is one.
struct Explored {
    table: Table,
    walks: Vec<Walk>,
    nests: Vec<Nest>,
    foreign: Option<String>,
    /// Whether a norm may decide a `var` or a `nonvar`, and so matter without being in a rank.
    tests_variables: bool,
}

fn explore(subject: &mut Subject, plan: Plan) -> Checked<Explored> {
    let procedures = reachable(subject.mirror, subject.call)?;
    let signature = &subject.mirror.signature;
    let constructors = norms::prolog_constructors(signature, &procedures);
    let program = &*subject.program;
    let control = program.vocabulary.library.first();
    let is_meta_call = |family: &Constant| {
        let clause = procedures[family].rules.first().and_then(|it| it.clause);
        clause.is_some_and(|it| Some(&program[original(it)].outline.span.file) == control)
    };
    let meta_calls = procedures.keys().copied().filter(is_meta_call).collect();
    let heads = loop_heads(
        signature,
        &procedures,
        &meta_calls,
        mirrored(subject.family),
    );
    let others = procedures.iter().filter(|it| !is_meta_call(it.0));
    let mut goals = others.flat_map(|(_, procedure)| goals(&signature.terms, procedure));
    let tests_variables = goals.any(|goal| match signature.terms.node(goal) {
        Node::Call(test) => (signature.terms.as_constant(test))
            .is_some_and(|(it, _)| matches!(&*signature[it].name, "var" | "nonvar")),
        _ => false,
    });
    let has_tables = procedures.keys().any(|&it| signature[it].has(Role::Tabled));
    let mut foreign = None;
    loop {
        let mut norms = norms::candidates(subject.mirror, subject.program, &constructors);
        let mut nests = Vec::new();
        if plan.is_nested {
            (norms, nests) = norms::nested(subject.mirror, &norms, &constructors);
        }
        let mut search = Search {
            plan,
            heads: &heads,
            meta_calls: &meta_calls,
            has_tables,
            table: Table {
                norms,
                is_integral: foreign.is_none(),
                ..Table::default()
            },
            numbers: FxHashMap::default(),
            exits: Vec::new(),
        };
        let first = (subject.call, subject.inputs);
        search.close(subject.mirror, first, subject.deadline)?;
        let mut notes = Notes::default();
        let (table, walks) = search.finish(subject.mirror, &mut notes)?;
        if notes.foreign.is_none() || !table.is_integral {
            return Ok(Explored {
                table,
                walks,
                nests,
                foreign,
                tests_variables,
            });
        }
        foreign = notes.foreign;
    }
}

/// The cases that may arise, as visits, and the point of each.
fn possible_cases<'a>(table: &Table, zones: &Zones<'_, 'a>) -> (Patterns, Vec<Vec<&'a Point>>) {
    let mut visits = Vec::from_iter(table.entries.iter().map(|_| Vec::new()));
    let mut points = vec![Vec::new(); visits.len()];
    let mut seen = FxHashSet::default();
    for case in &zones.cases {
        let Some(bounds) = zones.facts(case) else {
            continue;
        };
        let (point, own) = (case.point, &case.point.situation.point);
        // Paths that start alike make the same calls.
        let target = point.covered_by(case.entry);
        let known = (&own.caller, &own.solved, &own.computed, bounds.clone());
        if seen.insert((case.entry, target, own.atom, known)) {
            visits[case.entry].push(Visit {
                point: own.clone(),
                written: point.written,
                is_call: point.written.is_some(),
                target: point.target,
                values: point.values.clone(),
                bounds,
            });
            points[case.entry].push(point);
        }
    }
    let entries = table.entries.clone();
    (Patterns { entries, visits }, points)
}

/// Whether a group of entries has a table, and finitely many calls and answers.
fn is_finite(
    signature: &Signature,
    table: &Table,
    group: &[usize],
    points: &[Vec<&Point>],
) -> bool {
    let is_tabled = |entry: usize| signature.is_tabled(table.entries[entry].call.atom);
    let holds = |entry: usize, point: &Point| {
        let is_asked = match point.written {
            Some(_) => group.contains(&point.target),
            None => is_tabled(entry),
        };
        let target = point.covered_by(entry);
        let target = (pattern(table, target), forms(table, target));
        let caller = &table.entries[entry].call;
        !is_asked || (point.situation).is_finite(&signature.terms, caller, target, &point.values)
    };
    group.iter().any(|&entry| is_tabled(entry))
        && (group.iter()).all(|&entry| points[entry].iter().all(|point| holds(entry, point)))
}

/// Gives the table its levels, ranks and size relations, or returns a call that has no bound.
fn rank(
    subject: &Subject,
    table: &mut Table,
    patterns: &Patterns,
    points: &[Vec<&Point>],
) -> Checked<Option<Call>> {
    let signature = &subject.mirror.signature;
    let calls_of = |entry: usize| {
        let visits = patterns.visits[entry].iter().enumerate();
        let calls = visits.filter(|(_, visit)| visit.is_call);
        calls.map(move |(at, visit)| ((entry, at), visit.target))
    };
    let entries = 0..table.entries.len();
    let edges = entries.clone().flat_map(calls_of);
    let groups = components(entries, edges.map(|((entry, _), target)| (entry, target)));
    let mut ranking = Ranking::new(&signature.terms, &table.norms, patterns, subject.deadline);
    ranking.has_cases = true;
    for (height, group) in (0..).zip(groups) {
        let mut calls = Vec::from_iter(group.iter().flat_map(|&entry| calls_of(entry)));
        calls.retain(|(_, target)| group.contains(target));
        let is_finite = !calls.is_empty() && is_finite(signature, table, &group, points);
        calls.retain(|&(_, it)| !(is_finite && signature.is_tabled(table.entries[it].call.atom)));
        for &entry in &group {
            table.levels[entry].height = height;
            table.levels[entry].is_finite = is_finite;
        }
        let calls = calls.into_iter().map(|(call, _)| call).collect();
        if let Some(call) = ranking.rank(group, calls)? {
            return Ok(Some(call));
        }
    }
    for (entry, rank) in table.entries.iter_mut().zip(&ranking.ranks) {
        entry.call.forms = rank.clone();
    }
    let used = norms_used(&table.entries);
    for (number, entry) in table.entries.iter_mut().enumerate() {
        for (at, answer) in entry.answers.iter_mut().enumerate() {
            let relations = used.iter().map(|&norm| &ranking.relations[norm]);
            (answer.forms).extend(relations.flat_map(|it| it.forms((number, at))));
        }
    }
    Ok(None)
}

/// The lines of a reason that only this technique has.
fn describe_levels(subject: &mut Subject, table: &Table) -> Vec<String> {
    let mut lines = Vec::new();
    for (entry, level) in table.entries.iter().zip(&table.levels) {
        let call = subject.show(entry.call.atom);
        if level.is_finite && subject.mirror.signature.is_tabled(entry.call.atom) {
            lines.push(format!("{call} has finitely many tables and answers"));
        }
        let is_telling = |form: &&Linear| !form.coefficients.is_empty();
        let invariant = level.invariant.iter().filter(is_telling);
        let value = |_| explain::norm_name(VALUE, 0, 0);
        let bounds = Vec::from_iter(invariant.map(|form| explain::inequality(form, &value)));
        if !bounds.is_empty() {
            lines.push(format!("a call {call} has {}", bounds.join(" and ")));
        }
    }
    lines
}

/// The proof, or the call that could not be bounded.
pub fn prove(subject: &mut Subject, plan: Plan) -> Checked<Result<Finding, Diagnostic>> {
    let Explored {
        mut table,
        walks,
        nests,
        foreign,
        tests_variables,
    } = explore(subject, plan)?;
    let signature = &subject.mirror.signature;
    let mut zones = Zones::new(&signature.terms, &table, &walks, plan.by_operators);
    zones.solve(subject.deadline)?;
    let mut entries = table.entries.clone();
    let mut levels = Vec::new();
    for (number, entry) in entries.iter_mut().enumerate() {
        for (at, answer) in entry.answers.iter_mut().enumerate() {
            answer.forms = zones.forms((number, Some(at)));
        }
        levels.push(Level {
            invariant: zones.forms((number, None)),
            ..Level::default()
        });
    }
    let (patterns, points) = possible_cases(&table, &zones);
    let splits = zones.splits;
    (table.entries, table.levels) = (entries, levels);

    if let Some((entry, at)) = rank(subject, &mut table, &patterns, &points)? {
        let mut why = unbounded(subject, &patterns.visits[entry][at]);
        let withheld =
            |name| format!("no comparison is used, since an operand might hold `{name}`");
        why.notes.extend(foreign.map(withheld));
        return Ok(Err(why));
    }
    let mut evidence = Evidence {
        signature: &subject.mirror.signature,
        table,
        walks: &walks,
        splits,
    };
    let records = evidence
        .trim()
        .and_then(|()| evidence.records(&nests, tests_variables));
    let mut records = records.ok_or(Rejection("the multipliers are too large".to_owned()))?;
    let mut claim = Draft::new("bounded");
    claim.number(subject.family.0).text(&subject.signs());
    records.push(claim);
    let table = evidence.table;
    let levels = describe_levels(subject, &table);
    Ok(Ok(Finding {
        reason: explain::explain(subject, &table.entries, &table.norms, levels),
        records: subject.restore(records),
    }))
}
