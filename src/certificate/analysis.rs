//! The records of `certs/ANALYSES.md`.

use super::Writer;
use crate::analysis::Evidence;
use crate::logic::{Program, Term};
use lollicert_verify::analysis::{Constant, Lemma, Order, PHASE, Property};
use lollicert_verify::{Field, Record};

fn number(value: u32) -> Field {
    Field::Integer(value.into())
}

fn text(value: &str) -> Field {
    Field::Text(value.to_owned())
}

fn family(family: Constant) -> Field {
    if family == PHASE { Field::Integer(-1) } else { number(family) }
}

fn order(written: &Order) -> Vec<Field> {
    let (kind, parts) = match written {
        Order::Leaf(position) => return vec![number(*position as u32)],
        Order::Lexicographic(parts) => ("{}", parts),
        Order::Simultaneous(parts) => ("[]", parts),
    };
    [text(kind), number(parts.len() as u32)].into_iter().chain(parts.iter().flat_map(order)).collect()
}

fn lemma(lemma: &Lemma) -> Record {
    match &lemma.property {
        Property::Mode { modes, declared } => {
            let signs = Field::Text(modes.iter().map(|mode| mode.symbol()).collect());
            Record::new(if *declared { "mode" } else { "auxiliary-mode" }, [family(lemma.family), signs])
        }
        Property::Reduces { left, relation, right } => Record::new(
            "reduces",
            [vec![family(lemma.family)], order(left), vec![text(relation.symbol())], order(right)].concat(),
        ),
        Property::Terminates { mode, order: by, group, position } => {
            Record::new("terminates", [*mode, *group, *position].map(number).into_iter().chain(order(by)))
        }
    }
}

fn list(numbers: &[u32]) -> impl Iterator<Item = u32> {
    [numbers.len() as u32].into_iter().chain(numbers.iter().copied())
}

impl Writer {
    /// Writes the evidence of an audit. The signature must be closed.
    pub fn evidence(&mut self, program: &Program, evidence: &Evidence) {
        evidence.records().into_iter().for_each(|record| self.record(record));
        if let Some(cycle) = &evidence.cycle {
            let start = self.term(program, Term(cycle.start));
            let moves = cycle.moves.iter().flat_map(|it| [it.clause, it.rule].into_iter().chain(list(&it.premises)));
            self.record(Record::new(
                "forward-loop",
                [start].into_iter().chain(list(&cycle.back)).chain(moves).map(number),
            ));
        }
    }
}

impl Evidence {
    /// The records of the lemmas and claims.
    pub fn records(&self) -> Vec<Record> {
        let mut records: Vec<Record> = self.lemmas.iter().map(lemma).collect();
        for layer in &self.measure.layers {
            let weights =
                layer.weights.iter().flat_map(|(&of, weights)| [of].into_iter().chain(weights.iter().copied()));
            let kind = text(if layer.multiset { "multiset" } else { "sum" });
            records.push(Record::new("layer", [kind].into_iter().chain(weights.map(number))));
        }
        for (&(of, position), level) in &self.measure.levels {
            let fields = [of, position as u32, level.height].into_iter().chain(level.fuel.map(|fuel| fuel as u32));
            records.push(Record::new("level", fields.map(number)));
        }
        for derived in &self.derivations {
            let answers = derived.answers.iter().flat_map(|answer| list(answer));
            let fields = [derived.lemma].into_iter().chain(derived.local).chain(answers).map(number);
            records.push(Record::new(if derived.local.is_some() { "derive-local" } else { "derive" }, fields));
        }
        for (lemmas, assumed) in &self.claims {
            records.push(Record::new(if *assumed { "assume" } else { "claim" }, lemmas.iter().copied().map(number)));
        }
        records
    }
}
