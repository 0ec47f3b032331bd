//! Parsing and printing for each language.
//!
//! A parser gives a flat tree with spans, which `elaborate` turns into the core. A printer starts
//! from the core, whose binders have no names, and so makes names up. The functions here choose the
//! printer by the program's language.

pub mod elf;
pub mod lollimon;
mod phrases;
pub mod prolog;
mod proof;
mod size;

pub use phrases::{abridged, forward_state, linear_sum, order_text};
pub use size::{finished, is_cut};

use crate::logic::{Class, Constant, Language, Node, Program, Proof, Term};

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
        Naming {
            bound: &[],
            parameter: &|number| format!("_{}", number + 1),
            implicit: false,
        }
    }
}

/// `X1`, `X2` and so on, for variables that have no name.
pub fn numbered(number: u32) -> String {
    format!("X{}", number + 1)
}

/// Writes a term or formula in the program's own language.
pub fn show(program: &Program, term: Term, naming: Naming) -> String {
    match program.language {
        Language::Elf => elf::show(program, term, naming),
        Language::Prolog => prolog::show(program, term, naming),
        Language::LolliMon => lollimon::show(program, term, naming),
    }
}

/// Writes a declaration as its language would, as far as it has a way to.
pub fn show_declaration(program: &Program, constant: Constant, implicit: bool) -> String {
    let declaration = &program[constant];
    let name = program.name(constant);
    let is_elf = program.language == Language::Elf;
    let mut formula = declaration.classifier;
    let mut outline = &declaration.outline;
    let mut bound = Vec::new();
    // How many of the leading quantifiers the source leaves out.
    let unwritten = if implicit {
        0
    } else if is_elf {
        declaration.implicit as usize
    } else if declaration.modality().is_some() {
        usize::MAX
    } else {
        0
    };
    // Their variables get their names back.
    while bound.len() < unwritten
        && let Node::Pi(_, body) = program.terms.node(formula)
    {
        let name = outline.binder.map(|name| program.symbols[name].to_owned());
        let name =
            name.filter(|name| name.starts_with(char::is_uppercase) && !bound.contains(name));
        bound.push(name.unwrap_or_else(|| format!("_{}", bound.len() + 1)));
        formula = body;
        outline = outline.part(1);
    }
    let classifier = show(
        program,
        formula,
        Naming {
            bound: &bound,
            implicit,
            ..Naming::default()
        },
    );
    let arguments = |term: &Term| {
        if let Node::Pi(_, body) = program.terms.node(*term) {
            Some(body)
        } else {
            None
        }
    };
    let arity = std::iter::successors(Some(formula), arguments).count() - 1;
    match (declaration.class, program.language) {
        (Class::Definition { mut body, .. }, _) => {
            // The body has a λ for each of those quantifiers, unless η-contraction took it.
            let mut scope = 0;
            while scope < bound.len()
                && let Node::Lam(inner) = program.terms.node(body)
            {
                body = inner;
                scope += 1;
            }
            let naming = Naming {
                bound: &bound[..scope],
                implicit,
                ..Naming::default()
            };
            format!("{name} : {classifier} = {}.", show(program, body, naming))
        }
        (Class::Clause(_), _) if !is_elf => format!("{classifier}."),
        (Class::Predicate, Language::Prolog) => format!("predicate {}/{arity}", prolog::atom(name)),
        (Class::Constructor, Language::Prolog) => format!("functor {}/{arity}", prolog::atom(name)),
        (Class::Predicate, Language::LolliMon) if arity == 0 => format!("{name} : o."),
        (Class::Sort, _) if !is_elf => format!("{name} : {}type.", "type -> ".repeat(arity)),
        _ => format!("{name} : {classifier}."),
    }
}

/// Writes a proof term: as an LF term for Elf, and otherwise in CLF's notation.
pub fn show_proof(program: &mut Program, proof: &Proof, naming: Naming) -> String {
    if program.language == Language::Elf
        && let Some(term) = proof.to_term(&mut program.terms)
    {
        return elf::show(program, term, naming);
    }
    proof::show_proof(program, proof, naming)
}
