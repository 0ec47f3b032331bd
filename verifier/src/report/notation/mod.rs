//! Terms and claims in the notation of their source: `app([a,b], X, Y)`, and not
//! ``app (`.` a (`.` b `[]`)) ?0 ?1``.
//!
//! The certificate is not trusted, so it has little say. The language follows from the shape of the
//! checked program. The records that this module reads are hints: a name is used only if nothing
//! else could be meant by it, and an argument is left out only if the rest of the text fixes it.
//! So no hint makes two different terms read alike. `certs/FORMAT.md` has the rules, under
//! "Notation".

mod implicit;
mod lambda;
mod names;
mod phrases;
mod printer;
mod prolog;

pub(super) use names::Style;
pub(super) use printer::{Halt, Piece, Position, Printer};
pub(super) use {lambda::level, prolog::priority};

use crate::fault::Checked;
use crate::format::record::Fields;
use crate::kernel::signature::{Class, Constant, Modality, Signature};
use crate::kernel::term::{Head, Node, Term};
use rustc_hash::FxHashMap;

/// The tags of the hints.
pub const HINTS: [&str; 4] = ["implicit", "names", "query-names", "loaded-for"];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Language {
    /// One sort, `term`, and first-order constants.
    Prolog,
    /// No sort but those of `%use`, and only LF's types.
    #[default]
    Elf,
    /// It can show every program, with a few forms that the source language lacks.
    LolliMon,
}

/// What is known about how one program was written.
#[derive(Default)]
pub struct Notation {
    /// The language that fits the declarations so far.
    pub(super) language: Language,
    /// The constants of each name, in order. The clauses of a program with sorts are left out,
    /// since they may be millions and no source can name one.
    homonyms: FxHashMap<String, Vec<Constant>>,
    /// How many leading arguments the source does not write.
    implicit: FxHashMap<Constant, usize>,
    /// The names of a clause's leading variables, or of a predicate's arguments.
    names: FxHashMap<Constant, Vec<String>>,
    /// The names of the variables of the open section's query.
    query_names: Vec<String>,
}

impl Notation {
    /// The language that the program's declarations fit. No hint has a say in it.
    pub fn language(&self) -> Language {
        self.language
    }

    /// Notes the program's constant that has just been declared.
    pub fn declared(&mut self, signature: &mut Signature) {
        let constant = Constant(signature.declarations.len() as u32 - 1);
        let class = signature[constant].class;
        self.language = match self.language {
            _ if constant.0 == 0 && is_prolog_sort(signature) => Language::Prolog,
            Language::Prolog if fits_prolog(signature, constant) => Language::Prolog,
            Language::Elf if class != Class::Sort || is_domain(signature, constant) => {
                Language::Elf
            }
            _ => Language::LolliMon,
        };
        if self.language == Language::Elf || !matches!(class, Class::Clause(_)) {
            self.named(signature);
        }
    }

    /// Notes only the name of the last constant. A section's constants get no more, since they are
    /// no part of the program's digest, and so must have no say in its language.
    pub fn named(&mut self, signature: &Signature) {
        let constant = Constant(signature.declarations.len() as u32 - 1);
        let name = signature[constant].name.clone();
        self.homonyms.entry(name).or_default().push(constant);
    }

    /// Forgets a section, whose own constants are those from `declared` on.
    pub fn end_section(&mut self, signature: &Signature, declared: usize) {
        for constant in signature.constants().skip(declared) {
            if let Some(homonyms) = self.homonyms.get_mut(&signature[constant].name) {
                homonyms.pop();
            }
            self.implicit.remove(&constant);
            self.names.remove(&constant);
        }
        self.query_names.clear();
    }

    /// Reads a record whose tag is one of [`HINTS`].
    pub fn hint(&mut self, signature: &Signature, tag: &str, fields: &mut Fields) -> Checked {
        let names = |fields: &mut Fields| fields.rest(|it| it.text().map(str::to_owned));
        if tag == "query-names" {
            self.query_names = names(fields)?;
            return Ok(());
        }
        // It is for whoever compares the program with its source.
        if tag == "loaded-for" {
            return fields.text().map(drop);
        }
        let constant = signature.constant(fields)?;
        if tag == "implicit" {
            self.implicit.insert(constant, fields.natural()? as usize);
        } else {
            self.names.insert(constant, names(fields)?);
        }
        Ok(())
    }

    /// The hint for the name of a constant's leading variable, or an empty one.
    pub(super) fn name_hint(&self, constant: Constant, position: usize) -> &str {
        let names = self.names.get(&constant);
        names
            .and_then(|it| it.get(position))
            .map_or("", String::as_str)
    }

    /// The constants that have the same name as this one, itself included.
    pub(super) fn homonyms(&self, signature: &Signature, constant: Constant) -> &[Constant] {
        let homonyms = self.homonyms.get(&signature[constant].name);
        homonyms.map_or(&[], Vec::as_slice)
    }
}

/// The type of every Prolog term: the program's first constant.
pub(super) fn prolog_sort(signature: &mut Signature) -> Term {
    signature.terms.root(Head::Const(Constant(0)), &[])
}

fn is_prolog_sort(signature: &Signature) -> bool {
    let first = &signature[Constant(0)];
    let is_base = signature.terms.node(first.classifier) == Node::Type;
    first.class == Class::Sort && is_base && first.name == "term"
}

/// Whether a sort is one that Elf's `%use` declares.
fn is_domain(signature: &Signature, sort: Constant) -> bool {
    let is_base = signature.terms.node(signature[sort].classifier) == Node::Type;
    is_base && matches!(signature[sort].name.as_str(), "integer" | "string")
}

/// Whether a constant is a functor, a predicate or a clause.
fn fits_prolog(signature: &mut Signature, constant: Constant) -> bool {
    let sort = prolog_sort(signature);
    let takes_terms = signature.domains(constant).all(|domain| domain == sort);
    match signature[constant].class {
        Class::Constructor | Class::Predicate => takes_terms,
        class => class == Class::Clause(Modality::Unrestricted),
    }
}
