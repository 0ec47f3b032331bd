//! Linear programming in exact arithmetic, by the two-phase simplex method.
//!
//! Each row of the tableau is sparse, and is kept as integers with no common factor. So a bound of
//! 10^15 is as good as one of 10. Pivots spend the verifier's fuel, which limits their time.

use lollicert_verify::prover::kernel::Fuel;

/// After this many pivots that gain nothing, Bland's rule takes over, which cannot cycle.
const MOST_STALLS: usize = 100;
/// How many entries of the tableau are read or written for one step of fuel.
const ENTRIES_PER_STEP: usize = 8;

/// An unknown that is at least 0.
pub type Unknown = usize;

/// A numerator, and a positive denominator.
pub type Ratio = (i128, i128);

pub fn gcd(a: i128, b: i128) -> i128 {
    let (mut a, mut b) = (a.unsigned_abs(), b.unsigned_abs());
    while b != 0 {
        // Division in 128 bits is many times slower.
        let rest = match (u64::try_from(a), u64::try_from(b)) {
            (Ok(a), Ok(b)) => u128::from(a % b),
            _ => a % b,
        };
        (a, b) = (b, rest);
    }
    a as i128
}

/// `Σ factor · unknown = constant`
#[derive(Default)]
struct Row {
    /// In the order of the unknowns, and with no factor 0.
    factors: Vec<(Unknown, i128)>,
    constant: i128,
    /// The unknown that the row defines. None for an artificial one, which has no column.
    basic: Option<Unknown>,
}

impl Row {
    fn factor(&self, unknown: Unknown) -> i128 {
        let found = self.factors.binary_search_by_key(&unknown, |it| it.0);
        found.map_or(0, |at| self.factors[at].1)
    }

    fn negate(&mut self) {
        self.factors.iter_mut().for_each(|it| it.1 = -it.1);
        self.constant = -self.constant;
    }

    /// Makes this `times · self - other_times · other`, unless that overflows.
    fn combine(&mut self, times: i128, other: &Row, other_times: i128) -> Option<()> {
        let mix = |a: i128, b: i128| {
            a.checked_mul(times)?
                .checked_sub(b.checked_mul(other_times)?)
        };
        let mut factors = Vec::with_capacity(self.factors.len() + other.factors.len());
        let (mut these, mut those) = (&self.factors[..], &other.factors[..]);
        let first = |it: &[(Unknown, i128)]| it.first().map_or(Unknown::MAX, |it| it.0);
        while let unknown @ ..Unknown::MAX = first(these).min(first(those)) {
            let take = |list: &mut &[(Unknown, i128)]| {
                let is_next = first(list) == unknown;
                let entry = is_next.then(|| list.split_off_first()).flatten();
                entry.map_or(0, |it| it.1)
            };
            let factor = mix(take(&mut these), take(&mut those))?;
            if factor != 0 {
                factors.push((unknown, factor));
            }
        }
        self.constant = mix(self.constant, other.constant)?;
        let common = |all, it: &(Unknown, i128)| if all == 1 { 1 } else { gcd(all, it.1) };
        let divisor = factors.iter().fold(self.constant.abs(), common);
        if divisor > 1 {
            factors.iter_mut().for_each(|it| it.1 /= divisor);
            self.constant /= divisor;
        }
        self.factors = factors;
        Some(())
    }
}

/// Constraints, and a sum of costs times values that is to be least.
#[derive(Default)]
pub struct LinearProgram {
    costs: Vec<i128>,
    rows: Vec<Row>,
}

impl LinearProgram {
    pub fn unknown(&mut self, cost: i128) -> Unknown {
        self.costs.push(cost);
        self.costs.len() - 1
    }

    /// Demands that a sum equal the constant, or else be at least that. Its unknowns are in order.
    pub fn demand(&mut self, factors: Vec<(Unknown, i128)>, constant: i128, is_equation: bool) {
        let mut row = Row {
            factors,
            constant,
            basic: None,
        };
        if !is_equation {
            let slack = self.unknown(0);
            row.factors.push((slack, -1));
            row.basic = (constant <= 0).then_some(slack);
        }
        if constant <= 0 {
            row.negate();
        }
        self.rows.push(row);
    }

    /// The value of each unknown. None if there is no solution, or no best, or a number overflows.
    pub fn solve(self, fuel: &Fuel) -> Option<Vec<Ratio>> {
        let costs = self.costs.iter().copied().enumerate();
        let cost = Row {
            factors: costs.filter(|it| it.1 != 0).collect(),
            ..Row::default()
        };
        let mut tableau = Tableau {
            rows: self.rows,
            objectives: vec![cost],
            fuel,
        };
        tableau.drop_artificials()?;
        let mut shortfall = Row::default();
        for row in tableau.rows.iter().filter(|row| row.basic.is_none()) {
            shortfall.combine(1, row, 1)?;
        }
        tableau.objectives.push(shortfall);
        tableau.minimise()?;
        tableau.objectives.pop();
        tableau.drop_artificials()?;
        if (tableau.rows.iter()).any(|row| row.basic.is_none() && row.constant != 0) {
            return None;
        }
        tableau.minimise()?;
        let mut values = vec![(0, 1); self.costs.len()];
        for row in &tableau.rows {
            if let Some(basic) = row.basic {
                values[basic] = (row.constant, row.factor(basic));
            }
        }
        Some(values)
    }
}

struct Tableau<'a> {
    /// No constant is negative, and the factor of each basic unknown is positive.
    rows: Vec<Row>,
    /// The reduced costs. The last is the one that is minimised.
    objectives: Vec<Row>,
    fuel: &'a Fuel,
}

impl Tableau<'_> {
    /// Makes an unknown the basic one of a row, in which its factor is positive.
    fn pivot(&mut self, at: usize, unknown: Unknown) -> Option<()> {
        let mut pivot = std::mem::take(&mut self.rows[at]);
        pivot.basic = Some(unknown);
        let times = pivot.factor(unknown);
        let mut entries = self.rows.len();
        for row in self.rows.iter_mut().chain(&mut self.objectives) {
            let factor = row.factor(unknown);
            if factor != 0 {
                entries += row.factors.len() + pivot.factors.len();
                row.combine(times, &pivot, factor)?;
            }
        }
        self.fuel.spend(1 + entries / ENTRIES_PER_STEP);
        self.rows[at] = pivot;
        Some(())
    }

    /// Gives a real unknown to each row whose artificial one is 0.
    fn drop_artificials(&mut self) -> Option<()> {
        for at in 0..self.rows.len() {
            let row = &mut self.rows[at];
            if let (None, 0, Some(&(unknown, factor))) =
                (row.basic, row.constant, row.factors.last())
            {
                if factor < 0 {
                    row.negate();
                }
                self.pivot(at, unknown)?;
            }
        }
        Some(())
    }

    fn minimise(&mut self) -> Option<()> {
        let mut stalls = 0;
        loop {
            let is_careful = stalls > MOST_STALLS;
            let mut gains = self.objectives.last()?.factors.iter().filter(|it| it.1 < 0);
            let entering = if is_careful {
                gains.next()
            } else {
                gains.min_by_key(|it| it.1)
            };
            let Some(&(entering, _)) = entering else {
                return Some(());
            };
            let at = self.leaving(entering, is_careful)?;
            stalls = if self.rows[at].constant == 0 {
                stalls + 1
            } else {
                0
            };
            self.pivot(at, entering)?;
        }
    }

    /// The row that first limits the growth of an unknown.
    fn leaving(&self, entering: Unknown, is_careful: bool) -> Option<usize> {
        // Of rows that tie, a short one keeps the tableau sparse.
        let preference = |row: &Row| (if is_careful { 0 } else { row.factors.len() }, row.basic);
        let mut best: Option<(usize, i128)> = None;
        for (at, row) in self.rows.iter().enumerate() {
            let factor = row.factor(entering);
            if factor <= 0 {
                continue;
            }
            if let Some((other, its_factor)) = best {
                let other = &self.rows[other];
                let own = (row.constant.checked_mul(its_factor)?, preference(row));
                if own >= (other.constant.checked_mul(factor)?, preference(other)) {
                    continue;
                }
            }
            best = Some((at, factor));
        }
        best.map(|(at, _)| at)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use quickcheck::{Gen, QuickCheck};

    #[test]
    fn a_solution_is_feasible_and_no_grid_point_is_better() {
        const SIDE: i128 = 6;
        fn holds(costs: (i8, i8), rows: Vec<(i8, i8, i8, bool)>) -> bool {
            let costs = [costs.0 % 4, costs.1 % 4].map(i128::from);
            let small = |&(a, b, c, is_equation): &(i8, i8, i8, bool)| {
                (
                    [a % 4, b % 4, c % 9].map(i128::from),
                    is_equation && c % 3 == 0,
                )
            };
            let mut rows = Vec::from_iter(rows.iter().take(3).map(small));
            rows.extend([([-1, 0, -SIDE], false), ([0, -1, -SIDE], false)]);
            let mut program = LinearProgram::default();
            let [x, y] = costs.map(|cost| program.unknown(cost));
            for &([a, b, c], is_equation) in &rows {
                let factors = [(x, a), (y, b)].into_iter().filter(|it| it.1 != 0);
                program.demand(factors.collect(), c, is_equation);
            }
            // The point is `(x / scale, y / scale)`.
            let is_feasible = |x: i128, y: i128, scale: i128| {
                rows.iter().all(|&([a, b, c], is_equation)| {
                    let slack = a * x + b * y - c * scale;
                    slack == 0 || (slack > 0 && !is_equation)
                })
            };
            let grid = (0..=SIDE).flat_map(|x| (0..=SIDE).map(move |y| (x, y)));
            let mut feasible = grid.filter(|&(x, y)| is_feasible(x, y, 1));
            let Some(values) = program.solve(&Fuel::default()) else {
                return feasible.next().is_none();
            };
            let ((x, p), (y, q)) = (values[x], values[y]);
            let cost = |x, y| costs[0] * x + costs[1] * y;
            is_feasible(x * q, y * p, p * q)
                && feasible.all(|(a, b)| cost(a, b) * p * q >= cost(x * q, y * p))
        }
        QuickCheck::new()
            .rng(Gen::from_size_and_seed(6, 1))
            .tests(2000)
            .quickcheck(holds as fn(_, _) -> _);
    }
}
