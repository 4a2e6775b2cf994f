//! A folder of source files, and what is cooked from them.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use emberline::{Cook, CookedFolder, Model};

/// It starts as `fixtures/source`. The panel there is unlit and two metres wide. Its texture has 128 texels: a chequer of
/// single texels above, and red and blue below.
pub struct Workshop(tempfile::TempDir);

impl Workshop {
    pub fn new() -> Self {
        let workshop = Self(tempfile::tempdir().unwrap());
        crate::fixtures::copy("source", workshop.0.path());
        workshop
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), text).map(|()| self.path(name)).unwrap()
    }

    pub fn edit(&self, name: &str, from: &str, to: &str) {
        let text = std::fs::read_to_string(self.path(name)).unwrap();
        assert!(text.contains(from), "{from}");
        std::fs::write(self.path(name), text.replace(from, to)).unwrap();
    }

    pub fn paint(&self, name: &str, edge: u32, texel: impl Fn(u32, u32) -> [u8; 3]) {
        image::RgbImage::from_fn(edge, edge, |x, y| texel(x, y).into()).save(self.path(name)).unwrap();
    }

    /// A file as it is, and cooked.
    pub fn both_ways(&self, gltf: &crate::gltf::Gltf) -> [Model; 2] {
        [
            Model::load(self.write("own.glb", gltf.glb())).unwrap(),
            self.cook("own.glb").model("own.glb").unwrap(),
        ]
    }

    pub fn cook(&self, source: &str) -> CookedFolder {
        Cook::new(self.path(source), self.path("cooked")).run().unwrap();
        CookedFolder::open(self.path("cooked")).unwrap()
    }
}

/// The limit is there to end a hang, and far beyond what any step takes.
#[track_caller]
pub fn until(mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(120));
        std::thread::sleep(Duration::from_millis(2));
    }
}
