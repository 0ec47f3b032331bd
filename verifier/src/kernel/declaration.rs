//! Checks declarations and roles, and adds them to the signature.
//!
//! The record's tag and the end of its classifier decide the class. A `constant` of type
//! `nat → nat` is a constructor, and one of type `even z` is a clause. A classifier is checked
//! before its constant exists, so no declaration can mention itself.

use crate::fault::{Checked, ensure, reject};
use crate::format::record::Fields;
use crate::kernel::node::Nodes;
use crate::kernel::signature::{Class, Constant, Declaration, Modality, Role, Signature};
use crate::kernel::term::{Head, Node, Term};
use crate::kernel::typing::Judgment;

impl Signature {
    /// Reads a record whose tag is one of `format::DECLARATIONS`.
    pub fn declare(&mut self, nodes: &Nodes, tag: &str, fields: &mut Fields) -> Checked<Class> {
        let name = fields.text()?;
        let classifier = nodes.term(fields)?;
        let end = self.terms.node(self.after_products(classifier));
        let (class, judgment) = match (tag, end) {
            ("sort", _) => (Class::Sort, Judgment::Kind),
            ("predicate", _) => (Class::Predicate, Judgment::Kind),
            ("define", Node::Type) => (Class::Definition(nodes.term(fields)?), Judgment::Kind),
            ("define", _) => (Class::Definition(nodes.term(fields)?), Judgment::Type),
            ("linear", _) => (Class::Clause(Modality::Linear), Judgment::Formula),
            ("affine-clause", _) => (Class::Clause(Modality::Affine), Judgment::Formula),
            (_, Node::Root(..)) if !self.is_provable(classifier) => {
                (Class::Constructor, Judgment::Type)
            }
            _ => (Class::Clause(Modality::Unrestricted), Judgment::Formula),
        };
        self.prenex(classifier, judgment)?;
        if let Class::Definition(body) = class {
            self.judge(body, Judgment::Has(classifier))?;
        }
        self.note_cuts(classifier)?;
        // A linear or affine clause is a hypothesis of every query, and no proof may use it twice.
        let is_resource = matches!(class, Class::Clause(Modality::Linear | Modality::Affine));
        if is_resource {
            self.resources
                .push(Constant(self.declarations.len() as u32));
        }
        // Types may depend on unrestricted LF terms, and never on linear proofs.
        let in_terms = !is_resource && matches!(end, Node::Type | Node::Root(..));
        *self.namesakes.entry(name.to_owned()).or_default() += 1;
        self.declarations.push(Declaration {
            name: name.to_owned(),
            classifier,
            class,
            in_terms,
            roles: Vec::new(),
        });
        Ok(class)
    }

    /// `B`, of `Πx₁:A₁ … Πxₙ:Aₙ. B`.
    pub(crate) fn after_products(&self, mut classifier: Term) -> Term {
        while let Node::Pi(_, body) = self.terms.node(classifier) {
            self.terms.fuel.spend(1);
            classifier = body;
        }
        classifier
    }

    /// Reads a `role` record, and returns the constant that it marks.
    pub fn role(&mut self, fields: &mut Fields) -> Checked<Constant> {
        let name = fields.text()?;
        let constant = self.constant(fields)?;
        let Declaration {
            class, classifier, ..
        } = self[constant];
        let is_base_sort = class == Class::Sort && self.terms.node(classifier) == Node::Type;
        let integers = self.integers;
        let (role, fits) = match name {
            "add" => (Role::Add, self.can_compute(constant, integers, 2)),
            "subtract" => (Role::Subtract, self.can_compute(constant, integers, 2)),
            "multiply" => (Role::Multiply, self.can_compute(constant, integers, 2)),
            "divide" => (Role::Divide, self.can_compute(constant, integers, 2)),
            "modulo" => (Role::Modulo, self.can_compute(constant, integers, 2)),
            "remainder" => (Role::Remainder, self.can_compute(constant, integers, 2)),
            "minimum" => (Role::Minimum, self.can_compute(constant, integers, 2)),
            "maximum" => (Role::Maximum, self.can_compute(constant, integers, 2)),
            "absolute" => (Role::Absolute, self.can_compute(constant, integers, 1)),
            "negate" => (Role::Negate, self.can_compute(constant, integers, 1)),
            "concatenate" => (
                Role::Concatenate,
                self.can_compute(constant, self.strings, 2),
            ),
            "evaluated" => (Role::Evaluated, self[constant].operator().is_some()),
            "at-least" => {
                let kind = self.terms.make(Node::Type);
                let relation = integers.map(|sort| self.function(&[sort, sort], kind));
                let fits = class == Class::Predicate && relation == Some(classifier);
                (Role::AtLeast, fits)
            }
            "comparison" => (Role::Comparison, self.can_compare(constant)),
            "integers" => (Role::Integers, is_base_sort && self.integers.is_none()),
            "strings" => (Role::Strings, is_base_sort && self.strings.is_none()),
            "clause" => (
                Role::Clause,
                matches!(class, Class::Definition(_)) && self.is_provable(classifier),
            ),
            "outside-in" => (Role::OutsideIn, self[constant].modality().is_some()),
            "synchronous" => (Role::Synchronous, class == Class::Predicate),
            "tabled" => (Role::Tabled, class == Class::Predicate),
            "deterministic" => (Role::Deterministic, class == Class::Predicate),
            _ => reject!("{name:?} is not a role"),
        };
        ensure!(
            fits && !self[constant].has(role),
            "{} cannot take the role {name:?}",
            self.name(constant)
        );
        self.declarations[constant.0 as usize].roles.push(role);
        match role {
            // What was judged without these roles may be judged otherwise now.
            Role::Evaluated | Role::Comparison => self.memory.forget(),
            // Literals need their sorts at hand.
            Role::Integers => self.integers = Some(self.terms.root(Head::Const(constant), &[])),
            Role::Strings => self.strings = Some(self.terms.root(Head::Const(constant), &[])),
            _ => {}
        }
        Ok(constant)
    }

    /// Whether a constant can be an operator on a sort, with this many operands.
    fn can_compute(&mut self, constant: Constant, sort: Option<Term>, arity: usize) -> bool {
        let expected = sort.map(|sort| self.function(&vec![sort; arity], sort));
        self[constant].class == Class::Constructor
            && Some(self[constant].classifier) == expected
            && self[constant].roles.is_empty()
    }

    /// Forgets the constants that a section declared, none of which is a resource.
    pub fn truncate(&mut self, length: usize) {
        for local in self.declarations.drain(length..) {
            self.namesakes
                .entry(local.name.clone())
                .and_modify(|count| *count -= 1);
            if local.has(Role::Integers) {
                self.integers = None;
            }
            if local.has(Role::Strings) {
                self.strings = None;
            }
            // The constant's number may be declared again, with another type.
            self.memory.forget();
        }
    }
}
