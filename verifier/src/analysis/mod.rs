//! Checks the derivations of `certs/ANALYSES.md`.

use crate::fault::{Checked, reject};
use crate::node::Nodes;
use crate::record::Fields;
use crate::report::Findings;
use crate::signature::Signature;
use crate::term::Term;

/// The analysis records of one program. The signature is final before the first of them.
#[derive(Default)]
pub struct Analyses {}

impl Analyses {
    /// Takes a record whose tag nothing else knows. The caller checks that no field is left.
    pub fn record(&mut self, _signature: &mut Signature, _nodes: &Nodes, tag: &str, _fields: &mut Fields) -> Checked {
        reject!("`{tag}` is not a record that may stand here")
    }

    /// Takes a query's checked goal, which may mention constants that its section declares.
    pub fn goal(&mut self, _signature: &mut Signature, _goal: Term) -> Checked {
        Ok(())
    }

    /// Ends the program, and adds what was proved and assumed.
    pub fn finish(self, _signature: &mut Signature, _findings: &mut Findings) -> Checked {
        Ok(())
    }
}
