//! `emberline selftest`.

use crate::run::{Folder, Outcome};

#[test]
fn every_scene_matches_its_picture_and_they_use_every_pipeline() {
    let folder = Folder::new();
    let Outcome { status, out, err } = folder.run("selftest --json");
    assert_eq!(status, 0, "{err}\n{out}");
    let report: serde_json::Value = serde_json::from_str(&out).unwrap();
    assert!(report["validation"] == true && !folder.path("emberline-selftest").exists());
    for pipeline in emberline::ShaderAudit::standard_pipelines() {
        let family = pipeline.split(' ').next().unwrap();
        assert!(report["pipelines"].as_array().unwrap().contains(&family.into()), "no scene uses {family}");
    }
}

#[test]
fn a_missing_shadow_fails_and_leaves_the_picture_and_the_difference() {
    let folder = Folder::new();
    let Outcome { status, out, err } = folder.run("selftest --only embedding --set shadows=off");
    assert!(
        status == 1 && out.contains("FAIL embedding") && err.contains("1 of 1 scenes failed"),
        "{out}{err}"
    );
    let [drawn, expected, difference] = ["", "-expected", "-difference"]
        .map(|it| folder.picture(&format!("emberline-selftest/embedding{it}.png")));
    assert!(drawn != expected && difference.pixels().any(|pixel| pixel[1] > 128));
}
