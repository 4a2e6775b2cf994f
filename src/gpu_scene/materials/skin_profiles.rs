//! The skins that the G-buffer can tell apart.

use super::rows::LobeRow;
use crate::gpu_scene::table::Table;

/// A pixel has six bits for its profile.
const MAX_PROFILES: usize = 64;

/// Gives each skin's row its profile, and returns a row for each profile. Past the last, a skin takes the one that is most like it.
pub fn assign(skins: impl Iterator<Item = u32>, rows: &mut Table<LobeRow>) -> Vec<u32> {
    let mut profiles: Vec<u32> = Vec::new();
    for row in skins {
        let shape = |row: u32| rows[row as usize].scatter_m.extend(0.1 * rows[row as usize].skin_thickness_m);
        let gaps = (0..).zip(&profiles).map(|(profile, &known)| (shape(known).distance(shape(row)), profile));
        let nearest = gaps
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .filter(|it| it.0 == 0.0 || profiles.len() == MAX_PROFILES);
        let profile = nearest.map_or(profiles.len() as u32, |it| it.1);
        profiles.extend(nearest.is_none().then_some(row));
        if rows[row as usize].skin_profile != profile {
            rows.edit(row).skin_profile = profile;
        }
    }
    profiles
}
