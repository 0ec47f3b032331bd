//! Proof search.
use crate::limits::Deadline;
use crate::logic::{Goal, Program, Solution};
use crate::source::Diagnostic;
use std::io::Write;

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub proofs: bool,
    pub seed: Option<u64>,
    pub deadline: Deadline,
    pub memory: usize,
    pub stages: Option<u64>,
    pub trace: bool,
}
#[derive(Clone, Debug)]
pub enum Stop {
    Limit(Diagnostic),
    Error(Diagnostic),
}
#[derive(Default)]
pub struct Engine {}
pub struct Search<'a> {
    pub program: &'a mut Program,
    span: crate::source::Span,
}
impl Engine {
    pub fn search<'a>(
        &'a mut self,
        program: &'a mut Program,
        goal: &Goal,
        _: Settings,
        _: &'a mut dyn Write,
    ) -> Search<'a> {
        Search { program, span: goal.outline.span }
    }
}
impl Search<'_> {
    pub fn advance(&mut self) -> Result<bool, Stop> {
        Err(Stop::Limit(Diagnostic::warning(self.span, "this version cannot search")))
    }
    pub fn solution(&mut self) -> Solution {
        unreachable!("there is none")
    }
    pub fn is_constrained(&self) -> bool {
        false
    }
    pub fn was_cut_short(&self) -> bool {
        false
    }
}
