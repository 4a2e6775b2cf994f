// What a ray has hit. It is taken for a diffuse surface, which suits metals too.

struct HitSurface {
    // On the ray's side.
    vec3 normal;
    vec3 albedo;
    vec3 emission;
};

// What a non-metal's specular layer reflects, over all directions.
const float SPECULAR_ALBEDO = 0.04;
// Bounces would never die away between walls that lose nothing.
const float MAX_ALBEDO = 0.95;
const vec3 BARE_GROUND = vec3(0.3);

// It has the mean colour of the lowest layer.
HitSurface ground_at(vec2 place) {
    vec3 albedo = BARE_GROUND;
    if (RAYS.terrain_material != NO_MAP) {
#define GROUND RAYS.materials.at[RAYS.terrain_material]
        albedo = unpack_unorms(GROUND.base_color).rgb;
        if ((GROUND.present >> BASE_COLOR & 1u) != 0u) {
            albedo *= textureLod(TEXTURE(GROUND.maps[BASE_COLOR]), vec2(0.5), 16.0).rgb;
        }
    }
    return HitSurface(shape_at(RAYS.terrain, place, vec2(0.0), vec2(0.0)).xyz, min(albedo, MAX_ALBEDO), vec3(0.0));
}

// Maps are filtered over `width_m`.
HitSurface surface_at(Hit hit, vec3 origin, vec3 direction, float width_m) {
    if (hit.instance == TERRAIN_HIT) {
        return ground_at((params.view.eye + origin + direction * hit.distance).xz);
    }
    uint instance = hit.instance;
    mat3x4 grid_from_anchor = LOAD_ROWS(INSTANCE.grid_from_anchor);
    mat3 linear = mat3(grid_from_anchor);
    mat3 triangle = corner_and_edges(Corners(INSTANCE.corners), hit.triangle);
    vec4 met = intersect(triangle, vec4(from_anchor(origin), 1.0) * grid_from_anchor, direction * linear);
    // Hardware may find a hit where this finds a ray that runs along the triangle.
    vec2 weights = is_finite(met) ? saturate(met.xy) : vec2(0.0);
    // A grid's numbers are large enough for their squares to overflow.
    const float SHRINK = 1e-9;
    vec3 normal = linear * (cross(triangle[1], triangle[2]) * SHRINK);
    float footprint = width_m * sqrt(abs(determinant(linear)) * SHRINK / max(length(normal), 1e-18));

    HitSurface surface;
    surface.normal = safe_normalize(met.w < 0.0 ? -normal : normal);
    vec3 base = base_color_at(instance, hit.triangle, weights, footprint).rgb;
    surface.emission = unpack_rgb(HIT_MATERIAL.emissive_nits);
    if (max_of(surface.emission) > 0.0) {
        surface.emission *= map_at(instance, hit.triangle, weights, EMISSIVE, footprint).rgb;
    }
    bool is_unlit = (INSTANCE.traits & IS_UNLIT) != 0u;
    surface.emission = is_unlit ? base : surface.emission + base * HIT_MATERIAL.traits.glow_nits;
    float specular = (INSTANCE.traits & HAS_OWN_SPECULAR) != 0u ? 0.0 : SPECULAR_ALBEDO * (1.0 - unpackUnorm2x16(HIT_MATERIAL.metallic_roughness).x);
    surface.albedo = is_unlit ? vec3(0.0) : min(mix(base, vec3(1.0), specular), MAX_ALBEDO);
    return surface;
}
