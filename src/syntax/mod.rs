//! Parsing and printing for each language.

pub mod elf;
pub mod lollimon;
pub mod prolog;
mod proof;

use crate::logic::{Language, Program, Proof, Term};

/// What the printers need to know besides the term.
#[derive(Clone, Copy)]
pub struct Naming<'a> {
    /// The names of the loose indices, innermost last.
    pub bound: &'a [String],
    pub parameter: &'a dyn Fn(u32) -> String,
    /// Whether to show implicit arguments and type instances.
    pub implicit: bool,
}

impl Default for Naming<'_> {
    fn default() -> Self {
        Naming { bound: &[], parameter: &|number| format!("_{}", number + 1), implicit: false }
    }
}

/// Writes a term or formula in the program's own language.
pub fn show(program: &Program, term: Term, naming: Naming) -> String {
    match program.language {
        Language::Elf => elf::show(program, term, naming),
        Language::Prolog => prolog::show(program, term, naming),
        Language::LolliMon => lollimon::show(program, term, naming),
    }
}

/// Writes a proof term.
pub fn show_proof(program: &mut Program, proof: &Proof, naming: Naming) -> String {
    match (program.language == Language::Elf).then(|| proof.to_term(&mut program.terms)).flatten() {
        Some(term) => elf::show(program, term, naming),
        None => proof::show_proof(program, proof, naming),
    }
}
