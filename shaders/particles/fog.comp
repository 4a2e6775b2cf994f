// A particle as a participating medium: a ball that is densest in its centre.

#define TABLES params.all
#include "lib/view.glsl"
#include "particles/listed.glsl"

void main() {
    uint card = gl_GlobalInvocationID.x;
    if (card >= params.count) {
        return;
    }
    uint since, emitter = listed_emitter(card, since);
    Particle particle = born_before(emitter, since);
    MediumRow ball = MediumRow(vec3(0.0), 0.0, vec3[3](vec3(0.0), vec3(0.0), vec3(0.0)), 0.0, 1.0, 1u, vec3(0.0), vec3(0.0), 0.3, 0u);
    uint kind = kind_of(particle);
    if (particle.age != 0.0 && TYPE.fog_per_m > 0.0) {
        vec3 look = unpackSnorm4x8(particle.look).xyz;
        float radius_m = 0.5 * mix(TYPE.size_m.x, TYPE.size_m.y, age_of(particle)) * EMITTER.size * length(look.xy);
        ball.center = particle.position - params.view.eye;
        // One that could slip between two columns would flicker, so it is spread out, with the same mass.
        ball.radius_m = max(max(radius_m, 1e-6), 1.5 * (params.froxel_m.x + params.froxel_m.y * length(ball.center)));
        ball.rows = vec3[3](vec3(1.0, 0.0, 0.0) / ball.radius_m, vec3(0.0, 1.0, 0.0) / ball.radius_m, vec3(0.0, 0.0, 1.0) / ball.radius_m);
        vec4 color = tint_of(particle);
        ball.density = TYPE.fog_per_m * color.a * pow(max(radius_m / ball.radius_m, 1e-6), 3.0);
        ball.albedo = TYPE.is_lit != 0u ? min(color.rgb * look.z, 1.0) : vec3(0.0);
        ball.glow_nits = color.rgb * (look.z * MATERIAL.traits.glow_nits * pow(max(params.view.exposure, 1e-30), TYPE.exposure_power));
    }
    params.rows.at[params.first_row + card] = ball;
}
