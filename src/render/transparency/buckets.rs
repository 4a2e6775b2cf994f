//! Groups things by depth, so that few changes of target are needed, and things seldom move from one group to another.

use std::ops::Range;

/// Splits depths, which are in order, at the `most - 1` largest gaps between them (Tchou 2011).
pub fn split(depths: &[f32], maximum: usize) -> Vec<Range<usize>> {
    let gap = |&end: &usize| (depths[end] - depths[end - 1]).abs();
    let mut ends = Vec::from_iter((1..depths.len()).filter(|end| gap(end) > 0.0));
    if ends.len() >= maximum {
        ends.select_nth_unstable_by(maximum - 1, |one, other| {
            gap(other).total_cmp(&gap(one)).then(one.cmp(other))
        });
        ends.truncate(maximum - 1);
    }
    ends.extend(depths.first().map(|_| depths.len()));
    ends.sort_unstable();
    ends.iter().scan(0, |start, &end| Some(std::mem::replace(start, end)..end)).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::split;

    fn depths() -> impl Strategy<Value = Vec<f32>> {
        prop::collection::vec(0u8..200, 0..14).prop_map(|mut all| {
            all.sort_by(|one, other| other.cmp(one));
            all.into_iter().map(f32::from).collect()
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn each_is_in_one_bucket_and_equals_are_in_the_same(depths in depths(), maximum in 1usize..5) {
            let buckets = split(&depths, maximum);
            let mut different = depths.clone();
            different.dedup();
            prop_assert_eq!(buckets.len(), maximum.min(different.len()));
            prop_assert!(buckets.iter().cloned().flatten().eq(0..depths.len()));
            prop_assert!(buckets.iter().skip(1).all(|it| depths[it.start] != depths[it.start - 1]));
        }

        #[test]
        fn no_other_three_buckets_span_less(depths in depths()) {
            let span = |it: std::ops::Range<usize>| if it.is_empty() { 0.0 } else { depths[it.start] - depths[it.end - 1] };
            let own: f32 = split(&depths, 3).into_iter().map(span).sum();
            for second in 0..=depths.len() {
                for first in 0..=second {
                    prop_assert!(own <= span(0..first) + span(first..second) + span(second..depths.len()));
                }
            }
        }

        #[test]
        fn moving_the_eye_changes_none(depths in depths(), step in 0u8..100) {
            let moved = Vec::from_iter(depths.iter().map(|depth| depth + f32::from(step)));
            prop_assert_eq!(split(&depths, 3), split(&moved, 3));
        }
    }
}
