// Sums the lights at one cell of the grid. Those that stay exact are left out.

#include "lib/view.glsl"
#include "lighting/in_scattering.glsl"

void main() {
    uvec2 texel = gl_GlobalInvocationID.xy;
    uvec3 cells = uvec3(params.shape.cells);
    if (texel.x >= cells.x * cells.y || texel.y >= cells.z) {
        return;
    }
    vec3 offset = params.shape.corner + (vec3(texel.x % cells.x, texel.x / cells.x, texel.y) + 0.5) * params.shape.cell_m;
    vec3 mirrored = to_eye_from(offset) * vec3(-1.0, 1.0, -1.0);
    vec3 lux = vec3(0.0);
    vec3 direction = vec3(0.0);
    vec3 glint = vec3(0.0);
    [[dont_unroll]] for (uint index = 0u; index < BINS.count; index++) {
        Ray ray = ray_to(index, offset);
        if (ray.fade > 0.0 && !IS_IN_BIN(params.exact, params.bin_size, index)) {
            vec3 own = lux_along(index, ray, 0.5 * max_of(params.shape.cell_m));
            lux += own;
            direction += ray.to_light * luminance(own);
            // A light that a floor would mirror to the eye counts for more.
            float weight = luminance(own) * (1.0 + params.specular_weight * pow(max(dot(ray.to_light, mirrored), 1e-3), 16.0));
            glint += vec3(ray.to_light.xz, 1.0) * weight;
        }
    }
    // Only the way round is weighted. The height decides the diffuse light on a floor, and stays true.
    direction = vec3(glint.x, direction.y, glint.y) / max(vec3(glint.z, luminance(lux), glint.z), 1e-20);
    imageStore(stored_2d[params.directions], ivec2(texel), vec4(direction, 0.0));
    // Its root falls as the distance does, and not as its square, which suits a linear filter better.
    imageStore(stored_2d[params.radiance], ivec2(texel), vec4(min(sqrt(lux * params.view.exposure), MAX_HALF), 0.0));
}
