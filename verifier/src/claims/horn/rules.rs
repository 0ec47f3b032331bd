//! Reads clauses and goals as first-order Horn rules.
//!
//! A clause gives one rule for each of its heads and each alternative of its premises. So
//! `Πx. (q x ⊕ r x) ⊸ p x` gives `p ?0 ← q ?0` and `p ?0 ← r ?0`. Linearity and types are dropped,
//! so the rules prove all that the clauses do, and perhaps more. A goal that Horn rules cannot
//! express, such as an implication, rejects the certificate.

use super::bindings::tuple;
use crate::fault::{Checked, ensure, reject};
use crate::kernel::signature::{Class, Constant, Role, Signature};
use crate::kernel::term::{Comparison, Head, Node, Term, Terms};
use rustc_hash::FxHashMap;
use std::cell::OnceCell;
use std::rc::Rc;

/// A rule costs memory as well as time.
const RULE_STEPS: usize = 30;
/// The fuel for entering one argument of one rule in an index.
const INDEX_STEPS: usize = 4;

/// `head ← body`. A literal of the body is an atom, a built-in goal or `0`.
#[derive(Clone)]
pub struct Rule {
    /// None for a query.
    pub clause: Option<Constant>,
    /// Its variables are the parameters below this number.
    pub variables: u32,
    pub head: Term,
    /// In the order that search solves them.
    pub body: Vec<Term>,
    /// Whether search follows it as it stands: its clause has no `once` and no defined family.
    pub is_plain: bool,
}

/// For one argument: the rules that have each ground term there, and under `None` the other rules.
type Index = FxHashMap<Option<Term>, Vec<usize>>;

/// The rules of one predicate, in the order of the program.
pub struct Procedure {
    pub rules: Vec<Rule>,
    /// Whether a rule has `is` or a comparison.
    pub has_arithmetic: bool,
    /// One for each argument, built at the first call.
    indexes: OnceCell<Vec<Index>>,
}

/// Each argument of an atom, if it is ground.
fn keys(terms: &Terms, atom: Term) -> impl Iterator<Item = Option<Term>> {
    let Node::Root(_, spine) = terms.node(atom) else {
        unreachable!("an atom is a root")
    };
    terms
        .arguments(spine)
        .iter()
        .map(|&argument| (terms.parameters(argument) == 0).then_some(argument))
}

/// Whether a goal has `is` or a comparison.
fn computes(terms: &Terms, goal: Term) -> bool {
    match terms.node(goal) {
        Node::Is(..) | Node::Compare(..) => true,
        Node::Root(..) | Node::Equal(..) => false,
        _ => {
            terms.fuel.spend(1);
            let mut found = false;
            terms.for_each_part(goal, |part, _| found = found || computes(terms, part));
            found
        }
    }
}

impl Procedure {
    fn new(terms: &Terms, rules: Vec<Rule>) -> Self {
        let mut literals = rules.iter().flat_map(|rule| &rule.body);
        let has_arithmetic = literals.any(|&literal| computes(terms, literal));
        Procedure {
            rules,
            has_arithmetic,
            indexes: OnceCell::new(),
        }
    }

    /// The numbers of the rules whose heads may unify with the atom, in order.
    pub fn candidates(&self, terms: &Terms, atom: Term) -> Vec<usize> {
        let indexes = self.indexes.get_or_init(|| self.build_indexes(terms));
        terms.fuel.spend(indexes.len());
        // Each ground argument rules out some heads. Only the one that leaves fewest is used.
        let ground = indexes
            .iter()
            .zip(keys(terms, atom))
            .filter(|(_, key)| key.is_some());
        let lists = ground.map(|(index, key)| {
            [key, None].map(|key| index.get(&key).map_or(&[][..], Vec::as_slice))
        });
        let mut numbers = match lists.min_by_key(|[equal, open]| equal.len() + open.len()) {
            Some(lists) => lists.concat(),
            None => (0..self.rules.len()).collect(),
        };
        numbers.sort();
        numbers
    }

    fn build_indexes(&self, terms: &Terms) -> Vec<Index> {
        let mut indexes = Vec::new();
        for (number, rule) in self.rules.iter().enumerate() {
            indexes.resize(keys(terms, rule.head).count(), Index::default());
            terms.fuel.spend(INDEX_STEPS * indexes.len());
            for (index, key) in indexes.iter_mut().zip(keys(terms, rule.head)) {
                index.entry(key).or_default().push(number);
            }
        }
        indexes
    }
}

/// A program's rules. A predicate's clauses are read when it is first called.
#[derive(Default)]
pub struct Rules {
    /// How many declarations have been filed.
    filed: usize,
    /// For each predicate, the clauses that have a head in it.
    clauses: FxHashMap<Constant, Vec<Constant>>,
    procedures: FxHashMap<Constant, Rc<Procedure>>,
    /// What [`Rules::with_control`] has read.
    controlled: FxHashMap<Constant, Rc<Procedure>>,
}

impl Rules {
    /// The clauses that have a head in a predicate.
    pub(super) fn clauses_of(&self, predicate: Constant) -> &[Constant] {
        self.clauses.get(&predicate).map_or(&[], Vec::as_slice)
    }

    /// Files each clause among the first `count` declarations under the families of its heads.
    pub fn extend_to(&mut self, signature: &Signature, count: usize) {
        let declared = (self.filed as u32..count as u32).map(Constant);
        for clause in declared.filter(|&it| signature[it].modality().is_some()) {
            let mut pending = vec![signature[clause].classifier];
            while let Some(formula) = pending.pop() {
                signature.terms.fuel.spend(1);
                match (signature.terms.node(formula), signature.target(formula)) {
                    (_, Some(family)) => {
                        // Rules that were read before this clause came are out of date.
                        self.procedures.remove(&family);
                        self.controlled.remove(&family);
                        let clauses = self.clauses.entry(family).or_default();
                        if clauses.last() != Some(&clause) {
                            clauses.push(clause);
                        }
                    }
                    (Node::Pi(_, body) | Node::Lolli(_, body), _) => pending.push(body),
                    (Node::With(left, right), _) => pending.extend([left, right]),
                    _ => {}
                }
            }
        }
        self.filed = count;
    }

    /// The rules for an atom's predicate.
    pub fn of(&mut self, signature: &mut Signature, atom: Term) -> Checked<Rc<Procedure>> {
        let family = signature.predicate_of(atom)?;
        if let Some(known) = self.procedures.get(&family) {
            return Ok(known.clone());
        }
        let mut reader = Reader::new(signature);
        let mut rules = Vec::new();
        for &clause in self.clauses.get(&family).into_iter().flatten() {
            reader.variables = 0;
            reader.is_plain = true;
            for (head, mut body) in reader.clause(reader.signature[clause].classifier, family)? {
                body.extend(reader.side_condition(clause, head));
                rules.push(reader.rule(Some(clause), head, body));
            }
        }
        let procedure = Rc::new(Procedure::new(&signature.terms, rules));
        self.procedures.insert(family, procedure.clone());
        Ok(procedure)
    }

    /// The Prolog clauses of an atom's predicate. Each body is one goal, with its control.
    pub fn with_control(
        &mut self,
        signature: &mut Signature,
        atom: Term,
    ) -> Checked<Rc<Procedure>> {
        let family = signature.predicate_of(atom)?;
        if let Some(known) = self.controlled.get(&family) {
            return Ok(known.clone());
        }
        ensure!(
            signature[family].roles.iter().all(|&it| it == Role::Tabled),
            "{} has a role that Prolog lacks",
            signature.name(family)
        );
        let mut reader = Reader::new(signature);
        let mut rules = Vec::new();
        for &clause in self.clauses.get(&family).into_iter().flatten() {
            let declaration = &reader.signature[clause];
            ensure!(declaration.roles.is_empty(), "a clause is not Prolog");
            reader.variables = 0;
            let (head, body) = reader.prolog_clause(declaration.classifier)?;
            rules.push(reader.rule(Some(clause), head, vec![body]));
        }
        let procedure = Rc::new(Procedure::new(&signature.terms, rules));
        self.controlled.insert(family, procedure.clone());
        Ok(procedure)
    }
}

impl Signature {
    fn predicate_of(&self, atom: Term) -> Checked<Constant> {
        match self.terms.as_constant(atom) {
            Some((family, _)) if self[family].class == Class::Predicate => Ok(family),
            _ => reject!("{} is not an atom", self.show(atom)),
        }
    }

    /// The rules of a goal under `count` binders. Their head is the tuple of those variables.
    pub fn query_rules(&mut self, goal: Term, count: usize) -> Checked<Procedure> {
        let mut reader = Reader::new(self);
        for _ in 0..count {
            reader.bind();
        }
        let head = tuple(&mut reader.signature.terms, &reader.scope);
        let rules = reader
            .goal(goal)?
            .into_iter()
            .map(|body| reader.rule(None, head, body))
            .collect();
        Ok(Procedure::new(&self.terms, rules))
    }

    /// The terms with every definition unfolded, if they are then first-order.
    pub fn first_order(&mut self, terms: &[Term]) -> Checked<Vec<Term>> {
        let mut reader = Reader::new(self);
        terms.iter().map(|&term| reader.term(term)).collect()
    }
}

/// Reads one clause or goal at a time.
struct Reader<'a> {
    signature: &'a mut Signature,
    /// The variable for each enclosing binder.
    scope: Vec<Term>,
    variables: u32,
    is_plain: bool,
    /// The results of [`Reader::term`], so that a shared term is read once.
    unfolded: FxHashMap<Term, Term>,
}

impl<'a> Reader<'a> {
    fn new(signature: &'a mut Signature) -> Self {
        Reader {
            signature,
            scope: Vec::new(),
            variables: 0,
            is_plain: true,
            unfolded: FxHashMap::default(),
        }
    }

    fn rule(&self, clause: Option<Constant>, head: Term, body: Vec<Term>) -> Rule {
        Rule {
            clause,
            variables: self.variables,
            head,
            body,
            is_plain: self.is_plain,
        }
    }

    /// The test that a `comparison` clause makes of its head.
    fn side_condition(&mut self, clause: Constant, head: Term) -> Option<Term> {
        let (_, &[left, right]) = self.signature.terms.as_constant(head)? else {
            return None;
        };
        let test = Node::Compare(Comparison::GreaterOrEqual, left, right);
        let is_comparison = self.signature[clause].has(Role::Comparison);
        is_comparison.then(|| self.signature.terms.make(test))
    }

    /// Enters a binder. Its variable is new to the whole clause, even if a sibling's scope has
    /// ended.
    fn bind(&mut self) {
        self.scope
            .push(self.signature.terms.root(Head::Param(self.variables), &[]));
        self.variables += 1;
    }

    fn under<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        self.bind();
        let result = read(self);
        self.scope.pop();
        result
    }

    /// The term with every definition unfolded. It must be first-order.
    fn term(&mut self, term: Term) -> Checked<Term> {
        self.signature.terms.fuel.spend(1);
        if let Some(&known) = self.unfolded.get(&term) {
            return Ok(known);
        }
        let unfolded = self.signature.unfold(term);
        let result = match self.signature.terms.node(unfolded) {
            Node::Int(_) | Node::Str(_) => return Ok(unfolded),
            // Unification would take the operator for a constructor.
            Node::Root(head, _) if self.signature.is_evaluated(head) => {
                match self.signature.literal(unfolded) {
                    Some(value) => value,
                    None => reject!("an evaluated operator is applied to more than literals"),
                }
            }
            Node::Root(Head::Const(_) | Head::Param(_), spine) if spine.is_empty() => {
                return Ok(unfolded);
            }
            Node::Root(head @ Head::Const(_), spine) => {
                let arguments = self.signature.terms.arguments(spine).to_vec().into_iter();
                let arguments: Vec<Term> = arguments
                    .map(|argument| self.term(argument))
                    .collect::<Checked<_>>()?;
                self.signature.terms.root(head, &arguments)
            }
            _ => reject!("a term is not first-order"),
        };
        self.unfolded.insert(term, result);
        Ok(result)
    }

    /// As [`Reader::term`], for a term under the enclosing binders.
    fn open(&mut self, term: Term) -> Checked<Term> {
        let term = self.signature.terms.instantiate(term, &self.scope);
        self.term(term)
    }

    /// A formula, with no definition at its head.
    fn formula(&mut self, formula: Term) -> Term {
        self.signature.terms.fuel.spend(1);
        if self.signature.definition(formula).is_none() {
            return formula;
        }
        self.is_plain = false;
        let formula = self.signature.terms.instantiate(formula, &self.scope);
        self.signature.unfold(formula)
    }

    /// What `read` gives for the left side, and then for the right.
    fn both<T>(
        &mut self,
        left: Term,
        right: Term,
        read: impl Fn(&mut Self, Term) -> Checked<Vec<T>>,
    ) -> Checked<Vec<T>> {
        let mut all = read(self, left)?;
        let rest = read(self, right)?;
        self.signature.terms.fuel.spend(RULE_STEPS + rest.len());
        all.extend(rest);
        Ok(all)
    }

    /// Each of `firsts`, followed by each alternative of the goal.
    fn then<T: Copy>(
        &mut self,
        firsts: Vec<(T, Vec<Term>)>,
        goal: Term,
    ) -> Checked<Vec<(T, Vec<Term>)>> {
        // A premise that leads to no head of this predicate need not be Horn.
        if firsts.is_empty() {
            return Ok(Vec::new());
        }
        let seconds = self.goal(goal)?;
        let mut joined = Vec::new();
        for (head, first) in &firsts {
            for second in &seconds {
                let steps = RULE_STEPS + first.len() + second.len();
                self.signature.terms.fuel.spend(steps);
                joined.push((*head, [&first[..], second].concat()));
            }
        }
        Ok(joined)
    }

    /// The heads of a clause that are in the family, each with its body. The innermost premise
    /// comes first.
    fn clause(&mut self, formula: Term, family: Constant) -> Checked<Vec<(Term, Vec<Term>)>> {
        let formula = self.formula(formula);
        match self.signature.terms.node(formula) {
            Node::Pi(domain, body) => {
                let heads = self.under(|reader| reader.clause(body, family))?;
                if self.signature.is_implication(domain, body) {
                    self.then(heads, domain)
                } else {
                    Ok(heads)
                }
            }
            Node::Lolli(premise, body) => {
                let heads = self.clause(body, family)?;
                self.then(heads, premise)
            }
            Node::With(left, right) => {
                self.both(left, right, |reader, side| reader.clause(side, family))
            }
            Node::Root(Head::Const(head), _) if head == family => {
                Ok(vec![(self.open(formula)?, Vec::new())])
            }
            _ => Ok(Vec::new()),
        }
    }

    /// The head and the body of `Πx̄. Body ⊸ Head`, or of `Πx̄. Head`.
    fn prolog_clause(&mut self, formula: Term) -> Checked<(Term, Term)> {
        self.signature.terms.fuel.spend(1);
        match self.signature.terms.node(formula) {
            Node::Pi(domain, body) if !self.signature.is_provable(domain) => {
                self.under(|reader| reader.prolog_clause(body))
            }
            Node::Lolli(body, head) => Ok((self.open(head)?, self.prolog_goal(body)?)),
            _ => Ok((self.open(formula)?, self.signature.terms.make(Node::One))),
        }
    }

    /// The goal with a variable for each binder, and no `∃`.
    fn prolog_goal(&mut self, formula: Term) -> Checked<Term> {
        self.signature.terms.fuel.spend(1);
        let node = match self.signature.terms.node(formula) {
            Node::Exists(_, body) => return self.under(|reader| reader.prolog_goal(body)),
            Node::Root(..) => return self.open(formula),
            Node::One | Node::Zero | Node::Cut => return Ok(formula),
            Node::Tensor(a, b) => Node::Tensor(self.prolog_goal(a)?, self.prolog_goal(b)?),
            Node::Plus(a, b) => Node::Plus(self.prolog_goal(a)?, self.prolog_goal(b)?),
            Node::If(a, b, c) => {
                let condition = self.prolog_goal(a)?;
                Node::If(condition, self.prolog_goal(b)?, self.prolog_goal(c)?)
            }
            Node::SoftIf(a, b, c) => {
                let condition = self.prolog_goal(a)?;
                Node::SoftIf(condition, self.prolog_goal(b)?, self.prolog_goal(c)?)
            }
            Node::Findall(item, goal, list) => {
                Node::Findall(self.open(item)?, self.prolog_goal(goal)?, self.open(list)?)
            }
            Node::Captured(goal, text) => Node::Captured(self.prolog_goal(goal)?, self.open(text)?),
            Node::Call(primitive) => Node::Call(self.open(primitive)?),
            Node::Equal(..) | Node::Is(..) | Node::Compare(..) => {
                return Ok(self.goal(formula)?[0][0]);
            }
            _ => reject!("a goal is not Prolog"),
        };
        Ok(self.signature.terms.make(node))
    }

    /// A goal's alternatives, each a sequence of literals.
    fn goal(&mut self, formula: Term) -> Checked<Vec<Vec<Term>>> {
        let formula = self.formula(formula);
        let literal = match self.signature.terms.node(formula) {
            Node::Tensor(left, right) | Node::With(left, right) => {
                // These bodies have no head, so `()` stands for one.
                let firsts = self.goal(left)?.into_iter().map(|first| ((), first));
                let joined = self.then(firsts.collect(), right)?;
                return Ok(joined.into_iter().map(|((), body)| body).collect());
            }
            Node::Plus(left, right) => return self.both(left, right, Self::goal),
            Node::Exists(_, body) => return self.under(|reader| reader.goal(body)),
            Node::Bang(body) | Node::Affine(body) => return self.goal(body),
            Node::Once(body) => {
                self.is_plain = false;
                return self.goal(body);
            }
            Node::One | Node::Top => return Ok(vec![Vec::new()]),
            Node::Root(..) => return Ok(vec![vec![self.open(formula)?]]),
            Node::Zero => Node::Zero,
            // The type of an equation need not be first-order, and unification ignores it.
            Node::Equal(_, left, right) => Node::Equal(
                self.signature.terms.make(Node::Type),
                self.open(left)?,
                self.open(right)?,
            ),
            Node::Is(left, right) => Node::Is(self.open(left)?, self.open(right)?),
            Node::Compare(how, left, right) => {
                Node::Compare(how, self.open(left)?, self.open(right)?)
            }
            Node::Monad(_) => reject!("a goal is in the monad"),
            _ => reject!("a goal makes a hypothesis or a parameter, or is a variable"),
        };
        Ok(vec![vec![self.signature.terms.make(literal)]])
    }
}
