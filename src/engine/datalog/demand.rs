//! Restricts evaluation to what calls have asked for, by the method of magic sets.
//!
//! The calls of a predicate that know the same arguments are the rows of a *demand* relation. Each
//! rule gets that relation as one more premise, its *guard*, and further rules pass the demand on.
//! For the call `path a Z`:
//!
//! ```text
//! path X Z :- edge X Y, path Y Z     becomes     path X Z :- wanted X, edge X Y, path Y Z
//!                                                wanted Y :- wanted X, edge X Y
//! ```
//!
//! Rules are added when a call first needs them. Their guard is empty then, so no match is missed.
//! All demands of a predicate fill one relation, and once all of it is wanted, none is passed to it.

use super::plan::{Lookup, Rule};
use super::{Columns, Database, RelationId};
use crate::engine::code::{Atom, Code, FamilyId, FrameSlot, Inference, Value};

/// A predicate's rules are planned for so many sets of known arguments. Other calls ask for all of
/// it.
const MOST_SHAPES: usize = 16;

/// The arguments of an atom whose slots are filled.
pub fn known_columns(arguments: &[FrameSlot], is_filled: &[bool]) -> Columns {
    let columns = arguments.iter().enumerate();
    columns.fold(0, |known, (column, &slot)| {
        known | Columns::from(is_filled[slot]) << column
    })
}

/// The items at some positions.
pub fn select<T: Copy>(items: &[T], columns: Columns) -> impl Iterator<Item = T> {
    let chosen = (0..items.len()).filter(move |column| columns & 1 << column != 0);
    chosen.map(|column| items[column])
}

/// A rule's atoms in the order in which demand passes through them, each with its place in the
/// proof and its known arguments. The order is as written, but an atom of which nothing is known
/// waits for the others.
fn sideways(rule: &Inference, mut is_filled: Vec<bool>) -> Vec<(&Atom, usize, Columns)> {
    let mut waiting = Vec::from_iter(rule.atoms());
    let mut ordered = Vec::new();
    while !waiting.is_empty() {
        let known = |atom: &Atom| known_columns(&atom.arguments, &is_filled);
        let is_ready = |&(atom, _): &(&Atom, _)| known(atom) != 0 || atom.arguments.is_empty();
        let (atom, place) = waiting.remove(waiting.iter().position(is_ready).unwrap_or(0));
        ordered.push((atom, place, known(atom)));
        for &slot in &atom.arguments {
            is_filled[slot] = true;
        }
    }
    ordered
}

impl Database {
    /// Demands the rows of a family that have these values in these columns.
    pub(super) fn ask(
        &mut self,
        code: &Code,
        family: FamilyId,
        columns: Columns,
        values: &[Value],
    ) {
        if !self.takes_demands(family) {
            return;
        }
        let mut unplanned = Vec::new();
        let columns = self.shape(family, columns);
        if columns == 0 {
            for family in self.want_whole(code, family) {
                let demand = self.demand(family, 0, &mut unplanned);
                self.add_demand(demand, &[]);
            }
        } else {
            let demand = self.demand(family, columns, &mut unplanned);
            self.add_demand(demand, values);
        }
        while let Some((family, columns)) = unplanned.pop() {
            for &rule in &code.datalog.procedures[family as usize].rules {
                self.restrict(code, rule, columns, &mut unplanned);
            }
        }
    }

    /// Whether a call of a family can add to what is wanted.
    fn takes_demands(&self, family: FamilyId) -> bool {
        let relation = &self.relations[family as usize];
        relation.grows && !relation.is_wanted_whole
    }

    /// Which of a call's known arguments its demand has.
    fn shape(&self, family: FamilyId, columns: Columns) -> Columns {
        let has_room = self.relations[family as usize].shapes < MOST_SHAPES;
        if has_room || self.demands.contains_key(&(family, columns)) {
            columns
        } else {
            0
        }
    }

    /// Notes that all of a family is wanted, and so all of each that one of its rules starts by
    /// calling with nothing known. Returns those families.
    fn want_whole(&mut self, code: &Code, family: FamilyId) -> Vec<FamilyId> {
        let mut wanted = Vec::new();
        let mut pending = vec![family];
        while let Some(family) = pending.pop() {
            if !self.takes_demands(family) {
                continue;
            }
            self.relations[family as usize].is_wanted_whole = true;
            wanted.push(family);
            for &rule in &code.datalog.procedures[family as usize].rules {
                let rule = &code.datalog.rules[rule];
                if let Some(&(first, _, 0)) = sideways(rule, rule.constants()).first() {
                    pending.push(first.family);
                }
            }
        }
        wanted
    }

    /// The relation for a kind of call. A new one is added to `unplanned`.
    fn demand(
        &mut self,
        family: FamilyId,
        columns: Columns,
        unplanned: &mut Vec<(FamilyId, Columns)>,
    ) -> RelationId {
        if let Some(&known) = self.demands.get(&(family, columns)) {
            return known;
        }
        let demand = self.add_relation(columns.count_ones() as usize, true);
        self.demands.insert((family, columns), demand);
        self.relations[family as usize].shapes += 1;
        unplanned.push((family, columns));
        demand
    }

    fn add_demand(&mut self, demand: RelationId, values: &[Value]) {
        let relation = &mut self.relations[demand];
        if relation.insert(values.iter().copied(), &mut self.bytes) {
            if relation.pending.is_empty() {
                self.queue.push_back(demand);
            }
            relation.pending.push(0);
            relation.pending.extend(values);
        }
    }

    /// Plans a rule for the calls that know these arguments, and the rules that pass their demand on.
    fn restrict(
        &mut self,
        code: &Code,
        number: usize,
        columns: Columns,
        unplanned: &mut Vec<(FamilyId, Columns)>,
    ) {
        let source = &code.datalog.rules[number];
        let family = source.head.family;
        let guard = Lookup {
            relation: self.demands[&(family, columns)],
            arguments: select(&source.head.arguments, columns).collect(),
            place: None,
        };
        let mut is_filled = source.constants();
        for &slot in &guard.arguments {
            is_filled[slot] = true;
        }
        let mut rule = Rule {
            source,
            number: None,
            head: guard.clone(),
            body: vec![guard],
            is_unguarded: columns == 0 && self.relations[family as usize].is_wanted_whole,
        };
        for (atom, place, known) in sideways(source, is_filled) {
            if self.takes_demands(atom.family) {
                let known = self.shape(atom.family, known);
                rule.head = Lookup {
                    relation: self.demand(atom.family, known, unplanned),
                    arguments: select(&atom.arguments, known).collect(),
                    place: None,
                };
                // Left recursion only asks for what is being asked for.
                if rule.head != rule.body[0] {
                    self.plan(&rule);
                }
            }
            rule.body.push(Lookup::of(atom, Some(place)));
        }
        rule.number = Some(number as u32);
        rule.head = Lookup::of(&source.head, None);
        self.plan(&rule);
    }
}
