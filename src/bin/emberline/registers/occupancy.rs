//! Why no more waves fit on one of AMD's SIMDs, and what would let another on.

use emberline::ShaderProfile;

/// The register files of one SIMD, each with the step in which it is handed out.
struct Simd {
    /// For waves of 64 threads. Those of 32 get twice as many, in steps twice as large.
    vgprs: (u32, u32),
    /// RDNA gives every wave as many as it can use.
    sgprs: Option<(u32, u32)>,
    slots: u32,
}

const SIMDS: [(&[&str], Simd); 4] = [
    (&["bonaire", "hawaii"], Simd { vgprs: (256, 4), sgprs: Some((512, 8)), slots: 10 }),
    (&["polaris"], Simd { vgprs: (256, 4), sgprs: Some((800, 16)), slots: 8 }),
    (&["navi2", "vangogh", "rembrandt", "navi33"], Simd { vgprs: (512, 8), sgprs: None, slots: 16 }),
    (&["navi31", "navi32"], Simd { vgprs: (768, 12), sgprs: None, slots: 16 }),
];

/// The limit, and the vector registers to shed if they are it. `None` for hardware that is not known here.
pub fn limit(profile: &ShaderProfile) -> Option<(&'static str, Option<u32>)> {
    let device = profile.device.to_lowercase();
    let (_, simd) = SIMDS.iter().find(|(names, _)| names.iter().any(|name| device.contains(name)))?;
    // On RDNA the driver counts a wave of 64 as two of 32.
    let waves = profile.waves? / if simd.sgprs.is_none() { (profile.wave_size / 32).max(1) } else { 1 };
    Some(simd.limit(waves, profile.vgprs?, profile.sgprs?, profile.wave_size))
}

impl Simd {
    fn limit(&self, waves: u32, vgprs: u32, sgprs: u32, wave_size: u32) -> (&'static str, Option<u32>) {
        let most_for_another = |(file, step): (u32, u32)| file / (waves + 1) / step * step;
        let narrow = if wave_size == 32 { 2 } else { 1 };
        let most_vgprs = most_for_another((self.vgprs.0 * narrow, self.vgprs.1 * narrow));
        match () {
            _ if waves >= self.slots => ("slots", None),
            _ if vgprs > most_vgprs => ("VGPRs", Some(vgprs - most_vgprs)),
            _ if self.sgprs.is_some_and(|file| sgprs > most_for_another(file)) => ("SGPRs", None),
            _ => ("LDS", None),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::SIMDS;

    #[test]
    fn gcn_follows_its_published_table() {
        let (gcn2, table) = (
            &SIMDS[0].1,
            [(24, 10), (28, 9), (32, 8), (36, 7), (40, 6), (48, 5), (64, 4), (84, 3), (128, 2)],
        );
        for [(better, _), (vgprs, waves)] in table.array_windows() {
            assert_eq!(gcn2.limit(*waves, *vgprs, 16, 64), ("VGPRs", Some(vgprs - better)));
        }
        assert_eq!(gcn2.limit(10, 24, 48, 64), ("slots", None));
        assert_eq!(gcn2.limit(8, 24, 64, 64), ("SGPRs", None));
        assert_eq!(gcn2.limit(6, 24, 32, 64), ("LDS", None));
    }
}
