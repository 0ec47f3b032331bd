//! A linear measure: its norms, its call patterns with their ranks, and how each call descends.
//!
//! The verifier's walk is run again with the certificate's choices, to learn which layer of the
//! rank falls at each call:
//!
//! ```text
//! p(X1) has rank (size(X1))   ⟸ a call pattern
//! └ p.1: p(f(X1)) calls p(X1)   ⟸ descent
//!   └ size(X1) < size(X1) + 1   ⟸ layer 1 of the rank
//! ```

use super::Narrator;
use crate::analysis::norm_name;
use crate::bridge::original;
use crate::certificate::Fields;
use crate::explain::model::{Call, Caller, LineId};
use crate::syntax::{linear_sum, numbered};
use lollicert_verify::prover::horn::{
    Closure, Entry, Linear, Norms, Path, Pattern, ProgramPoint, VALUE, Visitor, instance, matching,
    walk,
};
use lollicert_verify::prover::kernel::{Checked, Constant, Rejection, Term};
use std::collections::BTreeSet;
use std::rc::Rc;

/// A call of one rule, with the layer of the rank that falls there.
struct Fall {
    point: ProgramPoint,
    callee: usize,
    layer: usize,
    /// The values of the callee's variables.
    values: Vec<Term>,
    /// The numbers of the size relations that the proofs use.
    used: Vec<u32>,
}

struct Listener<'a> {
    norms: &'a Norms,
    entries: &'a [Entry],
    entry: &'a Entry,
    choices: Fields<'a>,
    falls: Vec<Fall>,
}

impl Listener<'_> {
    /// Reads so many proofs of inequalities, and returns the facts that they use.
    fn proofs(&mut self, count: usize) -> Option<Vec<u32>> {
        let mut used = Vec::new();
        for _ in 0..count {
            self.choices.integer()?;
            used.extend(self.choices.list(|choices| {
                let fact = choices.natural()?;
                let _factor = choices.integer()?;
                Some(fact)
            })?);
        }
        Some(used)
    }

    fn fall(&mut self, path: &mut Path, atom: Closure) -> Option<usize> {
        let point = ProgramPoint::new(path, atom, self.norms, self.entries, &self.entry.call);
        let callee = self.choices.natural()? as usize;
        let layer = self.choices.natural()? as usize;
        let values = matching(
            &path.signature.terms,
            self.entries[callee].call.atom,
            point.atom,
        )?;
        // One proof for each layer up to the one that falls, and one that this is bounded below.
        let used = self.proofs(layer + 2)?;
        self.falls.push(Fall {
            point,
            callee,
            layer,
            values,
            used,
        });
        Some(callee)
    }
}

fn malformed() -> Rejection {
    Rejection("a derivation cannot be followed".to_owned())
}

impl Visitor for Listener<'_> {
    fn call(&mut self, path: &mut Path, atom: Closure) -> Checked<(usize, Rc<[Term]>)> {
        let callee = self.fall(path, atom).ok_or_else(malformed)?;
        Ok((
            callee,
            self.entries[callee]
                .answers
                .iter()
                .map(|answer| answer.atom)
                .collect(),
        ))
    }

    fn exit(&mut self, _: &mut Path) -> Checked {
        let answer = self.choices.natural().ok_or_else(malformed)?;
        self.proofs(self.entry.answers[answer as usize].forms.len())
            .map(drop)
            .ok_or_else(malformed)
    }
}

impl Narrator<'_, '_> {
    pub fn pattern(&mut self, fields: &mut Fields) -> Option<Pattern> {
        let atom = self.term(fields)?;
        let rigid = (0..self.mirror.signature.terms.parameters(atom))
            .map(|_| fields.integer().map(i64::cast_unsigned));
        let rigid = rigid.collect::<Option<_>>()?;
        let coefficient = |fields: &mut Fields| {
            let times = fields.integer()?;
            Some(((fields.natural()? as usize, fields.natural()?), times))
        };
        let form = |fields: &mut Fields| {
            Some(Linear {
                constant: fields.integer()?,
                coefficients: fields.list(coefficient)?.into_iter().collect(),
            })
        };
        Some(Pattern {
            atom,
            rigid,
            kinds: Vec::new(),
            forms: fields.rest(form)?,
        })
    }

    pub fn norm(&self, norm: usize) -> String {
        norm_name(norm, norm + 1, self.norms.weights.len())
    }

    pub fn form(&self, form: &Linear) -> String {
        let sizes = form
            .coefficients
            .iter()
            .map(|(&(norm, name), &times)| match norm > VALUE {
                true => (times, format!("value(expression {name})")),
                false => (times, format!("{}({})", self.norm(norm), numbered(name))),
            });
        linear_sum(sizes.chain([(form.constant, String::new())]))
    }

    pub fn measure(&mut self, family: Constant, signs: &str) {
        self.norms.note_constants(&self.mirror.signature);
        let topic = self.topic("terminates", family, signs);
        let inputs = signs.chars().map(|sign| sign == '+').collect();
        self.out.topics[topic].ends = vec![(original(family), inputs)];
        let text = format!("{} terminates", self.out.topics[topic].label);
        let root = self.out.plant(topic, text, "linear measures");
        for norm in 0..self.norms.weights.len() {
            self.definition(root, norm);
        }
        let first = self.out.callers.len();
        for (entry, choices) in self.entries.clone().into_iter().zip(self.descents.clone()) {
            let layers = Vec::from_iter(entry.call.forms.iter().map(|form| self.form(form)));
            let name = format!(
                "{} has rank ({})",
                self.show(entry.call.atom),
                layers.join(", ")
            );
            let line = self.out.add(root, name.clone(), "a call pattern");
            let falls = self.falls(&entry, choices).unwrap_or_default();
            let calls = falls
                .into_iter()
                .map(|fall| self.fall(line, first, &entry, fall));
            let calls = calls.collect();
            self.answers(line, &entry);
            let topic = Some(topic);
            self.out.callers.push(Caller { name, calls, topic });
        }
    }

    /// The size that a norm gives each constructor.
    pub fn definition(&mut self, root: LineId, norm: usize) {
        let role = "a norm, in which any other term has size 0";
        let line = self.out.add(root, self.norm(norm), role);
        for (constant, weights) in self.norms.weights[norm].clone() {
            let arity = self.reader.program.arity(original(constant));
            let term = self.mirror.most_general(constant, arity);
            // The first weight is the constructor's own, and the others are its arguments'.
            let coefficients = (0..)
                .zip(weights.iter().skip(1))
                .map(|(name, &weight)| ((norm, name), weight.into()));
            let size = Linear {
                constant: weights.first().map_or(0, |&it| it.into()),
                coefficients: coefficients.collect(),
            };
            let shown = self.show(term);
            let text = format!("{}({shown}) = {}", self.norm(norm), self.form(&size));
            self.out.add(line, text, "");
        }
    }

    /// Each call that the rules make for one pattern.
    fn falls(&mut self, entry: &Entry, choices: Fields) -> Option<Vec<Fall>> {
        let mut listener = Listener {
            norms: &self.norms,
            entries: &self.entries,
            entry,
            choices,
            falls: Vec::new(),
        };
        let signature = &mut self.mirror.signature;
        let procedure = self.mirror.rules.of(signature, entry.call.atom).ok()?;
        walk(signature, &procedure, entry.call.atom, &mut listener).ok()?;
        Some(listener.falls)
    }

    /// Adds the lines of one call, and returns its edge. `first` is the node of entry 0.
    fn fall(&mut self, parent: LineId, first: usize, entry: &Entry, fall: Fall) -> Call {
        let Fall {
            point,
            callee,
            layer,
            values,
            used,
        } = fall;
        let terms = &mut self.mirror.signature.terms;
        let before = self
            .norms
            .substitute(terms, &entry.call.forms[layer], &point.caller);
        let after = self
            .norms
            .substitute(terms, &self.entries[callee].call.forms[layer], &values);
        let facts = point.facts(terms, &self.norms, &self.entries);
        let head = instance(terms, entry.call.atom, &point.caller);
        let text = format!("{} calls {}", self.show(head), self.show(point.atom));
        let call = self.out.add(parent, "", "descent");
        let clause = self.cite(call, point.clause);
        self.out.lines[call].text = format!("{clause}: {text}");
        let decrease = format!("{} < {}", self.form(&after), self.form(&before));
        let rule = format!("layer {} of the rank", layer + 1);
        let line = self.out.add(call, decrease.clone(), rule);
        for fact in BTreeSet::from_iter(used) {
            let text = format!("{} >= 0", self.form(&facts[fact as usize]));
            self.out.add(line, text, "known from an earlier goal");
        }
        Call {
            callee: first + callee,
            clause,
            decrease,
        }
    }

    pub fn answers(&mut self, parent: LineId, entry: &Entry) {
        for answer in &entry.answers {
            let text = self.show(answer.atom);
            let line = self.out.add(parent, text, "an answer pattern");
            for form in &answer.forms {
                let text = format!("{} >= 0", self.form(form));
                self.out.add(line, text, "a size relation");
            }
        }
    }
}
