//! A section's query and its answers.

use crate::fault::{Checked, ensure, reject};
use crate::format::record::Fields;
use crate::kernel::node::{Nodes, Proof};
use crate::kernel::proof::{self, ProofCache};
use crate::kernel::rows::{Rows, guess};
use crate::kernel::signature::Signature;
use crate::kernel::term::{Node, Term};
use crate::kernel::typing::Judgment;

/// `∃x₁:A₁ … ∃xₙ:Aₙ. body`
pub struct Query {
    pub formula: Term,
    /// Each `Aᵢ`, under the binders before it.
    pub domains: Vec<Term>,
    pub body: Term,
    /// The values of every answer so far, one after the other.
    pub values: Vec<Term>,
    pub answers: usize,
    pub rows: Rows,
    cache: ProofCache,
}

/// An instance of a query's goal that is proved.
pub struct Answer {
    /// The types of its parameters, for all values of which it holds.
    pub parameters: Vec<Term>,
    pub goal: Term,
    pub proof: Proof,
    /// In the canonical form.
    pub statement: String,
}

impl Query {
    /// Reads a `query` record.
    pub fn new(signature: &mut Signature, nodes: &Nodes, fields: &mut Fields) -> Checked<Self> {
        let (count, formula) = (fields.natural()?, nodes.term(fields)?);
        if signature.terms.loose(formula) > 0 || signature.terms.parameters(formula) > 0 {
            reject!("the query is not closed")
        }
        let (mut body, mut domains, mut variables) = (formula, Vec::new(), Vec::new());
        for _ in 0..count {
            let Node::Exists(domain, rest) = signature.terms.node(body) else {
                reject!("the query has fewer than {count} variables")
            };
            let opened = signature.terms.instantiate(domain, &variables);
            variables.push(signature.variable(opened)?);
            domains.push(domain);
            body = rest;
        }
        let opened = signature.terms.instantiate(body, &variables);
        signature.judge(opened, Judgment::Formula)?;
        signature.memory.leave(0);
        Ok(Query {
            formula,
            domains,
            body,
            values: Vec::new(),
            answers: 0,
            rows: Rows::default(),
            cache: ProofCache::default(),
        })
    }

    /// Reads an `answer` record.
    pub fn answer(
        &mut self,
        signature: &mut Signature,
        nodes: &mut Nodes,
        fields: &mut Fields,
    ) -> Checked<Answer> {
        if signature.has_cut(self.body) {
            reject!("the query has a cut, and so no proof")
        }
        let mut statement = String::new();
        let mut parameters = Vec::new();
        for name in 0..fields.natural()? {
            let classifier = nodes.term(fields)?;
            signature.variable(classifier)?;
            parameters.push(classifier);
            let shown = signature.show(classifier);
            signature.terms.fuel.spend(shown.len());
            statement += &format!("for all ?{name} : {shown}, ");
        }
        let start = self.values.len();
        for &domain in &self.domains {
            let value = nodes.term(fields)?;
            signature.check(value, domain, &self.values[start..])?;
            self.values.push(value);
        }
        let proof = nodes.proof(fields)?;
        let goal = signature
            .terms
            .instantiate(self.body, &self.values[start..]);
        proof::check(signature, nodes, &mut self.cache, proof, goal)?;
        signature.memory.leave(0);
        self.answers += 1;
        Ok(Answer {
            parameters,
            goal,
            proof,
            statement: statement + &signature.show(goal),
        })
    }

    /// Reads an `answer-row` record, and returns the instance of the goal that it proves.
    pub fn answer_row(&mut self, signature: &mut Signature, fields: &mut Fields) -> Checked<Term> {
        ensure!(
            signature.resources.is_empty(),
            "a row is no answer in a program with linear or affine clauses"
        );
        let row = self.rows.row(signature, fields)?;
        ensure!(
            signature.terms.as_constant(self.body).is_some(),
            "a row is no answer to a goal that is not an atom"
        );
        signature.terms.fuel.spend(self.domains.len());
        let mut guesses = vec![None; self.domains.len()];
        guess(&signature.terms, self.body, row, &mut guesses);
        let mut values = Vec::with_capacity(guesses.len());
        for (guess, &domain) in guesses.into_iter().zip(&self.domains) {
            signature.row_value(guess, domain, &mut values)?;
        }
        signature.is_row(self.body, &values, row)?;
        self.values.extend(&values);
        self.answers += 1;
        Ok(signature.terms.instantiate(self.body, &values))
    }

    /// The values of the query's variables in the last answer.
    pub fn last_values(&self) -> &[Term] {
        &self.values[self.values.len() - self.domains.len()..]
    }
}
