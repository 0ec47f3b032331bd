//! Holds the shortcuts of the occurs check against the plain check, on random histories of a heap.

use super::{Cell, Functor, Memory, Tag};
use rustc_hash::FxHashSet;

const HISTORIES: u64 = 500;
const STEPS: usize = 60;

fn follow(heap: &[Cell], mut term: Cell) -> Cell {
    while term.is_variable() && heap[term.address()] != term {
        term = heap[term.address()];
    }
    term
}

/// Every variable and compound that a term reaches, found with no regard to any note.
fn reached(heap: &[Cell], term: Cell) -> FxHashSet<Cell> {
    let mut seen = FxHashSet::default();
    let mut pending = vec![term];
    while let Some(term) = pending.pop().map(|term| follow(heap, term)) {
        if term.is_on_heap() && seen.insert(term) && term.tag() == Tag::Compound {
            pending.extend(&heap[term.address() + 1..][..heap[term.address()].arity()]);
        }
    }
    seen
}

/// Whether two first-order terms unify, by the textbook's algorithm on a copy of the heap.
fn are_unifiable(heap: &[Cell], left: Cell, right: Cell) -> bool {
    let mut heap = heap.to_vec();
    let mut pending = vec![(left, right)];
    let mut seen = FxHashSet::default();
    while let Some((left, right)) = pending.pop() {
        let (left, right) = (follow(&heap, left), follow(&heap, right));
        let (left, right) = match right.is_variable() {
            true => (right, left),
            false => (left, right),
        };
        match (left.tag(), right.tag()) {
            _ if left == right || !seen.insert((left, right)) => {}
            (Tag::Variable, _) if reached(&heap, right).contains(&left) => return false,
            (Tag::Variable, _) => heap[left.address()] = right,
            (Tag::Compound, Tag::Compound)
                if heap[left.address()].key() == heap[right.address()].key() =>
            {
                let places = 1..=heap[left.address()].arity();
                let parts = |at| (heap[left.address() + at], heap[right.address() + at]);
                pending.extend(places.map(parts));
            }
            _ => return false,
        }
    }
    true
}

struct History {
    random: fastrand::Rng,
    memory: Memory,
    terms: Vec<Cell>,
    /// The lengths of the heap, the trail and `terms` at each choice.
    choices: Vec<(usize, usize, usize)>,
    /// How often the occurs check has had to refuse a marked variable.
    refusals: usize,
}

impl History {
    fn term(&mut self) -> Cell {
        self.terms[self.random.usize(..self.terms.len())]
    }

    /// An unbound variable of some term, and that term.
    fn variable(&mut self) -> (Cell, Cell) {
        let term = self.term();
        let inside = reached(&self.memory.heap, term).into_iter();
        let mut variables = Vec::from_iter(inside.filter(|it| it.is_variable()));
        variables.sort_by_key(|it| it.address());
        let variable = self.random.choice(variables);
        (
            variable.unwrap_or_else(|| self.memory.new_variable(0)),
            term,
        )
    }

    fn pair(&mut self, left: Cell, right: Cell) -> Cell {
        self.memory.compound(Functor::TUPLE, &[left, right])
    }

    /// A list that is long enough to be sealed, more often than not.
    fn list(&mut self) -> Cell {
        let mut list = self.term();
        for _ in 0..self.random.usize(1..24) {
            let item = match self.random.u8(..8) {
                0 => self.term(),
                1 | 2 => self.memory.new_variable(0),
                _ => Cell::NIL,
            };
            list = self.pair(item, list);
        }
        list
    }

    fn choose(&mut self) {
        let memory = &mut self.memory;
        memory.protected = memory.heap.len();
        let choice = (memory.heap.len(), memory.trail.len(), self.terms.len());
        self.choices.push(choice);
    }

    fn drop_choice(&mut self) {
        let (_, trail, _) = self.choices.pop().expect("there is a choice");
        self.memory.protected = self.choices.last().map_or(0, |choice| choice.0);
        self.memory.tidy_trail(trail);
    }

    fn backtrack(&mut self) {
        if let Some(&(heap, trail, terms)) = self.choices.last() {
            self.memory.undo(heap, trail);
            self.terms.truncate(terms);
            self.drop_choice();
        }
    }

    /// Solves an equation by some means, which must agree with the textbook.
    fn solve(&mut self, left: Cell, right: Cell, means: impl FnOnce(&mut Memory) -> bool) {
        let is_solvable = are_unifiable(&self.memory.heap, left, right);
        self.choose();
        assert_eq!(means(&mut self.memory), is_solvable);
        if is_solvable {
            self.drop_choice();
        } else {
            self.refusals += usize::from(left.is_variable() && left.is_marked());
            self.backtrack();
        }
    }

    /// Binds a variable to a pair of a term and a new variable, as a clause's head does.
    fn write(&mut self) {
        let (variable, _) = self.variable();
        let argument = self.term();
        let argument = self.memory.deref(argument);
        let address = self.memory.heap.len();
        let header = Cell::header(Functor::TUPLE, 2);
        let cells = [header, argument, variable.moved_to(address + 2)];
        self.memory.heap.extend(cells);
        self.solve(variable, Cell::compound(address), |memory| {
            let is_admitted = memory.admits_argument(variable, argument);
            if is_admitted {
                memory.set(variable.address(), Cell::compound(address));
            }
            is_admitted
        });
    }

    /// Copies a term that has been walked since a choice, and brings it back after backtracking.
    fn outlive_a_choice(&mut self) {
        self.choose();
        let boundary = self.memory.heap.len();
        let (list, receiver) = (self.list(), self.memory.new_variable(0));
        assert!(self.memory.unify(receiver, list));
        let frozen = self.memory.freeze(&[list], boundary);
        self.backtrack();
        self.memory.thaw(&frozen, &mut self.terms);
    }

    fn step(&mut self) {
        match self.random.u8(..12) {
            0 | 1 => {
                let list = self.list();
                self.terms.push(list);
            }
            2 | 3 => {
                let (receiver, term) = (self.memory.new_variable(0), self.term());
                self.solve(receiver, term, |memory| memory.unify(receiver, term));
            }
            4 => {
                let (left, right) = (self.term(), self.term());
                self.solve(left, right, |memory| memory.unify(left, right));
            }
            5 | 6 => {
                let ((variable, owner), (other, term)) = (self.variable(), self.variable());
                let value = [owner, other, term][self.random.usize(..3)];
                self.solve(variable, value, |memory| memory.unify(variable, value));
            }
            7 => self.write(),
            8 => self.choose(),
            9 => self.backtrack(),
            10 => self.outlive_a_choice(),
            _ => {
                let trail = self.choices.last().map_or(0, |choice| choice.1);
                let older = self.choices.last().map_or(0, |choice| choice.2);
                self.memory.collect(&mut self.terms[older..], trail);
            }
        }
    }

    /// Binds a variable by pattern unification: `λx. F x = λx. (x, M)`.
    fn solve_pattern(&mut self) {
        let ((variable, _), term) = (self.variable(), self.term());
        let applied = self.memory.apply(variable, &[Cell::bound(0)]);
        let body = self.pair(Cell::bound(0), term);
        let [left, right] = [applied, body].map(|it| self.memory.compound(Functor::LAM, &[it]));
        let occurs = reached(&self.memory.heap, term).contains(&variable);
        assert_eq!(self.memory.unify(left, right), !occurs);
    }

    /// Demands that each note in a header is true.
    fn check_notes(&mut self) {
        let heap = &self.memory.heap;
        let all = self.terms.iter().flat_map(|&term| reached(heap, term));
        for compound in FxHashSet::from_iter(all.filter(|it| it.tag() == Tag::Compound)) {
            let traits = self.memory.traits(compound);
            // What is true of each argument's note is true of the whole term, by induction.
            for &argument in self.memory.arguments(compound) {
                let argument = follow(heap, argument);
                if traits.is_sealed() && !self.memory.traits(argument).is_sealed() {
                    let mut inside = reached(heap, argument).into_iter();
                    assert!(inside.all(|it| !it.is_variable() || it.is_marked()));
                }
                if traits.is_ground() && !self.memory.traits(argument).is_ground() {
                    assert!(!reached(heap, argument).iter().any(|it| it.is_variable()));
                }
            }
        }
    }
}

#[test]
fn marks_and_seals_never_change_the_verdict_of_the_occurs_check() {
    let mut refusals = 0;
    for seed in 0..HISTORIES {
        let mut memory = Memory::default();
        let mut history = History {
            random: fastrand::Rng::with_seed(seed),
            terms: vec![Cell::NIL, memory.new_variable(0)],
            memory,
            choices: Vec::new(),
            refusals: 0,
        };
        for _ in 0..STEPS {
            history.step();
            history.check_notes();
        }
        history.solve_pattern();
        history.check_notes();
        refusals += history.refusals;
    }
    assert!(refusals > 100, "only {refusals} cycles ran through a mark");
}
