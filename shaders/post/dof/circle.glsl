// The radius of a point's circle of confusion, in pixels. It is negative before the plane of focus.
float circle_at(ivec2 pixel) {
    float depth = texelFetch(sampled_2d[params.lens.depth], pixel, 0).r;
    // What the UI hides is at 1.
    return depth < 1.0 ? clamp(params.lens.circle.x + params.lens.circle.y * depth, -params.lens.largest, params.lens.largest) : 0.0;
}
