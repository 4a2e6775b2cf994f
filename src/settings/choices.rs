//! The settings that are one of a few named choices.

/// A preset for all of the [`Settings`](super::Settings).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quality {
    /// Every optional technique off: geometry at full detail, materials, lights and the environment.
    Plain,
    /// For a handheld.
    Low,
    /// For a laptop.
    Medium,
    /// For a desktop or a console.
    #[default]
    High,
    /// For stills and for hardware to spare.
    Ultra,
}

/// Which lights cast shadows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shadows {
    /// None.
    Off,
    /// The brightest sun.
    Sun,
    /// Every light that has not been told otherwise.
    On,
    /// The suns, and the local lights that [ask to](crate::Light::casts_shadows), as those of a glTF file do.
    Chosen,
}

/// What traces the rays of global illumination.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RayBackend {
    /// Ray queries on a GPU that has them. A CPU has no such hardware, whatever its driver offers.
    Auto,
    /// Ray queries on any device that has them, and a warning on another.
    Hardware,
    /// A compute shader, on any device.
    Compute,
}

/// How wide the edge of a shadow is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ShadowFilter {
    /// One texel, from one tap.
    Hard,
    /// Three texels, from four taps.
    Soft,
    /// Five texels, from nine taps.
    Softer,
}

/// How edges and highlights are smoothed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[doc(alias("MSAA", "FXAA"))]
pub enum AntiAliasing {
    /// Not at all.
    Off,
    /// Gathers the jittered samples of many frames, at the full size whatever the render scale. While nothing changes, all are averaged.
    #[doc(alias = "TAA", alias = "TAAU")]
    Temporal,
    /// Finds the lines behind jagged edges, and blends across them.
    Smaa,
    /// As `Smaa`, over this frame and the last, which sample other points of the pixel. While nothing changes, all frames are averaged.
    T2x,
}

/// When opaque surfaces are drawn for depth before they are shaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Prepass {
    /// When a technique reads that depth, as light bins and occlusion culling do.
    Auto,
    /// Always.
    On,
}

/// When triangles of a few pixels are drawn by compute shaders instead of the rasteriser.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MicroTriangles {
    /// Never.
    Off,
    /// In scenes with enough of them to pay for the extra passes.
    Auto,
    /// Wherever the device and the frame allow it.
    On,
}

/// Where a terrain's pixels get their materials.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TerrainShading {
    /// From a virtual texture, whose pages are made once on the compute queue.
    Virtual,
    /// From the layers themselves, in every frame.
    Direct,
}

/// A view into the virtual texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TerrainDebug {
    /// None.
    Off,
    /// Outlines each page, and turns red those that stand in for a finer one.
    Pages,
    /// Colours each mip.
    Mips,
    /// Shows the physical texture of albedo.
    Cache,
}

/// A view into streaming.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StreamingDebug {
    /// None.
    Off,
    /// Tints each cooked material by its finest resident mip: blue, cyan, green, yellow, orange, and red for a thumbnail.
    Mips,
    /// Outlines rooms, in grey if dormant, orange if loading, purple if ready and green if shown, and circles the player with both radii.
    Rooms,
}

/// How grass is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GrassShading {
    /// Not at all.
    Off,
    /// Into a visibility buffer, which is then shaded once for each pixel.
    Deferred,
    /// Twice: for depth, and then for shading.
    Forward,
}

/// The curve from exposed radiance to the display.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ToneMap {
    /// Clamps.
    None,
    /// Khronos PBR Neutral.
    Neutral,
    /// Hill's fit of ACES, with its input divided by 0.6.
    Aces,
    /// Nearly linear up to 10,000 nits, and then mapped to the display, with a shoulder in sRGB too. It may improve between releases.
    Game,
}

/// When local lights are summed into a grid, which shading reads as one light.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LightGrid {
    /// Never.
    Off,
    /// While many lights reach each pixel.
    Auto,
    /// Always.
    On,
}

/// Where a world's global attenuation is worked out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AttenuationMode {
    /// Nowhere.
    Off,
    /// In a pass of its own, for opaque surfaces.
    Pass,
    /// In every surface's shader, which takes more registers.
    Inline,
}

/// How opaque surfaces are lit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ShadingPath {
    /// As they are drawn.
    Forward,
    /// From a G-buffer. Materials that do not fit in it are drawn forward.
    Deferred,
}

/// How light scatters under skin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SkinShading {
    /// Not at all.
    Off,
    /// Round its curves, from a table.
    Table,
    /// Also across the picture, which softens shadows and bumps.
    Screen,
}

/// How blended surfaces are put in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Transparency {
    /// They are not: each pixel takes a mean that favours the nearer. Additive ones go over it.
    Oit,
    /// From far to near, by their centres.
    Sorted,
}

/// What becomes of effects that ask for a lower [`Resolution`](crate::Resolution).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EffectResolution {
    /// All are drawn at the full size.
    Full,
    /// None goes below half.
    Half,
    /// Each gets what it asks for.
    Own,
    /// All are drawn at a quarter.
    Quarter,
}
