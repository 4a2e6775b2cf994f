//! A thread that builds the hierarchies of meshes, and uploads them.

use std::sync::Arc;
use std::thread::JoinHandle;

use crossbeam_channel::{Receiver, Sender};
use glam::Vec3;
use rayon::prelude::*;

use crate::asset::{BvhGrid, BvhNode, Mesh};
use crate::gpu::{Device, Timeline, TriangleUpload, UploadedTriangles, upload_triangles};
use crate::{Error, Result, jobs};

/// Meshes are gathered until they have so many triangles, which bounds the memory of a build.
const BATCH_TRIANGLES: u32 = 1 << 17;

/// Its buffer holds the corners of its triangles, the numbers of their vertices, and for the compute back end its nodes.
pub struct TracedMesh {
    pub gpu: UploadedTriangles,
    pub layout: TracedLayout,
}

#[derive(Clone, Copy, PartialEq)]
pub struct TracedLayout {
    pub grid: BvhGrid,
    pub root: u32,
    pub vertices_offset: u64,
    pub nodes_offset: u64,
    /// How far it strays from the full mesh, in that one's units.
    pub error: f32,
}

struct Request<T> {
    tag: T,
    mesh: Mesh,
    level: usize,
}

type Batch<T> = (Vec<T>, Result<(Vec<TracedMesh>, Timeline)>);

pub struct Builder<T> {
    requests: Option<Sender<Request<T>>>,
    unsent: Receiver<Request<T>>,
    results: Receiver<Batch<T>>,
    thread: Option<JoinHandle<()>>,
    pub pending: usize,
}

impl<T: Send + Sync + 'static> Builder<T> {
    pub fn new(device: &Arc<Device>, hw_queue: usize, for_hardware: bool) -> Result<Self> {
        let (requests, unsent) = crossbeam_channel::unbounded::<Request<T>>();
        let (report, results) = crossbeam_channel::unbounded();
        let (device, inbox) = (device.clone(), unsent.clone());
        let serve = move || {
            while let Ok(first) = inbox.recv() {
                let (mut triangles, mut batch) = (first.triangles(), vec![first]);
                while let Some(next) = (triangles < BATCH_TRIANGLES).then(|| inbox.try_recv().ok()).flatten()
                {
                    triangles += next.triangles();
                    batch.push(next);
                }
                let built = jobs::catch_panic(|| build(&device, hw_queue, for_hardware, &batch));
                let tags = batch.into_iter().map(|request| request.tag).collect();
                let _ = report.send((tags, built.map_err(Error::System).flatten()));
            }
        };
        let thread = std::thread::Builder::new().name("bvh".into()).spawn(serve);
        let thread =
            Some(thread.map_err(|error| Error::System(format!("starting a thread failed: {error}")))?);
        Ok(Self { requests: Some(requests), unsent, results, thread, pending: 0 })
    }

    pub fn send(&mut self, tag: T, mesh: Mesh, level: usize) {
        self.pending += 1;
        let _ = self.requests.as_ref().map(|requests| requests.send(Request { tag, mesh, level }));
    }

    /// The next batch that is done. With `wait`, it is `None` only if nothing is pending.
    pub fn receive(&mut self, wait: bool) -> Option<Batch<T>> {
        let batch =
            if wait && self.pending > 0 { self.results.recv().ok() } else { self.results.try_recv().ok() };
        batch.inspect(|(tags, _)| self.pending -= tags.len())
    }
}

impl<T> Drop for Builder<T> {
    fn drop(&mut self) {
        self.requests = None;
        self.unsent.try_iter().for_each(drop);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

impl<T> Request<T> {
    fn triangles(&self) -> u32 {
        self.mesh.layout.lods[self.level].index_count / 3
    }

    fn pack(&self, for_hardware: bool) -> (Vec<u8>, TracedLayout) {
        puffin::profile_function!();
        let (mut all, cooked) = (self.mesh.traced_triangles(self.level), self.mesh.bvh.as_ref());
        let built = (!for_hardware && cooked.is_none()).then(|| all.build_hierarchy());
        let hierarchy = built.as_ref().or(cooked.map(|it| &it.nodes)).filter(|_| !for_hardware);
        match hierarchy {
            Some(hierarchy) => all.reorder(&hierarchy.order),
            None => all.reorder(&all.morton_order()),
        }
        let nodes: &[BvhNode] = hierarchy.map_or(&[], |it| &it.nodes);
        let parts: [&[u8]; 3] = [
            bytemuck::cast_slice::<[Vec3; 3], _>(&all.corners),
            bytemuck::cast_slice(&all.vertices),
            bytemuck::cast_slice(nodes),
        ];
        // A triangle takes 48 bytes of the first two, so the nodes are aligned.
        let layout = TracedLayout {
            grid: all.grid,
            root: hierarchy.map_or(BvhNode::NO_NODE, |it| it.root),
            vertices_offset: parts[0].len() as u64,
            nodes_offset: (parts[0].len() + parts[1].len()) as u64,
            error: self.mesh.layout.lods[self.level].error,
        };
        (parts.concat(), layout)
    }
}

fn build<T: Sync>(
    device: &Arc<Device>,
    hw_queue: usize,
    for_hardware: bool,
    batch: &[Request<T>],
) -> Result<(Vec<TracedMesh>, Timeline)> {
    let packed: Vec<_> = jobs::bulk().install(|| batch.par_iter().map(|it| it.pack(for_hardware)).collect());
    let uploads = batch.iter().zip(&packed);
    let uploads = uploads.map(|(request, (bytes, _))| TriangleUpload {
        bytes,
        builds: for_hardware.then(|| request.triangles()),
    });
    let (uploaded, done) = upload_triangles(device, hw_queue, &Vec::from_iter(uploads))?;
    Ok((
        uploaded.into_iter().zip(packed).map(|(gpu, (_, layout))| TracedMesh { gpu, layout }).collect(),
        done,
    ))
}
