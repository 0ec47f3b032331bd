//! Convex polyhedra of natural numbers, by Chernikova's double description.
//!
//! A polyhedron is described by its *constraints*, or by the points and rays that *generate* it.
//! `y = x + 1` with `x ≥ 0` is the point (0, 1) and the ray (1, 1). A union is easy on generators
//! and an intersection on constraints, and one function turns either into the other.
//!
//! Coordinate 0 of a constraint is its constant. That of a generator is positive for a point and 0
//! for a ray.

use super::simplex::gcd;

pub type Vector = Vec<i64>;

/// More generators than this would make a step slow.
const MOST_RAYS: usize = 128;
/// Larger numbers come only from relations that do not converge.
const LARGEST: i128 = 1 << 16;

pub fn dot(left: &[i64], right: &[i64]) -> i128 {
    left.iter()
        .zip(right)
        .map(|(&a, &b)| i128::from(a) * i128::from(b))
        .sum()
}

/// The smallest integer vector of the same direction, unless that is large.
pub fn primitive(wide: Vec<i128>) -> Option<Vector> {
    let divisor = wide.iter().fold(0, |all, &entry| gcd(all, entry)).max(1);
    wide.iter()
        .map(|entry| entry / divisor)
        .map(|entry| (entry.abs() <= LARGEST).then_some(entry as i64))
        .collect()
}

/// The vector on `row = 0` that is `other` plus a multiple of `pivot`, where `row · pivot > 0`.
fn cancel(row: &[i64], pivot: &[i64], other: &[i64]) -> Option<Vector> {
    let (a, b) = (dot(row, pivot), dot(row, other));
    primitive(
        pivot
            .iter()
            .zip(other)
            .map(|(&p, &o)| a * i128::from(o) - b * i128::from(p))
            .collect(),
    )
}

fn negated(vector: &[i64]) -> Vector {
    vector.iter().map(|entry| -entry).collect()
}

fn units(width: usize) -> Vec<Vector> {
    (0..width)
        .map(|one| (0..width).map(|at| i64::from(at == one)).collect())
        .collect()
}

/// Generators of the cone on which every row is at least 0. It turns generators into constraints as
/// well.
fn dual(rows: &[Vector], width: usize) -> Option<Vec<Vector>> {
    // Each ray has a bit for each row that it makes 0.
    let mut rays = Vec::<(Vector, u128)>::new();
    // With no row, the cone is the whole space. Each row then cuts it in turn.
    let mut lines = units(width);
    for (number, row) in (0..).zip(rows) {
        let bit = 1u128.checked_shl(number)?;
        // A line that crosses the row becomes a ray, and all else is moved along it onto the row.
        if let Some(position) = lines.iter().position(|line| dot(row, line) != 0) {
            let line = lines.remove(position);
            let pivot = if dot(row, &line) > 0 {
                line
            } else {
                negated(&line)
            };
            lines = lines
                .iter()
                .map(|line| cancel(row, &pivot, line))
                .collect::<Option<_>>()?;
            rays = rays
                .iter()
                .map(|(ray, on)| Some((cancel(row, &pivot, ray)?, on | bit)))
                .collect::<Option<_>>()?;
            rays.push((pivot, bit - 1));
            continue;
        }
        // Otherwise the rays below the row go, and each edge that crosses it gives a new one.
        let side = |sign| {
            rays.iter()
                .filter(move |(ray, _)| dot(row, ray).signum() == sign)
        };
        let mut kept: Vec<_> = side(1)
            .cloned()
            .chain(side(0).map(|(ray, on)| (ray.clone(), on | bit)))
            .collect();
        for (above, below) in side(1).flat_map(|above| side(-1).map(move |below| (above, below))) {
            let common = above.1 & below.1;
            let is_edge = rays.iter().filter(|(_, on)| on & common == common).count() == 2;
            if is_edge {
                kept.push((cancel(row, &above.0, &below.0)?, common | bit));
            }
        }
        if kept.len() > MOST_RAYS {
            return None;
        }
        rays = kept;
    }
    Some(
        lines
            .iter()
            .flat_map(|line| [line.clone(), negated(line)])
            .chain(rays.into_iter().map(|it| it.0))
            .collect(),
    )
}

/// Generators of the non-negative vectors that meet the constraints, or of more if that would be
/// slow.
pub fn generators(constraints: &[Vector], width: usize) -> Vec<Vector> {
    let found = dual(&[&units(width), constraints].concat(), width).unwrap_or_else(|| units(width));
    // Rays without a point generate nothing.
    if found.iter().any(|generator| generator[0] > 0) {
        found
    } else {
        Vec::new()
    }
}

/// The vectors of natural numbers at which each constraint is at least 0.
#[derive(Clone)]
pub struct Polyhedron {
    width: usize,
    pub constraints: Vec<Vector>,
}

impl Polyhedron {
    /// Its one constraint is `-1 ≥ 0`.
    pub fn empty(width: usize) -> Self {
        Polyhedron {
            width,
            constraints: vec![negated(&units(width)[0])],
        }
    }

    pub fn full(width: usize) -> Self {
        Polyhedron {
            width,
            constraints: Vec::new(),
        }
    }

    /// The least polyhedron with these generators, unless finding it would be slow.
    pub fn hull(mut generators: Vec<Vector>, width: usize) -> Option<Self> {
        if generators.is_empty() {
            return Some(Polyhedron::empty(width));
        }
        generators.sort();
        generators.dedup();
        Some(Polyhedron {
            width,
            constraints: dual(&generators, width)?,
        })
    }

    pub fn contains(&self, generators: &[Vector]) -> bool {
        self.constraints
            .iter()
            .all(|constraint| holds(constraint, generators))
    }

    /// The convex hull with more generators, or everything if finding that would be slow.
    pub fn join(&self, more: &[Vector]) -> Self {
        let all = [&generators(&self.constraints, self.width), more].concat();
        Polyhedron::hull(all, self.width).unwrap_or(Polyhedron::full(self.width))
    }

    /// Drops the constraints that the new generators break. Repeating this soon ends.
    pub fn stable_part(&self, more: &[Vector]) -> Self {
        let constraints = self
            .constraints
            .iter()
            .filter(|constraint| holds(constraint, more))
            .cloned()
            .collect();
        Polyhedron {
            constraints,
            ..*self
        }
    }

    /// Halbwachs's widening: the stable part, and the constraints of the join that could replace an
    /// old one.
    pub fn widen(&self, more: &[Vector]) -> Self {
        let old = generators(&self.constraints, self.width);
        let face = |constraint: &Vector| {
            old.iter()
                .map(|it| dot(constraint, it) == 0)
                .collect::<Vec<_>>()
        };
        let faces = Vec::from_iter(self.constraints.iter().map(face));
        let mut widened = self.stable_part(more);
        for constraint in self.join(more).constraints {
            if faces.contains(&face(&constraint)) && !widened.constraints.contains(&constraint) {
                widened.constraints.push(constraint);
            }
        }
        widened
    }
}

fn holds(constraint: &[i64], generators: &[Vector]) -> bool {
    generators
        .iter()
        .all(|generator| dot(constraint, generator) >= 0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use quickcheck::{Gen, QuickCheck};

    #[test]
    fn constraints_survive_the_round_trip_through_generators() {
        fn same_points(rows: Vec<(i8, i8, i8, i8)>) -> bool {
            let row = |&(c, x, y, z): &(i8, i8, i8, i8)| {
                [c % 7, x % 3, y % 3, z % 3].map(i64::from).to_vec()
            };
            let given = Polyhedron {
                width: 4,
                constraints: rows.iter().take(4).map(row).collect(),
            };
            let again = Polyhedron::hull(generators(&given.constraints, 4), 4).unwrap();
            let mut points =
                (0..216).map(|number| [vec![1, number % 6, number / 6 % 6, number / 36]]);
            points.all(|point| given.contains(&point) == again.contains(&point))
        }
        QuickCheck::new()
            .rng(Gen::from_size_and_seed(6, 1))
            .tests(300)
            .quickcheck(same_points as fn(_) -> _);
    }
}
