use std::collections::BTreeMap;

use glam::{Affine3A, Vec3};
use slotmap::SlotMap;

use super::instance_rows::BatchRow;
use super::instances::Instances;
use super::lights::LightTable;
use super::table::Table;
use crate::Error;
use crate::asset::texture::{ColorSpace, Texture};
use crate::asset::{Channel, Light, Material, Mesh};
use crate::world::{InstanceHandle, MaterialHandle, MeshHandle, World};

fn triangle() -> Mesh {
    Mesh::builder(vec![Vec3::ZERO, Vec3::X, Vec3::Y]).build().unwrap()
}

#[test]
fn a_stale_handle_never_reaches_the_object_that_took_its_place() {
    let (mut world, light) = (World::new(), Light::point(Vec3::ZERO, 1.0));
    let old = world.add_light(light).unwrap();
    world.remove_light(old).unwrap();
    let new = world.add_light(light).unwrap();
    assert!(matches!(world.set_light(old, light), Err(Error::StaleHandle("light"))));
    assert!(matches!(world.remove_light(old), Err(Error::StaleHandle("light"))));
    world.remove_light(new).unwrap();
}

#[test]
fn what_is_in_use_cannot_be_removed_until_its_users_are() {
    let mut world = World::new();
    let mesh = world.add_mesh(triangle());
    let texture = world.add_texture(Texture::from_rgba8(1, 1, vec![0; 4], ColorSpace::Srgb).unwrap());
    let material = world.add_material(Material::new(Vec3::ONE).map(Channel::BaseColor, texture)).unwrap();
    let instance = world.add_instance(mesh, material, Affine3A::IDENTITY).unwrap();
    assert!(matches!(world.remove_mesh(mesh), Err(Error::InUse("mesh"))));
    assert!(matches!(world.remove_material(material), Err(Error::InUse("material"))));
    assert!(matches!(world.remove_texture(texture), Err(Error::InUse("texture"))));

    world.set_material(material, Material::new(Vec3::ONE)).unwrap();
    world.remove_texture(texture).unwrap();
    world.remove_instance(instance).unwrap();
    world.remove_mesh(mesh).and(world.remove_material(material)).unwrap();
}

#[test]
fn changes_arrive_together_at_a_commit_and_a_refused_one_never() {
    let mut world = World::new();
    let commits = world.take_commits().unwrap();
    let (mesh, material) =
        (world.add_mesh(triangle()), world.add_material(Material::new(Vec3::ONE)).unwrap());
    assert!(world.add_instance(mesh, material, Affine3A::NAN).is_err());
    assert!(world.add_material(Material::new(Vec3::NAN)).is_err());
    assert!(world.add_light(Light::point(Vec3::ZERO, -1.0)).is_err());
    assert!(commits.is_empty());
    world.commit();
    assert_eq!(commits.take().0.iter().map(Vec::len).collect::<Vec<_>>(), [2]);
}

/// Applies a table's changed rows to a copy, as the GPU does.
fn mirror<T: Default + Clone>(table: &mut Table<T>, copy: &mut Vec<T>) {
    copy.resize(table.len(), T::default());
    table.changed().iter().for_each(|&row| copy[row as usize] = table[row as usize].clone());
    table.mark_sent();
}

#[test]
fn the_gpus_copy_of_the_instances_follows_any_run_of_changes() {
    let mut random = fastrand::Rng::with_seed(7);
    let (mut meshes, mut handles) = (SlotMap::with_key(), SlotMap::with_key());
    let meshes: [MeshHandle; 5] = std::array::from_fn(|_| meshes.insert(()));
    let (mut instances, mut rows, mut batches) = (Instances::default(), Vec::new(), Vec::new());

    let mut expected = BTreeMap::<InstanceHandle, (usize, Affine3A)>::new();
    for step in 0..4000 {
        let flip = Vec3::new(if random.u8(..8) == 0 { -1.0 } else { 1.0 }, 1.0, 1.0);
        let transform = Affine3A::from_translation(Vec3::X * step as f32) * Affine3A::from_scale(flip);
        // The crowd grows and shrinks in waves, so that batches move and close.
        let adds = if step / 500 % 2 == 0 { 6 } else { 1 };
        match (random.u8(..10), random.choice(expected.keys().copied())) {
            (8.., Some(handle)) => {
                instances.set_transform(handle, &transform).unwrap();
                expected.entry(handle).and_modify(|entry| entry.1 = transform);
            }
            (roll, Some(handle)) if roll >= adds => {
                instances.remove(handle);
                handles.remove(handle);
                expected.remove(&handle);
            }
            _ => {
                let (handle, mesh) = (handles.insert(()), random.usize(..meshes.len()));
                let look = BatchRow { vertex_offset: mesh as i32, ..BatchRow::default() };
                instances.add(handle, (meshes[mesh], MaterialHandle::default()), &transform, &look).unwrap();
                expected.insert(handle, (mesh, transform));
            }
        }
        if random.u8(..20) > 0 {
            continue;
        }
        instances.settle();
        mirror(&mut instances.rows, &mut rows);
        mirror(&mut instances.batch_rows, &mut batches);
        let mut drawn = Vec::new();
        for (index, key) in instances.batches() {
            for row in &rows[batches[index as usize].rows()] {
                assert_eq!(
                    (row.kind.min(1), row.batch, row.world_from_mesh[0].x < 0.0),
                    (1, index, key.mirrored)
                );
                assert!(instances.bounds.max.x >= row.transform().translation.x);
                drawn.push((batches[index as usize].vertex_offset as usize, row.transform()));
            }
        }
        let mut wanted: Vec<_> = expected.values().copied().collect();
        [&mut drawn, &mut wanted]
            .into_iter()
            .for_each(|list| list.sort_by_key(|entry| entry.1.translation.x as i32));
        assert_eq!(drawn, wanted);
        assert_eq!(rows.iter().filter(|row| row.kind != 0).count(), wanted.len());
    }
}

#[test]
fn the_brightest_sun_stays_out_of_the_table_and_the_next_takes_its_place() {
    let (mut lights, mut handles) = (LightTable::default(), SlotMap::with_key());
    let [moon, local_light, sun] = [(); 3].map(|()| handles.insert(()));
    lights.set(moon, Light::sun(Vec3::X, 0.1));
    lights.set(local_light, Light::point(Vec3::Y, 5.0));
    lights.set(sun, Light::sun(Vec3::Z, 1e5));
    assert_eq!((lights.sun().unwrap().intensity, lights.rows.len()), (1e5, 2));
    lights.remove(sun);
    assert_eq!(
        (lights.sun().unwrap().intensity, lights.rows.len(), lights.rows[0].reach.truncate()),
        (0.1, 1, Vec3::Y)
    );
}
