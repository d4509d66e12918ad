//! Chooses where on an agent's outline its ports go.

use std::f64::consts::{PI, TAU};

/// Candidate places between two ports that are as close as they may be.
const GAP: usize = 5;
const FEWEST_PLACES: usize = 48;

/// How much more it matters that the first port, the principal one, faces its wire.
const FIRST_WEIGHT: f64 = 4.0;

/// Angles that go clockwise, once round at most, and are as near as possible to `wanted`. Also
/// gives how far off they are, as a sum of squares.
pub(super) fn clockwise(wanted: &[f64]) -> (Vec<f64>, f64) {
    let Some((&first, rest)) = wanted.split_first() else { return (Vec::new(), 0.0) };
    let places = FEWEST_PLACES.max(GAP * wanted.len() * 5 / 4);
    let step = TAU / places as f64;
    let attempts = [0.0, -1.0, 1.0, -2.0, 2.0, -3.0, 3.0].into_iter().map(|shift| {
        let angle = |place: usize| first + (shift + place as f64) * step;
        // `best[place]`: the least cost so far with the latest port at or before it, and the places.
        let mut best = vec![(FIRST_WEIGHT * miss(angle(0), first), vec![0]); places - GAP + 1];
        for &wanted in rest {
            let mut next = vec![(f64::INFINITY, Vec::new()); GAP];
            for place in GAP..best.len() {
                let (cost, chosen) = &best[place - GAP];
                let cost = cost + miss(angle(place), wanted);
                next.push(match &next[place - 1] {
                    earlier if earlier.0 <= cost => earlier.clone(),
                    _ => (cost, [&chosen[..], &[place]].concat()),
                });
            }
            best = next;
        }
        let (cost, chosen) = best.swap_remove(places - GAP);
        (chosen.into_iter().map(angle).collect(), cost)
    });
    attempts.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
}

fn miss(a: f64, b: f64) -> f64 {
    ((a - b + PI).rem_euclid(TAU) - PI).powi(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ports_go_clockwise_whatever_their_wires_want() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in [1, 2, 3, 5, 12, 40] {
            let wanted: Vec<_> = (0..count).map(|_| random.f64() * TAU).collect();
            let (angles, _) = clockwise(&wanted);
            assert_eq!(angles.len(), count);
            assert!(angles.is_sorted_by(|a, b| a < b) && angles[count - 1] - angles[0] < TAU);
        }
    }

    #[test]
    fn ports_that_are_in_order_stay_where_they_are() {
        let (angles, cost) = clockwise(&[-PI / 2.0, PI / 4.0, PI]);
        assert!(cost < 1e-9 && (angles[2] - PI).abs() < 1e-9, "{angles:?}");
    }
}
