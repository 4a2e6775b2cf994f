//! The register audit, through Mesa's AMD compiler.

use crate::run::Folder;

const SKY: &str = "shaders cube.gltf --gpu gcn2 --only sky";

/// Forty values that every turn of the loop needs.
const GREEDY_SKY: &str = "layout(location = 0) out vec4 color;
void main() {
    vec4 held[10];
    [[unroll]] for (int i = 0; i < 10; i++) held[i] = sin(gl_FragCoord * float(i + 1));
    for (uint turn = 0u; turn < params.panorama; turn++) {
        [[unroll]] for (int i = 0; i < 10; i++) held[i] = held[i] * held[(i + 1) % 10] + held[(i + 2) % 10].yzwx;
    }
    color = held[0];
}";

#[test]
fn every_shader_is_within_its_budget_and_the_console_limits() {
    let report = Folder::new().json("shaders --check --json");
    let rows = report.as_array().unwrap();
    for gpu in ["gcn2", "gcn4", "rdna2", "rdna3"] {
        assert!(rows.iter().any(|row| row["gpu"] == gpu && row["permutation"] == "reference"));
    }
    // Only the camp combines these.
    assert!(rows.iter().any(|row| row["permutation"] == "emissive_map+vertex_extras"));
    for row in rows.iter().filter(|row| row["gpu"] == "gcn2") {
        let most = match row["permutation"].as_str().unwrap() {
            "reference" if row["pipeline"] == "forward/standard" => 48,
            "lit" => 64,
            "everything" => 128,
            _ => 84,
        };
        assert!(row["budget_vgprs"].as_u64().unwrap() <= most && row["spills"] == 0, "{row}");
    }
}

#[test]
fn a_shader_that_grows_past_its_budget_fails_the_check_and_shows_in_a_comparison() {
    let folder = Folder::new();
    folder.ok(&format!("{SKY} --check --save before.json"));
    folder.write("mine/sky.frag", GREEDY_SKY);
    let outcome = folder.run(&format!("{SKY} --shaders mine --check"));
    assert_eq!(outcome.status, 1);
    assert!(
        outcome.err.contains("gcn2 sky base fragment takes") && outcome.err.contains("over its budget of 32"),
        "{}",
        outcome.err
    );
    let comparison = folder.ok(&format!("{SKY} --shaders mine --compare before.json"));
    assert!(
        comparison.contains("sky base fragment: VGPRs 16 -> ")
            && comparison.contains("6 of 12 shaders differ"),
        "{comparison}"
    );
}

#[test]
fn a_stage_without_a_budget_fails_the_check() {
    let folder = Folder::new();
    folder.write("budgets.toml", "version = 1\n[console]\nsky = { vertex = 24 }\n");
    let outcome = folder.run(&format!("{SKY} --check --budgets budgets.toml"));
    assert_eq!(
        (outcome.status, outcome.out.lines().next()),
        (1, Some("gcn2 sky base fragment has no budget"))
    );
}

#[test]
fn the_narrowest_budget_counts() {
    let folder = Folder::new();
    let keys = [("", 24), (" +normal_map", 40), (" +ssao", 64), (" normal_map", 84)];
    let lines = keys.map(|(key, most)| format!("'forward/standard{key}' = {{ fragment = {most} }}\n"));
    folder.write("budgets.toml", format!("version = 1\n[console]\n{}", lines.concat()));
    let report = folder.json("shaders --json --gpu gcn2 --budgets budgets.toml --only forward/standard");
    let mut unseen = keys.map(|key| key.1).to_vec();
    for row in report.as_array().unwrap().iter().filter(|row| row["stage"] == "fragment") {
        let features = Vec::from_iter(row["permutation"].as_str().unwrap().split('+'));
        let most = match &features[..] {
            ["normal_map"] => 84,
            all if all.contains(&"ssao") => 64,
            all if all.contains(&"normal_map") => 40,
            _ => 24,
        };
        assert_eq!(row["budget_vgprs"], most, "{row}");
        unseen.retain(|&it| it != most);
    }
    assert_eq!(unseen, [0; 0]);
}

#[test]
fn bad_input_is_named() {
    let folder = Folder::new();
    folder.write("typo.toml", "version = 1\n[console]\nsky = { vertx = 24 }\n");
    folder.write("newer.toml", "version = 2\n[handheld]\n");
    folder.write("mine/sky.frag", "\nvoid main() { oops; }");
    let cases = [
        ("--budgets typo.toml", "typo.toml: line 3, column 9: unknown key `vertx`; did you mean `vertex`?"),
        ("--budgets newer.toml", "newer.toml: its version is 2"),
        ("--compare cube.gltf", "cube.gltf: not a report of this command"),
        ("--shaders mine", "sky.frag:2: error: 'oops'"),
        ("--shaders absent", "absent: "),
    ];
    for (arguments, cause) in cases {
        let outcome = folder.run(&format!("{SKY} {arguments}"));
        assert!(
            outcome.status == 1 && outcome.err.lines().count() == 1 && outcome.err.contains(cause),
            "{}",
            outcome.err
        );
    }
}

#[test]
fn a_custom_material_gets_a_report_of_its_own() {
    let folder = Folder::new();
    folder.write("lava.glsl", include_str!("../../assets/lava.glsl"));
    folder.write("a.toml", "version = 1\n[[model]]\npath = 'cube.gltf'\nmaterials.'*' = 'lava'\n[material.lava]\ncustom.path = 'lava.glsl'");
    let report = folder.json("shaders a.toml --gpu gcn2 --only lava.glsl --json");
    let rows = report.as_array().unwrap();
    assert!(rows.iter().any(|row| row["pipeline"] == "forward/standard" && row["stage"] == "fragment"));
    assert!(rows.iter().all(|row| row["vgprs"].as_u64() > Some(0) && row["budget_vgprs"].is_u64()));
}

#[test]
fn a_custom_light_counts_in_the_pipelines_that_call_it() {
    let folder = Folder::new();
    folder.write("a.toml", "version = 1\nmodel = [{ path = 'cube.gltf' }]\npoint_light = [{ position = [0, 2, 0], candela = 1, custom.path = 'rings.glsl' }]");
    let [light, heavy] =
        ["1.0", "value_noise(point.position.xy, 1u) * value_noise(point.local.xz, 2u)"].map(|factor| {
            folder.write(
                "rings.glsl",
                format!("vec3 custom_light(LitPoint point) {{ return vec3({factor}); }}"),
            );
            let report = folder.json("shaders a.toml --gpu gcn2 --only rings.glsl --json");
            report.as_array().unwrap().iter().map(|row| row["instructions"].as_u64().unwrap()).sum::<u64>()
        });
    assert!(heavy > light + 100, "{light} {heavy}");
}

#[test]
fn a_stage_declares_only_the_bindings_that_the_layout_gives_it_and_none_twice() {
    const OP_ENTRY_POINT: u32 = 15;
    const OP_DECORATE: u32 = 71;
    let (folder, mut stages) = (Folder::new(), std::collections::BTreeSet::new());
    let mut command = folder.command("render cube.gltf --size 8x8 -o a.png");
    assert!(command.env("EMBERLINE_CACHE", folder.path("cache")).status().unwrap().success());
    for entry in folder.path("cache").read_dir().unwrap() {
        // After the cache's checksum come SPIR-V's five words of header.
        let words: Vec<u32> =
            bytemuck::pod_collect_to_vec(&std::fs::read(entry.unwrap().path()).unwrap()[32..]);
        let [0x0723_0203, _, _, _, _, ref body @ ..] = words[..] else { continue };
        let (mut rest, mut is_vertex, mut places) =
            (body, false, std::collections::BTreeMap::<u32, [u32; 2]>::new());
        while let Some(operands) = rest.first().and_then(|first| rest.split_off(..(first >> 16) as usize)) {
            match (operands[0] & 0xFFFF, &operands[1..]) {
                (OP_ENTRY_POINT, &[model, ..]) => (is_vertex, _) = (model == 0, stages.insert(model)),
                // Its binding, and its set.
                (OP_DECORATE, &[id, kind @ (33 | 34), number]) => {
                    places.entry(id).or_default()[34 - kind as usize] = number
                }
                _ => {}
            }
        }
        assert_eq!(std::collections::BTreeSet::from_iter(places.values()).len(), places.len());
        assert!(places.values().all(|&[set, binding]| set != 2 || is_vertex == (binding == 6)), "{places:?}");
    }
    assert_eq!(stages.len(), 3);
}

#[test]
fn a_pipeline_that_a_file_of_budgets_does_not_know_has_the_built_in_one() {
    let folder = Folder::new();
    folder.write("budgets.toml", "version = 1\n[console]\nlines = { vertex = 32 }\n");
    assert_eq!(folder.json(&format!("{SKY} --check --json --budgets budgets.toml"))[0]["budget_vgprs"], 24);
}
