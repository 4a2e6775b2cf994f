// Position-based dynamics in small steps (Macklin et al. 2019). `asset/mesh/cloth.rs` describes the words that it reads.
//
// Constraints of one colour share no particle and colours take turns, so the result does not depend on the order of threads.

#include "lib/math.glsl"
#include "lib/packing.glsl"
#include "geometry/joints.glsl"
#include "geometry/sway/wind.glsl"

struct Point {
    uint vertex;
    float freedom;
    uint tether;
    float tether_length;
    uint first_fan;
    uint fan_end;
};

layout(buffer_reference, scalar, buffer_reference_align = 4) readonly buffer Points { Point at[]; };

const float GRAVITY_M_PER_S2 = 9.81;
const uint ROUNDS = 2u;
// The air's pull for each metre a second, and for its square: across the cloth, and along it.
const vec2 FORM_DRAG = vec2(2.0, 1.2);
const vec2 SKIN_DRAG = vec2(1.2, 0.12);
// It is kept this far from what it touches, so that its triangles stay outside too.
const float THICKNESS_M = 0.01;
const float FRICTION = 0.3;

shared float places[3u * MAX_PARTICLES];

#define ROW params.rows.at[gl_WorkGroupID.y]
#define POINT Points(ROW.motion + 4ul * ROW.first_point).at[particle]
#define PARTICLE params.particles.at[ROW.first_particle + particle]
#define FOR_PARTICLES for (uint particle = gl_LocalInvocationIndex; particle < ROW.particle_count; particle += THREADS)

vec3 place_of(uint particle) {
    return vec3(places[3u * particle], places[3u * particle + 1u], places[3u * particle + 2u]);
}

void put(uint particle, vec3 place) {
    [[unroll]] for (uint axis = 0u; axis < 3u; axis++) {
        places[3u * particle + axis] = place[axis];
    }
}

vec3 normal_of(uint particle) {
    vec3 center = place_of(particle);
    vec3 sum = vec3(0.0);
    for (uint word = POINT.first_fan; word < POINT.fan_end; word++) {
        uint others = Words(ROW.motion).at[word];
        sum += cross(place_of(others & 0xFFFFu) - center, place_of(others >> 16) - center);
    }
    return sum == vec3(0.0) ? vec3(0.0, 1.0, 0.0) : normalize(sum / max_of(abs(sum)));
}

vec3 in_mesh(vec3 offset) {
    return mat3(ROW.inverse_axes[0], ROW.inverse_axes[1], ROW.inverse_axes[2]) * offset;
}

uint packed_normal(uint particle) {
    return packSnorm2x16(to_octahedral(in_mesh(normal_of(particle))));
}

// Where the skin has it, a fraction of the way from the last frame's last step to this frame.
vec3 anchor_of(uint particle, float fraction) {
    return mix(PARTICLE.anchor, PARTICLE.skinned, fraction);
}

vec3 accelerated(uint particle, float time_s) {
    vec3 place = place_of(particle);
    vec3 wind = FULL_WIND_M_PER_S * wind_at(params.wind, ROW.origin.xz + place.xz);
    // Eddies that are smaller than the gusts make it flutter.
    wind += 0.22 * length(wind) * sin(vec3(5.1, 4.3, 6.7) * (place.yzx + place.zxy) + vec3(7.0, 11.0, 9.0) * time_s);
    vec3 velocity = PARTICLE.velocity - vec3(0.0, GRAVITY_M_PER_S2 * STEP_S, 0.0);
    vec3 air = wind - velocity;
    vec3 normal = normal_of(particle);
    vec3 across = normal * dot(air, normal);
    vec2 speeds = vec2(1.0, length(air)) * ROW.drag * STEP_S;
    return velocity + across * min(dot(FORM_DRAG, speeds), 1.0) + (air - across) * min(dot(SKIN_DRAG, speeds), 1.0);
}

void relax(uint word) {
    uint ends = Words(ROW.motion).at[word];
    uint first = ends & 1023u;
    uint second = ends >> 10 & 1023u;
    vec3 way = place_of(second) - place_of(first);
    float rest_m = uintBitsToFloat(Words(ROW.motion).at[word + 1u]) * ROW.scale;
    vec2 shares = vec2((ends & FIRST_IS_FREE) != 0u, (ends & SECOND_IS_FREE) != 0u);
    vec3 excess = way * (1.0 - rest_m / max(length(way), 1e-9)) * ((ends & IS_FOLD) != 0u ? ROW.stiffness : 1.0) / (shares.x + shares.y);
    put(first, place_of(first) + shares.x * excess);
    put(second, place_of(second) - shares.y * excess);
}

vec3 within(vec3 place, vec3 center, float reach_m) {
    float distance_m = distance(place, center);
    return distance_m > reach_m ? mix(center, place, reach_m / distance_m) : place;
}

// Where capsules overlap, one may push it into another. Each round goes farther than the last, until it is out of all.
vec3 outside_capsules(vec3 place, float fraction) {
    for (uint round = 0u; round < 16u; round++) {
        vec3 push = vec3(0.0);
        float deepest_m = 0.0;
        for (uint index = ROW.first_capsule; index < ROW.first_capsule + ROW.capsule_count; index++) {
            CapsuleRow capsule = params.capsules.at[index];
            vec3 start = mix(capsule.before[0], capsule.now[0], fraction);
            vec3 axis = mix(capsule.before[1], capsule.now[1], fraction) - start;
            vec3 away = place - start - axis * saturate(dot(place - start, axis) / max(dot(axis, axis), 1e-12));
            float depth_m = capsule.radius_m + THICKNESS_M - length(away);
            push += safe_normalize(away) * max(depth_m, 0.0);
            deepest_m = max(deepest_m, depth_m);
        }
        if (deepest_m < (round == 0u ? 1e-6 : 0.5 * THICKNESS_M)) {
            break;
        }
        // Between two that push against each other, any way out will do.
        place += normalize(push + vec3(1e-7, 2e-7, -3e-7)) * deepest_m * (1.0 + 0.25 * float(round));
    }
    return place;
}

vec3 constrained(uint particle, float fraction) {
    vec3 place = within(place_of(particle), anchor_of(particle, fraction), POINT.freedom * ROW.scale);
    place = within(place, place_of(POINT.tether), POINT.tether_length * ROW.scale);
    vec4 ground = vec4(ROW.ground[0], ROW.ground[1], ROW.ground[2], ROW.ground[3]);
    if (dot(ground, vec4(place, 1.0)) < THICKNESS_M) {
        place = mix(place, PARTICLE.position, FRICTION);
        place += ground.xyz * (THICKNESS_M - dot(ground, vec4(place, 1.0)));
    }
    return outside_capsules(place, fraction);
}

void take_step(uint step) {
    float fraction = float(step + 1u) * ROW.step_fraction;
    FOR_PARTICLES {
        PARTICLE.position = place_of(particle);
        PARTICLE.velocity = accelerated(particle, params.wind.time_s - float(ROW.steps - 1u - step) * STEP_S);
    }
    barrier();
    FOR_PARTICLES {
        put(particle, POINT.freedom > 0.0 ? place_of(particle) + PARTICLE.velocity * STEP_S : anchor_of(particle, fraction));
    }
    barrier();
    for (uint round = 0u; round < ROUNDS; round++) {
        uint start = ROW.first_color + ROW.color_count;
        for (uint color = 0u; color < ROW.color_count; color++) {
            uint end = Words(ROW.motion).at[ROW.first_color + color];
            for (uint word = start + 2u * gl_LocalInvocationIndex; word < end; word += 2u * THREADS) {
                relax(word);
            }
            start = end;
            barrier();
        }
    }
    FOR_PARTICLES {
        if (POINT.freedom > 0.0) {
            put(particle, constrained(particle, fraction));
        }
        PARTICLE.velocity = (place_of(particle) - PARTICLE.position) / STEP_S;
    }
    barrier();
}

void main() {
    FOR_PARTICLES {
        mat3x4 rows;
        blend_joints(Words(ROW.motion), POINT.vertex, ROW.first_joint, ROW.unscale, rows);
        put(particle, mat3(ROW.axes[0], ROW.axes[1], ROW.axes[2]) * (vec4(Positions(ROW.positions).at[POINT.vertex], 1.0) * rows));
    }
    barrier();
    FOR_PARTICLES {
        PARTICLE.skinned = place_of(particle);
        PARTICLE.drapes[0].skin_normal = packed_normal(particle);
    }
    barrier();
    bool goes_on = params.has_earlier != 0u && ROW.earlier_particle != AFRESH;
    FOR_PARTICLES {
        PARTICLE.anchor = place_of(particle);
        PARTICLE.velocity = vec3(0.0);
        if (goes_on) {
#define EARLIER params.earlier.at[ROW.earlier_particle + particle]
            put(particle, EARLIER.position - ROW.shift);
            PARTICLE.anchor = EARLIER.anchor - ROW.shift;
            PARTICLE.velocity = EARLIER.velocity;
            PARTICLE.drapes[1] = EARLIER.drapes[params.was_shown != 0u ? 0u : 1u];
        }
    }
    barrier();
    for (uint step = 0u; step < ROW.steps; step++) {
        take_step(step);
    }
    FOR_PARTICLES {
        PARTICLE.position = place_of(particle);
        PARTICLE.anchor = anchor_of(particle, float(ROW.steps) * ROW.step_fraction);
        PARTICLE.drapes[0].shift = in_mesh(PARTICLE.position - PARTICLE.anchor);
        PARTICLE.drapes[0].normal = packed_normal(particle);
        if (!goes_on) {
            PARTICLE.drapes[1] = PARTICLE.drapes[0];
        }
    }
}
