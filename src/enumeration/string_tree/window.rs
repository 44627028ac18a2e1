//! The wanted momenta, and how likely the states of a subtree are to have one.

pub(super) struct Window {
    /// For each momentum index, the steps up and the steps down to a wanted one.
    steps: Vec<[u32; 2]>,
    /// For each index from 0 to N, the number of wanted ones below it.
    below: Vec<i32>,
}

impl Window {
    pub fn new(wanted: &[bool]) -> Self {
        let sites = wanted.len();
        let steps = |k: usize, stride: usize| {
            (0..sites).position(|step| wanted[(k + step * stride) % sites]).unwrap_or(sites) as u32
        };
        let mut below = vec![0];
        wanted.iter().enumerate().for_each(|(k, &is_wanted)| below.push(below[k] + i32::from(is_wanted)));
        Self { steps: (0..sites).map(|k| [steps(k, 1), steps(k, sites - 1)]).collect(), below }
    }

    /// The steps up and the steps down from `k` to a wanted momentum.
    pub fn steps(&self, k: usize) -> [u32; 2] {
        self.steps[k]
    }

    pub fn has(&self, k: usize) -> bool {
        self.steps[k][0] == 0
    }

    /// The share of the momenta from `low` to `high` that are wanted.
    pub fn share(&self, low: i32, high: i32) -> f64 {
        let sites = self.steps.len() as i32;
        let all = self.below[sites as usize];
        let below = |k: i32| k.div_euclid(sites) * all + self.below[k.rem_euclid(sites) as usize];
        f64::from(below(high + 1) - below(low)) / f64::from(high + 1 - low)
    }

    /// The same for the weight of some states in that range, and of those with further pairs. These are taken to weigh as much again,
    /// and to add a momentum of up to `reach`. Its size is about even in its logarithm, and seldom beyond that.
    pub fn share_of_weight(&self, [low, high]: [i32; 2], reach: i32) -> f64 {
        const SELDOM: f64 = 0.01;
        let within = |distance: i32| self.share(low - distance, high + distance);
        let further = within(reach) / 2.0 + (within(reach / 4) + within(reach / 16)) / 4.0;
        (1.0 - SELDOM) * (within(0) + further) / 2.0 + SELDOM * within(self.steps.len() as i32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_share_is_that_of_the_zone_on_average_and_never_zero() {
        let window = Window::new(&(0..64).map(|k| k == 5 || k == 59).collect::<Vec<_>>());
        let shares: Vec<f64> = (-64..0).map(|k| window.share_of_weight([k, k + 2], 16)).collect();
        assert!((shares.iter().sum::<f64>() - 2.0).abs() < 1e-12);
        assert!(shares[4] > 0.2 && shares[30] < 0.01 && shares.iter().all(|&share| share > 0.0));
    }
}
