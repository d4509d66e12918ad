//! Chooses where on an agent's outline its ports go.

use std::f64::consts::TAU;

/// Candidate places between two ports that are as close as they may be.
const GAP: usize = 5;
const FEWEST_PLACES: usize = 48;

/// How much more it matters that the first port, the principal one, faces its wire.
const FIRST_WEIGHT: f64 = 4.0;

/// Angles that go clockwise, once round at most, and are as near as possible to `wanted`. Also
/// gives how far off they are, as a sum of squares.
pub(crate) fn clockwise(wanted: &[f64]) -> (Vec<f64>, f64) {
    let Some((&first, rest)) = wanted.split_first() else { return (Vec::new(), 0.0) };
    let places = FEWEST_PLACES.max(GAP * wanted.len() * 5 / 4);
    let step = TAU / places as f64;
    let attempts = [0.0, -1.0, 1.0, -2.0, 2.0, -3.0, 3.0].into_iter().map(|shift| {
        let angle = |place: usize| first + (shift + place as f64) * step;
        // `costs[place]`: the least cost so far with the latest port at or before it.
        let mut costs = vec![FIRST_WEIGHT * miss(angle(0), first); places - GAP + 1];
        // For each port and each such place, where the port then is.
        let mut choices = vec![0; rest.len() * costs.len()];
        for (&wanted, choices) in rest.iter().zip(choices.chunks_mut(costs.len())) {
            let mut next = vec![f64::INFINITY; costs.len()];
            for place in GAP..costs.len() {
                let cost = costs[place - GAP] + miss(angle(place), wanted);
                (next[place], choices[place]) = if next[place - 1] <= cost {
                    (next[place - 1], choices[place - 1])
                } else {
                    (cost, place)
                };
            }
            costs = next;
        }
        let (mut angles, mut place) = (vec![angle(0); wanted.len()], places);
        for (port, choices) in choices.chunks(costs.len()).enumerate().rev() {
            place = choices[place - GAP];
            angles[port + 1] = angle(place);
        }
        (angles, costs[places - GAP])
    });
    attempts.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
}

fn miss(a: f64, b: f64) -> f64 {
    // This is the distance round the circle, without the slow division of `rem_euclid`.
    let turns = (a - b).abs() / TAU;
    let part = turns - f64::from(turns as u32);
    (part.min(1.0 - part) * TAU).powi(2)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::PI;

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
