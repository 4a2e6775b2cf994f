// What shows through glass.

// The mean of a blur some pixels wide. Four taps of a finer mip hide its grid.
vec4 blurred(uint image, vec2 uv, float width_px) {
    float mip = log2(max(0.5 * width_px, 1.0));
    vec2 reach = params.scene_color.texel_uv * (0.25 * width_px);
    vec4 sum = vec4(0.0);
    [[unroll]] for (int tap = 0; tap < 4; tap++) {
        sum += textureLod(sampled_2d[image], uv + reach * vec2(tap % 2 * 2 - 1, tap / 2 * 2 - 1), mip);
    }
    return 0.25 * sum;
}

// The width in pixels of a blur that spreads by `slope` from a point to something further from the eye.
float blur_px(float distance, float further, float slope) {
    return 2.0 * slope * max(further - distance, 0.0) / (params.scene_color.pixel_m.x + params.scene_color.pixel_m.y * further);
}

// The radiance that reaches a point from behind, along the eye's ray through it, within a lobe of some alpha.
vec3 radiance_behind(vec3 offset, float alpha) {
    vec4 clip = params.view.clip_from_offset * vec4(offset, 1.0);
    vec2 uv = saturate(clip.xy / max(clip.w, 1e-9) * 0.5 + 0.5);
    float distance = length(offset);

    // How far away things are is itself measured over the blur of something twice as far.
    float widest_px = 0.5 * blur_px(distance, 2.0 * distance, 2.0 * alpha);
    float mip = log2(max(widest_px, 1.0));
    float covered = textureLod(sampled_2d[params.scene_color.color], uv, mip).a;
    float depth = textureLod(sampled_2d[params.scene_color.depth], uv, mip).r / (DEPTH_SCALE * max(covered, 1e-3));
    float further = length(offset_at(vec3(uv / params.scene_color.texel_uv, max(depth, 1e-9))));

    vec4 drawn = blurred(params.scene_color.color, uv, blur_px(distance, further, 2.0 * alpha));
    vec3 radiance = drawn.rgb / max(params.view.exposure, 1e-30);
    if (params.light.ambient.unit_nits > 0.0) {
        radiance += filtered_radiance(-to_eye_from(offset), sqrt(alpha)) * (params.light.ambient.unit_nits * (1.0 - drawn.a));
    }
    return radiance;
}

// Water is too deep for a slab's shift, so only its waves move the picture. They do not pull in what stands out of it.
vec3 under_water(vec3 offset, vec3 tilt, float depth_m, float ior) {
    vec3 seen = offset - tilt * (min(depth_m, 1.0) * 2.0 * (1.0 - 1.0 / ior));
    vec4 clip = params.view.clip_from_offset * vec4(seen, 1.0);
    float depth = textureLod(sampled_2d[params.scene_color.depth], clip.xy / clip.w * 0.5 + 0.5, 0.0).r / DEPTH_SCALE;
    return depth > gl_FragCoord.z ? offset : seen;
}

// The ray bends as it enters, crosses the thickness, and leaves as from a slab.
vec3 refracted_radiance(vec3 offset, Surface surface, vec3 smooth_normal, float thickness_m, float ior, float ior_spread) {
    uint rays = ior_spread > 0.0 && thickness_m > 0.0 ? 3u : 1u;
    vec3 sum = vec3(0.0);
    [[dont_unroll]] for (uint ray = 0u; ray < rays; ray++) {
        float own_ior = rays == 1u ? ior : ior + ior_spread * (float(ray) - 1.0);
        vec3 way = refract(-surface.to_eye, surface.normal, 1.0 / max(own_ior, 1.0));
        vec3 channels = rays == 1u ? vec3(1.0) : vec3(equal(uvec3(ray), uvec3(0u, 1u, 2u)));
#if CUBE_REFRACTION
        if (params.light.ambient.unit_nits > 0.0) {
            sum += filtered_radiance(way, sqrt(sqrt(surface.transmitted_alpha2))) * params.light.ambient.unit_nits * channels;
        }
#else
        vec3 way_out = LOBES.body == WATER ? under_water(offset, surface.normal - smooth_normal, thickness_m, own_ior) : offset + way * thickness_m;
        sum += radiance_behind(way_out, sqrt(surface.transmitted_alpha2)) * channels;
#endif
    }
    return sum;
}

// How far a ray goes under a surface. In a hollow shell that grows toward the outline, and in water it reaches the bottom.
float path_m(vec3 offset, Surface surface, float thickness_m) {
    if (LOBES.body == SHELL) {
        return thickness_m / max(dot(surface.normal, surface.to_eye), 0.25);
    }
#if !CUBE_REFRACTION
    if (LOBES.body == WATER) {
        float depth = textureLod(sampled_2d[params.scene_color.depth], gl_FragCoord.xy * params.scene_color.texel_uv, 0.0).r / DEPTH_SCALE;
        return min(distance(offset_at(vec3(gl_FragCoord.xy, max(depth, 1e-9))), offset), 1e3);
    }
#endif
    return thickness_m;
}
