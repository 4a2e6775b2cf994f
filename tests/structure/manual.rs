//! The manual: its links, and the pages that are made from code or are code.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use emberline::{Quality, SettingInfo, SettingValues, Settings};
use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

use crate::source;

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap().replace("\r\n", "\n")
}

fn pages() -> Vec<PathBuf> {
    let all = std::fs::read_dir(source("docs")).unwrap().map(|entry| entry.unwrap().path());
    all.filter(|it| it.extension().is_some_and(|it| it == "md")).chain([source("README.md")]).collect()
}

fn links(text: &str) -> Vec<String> {
    let link = |event| match event {
        Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => Some(dest_url.to_string()),
        _ => None,
    };
    Parser::new_ext(text, Options::ENABLE_TABLES).filter_map(link).collect()
}

/// As GitHub makes them from headings.
fn anchors(text: &str) -> BTreeSet<String> {
    let (mut all, mut heading) = (BTreeSet::new(), String::new());
    for event in Parser::new_ext(text, Options::ENABLE_TABLES) {
        match event {
            Event::Start(Tag::Heading { .. }) => heading.clear(),
            Event::Text(words) | Event::Code(words) => heading += &words,
            Event::End(TagEnd::Heading(_)) => {
                let is_dropped = |it: char| !it.is_alphanumeric() && !" -_".contains(it);
                all.insert(heading.to_lowercase().replace(is_dropped, "").replace(' ', "-"));
            }
            _ => {}
        }
    }
    all
}

fn is_dead(page: &Path, link: &str) -> bool {
    let (file, anchor) = link.split_once('#').map_or((link, None), |(file, anchor)| (file, Some(anchor)));
    let target = if file.is_empty() { page.into() } else { page.with_file_name(file) };
    !target.exists() || anchor.is_some_and(|anchor| !anchors(&read(&target)).contains(anchor))
}

#[test]
fn every_link_and_anchor_leads_somewhere() {
    let readme = source("README.md");
    let verdicts = ["#limits", "docs/files.md#gltf-20", "docs/files.md#gltf", "docs/file.md"]
        .map(|it| is_dead(&readme, it));
    assert_eq!(verdicts, [false, false, true, true]);
    let dead = pages().into_iter().flat_map(|page| {
        let own =
            links(&read(&page)).into_iter().filter(|link| !link.contains("://") && is_dead(&page, link));
        Vec::from_iter(own.map(|link| format!("{}: {link}", page.display())))
    });
    assert_eq!(Vec::from_iter(dead), [""; 0]);
}

#[test]
fn the_readme_leads_to_every_page() {
    let linked = Vec::from_iter(links(&read(&source("README.md"))).iter().map(|link| source(link)));
    let lost = pages().into_iter().filter(|page| !linked.contains(page));
    assert_eq!(Vec::from_iter(lost), [source("README.md")]);
}

#[test]
fn the_first_hours_blocks_are_its_example() {
    let (page, example) = (read(&source("docs/first-hour.md")), read(&source("examples/first_hour.rs")));
    let blocks = Vec::from_iter(page.split("```rust\n").skip(1).map(|it| it.split("```").next().unwrap()));
    assert_eq!(blocks.join("\n"), example.split_once("\n\n").unwrap().1);
}

#[test]
fn the_manuals_pass_with_a_history_is_real_code() {
    let [manual, code] = ["docs/architecture.md", "src/render/post/t2x.rs"].map(|file| read(&source(file)));
    let example = manual.split("```rust\n").find(|block| block.contains("History<Image>")).unwrap();
    assert!(code.contains(example.split("```").next().unwrap()));
}

fn settings_tables() -> String {
    let presets = [Quality::Plain, Quality::Low, Quality::Medium, Quality::High, Quality::Ultra];
    let (presets, mut text, mut last_group) =
        (presets.map(|it| Settings::preset(it).describe()), String::new(), "");
    for (index, SettingInfo { key, about, cost, unit, group, values, accepts, .. }) in
        presets[0].iter().enumerate()
    {
        if std::mem::replace(&mut last_group, group) != *group {
            _ = writeln!(
                text,
                "\n## {group}\n\n| Setting | What it does | Range and unit | `plain` | `low` | `medium` | `high` | `ultra` | Cost |"
            );
            _ = writeln!(text, "{}|", "|---".repeat(9));
        }
        let range = match values {
            SettingValues::Choices(words) => format!("`{}`", words.join("`, `")),
            _ => {
                assert!(!unit.is_empty(), "{key} has no unit");
                format!("{accepts} ({unit})")
            }
        };
        let each = presets.each_ref().map(|all| &*all[index].value).join(" | ");
        _ = writeln!(text, "| `{key}` | {about} | {range} | {each} | {cost} |");
    }
    text
}

#[test]
fn the_reference_of_settings_is_made_from_their_table() {
    let path = source("docs/settings.md");
    let page = read(&path);
    let made = page.split("\n## ").next().unwrap().to_owned() + &settings_tables();
    if std::env::var_os("EMBERLINE_WRITE_DOCS").is_some() {
        return std::fs::write(path, made).unwrap();
    }
    assert!(page == made, "run: EMBERLINE_WRITE_DOCS=1 cargo test --test structure");
}
