//! Finds a file whose name differs only in case or in how its accents are composed, without listing its folder for each.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::{Duration, SystemTime};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

/// The coarsest clock of a file system, which is FAT's. A change within it may leave a folder's time as it was.
const TIME_STEP: Duration = Duration::from_secs(2);
/// Beyond this many folders, all are forgotten.
const MAX_FOLDERS: usize = 1 << 14;

struct Listing {
    modified: Option<SystemTime>,
    /// Whether any later change is sure to show in that time.
    is_settled: bool,
    /// By their folded forms, and in order.
    names: FxHashMap<String, Vec<OsString>>,
}

static LISTINGS: LazyLock<Mutex<FxHashMap<PathBuf, Listing>>> = LazyLock::new(Mutex::default);

pub fn twin(folder: &Path, name: &OsStr) -> Option<OsString> {
    let (modified, mut all) = (folder.metadata().ok()?.modified().ok(), LISTINGS.lock());
    if let Some(known) = all.get(folder).filter(|known| known.modified == modified) {
        match known.twin(name) {
            Some(twin) if folder.join(&twin).exists() => return Some(twin),
            None if known.is_settled => return None,
            _ => {}
        }
    }
    if all.len() == MAX_FOLDERS {
        all.clear();
    }
    all.entry(folder.into()).insert_entry(Listing::read(folder, modified)?).get().twin(name)
}

impl Listing {
    fn read(folder: &Path, modified: Option<SystemTime>) -> Option<Self> {
        #[cfg(test)]
        tests::LISTED.set(tests::LISTED.get() + 1);
        let is_settled = modified.is_some_and(|time| time.elapsed().is_ok_and(|age| age > TIME_STEP));
        let mut names = FxHashMap::<_, Vec<_>>::default();
        for name in folder.read_dir().ok()?.flatten().map(|entry| entry.file_name()) {
            names.entry(composed(&name).to_lowercase()).or_default().push(name);
        }
        names.values_mut().for_each(|twins| twins.sort());
        Some(Self { modified, is_settled, names })
    }

    /// One in the same case comes first.
    fn twin(&self, name: &OsStr) -> Option<OsString> {
        let wanted = composed(name);
        self.names.get(&wanted.to_lowercase())?.iter().min_by_key(|twin| composed(twin) != wanted).cloned()
    }
}

fn composed(name: &OsStr) -> String {
    name.to_string_lossy().nfc().collect()
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;
    use crate::files::names::find;

    thread_local!(pub static LISTED: Cell<u32> = const { Cell::new(0) });

    fn contents(folder: &Path, name: &str) -> Option<String> {
        std::fs::read_to_string(find(folder, Path::new(name))?).ok()
    }

    #[test]
    fn a_folder_is_listed_once_for_any_number_of_misspelt_names() {
        let folder = tempfile::tempdir().unwrap();
        (0..200).for_each(|number| {
            std::fs::write(folder.path().join(format!("Wall{number}.glb")), number.to_string()).unwrap()
        });
        for number in 0..200 {
            assert_eq!(contents(folder.path(), &format!("wall{number}.GLB")), Some(number.to_string()));
        }
        assert!(LISTED.get() <= 1, "{}", LISTED.get());

        assert_eq!(contents(folder.path(), "door.glb"), None);
        std::fs::rename(folder.path().join("Wall7.glb"), folder.path().join("Door.glb")).unwrap();
        assert_eq!(
            ["door.glb", "wall7.glb"].map(|name| contents(folder.path(), name)),
            [Some("7".into()), None]
        );
    }

    #[test]
    fn accents_may_be_composed_or_apart_on_either_side() {
        let (nfc, nfd) = ("h\u{f6}he", "ho\u{308}he");
        for (stored, asked) in [(nfc, nfd), (nfd, nfc), (nfd, "H\u{d6}HE")] {
            let folder = tempfile::tempdir().unwrap();
            std::fs::create_dir(folder.path().join(stored)).unwrap();
            std::fs::write(folder.path().join(stored).join(stored), "found").unwrap();
            assert_eq!(contents(folder.path(), &format!("{asked}/{asked}")).as_deref(), Some("found"));
        }
    }
}
