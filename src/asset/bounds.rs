//! Axis-aligned boxes.

use glam::{Affine3A, BVec3, Vec3, Vec3A};

/// An axis-aligned box, in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// Its lowest corner.
    pub min: Vec3,
    /// Its highest corner.
    pub max: Vec3,
}

impl Bounds {
    /// The box around nothing.
    pub const EMPTY: Self = Self { min: Vec3::INFINITY, max: Vec3::NEG_INFINITY };

    /// Whether it holds no point.
    pub fn is_empty(&self) -> bool {
        self.min.cmpgt(self.max).any()
    }

    /// Its centre.
    pub fn center(&self) -> Vec3 {
        self.min * 0.5 + self.max * 0.5
    }

    /// From its centre to its highest corner.
    pub fn half_size(&self) -> Vec3 {
        self.max * 0.5 - self.min * 0.5
    }

    pub(crate) fn around(points: impl IntoIterator<Item = Vec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |all, point| all.union(Self { min: point, max: point }))
    }

    pub(crate) fn distance(&self, point: Vec3) -> f32 {
        (self.min - point).max(point - self.max).max(Vec3::ZERO).length()
    }

    /// The box around both.
    #[must_use]
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// Bits 0, 1 and 2 of the index choose the high side of x, y and z.
    pub(crate) fn corners(&self) -> [Vec3; 8] {
        std::array::from_fn(|i| {
            Vec3::select(BVec3::new(i & 1 != 0, i & 2 != 0, i & 4 != 0), self.max, self.min)
        })
    }

    /// The box around this one after a transform. It must not be empty.
    #[inline]
    pub(crate) fn transformed(&self, transform: &Affine3A) -> Self {
        let [min, max] = self.corners_under(transform);
        Self { min: min.into(), max: max.into() }
    }

    /// The union of its places, which stays in vector registers.
    pub(crate) fn around_all(&self, transforms: impl Iterator<Item = Affine3A>) -> Self {
        let empty = [Self::EMPTY.min, Self::EMPTY.max].map(Vec3A::from);
        let [min, max] = transforms
            .map(|it| self.corners_under(&it))
            .fold(empty, |all, one| [all[0].min(one[0]), all[1].max(one[1])]);
        Self { min: min.into(), max: max.into() }
    }

    #[inline]
    fn corners_under(&self, transform: &Affine3A) -> [Vec3A; 2] {
        let center = transform.transform_point3a(self.center().into());
        let half_size = transform.matrix3.abs() * Vec3A::from(self.half_size());
        [center - half_size, center + half_size]
    }

    pub(crate) fn grown(self, by: f32) -> Self {
        Self { min: self.min - by, max: self.max + by }
    }

    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        self.min.cmple(other.max).all() && other.min.cmple(self.max).all()
    }
}
