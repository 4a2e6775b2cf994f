//! Applying animated properties to materials, lights and cameras.

use super::property::{Animated, Property, PropertyOwner};
use super::skeleton::Rig;
use crate::asset::material::Material;

impl Rig {
    pub fn properties_of(&self, subject: PropertyOwner) -> &[Property] {
        self.properties_within(subject, subject)
    }

    fn properties_within(&self, first: PropertyOwner, last: PropertyOwner) -> &[Property] {
        let rest = &self.properties[self.properties.partition_point(|it| it.subject < first)..];
        &rest[..rest.partition_point(|it| it.subject <= last)]
    }

    fn map_properties(&self, material: u32) -> &[Property] {
        self.properties_within(PropertyOwner::Map(material, 0), PropertyOwner::Map(material, u32::MAX))
    }

    /// Sets those numbers of a material, a light or a camera that have slots. A curve may overshoot, so none goes below 0.
    pub fn drive(&self, subject: PropertyOwner, it: &mut impl Animated, values: &[f32]) {
        for property in self.properties_of(subject) {
            let Some((numbers, unit)) = it.field(&property.path) else { continue };
            let is_signed = property.path.ends_with("Rotation") || property.path.ends_with("scale");
            for (number, value) in numbers.iter_mut().zip(property.values(values)) {
                *number = unit * if is_signed { *value } else { value.max(0.0) };
            }
        }
    }

    pub fn drive_material(&self, number: u32, material: &mut Material, values: &[f32]) {
        self.drive(PropertyOwner::Material(number), material, values);
        for property in self.map_properties(number) {
            if let PropertyOwner::Map(_, channel) = property.subject
                && let Some(Some(map)) = material.maps.get_mut(channel as usize)
                && let Ok(slots) = property.values(values).try_into()
            {
                map.transform = Property::map_transform(slots);
            }
        }
    }

    pub fn drives_material(&self, number: u32) -> bool {
        !self.properties_of(PropertyOwner::Material(number)).is_empty()
            || !self.map_properties(number).is_empty()
    }
}
