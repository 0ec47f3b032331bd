//! Expands the rows of a certificate into the proofs that they stand for.
//!
//! A row names only its clause and the rows for that clause's atoms. Each variable's value is an
//! argument of one of those rows, and with the values the row is an ordinary focus.

use crate::logic::{Argument, Constant, Head, Node, Program, Proof, ProofId, Source, Step, Term};

/// An atom, and its proof.
pub type Row = (Term, ProofId);

/// Takes a value from an atom for each variable that is a whole argument of the pattern. The
/// innermost variable is the last.
fn read_off(
    program: &Program,
    pattern: Term,
    atom: Term,
    values: &mut [Option<Term>],
) -> Option<()> {
    let (_, patterns) = program.terms.as_constant(pattern)?;
    let (_, arguments) = program.terms.as_constant(atom)?;
    for (&pattern, &argument) in patterns.iter().zip(arguments) {
        if let Node::Root(Head::Bound(index), spine) = program.terms.node(pattern)
            && spine.is_empty()
        {
            values
                .iter_mut()
                .nth_back(index as usize)?
                .get_or_insert(argument);
        }
    }
    Some(())
}

/// The focus that one row stands for.
struct Expansion<'a, I> {
    program: &'a Program,
    proof: &'a mut Proof,
    premises: I,
    /// For each binder so far.
    values: Vec<Option<Term>>,
}

impl<I: Iterator<Item = Row>> Expansion<'_, I> {
    fn premise(&mut self, formula: Term) -> Option<ProofId> {
        crate::limits::deep(|| match self.program.terms.node(formula) {
            Node::Tensor(left, right) => {
                let pair = Step::Pair(self.premise(left)?, self.premise(right)?);
                Some(self.proof.push(pair))
            }
            Node::Bang(inner) => self.premise(inner),
            Node::Root(..) => {
                let (atom, proof) = self.premises.next()?;
                read_off(self.program, formula, atom, &mut self.values)?;
                Some(proof)
            }
            _ => Some(self.proof.push(Step::Unit)),
        })
    }
}

/// The row that a clause gives from these. `None` if they do not fit it.
pub fn expand(
    program: &mut Program,
    proof: &mut Proof,
    clause: Constant,
    premises: Vec<Row>,
) -> Option<Row> {
    let mut formula = program.declarations.get(clause.0 as usize)?.classifier;
    let mut expansion = Expansion {
        program,
        proof,
        premises: premises.into_iter(),
        values: Vec::new(),
    };
    // A proof, or the position of a variable whose value may be still to come.
    let mut spine = Vec::new();
    while let node @ (Node::Pi(domain, body) | Node::Lolli(domain, body)) =
        program.terms.node(formula)
    {
        let binds = matches!(node, Node::Pi(..));
        spine.push(if binds && !program.is_implication(domain, body) {
            Err(expansion.values.len())
        } else {
            Ok(expansion.premise(domain)?)
        });
        expansion.values.extend(binds.then_some(None));
        formula = body;
    }
    // The binder of an implication has no value, and any term keeps the indices right.
    let values = Vec::from_iter(expansion.values.iter().map(|it| it.unwrap_or(formula)));
    let spine = spine.into_iter().map(|part| match part {
        Ok(premise) => Argument::Proof(premise),
        Err(variable) => Argument::Term(values[variable]),
    });
    let root = proof.push_focus(Source::Clause(clause), spine);
    Some((program.terms.instantiate(formula, &values), root))
}
