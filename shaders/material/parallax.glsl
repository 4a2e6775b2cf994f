// Parallax occlusion and its shadows (Tatarchuk 2006). The surface is the top of the height map.

// The change of the first coordinates for a metre along each axis of the world. It needs no tangents.
mat2x3 uv_gradients(vec3 offset, vec3 normal) {
    vec3 dx = dFdx(offset);
    vec3 dy = dFdy(offset);
    vec3 across_x = cross(dy, normal);
    float area = dot(dx, across_x);
    return (outerProduct(across_x, dFdx(v_uv)) + outerProduct(cross(normal, dx), dFdy(v_uv))) / (abs(area) > 1e-30 ? area : 1e-30);
}

// From 0 at the surface to 1.
float depth_at(vec2 shift, float mip) {
    uv_shift = shift;
    return 1.0 - textureLod(TEXTURE(LOBES.maps[HEIGHT_SLOT]), UV_OF(LOBES, HEIGHT_SLOT), mip).r;
}

// Sets `uv_shift`, and returns the fraction of the sun that the relief leaves.
float follow_relief(vec3 offset, vec3 normal) {
    mat2x3 gradients = uv_gradients(offset, normal) * LOBES.parallax_m;
    vec2 texel = UV_OF(LOBES, HEIGHT_SLOT) * vec2(textureSize(TEXTURE(LOBES.maps[HEIGHT_SLOT]), 0));
    float mip = 0.25 * log2(max(dot(dFdx(texel), dFdx(texel)) * dot(dFdy(texel), dFdy(texel)), 1.0));
    float steps = params.light.styling.parallax_steps;
    vec3 to_eye = to_eye_from(offset);
    // A flatter ray would step over whole features.
    vec2 slope = -to_eye * gradients / max(dot(to_eye, normal), 0.2);

    float depth = 0.0;
    vec2 gaps = vec2(depth_at(vec2(0.0), mip));
    [[dont_unroll]] while (gaps.y > 0.0 && depth < 1.0) {
        depth += 1.0 / steps;
        gaps = vec2(gaps.y, depth_at(slope * depth, mip) - depth);
    }
    depth = max(depth + gaps.y / max(gaps.x - gaps.y, 1e-6) / steps, 0.0);
    vec2 hit = slope * depth;

    float shade = 0.0;
    slope = params.light.sun.to_light * gradients / max(dot(params.light.sun.to_light, normal), 0.2);
    [[dont_unroll]] for (float step = 2.0; step <= steps; step += 2.0) {
        float rise = depth * step / steps;
        shade = max(shade, depth - rise - depth_at(hit + slope * rise, mip));
    }
    uv_shift = hit;
    return saturate(1.0 - 8.0 * shade);
}
