//! A section's query and its answers.

use crate::fault::{Checked, reject};
use crate::format::record::Fields;
use crate::kernel::node::{Nodes, Proof};
use crate::kernel::proof::{self, ProofCache};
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

    /// The values of the query's variables in the last answer.
    pub fn last_values(&self) -> &[Term] {
        &self.values[self.values.len() - self.domains.len()..]
    }
}
