// A corner of a particle's card, or of its piece of a ribbon. Those of a dead one have no area.

#define VARYING out
#include "particles/card.glsl"
#define TABLES params.all
#include "lib/view.glsl"
#include "particles/listed.glsl"

#if MOTION
#define TEXEL_PIXELS 1.0
#else
#define TEXEL_PIXELS params.layer.pixels_per_texel.y

// Light goes through smoke, so only the first two bands count, and the second by less.
vec4 lux_at(uint probe, vec3 normal) {
    vec4 lux = params.harmonics.at[9u * probe];
    [[unroll]] for (uint axis = 0u; axis < 3u; axis++) {
        lux.rgb += params.harmonics.at[9u * probe + 1u + axis].rgb * (0.4 * normal[axis]);
    }
    return lux;
}
#endif

void pass_color_on(Particle particle, uint emitter, float alpha) {
    uint kind = kind_of(particle);
    vec4 color = tint_of(particle) * vec4(unpackSnorm4x8(particle.look).zzz, alpha);
    v_color = vec4(color.rgb * (MATERIAL.traits.glow_nits * pow(max(params.view.exposure, 1e-30), TYPE.exposure_power)), color.a);
    v_albedo = vec3(0.0);
#if !MOTION
    if (TYPE.is_lit != 0u) {
        // Under a local light at the emitter, one over the root of the light grows evenly along their way.
        mat2x4 roots = mat2x4(inversesqrt(max(lux_at(2u * emitter, v_normal), 1e-12)), inversesqrt(max(lux_at(2u * emitter + 1u, v_normal), 1e-12)));
        vec4 root = mix(roots[0], min(roots[1], 16.0 * roots[0]), age_of(particle));
        vec4 lux = mix(1.0 / (root * root), 1.0 / (roots[1] * roots[1]), age_of(particle));
        v_color.rgb += color.rgb * lux.rgb / PI;
        v_albedo = color.rgb * lux.w;
    }
#endif
    // Where colour is not multiplied by the map's alpha, it still fades with the particle.
    v_color.rgb *= color.a;
    v_albedo *= color.a;
    v_material = uvec4(map_of(kind), MATERIAL.blending, TYPE.is_outdoors, NO_MAP);
#if CUSTOM
    v_material.w = TYPE.custom == params.custom ? TYPE.material : NO_MAP;
    v_hook.zw = vec2(age_of(particle), float(scramble(particle.look) >> 8) / 16777216.0);
#endif
    v_shares.y = MATERIAL.fades.depth_m;
}

// Returns the corner's place in the card, as that is trimmed.
vec2 pass_frames_on(uint kind, float age, vec2 corner, bool trims) {
    uint last = TYPE.flipbook.x * TYPE.flipbook.y - 1u;
    uvec2 frames = min(uint(age * float(last)) + uvec2(0u, 1u), last);
    v_shares.x = fract(age * float(last));
    FrameRow one = params.trims.at[kind * MAX_FRAMES + frames.x];
    FrameRow next = params.trims.at[kind * MAX_FRAMES + frames.y];
    if (trims) {
        corner = mix(min(one.low, next.low), max(min(one.low, next.low), max(one.high, next.high)), corner);
    }
    v_uvs = vec4(corner * one.uv_scale + one.uv_shift, corner * next.uv_scale + next.uv_shift);
    v_within = (2.0 * corner.xyxy - vec4(one.low + one.high, next.low + next.high)) / max(vec4(one.high - one.low, next.high - next.low), 1e-6);
#if CUSTOM
    v_hook.xy = corner;
#endif
    return corner;
}

void main() {
    uint since, emitter = listed_emitter(uint(gl_VertexIndex) / 6u, since);
    vec2 corner = vec2(quad_corner(gl_VertexIndex));
    Particle particle = born_before(emitter, since);
    uint kind = kind_of(particle);
    bool is_ribbon = TYPE.facing == RIBBON || EMITTER.shape == BEAM;
    gl_Position = vec4(0.0, 0.0, 0.0, 1.0);
    if (particle.age == 0.0 || TYPE.mark.x >= 0.0 || TYPE.fog_per_m > 0.0 || (is_ribbon && born_before(emitter, since + 1u).age == 0.0)) {
        return;
    }
    vec3 way = velocity_of(particle).xyz;
    if (is_ribbon) {
        since += uint(corner.x);
        particle = born_before(emitter, since);
        Particle older = born_before(emitter, since + 1u);
        Particle newer = born_before(emitter, since - 1u);
        way = (newer.age != 0.0 ? newer.position : particle.position) - (older.age != 0.0 ? older.position : particle.position);
        corner.x = age_of(particle);
    }
    vec3 offset = particle.position - params.view.eye;
    vec3 to_eye = to_eye_from(offset);
    vec2 turn = unpackSnorm4x8(particle.look).xy;
    float size_m = mix(TYPE.size_m.x, TYPE.size_m.y, age_of(particle)) * EMITTER.size * length(turn);

    // A card that is under a pixel wide would flicker, so it is made that wide and fainter.
    float pixel_m = length(params.view.offset_from_pixel[1].xyz) * (params.view.clip_from_offset * vec4(offset, 1.0)).w;
    float width_m = max(size_m, 1.5 * pixel_m * TEXEL_PIXELS);
    vec3 right, up;
    float height_m = width_m;
    float alpha = size_m / width_m;
    if (is_ribbon || TYPE.facing == ALONG_VELOCITY) {
        up = way - to_eye * dot(way, to_eye);
        float stretch_m = length(up) * TYPE.stretch_s;
        up = safe_normalize(up - safe_normalize(params.view.offset_from_pixel[1].xyz) * 1e-6);
        right = cross(up, to_eye);
        height_m += stretch_m;
        alpha *= is_ribbon ? 1.0 : (size_m + stretch_m) / height_m;
    } else {
        float spin = float(int(scramble(particle.look)) >> 8) / 8388608.0 * TYPE.spin;
        float angle = atan(turn.y, turn.x + 1e-6) + spin * age_of(particle) / velocity_of(particle).w;
        vec3 normal = TYPE.facing == LEVEL ? vec3(0.0, 1.0, 0.0) : to_eye;
        vec3 across = TYPE.facing == LEVEL ? vec3(1.0, 0.0, 0.0) : safe_normalize(cross(normal, params.view.offset_from_pixel[1].xyz));
        right = across * cos(angle) + cross(normal, across) * sin(angle);
        up = cross(normal, right);
        alpha *= alpha;
    }
    corner = pass_frames_on(kind, is_ribbon ? 0.0 : age_of(particle), corner, !is_ribbon) - 0.5;
    corner = is_ribbon ? vec2(corner.y, 0.0) : corner;
    // It is lit as a ball would be.
    v_normal = safe_normalize(to_eye + (right * corner.x - up * corner.y) * 3.0);
    offset += right * (corner.x * width_m) - up * (corner.y * height_m);
    gl_Position = params.view.clip_from_offset * vec4(offset, 1.0);
#if MOTION
    v_before = params.past.before_from_offset * vec4(offset - velocity_of(particle).xyz * params.elapsed_s, 1.0);
#endif
    pass_color_on(particle, emitter, alpha);
}
