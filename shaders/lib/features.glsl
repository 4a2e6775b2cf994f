// What follows from a program's features. One that a program lacks counts as off.
#ifndef FEATURES_GLSL
#define FEATURES_GLSL

// Fuzz and translucency are glTF's sheen and diffuse transmission, from one number each.
#define SHEEN_LOBE (SHEEN || SOFT)
#define TRANSLUCENT (DIFFUSE_TRANSMISSION || SOFT)
#define ANISOTROPIC_LOBE (ANISOTROPY || HAIR)
#define HAS_VOLUME (TRANSMISSION || DIFFUSE_TRANSMISSION)
// Light reaches past the terminator.
#define WRAPS (LIGHT_WRAP || SKIN)

// The vertex shader says how far a triangle is from the surface that it stands for.
#define LIFTS_SHADOWS (SUN_SHADOW && !UNLIT)

#define HAS_LOBES (SPECULAR || CLEARCOAT || SHEEN || TRANSMISSION || DIFFUSE_TRANSMISSION || IRIDESCENCE || ANISOTROPIC_LOBE || RETRO \
    || PAINTED_LOBE || TINT_RAMP || WRAPS)
#define HAS_LAYERS (HAS_LOBES || SOFT)
#define HAS_LOBE_ROW (HAS_LOBES || GEAR || PARALLAX || MASKS || READABLE || CUSTOM)

#endif
