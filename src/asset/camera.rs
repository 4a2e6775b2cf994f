//! Cameras.

use glam::{Affine3A, Mat3, Mat4, Quat, Vec2, Vec3, Vec4};

use super::bounds::Bounds;
use crate::Result;
use crate::error::require;

/// Where a picture is taken from. It looks down its own -Z with +Y up, as in glTF.
///
/// The picture's size sets the aspect ratio, so the lens fixes only what is seen vertically.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// Its place in the world.
    pub position: Vec3,
    /// Its turn in the world.
    pub rotation: Quat,
    /// Its projection.
    pub lens: Lens,
    /// Nothing nearer is drawn. Depth is reversed, so a small value costs no precision.
    pub near_m: f32,
    /// Nothing further is drawn. It may be infinite for a perspective lens.
    pub far_m: f32,
    /// How far ahead things are sharp.
    pub focus_m: f32,
    /// The diameter of the lens, which is its focal length over its f-number. With 0, or an orthographic lens, all is sharp.
    pub aperture_m: f32,
}

/// A camera's projection.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Lens {
    /// Things shrink with distance.
    Perspective {
        /// The angle from the bottom of the picture to its top.
        fov_degrees: f32,
    },
    /// Things keep their size.
    Orthographic {
        /// The distance from the bottom of the picture to its top.
        height_m: f32,
    },
}

impl Camera {
    /// A 45° camera at `eye`, upright, which sees everything beyond a thousandth of the way to `target`.
    pub fn look_at(eye: Vec3, target: Vec3) -> Self {
        let back = (eye - target).normalize_or(Vec3::Z);
        let yaw = if back.x == 0.0 && back.z == 0.0 { 0.0 } else { back.x.atan2(back.z) };
        Self {
            position: eye,
            rotation: Quat::from_rotation_y(yaw) * Quat::from_rotation_x(-back.y.atan2(back.x.hypot(back.z))),
            lens: Lens::Perspective { fov_degrees: 45.0 },
            near_m: (eye.distance(target) * 1e-3).max(1e-6),
            far_m: f32::INFINITY,
            focus_m: eye.distance(target).max(1e-6),
            aperture_m: 0.0,
        }
    }

    /// A three-quarter view that holds all of `bounds` in a picture `aspect` times as wide as it is high.
    pub fn framing(bounds: Bounds, aspect: f32) -> Self {
        const FOV_DEGREES: f32 = 35.0;
        const MARGIN: f32 = 1.08;
        let is_point = bounds.is_empty() || bounds.half_size() == Vec3::ZERO;
        let bounds = if is_point { Bounds { min: Vec3::NEG_ONE, max: Vec3::ONE } } else { bounds };
        let back = Vec3::new(0.5, 0.35, 1.0).normalize();
        let view_from_world = Self::look_at(back, Vec3::ZERO).rotation.inverse();
        let slope = (FOV_DEGREES / 2.0).to_radians().tan() / MARGIN;
        let corners = bounds.corners().map(|corner| view_from_world * (corner - bounds.center()));
        let distances =
            corners.map(|corner| corner.z + (corner.x.abs() / aspect).max(corner.y.abs()) / slope);
        let distance = distances.into_iter().fold(0.0, f32::max);
        Self::look_at(bounds.center() + back * distance, bounds.center()).fov_degrees(FOV_DEGREES)
    }

    /// With a perspective lens of this vertical angle.
    #[must_use]
    pub fn fov_degrees(self, fov_degrees: f32) -> Self {
        Self { lens: Lens::Perspective { fov_degrees }, ..self }
    }

    /// With an orthographic lens that sees this much from bottom to top, and this far.
    #[must_use]
    pub fn orthographic(self, height_m: f32, far_m: f32) -> Self {
        Self { lens: Lens::Orthographic { height_m }, far_m, ..self }
    }

    /// With depth of field. [`look_at`](Self::look_at) has set the focus on its target.
    #[must_use]
    pub fn aperture_m(self, aperture_m: f32) -> Self {
        Self { aperture_m, ..self }
    }

    /// Focused this far ahead.
    #[must_use]
    pub fn focus_m(self, focus_m: f32) -> Self {
        Self { focus_m, ..self }
    }

    /// As seen in a mirror. The plane holds the points `p` with `dot(plane.xyz, p) + plane.w = 0`, and its normal is of unit length.
    ///
    /// A camera cannot turn handedness, so the picture is flipped from left to right. Cut it with the same [`View::clip_plane`](crate::View::clip_plane).
    #[must_use]
    #[doc(alias("planar reflection"))]
    pub fn mirrored(self, plane: Vec4) -> Self {
        let normal = plane.truncate();
        let [right, up] = [Vec3::X, Vec3::Y].map(|axis| (self.rotation * axis).reflect(normal));
        self.framed(self.position - 2.0 * plane.dot(self.position.extend(1.0)) * normal, [-right, -up])
    }

    /// Where a point shows in a picture of this size, in pixels from its top left corner. That may be beyond its edges.
    ///
    /// `None` for a point that is behind the near plane.
    pub fn project(&self, point: Vec3, size: Vec2) -> Option<Vec2> {
        let seen = self.rotation.inverse() * (point - self.position);
        let clip = self.clip_from_view(size.x / size.y).project_point3(seen);
        (-seen.z >= self.near_m).then(|| (clip.truncate() + 1.0) / 2.0 * size)
    }

    /// The way back from [`project`](Self::project): the start and the direction of the ray of all that shows at a pixel.
    pub fn ray(&self, pixel: Vec2, size: Vec2) -> (Vec3, Vec3) {
        let clip_from_view = self.clip_from_view(size.x / size.y);
        let across = (pixel / size * 2.0 - 1.0) / Vec2::new(clip_from_view.x_axis.x, clip_from_view.y_axis.y);
        match self.lens {
            Lens::Perspective { .. } => (self.position, self.rotation * across.extend(-1.0).normalize()),
            Lens::Orthographic { .. } => {
                (self.position + self.rotation * across.extend(0.0), self.rotation * Vec3::NEG_Z)
            }
        }
    }

    /// At the origin, and without depth of field.
    pub(crate) fn with_lens(lens: Lens, near_m: f32, far_m: f32) -> Self {
        Self {
            position: Vec3::ZERO,
            rotation: Quat::IDENTITY,
            lens,
            near_m,
            far_m,
            focus_m: 1.0,
            aperture_m: 0.0,
        }
    }

    /// Turned so that these two are the picture's right and down.
    pub(crate) fn framed(self, position: Vec3, [right, down]: [Vec3; 2]) -> Self {
        Self {
            position,
            rotation: Quat::from_rotation_axes(right, -down, down.cross(right)).normalize(),
            ..self
        }
    }

    /// One of the six views from a point, as `lib/cube_faces.glsl` has them.
    pub(crate) fn cube_face(self, position: Vec3, face: usize) -> Self {
        self.framed(position, Self::cube_frame(face))
    }

    /// Its right and its down.
    pub(crate) fn cube_frame(face: usize) -> [Vec3; 2] {
        let right = Vec3::AXES[(face / 2 + 1) % 3] * if face.is_multiple_of(2) { 1.0 } else { -1.0 };
        [right, Vec3::AXES[(face / 2 + 2) % 3]]
    }

    /// At a node, from which it takes no scale or shear.
    pub(crate) fn placed(self, transform: &Affine3A) -> Self {
        let back = transform.transform_vector3(Vec3::Z).normalize_or(Vec3::Z);
        let right =
            transform.transform_vector3(Vec3::Y).cross(back).normalize_or(back.any_orthonormal_vector());
        let rotation = Quat::from_mat3(&Mat3::from_cols(right, back.cross(right), back)).normalize();
        Self { position: transform.translation.into(), rotation, ..self }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let Self { near_m, far_m, .. } = *self;
        require!(
            self.position.is_finite() && self.rotation.is_normalized(),
            "the camera's pose is not valid"
        );
        require!(
            near_m.is_finite() && near_m < far_m,
            "the camera's near plane, {near_m}, is not before its far plane"
        );
        require!(self.focus_m > 0.0, "the camera's focus is {} m away, not above 0", self.focus_m);
        require!((0.0..1e9).contains(&self.aperture_m), "the camera's aperture is {} m", self.aperture_m);
        match self.lens {
            Lens::Perspective { fov_degrees } => {
                require!(
                    fov_degrees > 0.0 && fov_degrees < 180.0,
                    "the camera's fov is {fov_degrees}°, not within 0 to 180"
                );
                require!(near_m > 0.0, "a perspective camera needs a near plane above 0");
            }
            Lens::Orthographic { height_m } => {
                require!(height_m.is_normal() && height_m > 0.0, "the camera's height is {height_m}");
                require!(far_m.is_finite(), "an orthographic camera needs a finite far plane");
            }
        }
        Ok(())
    }

    /// Vulkan's clip space, with y down, and with depth from 1 at the near plane to 0 at the far one.
    pub(crate) fn clip_from_view(&self, aspect: f32) -> Mat4 {
        let (near, far) = (self.near_m, self.far_m);
        let (scale, z, w) = match self.lens {
            Lens::Perspective { fov_degrees } => {
                let slope = near / (far - near);
                let scale = 1.0 / (fov_degrees / 2.0).to_radians().tan();
                (scale, Vec4::new(0.0, 0.0, slope, -1.0), Vec4::Z * near * (1.0 + slope))
            }
            Lens::Orthographic { height_m } => {
                (2.0 / height_m, Vec4::Z / (far - near), Vec4::new(0.0, 0.0, far / (far - near), 1.0))
            }
        };
        Mat4::from_cols(Vec4::X * scale / aspect, Vec4::NEG_Y * scale, z, w)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn project(camera: &Camera, aspect: f32, point: Vec3) -> Vec3 {
        camera.clip_from_view(aspect).project_point3(camera.rotation.inverse() * (point - camera.position))
    }

    #[test]
    fn depth_runs_from_one_to_zero_and_y_points_down() {
        let base = Camera { near_m: 1.0, far_m: 9.0, ..Camera::look_at(Vec3::ZERO, Vec3::NEG_Z) };
        for camera in [base.fov_degrees(90.0), base.orthographic(2.0, 9.0)] {
            assert!(
                project(&camera, 2.0, Vec3::new(2.0, 1.0, -1.0)).abs_diff_eq(Vec3::new(1.0, -1.0, 1.0), 1e-6)
            );
            assert!(project(&camera, 2.0, Vec3::NEG_Z * 9.0).abs_diff_eq(Vec3::ZERO, 1e-6));
        }
    }

    #[test]
    fn looking_straight_down_is_a_valid_pose() {
        let camera = Camera::look_at(Vec3::Y * 5.0, Vec3::ZERO);
        camera.check().unwrap();
        assert!((camera.rotation * Vec3::NEG_Z).abs_diff_eq(Vec3::NEG_Y, 1e-6));
    }

    #[test]
    fn framing_holds_every_corner_and_wastes_little_at_any_scale() {
        for (size, aspect) in [(Vec3::splat(1e-3), 1.0), (Vec3::new(900.0, 1.0, 20.0), 0.5), (Vec3::Y, 2.0)] {
            let bounds = Bounds { min: size, max: size * 2.0 };
            let camera = Camera::framing(bounds, aspect);
            let reach = bounds
                .corners()
                .map(|corner| project(&camera, aspect, corner).truncate().abs().max_element());
            assert!((0.9..1.0).contains(&reach.into_iter().fold(0.0, f32::max)), "{reach:?}");
        }
    }
}
