//! Finds patterns that cover every call and every answer, as `measure::patterns` does, along the
//! paths of `certs/CONTROL.md`. It also chooses the calls that are unfolded.

use super::Plan;
use crate::analysis::audit::in_time;
use crate::analysis::measure::patterns::{
    MOST_CASES, MOST_ENTRIES, Token, WrittenCall, cover, exact, outline,
};
use crate::analysis::termination::clauses::{Procedures, goals};
use crate::bridge::{Mirror, too_large};
use crate::limits::Deadline;
use lollicert_verify::prover::control::{
    DRAWN, FRESH, Guide, INTEGER, Kinds, Notes, Paths, Situation, Table,
};
use lollicert_verify::prover::horn::{Closure, Entry, GROUND, Pattern, matching};
use lollicert_verify::prover::kernel::{Checked, Constant, Head, Node, Signature, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// How deeply meta-calls may nest in one another and still be unfolded, and how deeply helpers.
const DEEPEST_META_CALL: usize = 8;
const DEEPEST_HELPER: usize = 2;
/// An entry with more calls and exits would not be ranked in good time.
const MOST_POINTS: usize = 1500;

/// A place where a path makes a call or ends, with the pattern that covers it.
pub struct Point {
    pub situation: Situation,
    /// None where the path ends.
    pub written: Option<WrittenCall>,
    /// How many calls the walk has unfolded since the last point.
    pub unfolded: usize,
    /// The number of the callee's entry, or of the caller's answer.
    pub target: usize,
    /// The values of that pattern's variables.
    pub values: Vec<Term>,
}

/// What the walk of one entry meets.
#[derive(Default)]
pub struct Walk {
    pub points: Vec<Point>,
    /// How many calls it unfolds after the last point.
    pub unfolded: usize,
}

/// The clause that gives an answer, and whether by the else-branch of its first `if`.
type Origin = Option<(Option<Constant>, bool)>;

enum Key {
    Call(Vec<Token>),
    Exit(Origin),
}

/// Predicates such that every recursion passes through one, meta-calls apart.
pub fn loop_heads(
    signature: &Signature,
    procedures: &Procedures,
    meta_calls: &FxHashSet<Constant>,
    first: Constant,
) -> FxHashSet<Constant> {
    let callees = |family| -> Vec<Constant> {
        let terms = &signature.terms;
        let atoms = goals(terms, &procedures[&family]).into_iter();
        let callees = atoms.filter_map(|goal| Some(terms.as_constant(goal)?.0));
        callees.filter(|&it| !meta_calls.contains(&it)).collect()
    };
    // They are the targets of the back edges of a depth-first search.
    let mut heads = FxHashSet::default();
    let mut is_open = FxHashMap::default();
    for &root in [&first].into_iter().chain(procedures.keys()) {
        let mut stack = vec![(root, false)];
        while let Some((family, is_left)) = stack.pop() {
            match is_open.get(&family) {
                _ if is_left => _ = is_open.insert(family, false),
                Some(true) => _ = heads.insert(family),
                Some(false) => {}
                None => {
                    is_open.insert(family, true);
                    stack.push((family, true));
                    stack.extend(callees(family).into_iter().rev().map(|it| (it, false)));
                }
            }
        }
    }
    heads
}

/// The patterns so far.
pub struct Search<'a> {
    pub plan: Plan,
    pub heads: &'a FxHashSet<Constant>,
    /// The library's predicates by which `call/N` gets from a term to a predicate.
    pub meta_calls: &'a FxHashSet<Constant>,
    pub has_tables: bool,
    pub table: Table,
    /// The entry for each key of a call.
    pub numbers: FxHashMap<Vec<Token>, usize>,
    /// For each entry, the key of each answer.
    pub exits: Vec<Vec<Origin>>,
}

/// Walks one entry without changing the table.
struct Explorer<'a> {
    search: &'a Search<'a>,
    by_rule: bool,
    keys: Vec<Key>,
    walk: Walk,
}

impl Explorer<'_> {
    fn unfolds(&self, paths: &mut Paths, atom: Closure, scope: usize) -> Checked<bool> {
        let procedure = paths.rules.with_control(paths.signature, atom.0)?;
        let terms = &paths.signature.terms;
        let Some((family, _)) = terms.as_constant(atom.0) else {
            return Ok(false);
        };
        let callers = std::iter::successors(Some(scope), |&it| paths.scopes[it].caller);
        let heads = callers.filter_map(|it| terms.as_constant(paths.scopes[it].head?));
        let nesting = heads.filter(|&(it, _)| it == family).count();
        let deepest = match self.search.plan.unrolling {
            _ if paths.signature.is_tabled(atom.0) => 0,
            _ if self.search.meta_calls.contains(&family) => DEEPEST_META_CALL,
            None => 0,
            Some(_) if procedure.rules.len() > MOST_CASES => 0,
            Some(times) if self.search.heads.contains(&family) => times,
            Some(_) => DEEPEST_HELPER,
        };
        Ok(nesting < deepest)
    }

    fn note(&mut self, key: Key, situation: Situation, written: Option<WrittenCall>) -> Checked {
        self.keys.push(key);
        self.walk.points.push(Point {
            situation,
            written,
            unfolded: std::mem::take(&mut self.walk.unfolded),
            target: 0,
            values: Vec::new(),
        });
        if self.keys.len() > MOST_POINTS {
            return Err(too_large());
        }
        Ok(())
    }
}

impl Guide for Explorer<'_> {
    fn call(&mut self, paths: &mut Paths, atom: Closure, scope: usize) -> Checked<Option<usize>> {
        if self.unfolds(paths, atom, scope)? {
            self.walk.unfolded += 1;
            return Ok(None);
        }
        let Search { plan, table, .. } = self.search;
        let situation = paths.situation(atom, scope);
        let terms = &paths.signature.terms;
        let written = WrittenCall {
            head: paths.scopes[scope].head.expect("a goal is in a clause"),
            literal: atom.0,
        };
        let mut tokens = Vec::new();
        if plan.precision.by_literal {
            tokens.extend([written.literal, written.head].map(Token::Term));
        }
        let point = &situation.point;
        let depth = plan.precision.depth + 1;
        outline(terms, &table.norms, point, (point.atom, depth), &mut tokens);
        if self.search.has_tables {
            terms.for_each_part(point.atom, |it, _| {
                tokens.push(Token::Rigid((situation.kinds(terms, it) & DRAWN).into()))
            });
        }
        // A call that has no entry yet has no answer, so its number is not used.
        let callee = self.search.numbers.get(&tokens).copied();
        self.note(Key::Call(tokens), situation, Some(written))?;
        Ok(Some(callee.unwrap_or(usize::MAX)))
    }

    fn exit(&mut self, paths: &mut Paths, atom: Closure) -> Checked {
        let first_if = paths.scopes.get(1).filter(|it| it.head.is_none());
        let origin = (
            paths.scopes[0].clause,
            first_if.is_some_and(|it| it.was_cut),
        );
        let situation = paths.situation(atom, 0);
        self.note(Key::Exit(self.by_rule.then_some(origin)), situation, None)
    }
}

/// The most specific pattern that covers a situation.
fn first_pattern(terms: &mut Terms, situation: &Situation) -> Pattern {
    let mut pattern = exact(terms, &situation.point);
    let variables = terms.variables(pattern.rigid.len());
    pattern.kinds = situation.kinds_of_values(terms, &variables);
    pattern
}

impl Search<'_> {
    /// Makes the pattern cover the situation, and says whether that changed it.
    fn widen(&self, terms: &mut Terms, pattern: &mut Pattern, situation: &Situation) -> bool {
        let old = pattern.clone();
        let pairs = cover(terms, &self.table.norms, pattern, &situation.point);
        // What an old compound stood for is not known. The walks that follow will say.
        let kept = |&(before, _): &(Term, Term)| match terms.node(before) {
            Node::Root(Head::Param(name), _) => old.kinds[name as usize],
            Node::Int(_) => DRAWN | INTEGER,
            _ => DRAWN,
        };
        let values = Vec::from_iter(pairs.iter().map(|&(_, now)| now));
        let kinds = pairs
            .iter()
            .map(kept)
            .zip(situation.kinds_of_values(terms, &values));
        pattern.kinds = kinds.map(|(kept, now)| kept & now).collect();
        *pattern != old
    }

    fn explore(
        &self,
        mirror: &mut Mirror,
        entry: usize,
        notes: &mut Notes,
    ) -> Checked<(Vec<Key>, Walk)> {
        let call = self.table.entries[entry].call.atom;
        let procedure = mirror.rules.with_control(&mut mirror.signature, call)?;
        let mut explorer = Explorer {
            search: self,
            by_rule: self.plan.precision.by_rule && procedure.rules.len() <= MOST_CASES,
            keys: Vec::new(),
            walk: Walk::default(),
        };
        let program = (&mut mirror.signature, &mut mirror.rules);
        self.table.walk(program, entry, notes, &mut explorer)?;
        Ok((explorer.keys, explorer.walk))
    }

    fn add(&mut self, call: Pattern) {
        let answers = Vec::new();
        self.table.entries.push(Entry { call, answers });
        self.exits.push(Vec::new());
    }

    /// Makes the entry of a call cover it. Returns that entry, and whether it has changed.
    fn cover_call(&mut self, terms: &mut Terms, key: Vec<Token>, at: &Situation) -> (usize, bool) {
        let count = self.table.entries.len();
        let callee = *self.numbers.entry(key).or_insert(count);
        if callee == count {
            self.add(first_pattern(terms, at));
            return (callee, true);
        }
        let mut pattern = self.table.entries[callee].call.clone();
        let has_changed = self.widen(terms, &mut pattern, at);
        self.table.entries[callee].call = pattern;
        (callee, has_changed)
    }

    /// Makes an answer of the entry cover an exit, and says whether that changed it.
    fn cover_exit(&mut self, terms: &mut Terms, entry: usize, key: Origin, at: &Situation) -> bool {
        let Some(number) = self.exits[entry].iter().position(|&it| it == key) else {
            let mut pattern = first_pattern(terms, at);
            pattern.kinds.iter_mut().for_each(|kinds| *kinds &= !FRESH);
            self.table.entries[entry].answers.push(pattern);
            self.exits[entry].push(key);
            return true;
        };
        let mut pattern = self.table.entries[entry].answers[number].clone();
        let has_changed = self.widen(terms, &mut pattern, at);
        self.table.entries[entry].answers[number] = pattern;
        has_changed
    }

    /// Widens the table until it covers the calls with these inputs, and all that they lead to.
    pub fn close(
        &mut self,
        mirror: &mut Mirror,
        (call, inputs): (Term, &[bool]),
        deadline: &Deadline,
    ) -> Checked {
        let given = |bits| inputs.iter().map(move |&it| if it { bits } else { 0 });
        self.add(Pattern {
            atom: call,
            rigid: given(GROUND).collect(),
            kinds: given(DRAWN.into()).map(|it| it as Kinds).collect(),
            forms: Vec::new(),
        });
        let notes = &mut Notes::default();
        let mut pending = BTreeSet::from([0]);
        let mut callers = FxHashMap::<usize, BTreeSet<usize>>::default();
        while let Some(entry) = pending.pop_last() {
            in_time(deadline)?;
            if self.table.entries.len() > MOST_ENTRIES {
                return Err(too_large());
            }
            let (keys, walk) = self.explore(mirror, entry, notes)?;
            let terms = &mut mirror.signature.terms;
            for (key, Point { situation, .. }) in keys.into_iter().zip(walk.points) {
                let (changed, has_changed) = match key {
                    Key::Call(key) => {
                        let (callee, has_changed) = self.cover_call(terms, key, &situation);
                        if callers.entry(callee).or_default().insert(entry) {
                            pending.insert(entry);
                        }
                        (callee, has_changed)
                    }
                    Key::Exit(key) => (entry, self.cover_exit(terms, entry, key, &situation)),
                };
                if has_changed {
                    pending.insert(changed);
                    pending.extend(callers.get(&changed).into_iter().flatten());
                }
            }
        }
        Ok(())
    }

    /// Keeps the entries that the first still reaches, each with its walk.
    pub fn finish(mut self, mirror: &mut Mirror, notes: &mut Notes) -> Checked<(Table, Vec<Walk>)> {
        // The old number of each entry that is kept, and the inverse.
        let mut order = vec![0];
        let mut numbers = FxHashMap::from_iter([(0, 0)]);
        let mut walks = Vec::new();
        let entries = &self.table.entries;
        while let Some(&entry) = order.get(walks.len()) {
            let (keys, mut walk) = self.explore(mirror, entry, notes)?;
            for (key, point) in keys.into_iter().zip(&mut walk.points) {
                let pattern = match key {
                    Key::Call(tokens) => {
                        let callee = self.numbers[&tokens];
                        point.target = *numbers.entry(callee).or_insert(order.len());
                        if point.target == order.len() {
                            order.push(callee);
                        }
                        &entries[callee].call
                    }
                    Key::Exit(key) => {
                        let found = self.exits[entry].iter().position(|&it| it == key);
                        point.target = found.expect("the table is closed");
                        &entries[entry].answers[point.target]
                    }
                };
                for (callee, ..) in &mut point.situation.point.solved {
                    *callee = numbers[callee];
                }
                let atom = point.situation.point.atom;
                let values = matching(&mirror.signature.terms, pattern.atom, atom);
                point.values = values.expect("the table is closed");
            }
            walks.push(walk);
        }
        self.table.entries = order.iter().map(|&it| entries[it].clone()).collect();
        Ok((self.table, walks))
    }
}
