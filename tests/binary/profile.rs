//! A saved profile, read back as `puffin_viewer` reads it.

use std::collections::{BTreeMap, BTreeSet};

use puffin::{FrameView, Reader};

use crate::run::Folder;

#[test]
fn a_profile_shows_loading_recording_on_several_threads_and_gpu_queues() {
    let folder = Folder::new();
    folder.ok("bench cube.gltf --size 64x64 --frames 60 --threads 4 --validate --profile cube.puffin");
    let profile = FrameView::read(&mut std::fs::File::open(folder.path("cube.puffin")).unwrap()).unwrap();

    // The threads on which each scope ran, with its data.
    let mut scopes = BTreeMap::<(String, String), BTreeSet<String>>::new();
    for frame in profile.all_uniq() {
        for (thread, stream) in &frame.unpacked().unwrap().thread_streams {
            let mut readers = vec![Reader::from_start(&stream.stream)];
            while let Some(reader) = readers.pop() {
                for scope in reader.map(Result::unwrap) {
                    let name = profile.scope_collection().fetch_by_id(&scope.id).unwrap().name().to_string();
                    scopes.entry((name, scope.record.data.into())).or_default().insert(thread.name.clone());
                    readers.push(Reader::with_offset(&stream.stream, scope.child_begin_position).unwrap());
                }
            }
        }
    }
    let threads = |wanted: &str| {
        scopes
            .iter()
            .filter(|((name, _), _)| name == wanted)
            .flat_map(|(_, threads)| threads)
            .collect::<BTreeSet<_>>()
    };
    // Which worker takes a job is up to the scheduler, so it takes many frames to see two of them.
    let recorders = threads("record task");
    assert!(recorders.iter().filter(|thread| thread.contains("worker")).count() >= 2, "{recorders:?}");
    assert_eq!(Vec::from_iter(threads("GPU task")), ["GPU compute", "GPU graphics"]);
    assert!(scopes.keys().any(|(_, data)| data == "cube.gltf"));
}
