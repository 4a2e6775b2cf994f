//! A seeded mutation fuzzer for the tests of binary readers. `EMBERLINE_FUZZ_ROUNDS` makes it run for longer.

const EXTREMES: [u32; 10] = [0, 1, 2, 0xFF, 0x4000, 0x4001, 0x7FFF_FFFF, 0x7FC0_0000, u32::MAX - 3, u32::MAX];

/// Calls `read` with `sample`, which it must accept, and then with damaged copies. Returns the fraction of those that it accepted.
pub fn mutate(sample: &[u8], mut read: impl FnMut(Vec<u8>) -> bool) -> f32 {
    assert!(read(sample.to_vec()), "the undamaged sample is refused");
    let mut accepted = 0;
    let rounds = std::env::var("EMBERLINE_FUZZ_ROUNDS").map_or(2000, |rounds| rounds.parse().unwrap());
    for seed in 0..rounds {
        let (mut random, mut bytes) = (fastrand::Rng::with_seed(seed), sample.to_vec());
        for _ in 0..random.usize(1..5) {
            // Headers and tables come first, and have most of the say.
            let reach = bytes.len().min(if random.bool() { 400 } else { usize::MAX });
            let (at, other) = (random.usize(..reach), random.usize(..bytes.len()));
            match random.u8(..16) {
                0 => bytes.truncate(at + 1),
                1 => bytes.insert(at, random.u8(..)),
                2..5 => bytes[at] ^= 1 << random.u8(..8),
                5..8 => bytes[at] = random.u8(..),
                8..10 => bytes[at] = bytes[other],
                _ => {
                    let word = EXTREMES[random.usize(..EXTREMES.len())].to_le_bytes();
                    bytes[at & !3..].iter_mut().zip(word).for_each(|(byte, new)| *byte = new);
                }
            }
        }
        let read = std::panic::AssertUnwindSafe(|| read(bytes));
        let outcome = std::panic::catch_unwind(read);
        accepted += u32::from(outcome.unwrap_or_else(|_| panic!("the mutation with the seed {seed} panics")));
    }
    accepted as f32 / rounds as f32
}
