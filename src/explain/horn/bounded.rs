//! A bounded search: its norms, its call patterns with their ranks and invariants, and their calls.
//!
//! The verifier's walk is run again with the certificate's choices, to learn which calls each
//! pattern makes:
//!
//! ```text
//! gcd(X1, X2, X3) has rank (value(X2))   ⟸ a call pattern
//! └ gcd.2: gcd(X4, X1, X3) calls gcd(X1, X2, X3)   ⟸ the rank falls in each case that can arise
//! ```

use super::Narrator;
use crate::bridge::original;
use crate::explain::model::{Call, Caller, LineId};
use lollicert_verify::Record;
use lollicert_verify::prover::control::{Checker, Guide, Level, Notes, Paths, Table};
use lollicert_verify::prover::horn::{Closure, ProgramPoint, instance};
use lollicert_verify::prover::kernel::{Checked, Constant};

/// Notes each call that an entry covers, as the verifier checks it.
struct Listener<'a, 'b> {
    checker: Checker<'a, 'b>,
    calls: Vec<(ProgramPoint, usize)>,
}

impl Guide for Listener<'_, '_> {
    fn call(&mut self, paths: &mut Paths, atom: Closure, scope: usize) -> Checked<Option<usize>> {
        let callee = self.checker.call(paths, atom, scope)?;
        let noted = callee.map(|callee| (paths.situation(atom, scope).point, callee));
        self.calls.extend(noted);
        Ok(callee)
    }

    fn exit(&mut self, paths: &mut Paths, atom: Closure) -> Checked {
        self.checker.exit(paths, atom)
    }
}

impl Narrator<'_, '_> {
    fn table(&mut self, records: &[&Record]) -> Option<Table> {
        let mut table = Table::default();
        for record in records {
            let is_pattern = matches!(record.tag.as_str(), "entry" | "gives");
            let atom = is_pattern.then(|| self.checked_term(&mut record.read()));
            let mut term = |fields: &mut super::control::Fields| {
                fields.integer()?;
                atom.flatten().ok_or_else(crate::bridge::too_large)
            };
            let signature = &mut self.mirror.signature;
            (table.read(signature, &mut term, &record.tag, &mut record.read())).ok()?;
        }
        table.norms.note_constants(&self.mirror.signature);
        Some(table)
    }

    pub fn bounded(&mut self, family: Constant, signs: &str) -> Option<()> {
        let records = std::mem::take(&mut self.bounding).into_iter();
        let (walks, others): (Vec<_>, Vec<_>) = records.partition(|it| it.tag == "paths");
        let table = self.table(&others)?;
        let outer = std::mem::take(&mut self.norms);
        self.norms.weights = table.norms.weights.clone();
        let topic = self.topic("terminates", family, signs);
        let inputs = signs.chars().map(|sign| sign == '+').collect();
        self.out.topics[topic].ends = vec![(original(family), inputs)];
        let text = format!("{} terminates", self.out.topics[topic].label);
        let root = self.out.plant(topic, text, "a bounded search");
        for norm in crate::analysis::norms_used(&table.entries) {
            self.definition(root, norm);
        }
        let first = self.out.callers.len();
        for (number, (entry, walk)) in table.entries.iter().zip(walks).enumerate() {
            let layers = Vec::from_iter(entry.call.forms.iter().map(|form| self.form(form)));
            let call = self.show(entry.call.atom);
            let name = format!("{call} has rank ({})", layers.join(", "));
            let Level {
                height,
                is_finite,
                invariant,
            } = &table.levels[number];
            let finite = if *is_finite { ", which is finite" } else { "" };
            let role = format!("a call pattern of level {height}{finite}");
            let line = self.out.add(root, name.clone(), role);
            for form in invariant {
                let text = format!("{} >= 0", self.form(form));
                self.out.add(line, text, "an invariant");
            }
            let calls = self.calls(line, &table, number, walk, first);
            self.answers(line, entry);
            let (calls, topic) = (calls.unwrap_or_default(), Some(topic));
            self.out.callers.push(Caller { name, calls, topic });
        }
        self.norms = outer;
        Some(())
    }

    /// Adds a line for each call of an entry, and returns their edges. `first` is the node of
    /// entry 0.
    fn calls(
        &mut self,
        parent: LineId,
        table: &Table,
        entry: usize,
        walk: &Record,
        first: usize,
    ) -> Option<Vec<Call>> {
        let fields = &mut walk.read();
        let mut listener = Listener {
            checker: Checker {
                table,
                entry,
                fields,
            },
            calls: Vec::new(),
        };
        let program = (&mut self.mirror.signature, &mut self.mirror.rules);
        (table.walk(program, entry, &mut Notes::default(), &mut listener)).ok()?;
        let own = &table.levels[entry];
        let mut edges = Vec::new();
        for (point, callee) in listener.calls {
            let why = match table.levels[callee].height.cmp(&own.height) {
                std::cmp::Ordering::Less => "the level falls",
                std::cmp::Ordering::Greater => "no case of it can arise",
                _ if own.is_finite && self.mirror.signature.is_tabled(point.atom) => {
                    "it is one of finitely many tables"
                }
                _ => "the rank falls in each case that can arise",
            };
            let terms = &mut self.mirror.signature.terms;
            let head = instance(terms, table.entries[entry].call.atom, &point.caller);
            let text = format!("{} calls {}", self.show(head), self.show(point.atom));
            let line = self.out.add(parent, "", why);
            let clause = self.cite(line, point.clause);
            self.out.lines[line].text = format!("{clause}: {text}");
            edges.push(Call {
                callee: first + callee,
                clause,
                decrease: why.to_owned(),
            });
        }
        Some(edges)
    }
}
