//! A small modelling kit. Texture coordinates are in metres, and colours tint a neutral material.

use std::f32::consts::TAU;

use emberline::glam::{Affine3A, Quat, Vec2, Vec3, Vec4};
use emberline::{Mesh, MeshBuilder, Result};

#[derive(Clone, Copy, Default)]
pub struct Vertex {
    pub position: Vec3,
    pub normal: Vec3,
    pub tangent: Vec3,
    pub uv: Vec2,
    pub color: Vec3,
    /// Of its branch and of its leaf.
    pub pivots: [Option<Vec3>; 2],
}

#[derive(Clone, Default)]
pub struct Shape {
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u32>,
}

impl Shape {
    /// A grid over the unit square. `point` gives positions and texture coordinates, and the front is
    /// the side from which u runs right and v runs up.
    pub fn sheet(columns: u32, rows: u32, point: impl Fn(f32, f32) -> (Vec3, Vec2)) -> Self {
        let vertex = |index: u32| {
            let (u, v) = (
                (index % (columns + 1)) as f32 / columns as f32,
                (index / (columns + 1)) as f32 / rows as f32,
            );
            let (du, dv) = (0.5 / columns as f32, 0.5 / rows as f32);
            // Slopes are taken a little inside, since the row at a pole has no width.
            let inside = v.clamp(0.002, 0.998);
            let tangent = (point(u + du, inside).0 - point(u - du, inside).0).normalize_or(Vec3::X);
            let up = point(u, (v + dv).min(1.0)).0 - point(u, (v - dv).max(0.0)).0;
            let (position, uv) = point(u, v);
            Vertex {
                position,
                normal: tangent.cross(up).normalize_or(Vec3::Y),
                tangent,
                uv: uv * Vec2::new(1.0, -1.0),
                color: Vec3::ONE,
                pivots: [None; 2],
            }
        };
        let quads = (0..rows).flat_map(|row| (0..columns).map(move |column| row * (columns + 1) + column));
        Self {
            vertices: (0..(columns + 1) * (rows + 1)).map(vertex).collect(),
            indices: quads
                .flat_map(|i| [i, i + 1, i + columns + 2, i, i + columns + 2, i + columns + 1])
                .collect(),
        }
    }

    /// Turns a profile of radii and heights about +Y. It is smooth, so a crease takes two of these.
    pub fn lathe(sides: u32, profile: &[[f32; 2]]) -> Self {
        let last = profile.len() - 1;
        let girth = (profile.iter().map(|knot| knot[0]).fold(0.0, f32::max) * TAU).round().max(1.0);
        Self::sheet(sides, last as u32, |u, v| {
            let knot = ((v * last as f32) as usize).min(last - 1);
            let at = Vec2::from(profile[knot]).lerp(profile[knot + 1].into(), v * last as f32 - knot as f32);
            (around(u) * at.x + Vec3::Y * at.y, Vec2::new(u * girth, at.y + at.x))
        })
    }

    /// A round pole with flat ends.
    pub fn pole(from: Vec3, to: Vec3, radius: f32) -> Self {
        let (length, sides) = (from.distance(to), if radius > 0.06 { 10 } else { 5 });
        let side = Self::lathe(sides, &[[radius, 0.0], [radius * 0.92, length]]);
        let ends = [[[0.0, 0.0], [radius, 0.0]], [[radius * 0.92, length], [0.0, length]]]
            .map(|end| Self::lathe(sides, &end));
        let pose =
            Affine3A::from_rotation_translation(Quat::from_rotation_arc(Vec3::Y, (to - from) / length), from);
        [side].into_iter().chain(ends).collect::<Self>().moved(pose)
    }

    /// A smooth limb along points, each with its radius in w. It is open unless an end's radius is 0.
    pub fn tube(sides: u32, knots: &[Vec4]) -> Self {
        let length: f32 =
            knots.array_windows().map(|[from, to]| from.truncate().distance(to.truncate())).sum();
        let aside = (knots[knots.len() - 1] - knots[0]).truncate().normalize().any_orthonormal_vector();
        let girth = knots.iter().map(|knot| knot.w).fold(0.0, f32::max) * TAU;
        Self::sheet(sides, 3 * knots.len() as u32, |u, v| {
            let along = (spline(knots, v + 0.01) - spline(knots, v - 0.01)).truncate().normalize();
            let (knot, right) = (spline(knots, v), aside.reject_from_normalized(along).normalize());
            let way = right * around(u).x + right.cross(along) * around(u).z;
            (knot.truncate() + way * knot.w.max(0.0), Vec2::new(u * girth, v * length))
        })
    }

    /// Around the origin. `radius` goes by the direction, and texture coordinates run from 0 to 1.
    pub fn globe(sides: u32, radius: impl Fn(Vec3) -> f32) -> Self {
        Self::sheet(sides, sides * 2 / 3, |u, v| {
            let way = around(u - 0.5) * (v * TAU / 2.0).sin().max(0.0) - Vec3::Y * (v * TAU / 2.0).cos();
            (way * radius(way), Vec2::new(u, v))
        })
    }

    pub fn tiled(mut self, times: Vec2) -> Self {
        self.vertices.iter_mut().for_each(|vertex| vertex.uv *= times);
        self
    }

    /// A box, with the grain along its longer side on every face.
    pub fn block(center: Vec3, size: Vec3) -> Self {
        let face = |(normal, a, b): (Vec3, Vec3, Vec3)| {
            let (right, up) = if a.abs().dot(size) > b.abs().dot(size) { (-b, a) } else { (a, b) };
            Self::sheet(1, 1, |u, v| {
                let position = center + (normal * 0.5 + right * (u - 0.5) + up * (v - 0.5)) * size;
                (position, Vec2::new(position.dot(right), position.dot(up)) + center.element_sum() * 3.7)
            })
        };
        let axes = [(Vec3::X, Vec3::Y, Vec3::Z), (Vec3::Y, Vec3::Z, Vec3::X), (Vec3::Z, Vec3::X, Vec3::Y)];
        axes.into_iter().flat_map(|(normal, a, b)| [(normal, a, b), (-normal, b, a)]).map(face).collect()
    }

    pub fn moved(mut self, by: Affine3A) -> Self {
        let normals = by.matrix3.inverse().transpose();
        for vertex in &mut self.vertices {
            vertex.position = by.transform_point3(vertex.position);
            vertex.normal = (normals * vertex.normal).normalize_or(Vec3::Y);
            vertex.tangent = by.transform_vector3(vertex.tangent);
            vertex.pivots = vertex.pivots.map(|pivot| pivot.map(|it| by.transform_point3(it)));
        }
        self
    }

    pub fn at(self, position: Vec3) -> Self {
        self.moved(Affine3A::from_translation(position))
    }

    pub fn turned(self, rotation: Quat) -> Self {
        self.moved(Affine3A::from_quat(rotation))
    }

    pub fn painted(mut self, color: impl Fn(&Vertex) -> Vec3) -> Self {
        self.vertices.iter_mut().for_each(|vertex| vertex.color *= color(vertex));
        self
    }

    pub fn tinted(self, color: Vec3) -> Self {
        self.painted(|_| color)
    }

    /// As a branch that is joined on at a point.
    pub fn branch(mut self, pivot: Vec3) -> Self {
        self.vertices.iter_mut().for_each(|vertex| vertex.pivots[0] = Some(pivot));
        self
    }

    /// As a leaf, or as threads that each hang from a point of their own.
    pub fn leaf(mut self, pivot: impl Fn(Vec3) -> Vec3) -> Self {
        self.vertices.iter_mut().for_each(|vertex| vertex.pivots[1] = Some(pivot(vertex.position)));
        self
    }

    pub fn mesh(&self) -> Result<Mesh> {
        self.builder().build()
    }

    pub fn builder(&self) -> MeshBuilder {
        let each = || self.vertices.iter();
        let mut builder = Mesh::builder(each().map(|vertex| vertex.position).collect());
        if each().any(|vertex| vertex.pivots != [None; 2]) {
            let [branches, leaves] = [0, 1].map(|level| each().map(|vertex| vertex.pivots[level]).collect());
            builder = builder.branch_pivots(branches).leaf_pivots(leaves);
        }
        builder
            .indices(self.indices.clone())
            .normals(each().map(|vertex| vertex.normal).collect())
            .tangents(each().map(|vertex| Vec4::from((vertex.tangent, 1.0))).collect())
            .uvs(each().map(|vertex| vertex.uv).collect())
            .colors(each().map(|vertex| vertex.color.extend(1.0)).collect())
    }
}

impl FromIterator<Shape> for Shape {
    fn from_iter<I: IntoIterator<Item = Shape>>(parts: I) -> Self {
        parts.into_iter().fold(Self::default(), |mut whole, part| {
            whole.indices.extend(part.indices.iter().map(|index| index + whole.vertices.len() as u32));
            whole.vertices.extend(part.vertices);
            whole
        })
    }
}

/// Catmull and Rom's curve through some knots, for a share from 0 to 1.
pub fn spline(knots: &[Vec4], share: f32) -> Vec4 {
    let place = share.clamp(0.0, 1.0) * (knots.len() - 1) as f32;
    let [a, b, c, d] = [-1.0, 0.0, 1.0, 2.0]
        .map(|step| knots[((place.floor() + step).max(0.0) as usize).min(knots.len() - 1)]);
    let t = place.fract();
    b + ((c - a) + ((2.0 * a - 5.0 * b + 4.0 * c - d) + (3.0 * (b - c) + d - a) * t) * t) * (0.5 * t)
}

/// The level direction this share of a turn from +Z, counter-clockwise from above.
pub fn around(turns: f32) -> Vec3 {
    // Wrapped, so that the two sides of a seam are exactly the same.
    let (sin, cos) = (turns.rem_euclid(1.0) * TAU).sin_cos();
    Vec3::new(sin, 0.0, cos)
}
