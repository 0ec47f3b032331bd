//! Norms on first-order terms, and linear forms over the sizes of variables, in exact arithmetic.
//!
//! A *norm* gives each constant a weight, and a factor for each argument. In the norm of list
//! length, `cons` weighs 1 and counts only its tail, so `cons X Xs` has the size `1 + |Xs|`. A term
//! is *rigid* in a norm if all its instances have one size. `cons X nil` is rigid in length, though
//! it is not ground. An inequality between sizes is proved as in Farkas's lemma, by adding up
//! multiples of known ones.
//!
//! A type may be open anywhere in a ground term. So it has size 0, and nothing is asked or learnt
//! of its variables.

use crate::fault::{Checked, Stop, ensure, reject};
use crate::format::record::Fields;
use crate::kernel::signature::{Class, Constant, Role, Signature};
use crate::kernel::term::{Comparison, Head, Node, Term, Terms};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// What is known of a term. Bit `n + 1`: no instance has another size in norm `n`. Bit 0: it is
/// ground.
pub type Rigidity = u64;
/// The bit that says that a term is ground.
pub const GROUND_BIT: Rigidity = 1;
/// A ground term is rigid in every norm.
pub const GROUND: Rigidity = u64::MAX;
/// With the bit for groundness, their bits fit in a positive field of a record.
pub const MOST_NORMS: usize = 62;
/// Stands for a norm, and gives a term's value as an integer expression. It may be negative.
pub const VALUE: usize = MOST_NORMS;
/// With a term's number for a variable: the value of that term, which is not linear in its
/// variables.
const OPAQUE: usize = VALUE + 1;
/// The fuel for making a form, besides that for the terms in it.
const FORM_STEPS: usize = 5;

/// For each constant that counts: its own weight, then that of each argument.
pub type Weights = BTreeMap<Constant, Vec<u32>>;

/// `constant + Σ coefficient · size`, with a coefficient for each norm and variable.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    /// The value of the form when every size is 0.
    pub constant: i64,
    /// By norm and variable.
    pub coefficients: BTreeMap<(usize, u32), i64>,
}

/// `sum + a·b`
fn plus_product(sum: i64, a: i64, b: i64) -> i64 {
    let wide = i128::from(sum) + i128::from(a) * i128::from(b);
    wide.try_into()
        .unwrap_or_else(|_| Stop::Limit("a size needs more than 64 bits").now())
}

impl Linear {
    /// A form with no variable.
    pub fn constant(constant: i64) -> Linear {
        Linear {
            constant,
            ..Linear::default()
        }
    }

    /// `self + factor·other`
    pub fn plus(mut self, factor: i64, other: &Linear) -> Linear {
        self.constant = plus_product(self.constant, factor, other.constant);
        for (&key, &coefficient) in &other.coefficients {
            self.add_unknown(key, factor, coefficient);
        }
        self
    }

    /// The form that is at least 0 just when this one is not.
    pub fn negated(&self) -> Linear {
        Linear::constant(-1).plus(-1, self)
    }

    fn add_unknown(&mut self, key: (usize, u32), factor: i64, coefficient: i64) {
        let sum = self.coefficients.entry(key).or_default();
        *sum = plus_product(*sum, factor, coefficient);
    }

    /// Whether `self ≥ 0` follows from `facts ≥ 0`, by a positive multiple of it and these
    /// multiples of facts. Sizes are natural numbers and values are integers, so a form that is
    /// above -1 is at least 0.
    pub fn follows(&self, scale: i64, facts: &[Linear], multipliers: &[(usize, i64)]) -> bool {
        let mut rest = Linear::default().plus(scale, self);
        for &(fact, multiplier) in multipliers {
            rest = rest.plus(-multiplier, &facts[fact]);
        }
        // A size may be left over, since it is at least 0. A value may not.
        let is_harmless =
            |(&(norm, _), &left): (&(usize, u32), &i64)| left == 0 || (left > 0 && norm < VALUE);
        rest.constant > -scale && rest.coefficients.iter().all(is_harmless)
    }

    /// Reads the proof that `self ≥ 0`.
    pub(in crate::claims) fn farkas(
        &self,
        terms: &Terms,
        facts: &[Linear],
        fields: &mut Fields,
    ) -> Checked<bool> {
        let scale = fields.integer()?;
        ensure!(scale > 0, "a scale is not positive");
        let multipliers = fields.list(|fields| {
            let number = fields.natural()? as usize;
            let multiplier = fields.integer()?;
            let Some(fact) = facts.get(number) else {
                reject!("there is no size relation {number} here")
            };
            ensure!(multiplier >= 0, "a multiplier is negative");
            terms.fuel.spend(fact.coefficients.len());
            Ok((number, multiplier))
        })?;
        Ok(self.follows(scale, facts, &multipliers))
    }
}

/// The norms of one measure.
#[derive(Default)]
pub struct Norms {
    /// By norm. Add one with [`Norms::push`].
    pub weights: Vec<Weights>,
    /// The bits of the norms that count each argument of each constant.
    counting: FxHashMap<(Constant, usize), Rigidity>,
    /// For each argument of each constant: a bit of the whole, and one that it needs of that part.
    nested: FxHashMap<(Constant, usize), Vec<(Rigidity, Rigidity)>>,
    operators: FxHashMap<Constant, Role>,
    /// For each constant, how many of its first arguments are types or are inside one.
    type_arguments: Vec<usize>,
}

impl Comparison {
    /// The comparison that holds of two integers just when this one does not.
    pub fn negated(self) -> Comparison {
        match self {
            Comparison::Less => Comparison::GreaterOrEqual,
            Comparison::LessOrEqual => Comparison::Greater,
            Comparison::Greater => Comparison::LessOrEqual,
            Comparison::GreaterOrEqual => Comparison::Less,
            Comparison::Equal => Comparison::Unequal,
            Comparison::Unequal => Comparison::Equal,
        }
    }
}

impl Signature {
    /// How many of a constant's first arguments are types, or are inside the type that it heads.
    fn weightless_arguments(&self, constant: Constant) -> usize {
        match self[constant].class {
            Class::Sort => usize::MAX,
            _ => self.type_arguments(constant),
        }
    }

    /// Reads a `norm` record.
    pub(in crate::claims) fn norm(&self, fields: &mut Fields) -> Checked<Weights> {
        let rows =
            fields.rest(|fields| Ok((self.constant(fields)?, fields.list(Fields::natural)?)))?;
        for (constant, weights) in &rows {
            let mut of_types = weights
                .iter()
                .skip(1)
                .take(self.weightless_arguments(*constant));
            ensure!(
                self[*constant].class != Class::Sort,
                "a norm weighs the sort {}",
                self.name(*constant)
            );
            ensure!(
                of_types.all(|&weight| weight == 0),
                "a norm weighs a type argument of {}",
                self.name(*constant)
            );
        }
        Ok(rows.into_iter().collect())
    }
}

impl Norms {
    /// Learns which constants are operators and which take types. It comes before any use of the
    /// norms.
    pub fn note_constants(&mut self, signature: &Signature) {
        signature.terms.fuel.spend(signature.declarations.len());
        self.operators = signature
            .constants()
            .filter_map(|it| Some((it, signature[it].operator()?)))
            .collect();
        self.type_arguments = signature
            .constants()
            .map(|it| signature.weightless_arguments(it))
            .collect();
    }

    /// The bit that makes a term rigid in a norm. Only a ground term is rigid in [`VALUE`].
    pub fn bit(norm: usize) -> Rigidity {
        if norm == VALUE {
            GROUND_BIT
        } else {
            1 << (norm + 1)
        }
    }

    /// Adds the next norm. There must be fewer than [`MOST_NORMS`].
    pub fn push(&mut self, weights: Weights) {
        let bit = Norms::bit(self.weights.len());
        for (&constant, row) in &weights {
            for (position, &weight) in row.iter().skip(1).enumerate() {
                if weight > 0 {
                    *self.counting.entry((constant, position)).or_default() |= bit;
                }
            }
        }
        self.weights.push(weights);
    }

    /// Makes the bit of the norm `outer` also demand that of `inner`, of one argument of a constant.
    pub fn nest(&mut self, outer: usize, place: (Constant, usize), inner: usize) {
        let bits = (Norms::bit(outer), Norms::bit(inner));
        self.nested.entry(place).or_default().push(bits);
    }

    /// Reads `k list(a n x)`, a form over so many variables.
    pub(in crate::claims) fn form(&self, variables: usize, fields: &mut Fields) -> Checked<Linear> {
        let constant = fields.integer()?;
        let coefficients = fields.list(|fields| {
            let coefficient = fields.integer()?;
            let norm = fields.natural()? as usize;
            ensure!(
                norm < self.weights.len() || norm == VALUE,
                "there is no norm {norm}"
            );
            let variable = fields.natural()?;
            ensure!(
                (variable as usize) < variables,
                "there is no variable {variable}"
            );
            Ok(((norm, variable), coefficient))
        })?;
        Ok(Linear {
            constant,
            coefficients: coefficients.into_iter().collect(),
        })
    }

    /// The value of a term as an integer expression.
    pub fn value(&self, terms: &Terms, term: Term) -> Linear {
        let mut sum = Linear::default();
        self.add_size(terms, VALUE, term, 1, &mut sum);
        sum
    }

    /// The arguments of a term, apart from types, each with the bits that depend on it, and the
    /// pairs of bits that are nested there.
    fn parts<'a>(
        &'a self,
        terms: &'a Terms,
        term: Term,
    ) -> impl Iterator<Item = (Term, Rigidity, &'a [(Rigidity, Rigidity)])> + 'a {
        terms.fuel.spend(1);
        // Nothing is to be learnt or asked of the parts of a closed term.
        let is_closed = terms.parameters(term) == 0;
        let root = if is_closed {
            None
        } else {
            terms.as_constant(term)
        };
        root.into_iter().flat_map(move |(constant, arguments)| {
            let bits =
                move |position| self.counting.get(&(constant, position)).unwrap_or(&0) | GROUND_BIT;
            let types = self.type_arguments[constant.0 as usize];
            arguments
                .iter()
                .enumerate()
                .skip(types)
                .map(move |(position, &argument)| {
                    let nested = self.nested.get(&(constant, position));
                    (argument, bits(position), nested.map_or(&[][..], |it| it))
                })
        })
    }

    /// What is known of a term, from what is known of each variable.
    pub fn rigidity(&self, terms: &Terms, term: Term, variables: &[Rigidity]) -> Rigidity {
        if let Node::Root(Head::Param(name), _) = terms.node(term) {
            return variables[name as usize];
        }
        // A bit stays if each part that it depends on has it.
        let mut all = GROUND;
        for (part, bits, nested) in self.parts(terms, term) {
            let own = self.rigidity(terms, part, variables);
            all &= own | !bits;
            terms.fuel.spend(nested.len());
            for (outer, _) in nested.iter().filter(|(_, inner)| own & inner == 0) {
                all &= !outer;
            }
        }
        all
    }

    /// Notes what follows for its variables from what is known of a term.
    pub fn assume(&self, terms: &Terms, term: Term, known: Rigidity, variables: &mut [Rigidity]) {
        if let Node::Root(Head::Param(name), _) = terms.node(term) {
            variables[name as usize] |= if known & GROUND_BIT != 0 {
                GROUND
            } else {
                known
            };
        }
        for (part, bits, nested) in self.parts(terms, term) {
            terms.fuel.spend(nested.len());
            let demanded = nested.iter().filter(|(outer, _)| known & outer != 0);
            let own = demanded.fold(known & bits, |own, (_, inner)| own | inner);
            self.assume(terms, part, own, variables);
        }
    }

    /// `sum += factor · size(term)`
    fn add_size(&self, terms: &Terms, norm: usize, term: Term, factor: i64, sum: &mut Linear) {
        terms.fuel.spend(1);
        if let Node::Root(Head::Param(name), _) = terms.node(term) {
            sum.add_unknown((norm, name), factor, 1);
        } else if norm == VALUE {
            self.add_value(terms, term, factor, sum);
        } else if let Some((constant, arguments)) = terms.as_constant(term)
            && let Some((&own, weights)) = self.weights[norm]
                .get(&constant)
                .and_then(|all| all.split_first())
        {
            sum.constant = plus_product(sum.constant, factor, own.into());
            for (&argument, &weight) in arguments.iter().zip(weights) {
                if weight > 0 {
                    let factor = plus_product(0, factor, weight.into());
                    self.add_size(terms, norm, argument, factor, sum);
                }
            }
        }
    }

    /// `sum += factor · value(term)`, for a term that is not a variable.
    fn add_value(&self, terms: &Terms, term: Term, factor: i64, sum: &mut Linear) {
        let operation = terms
            .as_constant(term)
            .and_then(|(head, parts)| Some((*self.operators.get(&head)?, parts)));
        let parts = match (terms.node(term), operation) {
            (Node::Int(value), _) => {
                sum.constant = plus_product(sum.constant, factor, value);
                return;
            }
            (_, Some((Role::Add, &[a, b]))) => vec![(a, 1), (b, 1)],
            (_, Some((Role::Subtract, &[a, b]))) => vec![(a, 1), (b, -1)],
            (_, Some((Role::Negate, &[a]))) => vec![(a, -1)],
            (_, Some((Role::Multiply, &[a, b] | &[b, a])))
                if let Node::Int(times) = terms.node(b) =>
            {
                vec![(a, times)]
            }
            _ => return sum.add_unknown((OPAQUE, term.0), factor, 1),
        };
        for (part, times) in parts {
            self.add_size(terms, VALUE, part, plus_product(0, factor, times), sum);
        }
    }

    /// The forms that are at least 0 once an arithmetic goal has held.
    pub fn bounds(&self, terms: &Terms, goal: Term) -> Vec<Linear> {
        let (how, left, right) = match terms.node(goal) {
            Node::Compare(how, left, right) => (how, left, right),
            Node::Is(left, right) => (Comparison::Equal, left, right),
            _ => return Vec::new(),
        };
        self.ordered(terms, how, left, right)
    }

    /// The cases in which a comparison holds, each as forms that are at least 0.
    pub fn cases(&self, terms: &Terms, how: Comparison, sides: [Term; 2]) -> Vec<Vec<Linear>> {
        let case = |how| self.ordered(terms, how, sides[0], sides[1]);
        match how {
            Comparison::Unequal => vec![case(Comparison::Less), case(Comparison::Greater)],
            _ => vec![case(how)],
        }
    }

    fn ordered(&self, terms: &Terms, how: Comparison, left: Term, right: Term) -> Vec<Linear> {
        // `high - low - gap`. On integers, `>` is `≥` with a gap of 1.
        let above = |high, low, gap: i64| {
            let mut form = Linear::constant(-gap);
            self.add_size(terms, VALUE, high, 1, &mut form);
            self.add_size(terms, VALUE, low, -1, &mut form);
            form
        };
        match how {
            Comparison::Greater => vec![above(left, right, 1)],
            Comparison::GreaterOrEqual => vec![above(left, right, 0)],
            Comparison::Less => vec![above(right, left, 1)],
            Comparison::LessOrEqual => vec![above(right, left, 0)],
            Comparison::Equal => vec![above(left, right, 0), above(right, left, 0)],
            Comparison::Unequal => Vec::new(),
        }
    }

    /// The form, with these values for its variables.
    pub fn substitute(&self, terms: &Terms, form: &Linear, values: &[Term]) -> Linear {
        let mut sum = Linear::constant(form.constant);
        terms.fuel.spend(FORM_STEPS);
        for (&(norm, name), &coefficient) in &form.coefficients {
            self.add_size(terms, norm, values[name as usize], coefficient, &mut sum);
        }
        sum
    }
}
