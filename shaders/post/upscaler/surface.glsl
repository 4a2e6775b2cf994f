// What the depth and the velocity around a pixel say of its past.

// Surfaces are apart if their distances differ by this fraction of the picture's height, as that is at their distance.
const float APART = 0.005;
// Velocity has no depth, so a thing that moves by itself may have been this many times as far off.
const float APART_IF_DYNAMIC = 10.0;
// A thing that moves by itself by more pixels than this in a frame has left a pixel when the next frame misses it.
const float FLEETING_PX = 0.75;
const int FLEETING = -1;
// Nine samples are of one plane if the middle one is within this fraction of their range from its centre.
const float PLANAR = 0.15;

struct Surface {
    // That of the nearest sample around, so that the soft edge of a thing moves with it. See `geometry/velocity/texel.glsl`.
    vec4 velocity;
    // How many pixels it has moved over the farthest sample.
    float slip_px;
    float farthest;
    // If the last frame's depth was nearer than this, the surface was hidden.
    float hidden_beyond;
    // 1 or 2 if the middle sample is nearer than both of its neighbours along x or y, as a wire's is. Otherwise 0, or `FLEETING`.
    int thin_axis;
};

Surface surface_around(vec2 middle) {
    float depths[9];
    [[unroll]] for (int tap = 0; tap < 9; tap++) {
        depths[tap] = SCENE(params.depth, middle + TAP_OFFSET(tap)).r;
    }
    vec3 nearest = vec3(middle, depths[4]);
    vec3 farthest = nearest;
    [[unroll]] for (int tap = 0; tap < 9; tap++) {
        vec3 point = vec3(middle + TAP_OFFSET(tap), depths[tap]);
        nearest = point.z > nearest.z ? point : nearest;
        farthest = point.z < farthest.z ? point : farthest;
    }
    float apart = dot(params.frame.depth_per_pixel, vec2(1.0, nearest.z)) * params.frame.render_size.y * APART;
    // Depth is linear over a plane. Taking a neighbour's velocity there would drag the history the same way in every frame.
    if (abs(0.5 * (nearest.z + farthest.z) - depths[4]) <= PLANAR * (nearest.z - farthest.z)) {
        nearest.xy = farthest.xy = middle;
    }
    vec2 ridges = depths[4] - vec2(max(depths[3], depths[5]), max(depths[1], depths[7]));
    int thin_axis = max(ridges.x, ridges.y) > apart ? 1 + int(ridges.y > ridges.x) : 0;
    Surface surface = Surface(velocity_texel(vec2(0.0), 0.0), 0.0, farthest.z, 2.0, thin_axis);
    if (params.frame.moves != 0u) {
        surface.velocity = SCENE(params.velocity, nearest.xy);
        if (nearest.z - farthest.z > apart) {
            surface.slip_px = length((surface.velocity.xy - SCENE(params.velocity, farthest.xy).xy) * RATIO);
        }
        vec4 before = params.frame.before_from_pixel * vec4(nearest, 1.0);
        before.xyz /= before.w;
        vec2 static_velocity = nearest.xy + params.frame.jitter - (before.xy * 0.5 + 0.5) * params.frame.render_size;
        bool is_dynamic = distance(static_velocity, surface.velocity.xy) > 0.05 + 0.002 * length(static_velocity);
        surface.thin_axis = is_dynamic && distance(static_velocity, surface.velocity.xy) * RATIO.y > FLEETING_PX ? FLEETING : thin_axis;
        // The history has its depth as a half float.
        surface.hidden_beyond = before.z * 1.002 + apart * (is_dynamic ? APART_IF_DYNAMIC : 1.0);
    }
    return surface;
}
