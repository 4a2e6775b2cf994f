// Spheres, tubes and rectangles, each as the polygon of eight corners that a point sees.
//
// The diffuse lobe is Lambert's form factor of that polygon. Among half vectors, GGX is a cosine lobe that has been squeezed toward
// the normal, so the same sum over the corners' half vectors, stretched back, gives the specular lobe without a table. Masking and
// Fresnel's term are taken once for each of the polygon's eight sectors.

#include "lib/brdf.glsl"
#include "lighting/local_lights.glsl"

struct Polygon {
    vec3 center;
    vec3 x;
    vec3 y;
    bool is_round;
};

vec2 corner_of(Polygon polygon, uint corner) {
    // Two bits for each corner, round a square.
    vec2 place = vec2((ivec2(0x901A, 0x01A9) >> 2u * (corner % 8u) & 3) - 1);
    return place * (corner % 2u == 1u && polygon.is_round ? sqrt(0.5) : 1.0);
}

// A place that is under the horizon slides up the polygon's plane to meet it.
vec3 way_to(Polygon polygon, vec2 place, vec3 normal) {
    vec3 horizon = normal * mat3(polygon.x, polygon.y, polygon.center);
    horizon *= inversesqrt(max(dot(horizon.xy, horizon.xy), 1e-20));
    place -= horizon.xy * min(dot(place, horizon.xy) + horizon.z, 0.0);
    return safe_normalize(polygon.center + polygon.x * place.x + polygon.y * place.y);
}

// An edge's share of the integral of direction over a polygon, times 2.
vec3 edge_integral(vec3 from, vec3 to) {
    // Its angle over its sine, from the cosines of a half and a quarter of it. Unlike `acos`, it is exact for a small edge.
    float of_half = sqrt(max(0.5 + 0.5 * dot(from, to), 1e-6));
    float of_quarter = sqrt(0.5 + 0.5 * of_half);
    return cross(from, to - from) * (3.0 / ((2.0 + of_quarter) * of_quarter * of_half));
}

vec3 upward(vec3 edges, vec3 normal) {
    return edges * (dot(edges, normal) < 0.0 ? -0.5 / PI : 0.5 / PI);
}

// The integral of direction over the polygon, over π.
vec3 form_factor(Polygon polygon, vec3 normal) {
    vec3 sum = vec3(0.0);
    vec3 last = vec3(0.0);
    [[dont_unroll]] for (uint corner = 0u; corner <= 8u; corner++) {
        vec3 next = way_to(polygon, corner_of(polygon, corner), normal);
        sum += edge_integral(last, next);
        last = next;
    }
    return upward(sum, normal);
}

#if ANISOTROPIC_LOBE
vec3 scaled_along_tangent(vec3 way, Surface surface, float factor) {
    return way + surface.tangent * (dot(way, surface.tangent) * (factor - 1.0));
}
#endif

// Among these, the lobe is a cosine.
vec3 stretched_halfway(vec3 to_light, Surface surface, float alpha) {
    vec3 halfway = to_light + surface.to_eye;
#if ANISOTROPIC_LOBE
    halfway = scaled_along_tangent(halfway, surface, alpha / surface.tangent_alpha);
#endif
    return safe_normalize(halfway - surface.normal * (dot(halfway, surface.normal) * (1.0 - alpha)));
}

// A straight edge is a curve among half vectors. So it is split in the centre of its angle, or for a narrow lobe where it is nearest to that.
vec3 split_edge(vec3 from, vec3 to, Surface surface, float alpha) {
    mat2x3 ends = mat2x3(from, to);
    vec2 cosines = 2.0 * dot(surface.normal, surface.to_eye) * (surface.normal * ends) - surface.to_eye * ends;
    vec2 weights = max(cosines - dot(from, to) * cosines.yx, 0.0);
    weights += 2.0 * alpha * (weights.x + weights.y) + 1e-6;
    return safe_normalize(from * weights.x + to * weights.y);
}

// The specular lobe's integral over the polygon, and the same times Schlick's weight.
vec2 specular_integral(Polygon polygon, Surface surface) {
    float alpha = sqrt(surface.alpha2);
    float n_dot_v = facing(surface.normal, surface.to_eye);
    vec2 sum = vec2(0.0);
    [[dont_unroll]] for (uint sector = 0u; sector < 8u; sector++) {
        // From a corner on a diagonal, half way to the one before or after it.
        uint reach = polygon.is_round ? 1u : 2u;
        vec3 from = way_to(polygon, corner_of(polygon, sector | 1u), surface.normal);
        vec3 to = way_to(polygon, corner_of(polygon, (sector | 1u) + (sector % 2u == 0u ? -reach : reach)), surface.normal);
        if (!polygon.is_round) {
            to = split_edge(from, to, surface, alpha);
        }
        from = stretched_halfway(from, surface, alpha);
        to = stretched_halfway(to, surface, alpha);
        vec3 center = stretched_halfway(way_to(polygon, vec2(0.0), surface.normal), surface, alpha);
        vec3 facets = upward(edge_integral(center, from) + edge_integral(from, to) + edge_integral(to, center), surface.normal);
        facets = facets * alpha + surface.normal * (dot(facets, surface.normal) * (1.0 - alpha));
#if ANISOTROPIC_LOBE
        facets = scaled_along_tangent(facets, surface, surface.tangent_alpha / alpha);
#endif
        vec3 halfway = safe_normalize(facets);
        float v_dot_h = saturate(dot(surface.to_eye, halfway));
        float n_dot_l = saturate(2.0 * v_dot_h * dot(surface.normal, halfway) - n_dot_v);
#if ANISOTROPIC_LOBE
        float visibility = anisotropic_visibility(surface, reflect(-surface.to_eye, halfway), n_dot_l, n_dot_v);
#else
        float visibility = smith_visibility(n_dot_l, n_dot_v, surface.alpha2);
#endif
        float fraction = 4.0 * max(dot(facets, surface.to_eye), 0.0) * n_dot_l * visibility;
        sum += fraction * vec2(1.0, schlick_weight(v_dot_h));
    }
    return sum;
}

Polygon polygon_of(uint index, Ray ray) {
    vec3 center = ray.to_light / ray.inverse_distance;
    vec2 half_size = LIGHT.half_size;
    if (LIGHT.shape == RECTANGLE) {
        float is_ahead = float(dot(cross(LIGHT.right, LIGHT.down), center) < 0.0);
        return Polygon(center, LIGHT.right * half_size.x * is_ahead, LIGHT.down * half_size.y * is_ahead, false);
    }
    vec3 across = normalize(cross(ray.to_light, LIGHT.right) + LIGHT.down * 1e-5);
    vec3 along = cross(across, ray.to_light);
    // The cone that touches it is wider than it is at its centre.
    vec3 nearest = center - LIGHT.right * clamp(dot(center, LIGHT.right), -half_size.x, half_size.x);
    float radius = half_size.y * inversesqrt(max(1.0 - square(half_size.y) / dot(nearest, nearest), 0.01));
    if (LIGHT.shape == SPHERE) {
        // An octagon of this radius has the disc's area.
        return Polygon(center, along * (radius * 1.0539), across * (radius * 1.0539), true);
    }
    return Polygon(center, LIGHT.right * half_size.x + along * (radius * PI / 4.0), across * radius, false);
}

// What a light comes to, whatever the surface's colours: its `specular_integral` and its `form_factor`.
struct AreaLobes {
    vec2 specular;
    vec3 whole;
};

AreaLobes area_lobes(uint index, Ray ray, Surface surface) {
    Polygon polygon = polygon_of(index, ray);
    AreaLobes lobes = AreaLobes(vec2(0.0), vec3(0.0));
    if (dot(polygon.center, surface.normal) + abs(dot(polygon.x, surface.normal)) + abs(dot(polygon.y, surface.normal)) > 0.0) {
        lobes.specular = IS_PAINTED ? vec2(0.0) : specular_integral(polygon, surface);
        lobes.whole = form_factor(polygon, surface.normal);
    }
#if WRAPS || TRANSLUCENT || TRANSMISSION
    // These also take the part that is under the horizon, as a point.
    vec3 heights = (surface.normal + zero_after(lobes.specular.x)) * mat3(polygon.x, polygon.y, polygon.center);
    float under = saturate(0.5 - 0.5 * heights.z / max(abs(heights.x) + abs(heights.y), 1e-9));
    float distance2 = max(dot(polygon.center, polygon.center), 1e-12);
    float slant = LIGHT.shape == RECTANGLE ? saturate(-dot(cross(LIGHT.right, LIGHT.down), polygon.center) * inversesqrt(distance2)) : 1.0;
    float form = slant / (1.0 + PI * LIGHT.inverse_area * distance2);
    lobes.whole += (polygon.center - surface.normal * max(heights.z, 0.0)) * (inversesqrt(distance2) * form * under);
#endif
    return lobes;
}

// The radiance toward the eye for each candela.
vec3 reflected_area(uint index, AreaLobes lobes, Surface surface) {
    vec3 whole = lobes.whole;
    vec2 specular = lobes.specular;
#if HAS_LAYERS
    // The other lobes see a point, which for Lambert's is exact. Narrow ones are made as rough as the light is wide.
    Surface rest = surface;
    if (IS_PAINTED) {
        rest.alpha2 = saturate(rest.alpha2 + 0.25 * length(whole));
    } else {
        rest.f0 = vec3(0.0);
        rest.f90 = 0.0;
    }
#if CLEARCOAT
    rest.coat_alpha2 = saturate(rest.coat_alpha2 + 0.25 * length(whole));
#endif
#if TRANSMISSION
    rest.transmitted_alpha2 = saturate(rest.transmitted_alpha2 + 0.25 * length(whole));
#endif
    float lux = PI * length(whole) * LIGHT.inverse_area;
    vec3 sum = reflected(rest, safe_normalize(whole)) * lux;
    diffuse_term *= lux;
#else
    vec3 sum = diffuse_term = surface.diffuse * (dot(whole, surface.normal) * LIGHT.inverse_area);
#endif
    return sum + (surface.f0 * (specular.x - specular.y) + surface.f90 * specular.y) * LIGHT.inverse_area;
}
