// Spheres, tubes and rectangles, each as the polygon of eight corners that a point sees.
//
// The diffuse lobe is Lambert's form factor of that polygon. Among half vectors, GGX is a cosine lobe that has been squeezed toward
// the normal, so the same sum over the corners' half vectors, stretched back, gives the specular lobe without a table.

#include "lib/brdf.glsl"
#include "light/lamps.glsl"

struct Polygon {
    vec3 middle;
    vec3 x;
    vec3 y;
    // Where the corners on the diagonals lie, along each axis.
    float diagonal;
};

vec3 corner_of(Polygon polygon, uint corner, Surface surface, float alpha) {
    // Two bits for each corner, round a square.
    vec2 place = vec2((ivec2(0x901A, 0x01A9) >> 2u * corner & 3) - 1);
    place *= corner % 2u == 1u ? polygon.diagonal : 1.0;
    vec3 way = polygon.middle + polygon.x * place.x + polygon.y * place.y;
    // A corner that is under the horizon slides up the polygon's plane to meet it.
    vec2 slopes = vec2(dot(polygon.x, surface.normal), dot(polygon.y, surface.normal));
    slopes *= min(dot(way, surface.normal), 0.0) / max(dot(slopes, slopes), 1e-20);
    way = safe_normalize(way - polygon.x * slopes.x - polygon.y * slopes.y);
    if (alpha > 0.0) {
        way += surface.to_eye;
        way = safe_normalize(way + surface.normal * (dot(way, surface.normal) * (alpha - 1.0)));
    }
    return way;
}

// The integral of direction over the polygon, over π. With an `alpha`, that of its stretched half vectors.
vec3 form_factor(Polygon polygon, Surface surface, float alpha) {
    vec3 sum = vec3(0.0);
    vec3 last = vec3(0.0);
    [[dont_unroll]] for (uint corner = 0u; corner <= 8u; corner++) {
        vec3 next = corner_of(polygon, corner % 8u, surface, alpha);
        // An edge's angle over its sine, from the cosines of a half and a quarter of it. Unlike `acos`, it is exact for a small edge.
        float of_half = sqrt(max(0.5 + 0.5 * dot(last, next), 1e-6));
        float of_quarter = sqrt(0.5 + 0.5 * of_half);
        sum += cross(last, next - last) * (3.0 / ((2.0 + of_quarter) * of_quarter * of_half));
        last = next;
    }
    return sum * (dot(sum, surface.normal) < 0.0 ? -0.5 / PI : 0.5 / PI);
}

Polygon polygon_of(uint index, Ray ray) {
    vec3 middle = ray.to_light / ray.inverse_distance;
    vec2 half_size = LIGHT.half_size;
    if (LIGHT.shape == RECTANGLE) {
        float is_ahead = float(dot(cross(LIGHT.right, LIGHT.down), middle) < 0.0);
        return Polygon(middle, LIGHT.right * half_size.x * is_ahead, LIGHT.down * half_size.y * is_ahead, 1.0);
    }
    vec3 across = normalize(cross(ray.to_light, LIGHT.right) + LIGHT.down * 1e-5);
    vec3 along = cross(across, ray.to_light);
    // The cone that touches it is wider than it is at its middle.
    vec3 nearest = middle - LIGHT.right * clamp(dot(middle, LIGHT.right), -half_size.x, half_size.x);
    float radius = half_size.y * inversesqrt(max(1.0 - square(half_size.y) / dot(nearest, nearest), 0.01));
    if (LIGHT.shape == SPHERE) {
        // An octagon of this radius has the disc's area.
        return Polygon(middle, along * (radius * 1.0539), across * (radius * 1.0539), sqrt(0.5));
    }
    return Polygon(middle, LIGHT.right * half_size.x + along * (radius * PI / 4.0), across * radius, 1.0);
}

// The radiance toward the eye for each candela.
vec3 reflected_area(uint index, Ray ray, Surface surface) {
    Polygon polygon = polygon_of(index, ray);
    if (dot(polygon.middle, surface.normal) + abs(dot(polygon.x, surface.normal)) + abs(dot(polygon.y, surface.normal)) <= 0.0) {
        return vec3(0.0);
    }
    float alpha = sqrt(surface.alpha2);
    vec3 facets = form_factor(polygon, surface, alpha);
    float share = dot(facets, surface.normal);
    // The rest of the lobe changes slowly, and is taken at the mean of those facets.
    vec3 halfway = safe_normalize(facets * alpha + surface.normal * (share * (1.0 - alpha)));
    float v_dot_h = saturate(dot(surface.to_eye, halfway));
    float n_dot_h = max(dot(surface.normal, halfway), 1e-3);
    float n_dot_v = facing(surface.normal, surface.to_eye);
    float n_dot_l = saturate(2.0 * v_dot_h * n_dot_h - n_dot_v);
    share *= min(smith_visibility(n_dot_l, n_dot_v, surface.alpha2) * 4.0 * n_dot_l * v_dot_h / n_dot_h, 8.0);

    // A rough lobe is nearly even across the light, and what matters is how that light fades toward the horizon.
    float evenness = smoothstep(0.15, 0.75, alpha);
    vec3 whole = form_factor(polygon, surface, 0.0);
    float even = ggx_lobe(surface.normal, surface.to_eye, safe_normalize(whole), surface.alpha2) * PI * length(whole);
    // The higher part of a low, wide light counts for more than its mean direction says, and masking gains less there.
    float height = dot(safe_normalize(whole), surface.normal);
    even /= 1.0 + 0.25 * surface.alpha2 * length(whole) * (1.0 - height * height) / (max(height, 0.2) * (height + 1.0));
    vec3 sum = vec3(0.0);
#if HAS_LOBES
    // The other lobes see a point, through a coat that is as rough as the light is wide.
    Surface rest = surface;
    rest.diffuse = rest.f0 = vec3(0.0);
    rest.f90 = 0.0;
#if CLEARCOAT
    rest.coat_alpha2 = saturate(rest.coat_alpha2 + 0.25 * length(whole));
#endif
    sum = reflected(rest, safe_normalize(whole)) * (PI * length(whole));
#endif
    sum += surface.diffuse * dot(whole, surface.normal) + mix(surface.f0, vec3(surface.f90), schlick_weight(v_dot_h)) * mix(share, even, evenness);
    return sum * LIGHT.inverse_area;
}
