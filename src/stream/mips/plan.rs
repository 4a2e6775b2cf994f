//! Which mips to hold, as a pure function of what is needed, what is held and what fits.

/// A mip that is held, or on its way, counts as this much more needed. Two textures then cannot take turns at one place.
const HYSTERESIS: f32 = 1.5;

pub struct Candidate<'a> {
    /// How many pixels a texel of the first mip covers where the texture is nearest.
    pub magnification: f32,
    /// The memory of each mip together with all below it, as far as the one before the thumbnail.
    pub costs: &'a [u64],
    /// The first mip that the GPU has, and the first that it has or is to get.
    pub held: usize,
    pub promised: usize,
}

impl Candidate<'_> {
    /// How many pixels a texel would cover without this mip. Up to 1, the mip is never sampled.
    pub fn blur_without(&self, mip: usize) -> f32 {
        self.magnification * (2 << mip) as f32
    }

    /// The first mip that is sampled.
    pub fn needed(&self) -> usize {
        (0..self.costs.len()).find(|&mip| self.blur_without(mip) > 1.0).unwrap_or(self.costs.len())
    }

    fn cost(&self, mip: usize) -> u64 {
        self.costs.get(mip).copied().unwrap_or(0)
    }
}

/// The first mip for each candidate. The blurriest get theirs first, so a tight budget softens all alike.
///
/// With `remembers`, mips that are no longer needed stay for as long as there is room.
pub fn plan(candidates: &[Candidate], budget: u64, remembers: bool) -> Vec<usize> {
    let mut steps = Vec::new();
    for (index, it) in candidates.iter().enumerate() {
        steps.extend((0..it.costs.len()).filter_map(|mip| {
            let worth = it.blur_without(mip) * if remembers && mip >= it.promised { HYSTERESIS } else { 1.0 };
            (worth > 1.0 || (remembers && mip >= it.held)).then_some((worth, mip, index))
        }));
    }
    steps.sort_by(|one, other| other.0.total_cmp(&one.0).then(other.1.cmp(&one.1)));
    let (mut targets, mut left) = (Vec::from_iter(candidates.iter().map(|it| it.costs.len())), budget);
    for (_, mip, index) in steps {
        let more = candidates[index].cost(mip).saturating_sub(candidates[index].cost(mip + 1));
        if targets[index] == mip + 1 && more <= left {
            (targets[index], left) = (mip, left - more);
        }
    }
    targets
}

#[cfg(test)]
mod tests {
    use super::*;

    const COSTS: [u64; 3] = [64, 16, 4];

    fn texture(magnification: f32, held: usize) -> Candidate<'static> {
        Candidate { magnification, costs: &COSTS, held, promised: held }
    }

    #[test]
    fn a_texture_gets_the_mips_that_trilinear_filtering_reads() {
        // At 0.3 pixels a texel the level is 1.7, which blends mips 1 and 2.
        let all = [2.0, 0.51, 0.3, 0.2, 0.1].map(|magnification| texture(magnification, 3));
        assert_eq!(plan(&all, 1000, true), [0, 0, 1, 2, 3]);
    }

    #[test]
    fn a_tight_budget_goes_to_the_blurriest_and_starves_none() {
        assert_eq!(plan(&[texture(1.0, 3), texture(1.9, 3), texture(0.6, 3)], 100, true), [1, 0, 1]);
    }

    #[test]
    fn a_mip_changes_hands_only_for_a_clear_gain() {
        let rival = |magnification| plan(&[texture(1.0, 0), texture(magnification, 1)], 80, true);
        assert_eq!([rival(1.4), rival(1.6)], [[0, 1], [1, 0]]);
    }

    #[test]
    fn what_is_no_longer_needed_stays_until_its_room_is() {
        let all = [texture(0.0, 0), texture(1.0, 3)];
        assert_eq!(
            [plan(&all, 128, true), plan(&all, 64, true), plan(&all, 128, false)],
            [[0, 0], [3, 0], [3, 0]]
        );
    }

    #[test]
    fn a_read_that_is_no_longer_needed_is_given_up() {
        assert_eq!(plan(&[Candidate { promised: 0, ..texture(0.0, 3) }], 128, true), [3]);
    }
}
