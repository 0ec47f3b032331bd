//! `write`, `nl`, `write_ctx` and `--trace`.
//!
//! Output happens at once, and backtracking does not take it back. A term is read back into the
//! core, and printed in the program's own language.

use super::{Machine, Surroundings};
use crate::engine::code::{Address, FAIL, FORMULAS, Output};
use crate::engine::proof::FREE;
use crate::logic::Modality;
use crate::syntax::{Naming, show};
use crate::unify::Cell;

impl Machine {
    /// Writes, and returns the address to go on at. A string is written without its quotes.
    pub fn output(
        &mut self,
        output: &Output,
        address: Address,
        surroundings: &mut Surroundings,
    ) -> Address {
        // A branch that postponed equations refute must write nothing.
        if !self.memory.wake() {
            return FAIL;
        }
        let text = match *output {
            Output::Newline => "\n".to_owned(),
            Output::Trace(register) => format!(
                "call {}\n",
                self.show(self.registers[register], surroundings)
            ),
            Output::Term(register) => {
                match self.memory.resolve(self.registers[register]).as_string() {
                    Some(text) => surroundings.program.symbols[text].to_owned(),
                    None => self.show(self.registers[register], surroundings),
                }
            }
            Output::Context => {
                let numbers: Vec<_> = (1..self.context.next_number())
                    .filter(|&number| self.context.is_in_scope(number))
                    .collect();
                numbers
                    .into_iter()
                    .filter_map(|number| Some(self.show_hypothesis(number, surroundings)? + "\n"))
                    .collect()
            }
        };
        self.write(&text, address, surroundings)
    }

    /// Writes for the instruction at an address, and returns the address to go on at.
    #[inline]
    pub(super) fn write(
        &mut self,
        text: &str,
        address: Address,
        surroundings: &mut Surroundings,
    ) -> Address {
        if text.is_empty() {
            return address + 1;
        }
        match surroundings.output.write_all(text.as_bytes()) {
            Ok(()) => address + 1,
            Err(error) => self.error(
                surroundings.span,
                &format!("cannot write the program's output: {error}"),
            ),
        }
    }

    /// Writes the line of `--trace` for a hypothesis that a forward step has added.
    pub fn trace_conclusion(&mut self, number: u32, surroundings: &mut Surroundings) {
        if let Some(text) = self.show_hypothesis(number, surroundings) {
            writeln!(surroundings.output, "add  {text}").ok();
        }
    }

    /// A formula is shown at its first entry. A local clause is only code by now, so it is just
    /// described.
    fn show_hypothesis(&mut self, number: u32, surroundings: &mut Surroundings) -> Option<String> {
        let hypothesis = self.context.hypotheses[number as usize];
        if hypothesis.offset > 0 {
            return None;
        }
        let formula = match surroundings.code.families[hypothesis.family as usize].constant {
            Some(family) if !hypothesis.is_fact => {
                format!("(a clause for {})", surroundings.program.name(family))
            }
            None if hypothesis.family != FORMULAS => "(a forward rule)".to_owned(),
            _ => self.show(hypothesis.term, surroundings),
        };
        Some(match hypothesis.modality {
            Modality::Unrestricted => format!("!{formula}"),
            Modality::Affine => format!("@{formula}"),
            Modality::Linear => formula,
        })
    }

    /// A term as it is now. An unbound variable is named after its address, as in `_17`.
    pub fn show(&mut self, term: Cell, surroundings: &mut Surroundings) -> String {
        // The heap has changed since the last reading.
        self.reader.restart(Vec::new());
        let term = self
            .reader
            .read(term, &mut self.memory, &mut surroundings.program.terms);
        let parameter = |number: u32| match number.checked_sub(FREE) {
            Some(free) => format!("_{}", self.reader.variables[free as usize].address()),
            None => format!("p{number}"),
        };
        show(
            surroundings.program,
            term,
            Naming {
                parameter: &parameter,
                ..Naming::default()
            },
        )
    }
}
