use super::*;

#[test]
fn any_preset_can_be_rebuilt_from_its_description() {
    for quality in ["plain", "low", "medium", "high", "ultra"] {
        let (preset, mut rebuilt) = (Settings::preset(quality.parse().unwrap()), Settings::default());
        preset.describe().iter().for_each(|setting| rebuilt.set(setting.key, &setting.value).unwrap());
        assert_eq!(rebuilt, preset);
    }
}

#[test]
fn a_menu_can_read_each_range_and_default_and_set_every_end() {
    let all = Settings::preset(Quality::Low).describe();
    let find = |key| all.iter().find(|it| it.key == key).unwrap();
    assert_eq!(
        find("lod.error_px").values,
        SettingValues::Range { least: 0.05, most: 64.0, is_whole: false }
    );
    assert_eq!((&*find("ssao").value, &*find("ssao").default), ("off", "on"));
    for SettingInfo { key, values, .. } in &all {
        let ends = match values {
            SettingValues::Choices(words) => words.clone(),
            SettingValues::Range { least, most, .. } => vec![least.to_string(), most.to_string()],
        };
        ends.iter().for_each(|end| Settings::default().set(key, end).unwrap());
    }
}

#[test]
fn mistakes_are_named_with_what_would_be_right() {
    let error = |key, value| Settings::default().set(key, value).unwrap_err().to_string();
    assert_eq!(error("shadwos", "on"), "there is no setting 'shadwos'; did you mean 'shadows'?");
    assert_eq!(error("shadows", "yes"), "shadows cannot be 'yes'; it takes off|sun|chosen|on");
    assert_eq!(error("lod.error_px", "NaN"), "lod.error_px cannot be 'NaN'; it takes 0.05 to 64");
    assert_eq!(
        error("aa.finer_mips", "0.5"),
        "aa.finer_mips cannot be '0.5'; it takes a whole number from 0 to 2"
    );
    assert!(Settings { shadow_size: 0, ..Settings::default() }.check().is_err());
}
