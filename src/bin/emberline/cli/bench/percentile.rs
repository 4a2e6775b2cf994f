//! Order statistics.

/// Interpolates between ranks, so the median of an even count is the mean of the middle two.
pub fn percentile(values: impl Iterator<Item = f64>, share: f64) -> Option<f64> {
    let mut sorted: Vec<_> = values.collect();
    sorted.sort_by(f64::total_cmp);
    let rank = sorted.len().checked_sub(1)? as f64 * share;
    let (below, above) = (sorted[rank.floor() as usize], sorted[rank.ceil() as usize]);
    Some(below + (above - below) * rank.fract())
}

#[cfg(test)]
mod tests {
    use super::percentile;

    #[test]
    fn percentiles_interpolate_between_ranks() {
        let of = |share| percentile([4.0, 1.0, 3.0, 2.0].into_iter(), share);
        assert_eq!([of(0.5), of(1.0)], [Some(2.5), Some(4.0)]);
        assert_eq!(percentile(std::iter::empty(), 0.5), None);
    }
}
