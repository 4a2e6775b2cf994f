// Spawns a slot's particle if its turn has come, and moves it on to the present. One that has just been born is moved through all of its
// age, so the same code takes a frame's step and makes any moment from nothing.

#include "lib/view.glsl"
#include "particles/particle.glsl"

const float LONGEST_STEP_S = 1.0 / 60.0;
const float MAX_STEPS = 240.0;

struct State {
    vec3 position;
    vec3 velocity;
    float age;
    float per_s;
    bool rests;
    uint look;
};

// It has no divergence, so particles swirl and do not bunch. Its rates are whole hundredths, as the clock's period needs.
vec3 eddies(vec3 place, float time_s) {
    vec3 large = place + time_s * vec3(0.73, 0.51, -0.62);
    vec3 small = place * 2.3 + time_s * vec3(-1.37, 1.71, 1.19);
    return 0.6 * (sin(large.yzx) + cos(large.zxy)) + 0.3 * (sin(small.zxy) + cos(small.yzx));
}

void begin_life(inout State state, uint kind, float chance) {
    state.age = 0.0;
    state.per_s = 1.0 / mix(TYPE.life_s.x, TYPE.life_s.y, chance);
    state.look = state.look & 0xFFFFFFu | kind << 24;
}

vec3 within_cone(float cosine, inout uint seed) {
    float z = mix(1.0, cosine, random(seed));
    float turn = 2.0 * PI * random(seed);
    return vec3(vec2(cos(turn), sin(turn)) * sqrt(saturate(1.0 - z * z)), z);
}

// It is false if it has found no place.
bool find_birthplace(uint emitter, inout uint seed, out vec3 place) {
    place = vec3(0.0);
    if (EMITTER.shape == IN_BOX) {
        place = vec3(random(seed), random(seed), random(seed)) - 0.5;
    } else if (EMITTER.shape == IN_BALL) {
        place = within_cone(-1.0, seed) * (0.5 * pow(random(seed), 1.0 / 3.0));
    } else if (EMITTER.shape == ON_PICTURE) {
        uint map = params.materials.at[EMITTER.picture].maps[BASE_COLOR];
        bool has_map = (params.materials.at[EMITTER.picture].present >> BASE_COLOR & 1u) != 0u;
        [[dont_unroll]] for (int attempt = 0; attempt < 64; attempt++) {
            place.xz = vec2(random(seed), random(seed)) - 0.5;
            if (!has_map || random(seed) < textureLod(DIVERGENT_TEXTURE(map), place.xz + 0.5, 0.0).a) {
                return true;
            }
        }
        return false;
    }
    return true;
}

State spawn(uint emitter, uint seed, float age_s) {
    mat3x4 rows = mat3x4(EMITTER.world_from_shape[0], EMITTER.world_from_shape[1], EMITTER.world_from_shape[2]);
    vec3 place;
    bool lives = find_birthplace(emitter, seed, place);
    State state;
    state.position = vec4(place, 1.0) * rows + EMITTER.way_back * saturate(age_s / max(params.step_s, 1e-9));
    vec3 aim = vec4(0.0, 1.0, 0.0, 0.0) * rows;
    state.velocity = axes_around(dot(aim, aim) > 0.0 ? normalize(aim) : vec3(0.0, 1.0, 0.0)) * within_cone(EMITTER.cone_cosine, seed);
    state.velocity *= mix(EMITTER.speed.x, EMITTER.speed.y, random(seed));
    state.rests = false;
    float turn = 2.0 * PI * random(seed);
    vec2 up = vec2(cos(turn), sin(turn)) * (1.0 - EMITTER.variety * random(seed));
    vec2 heading = -(vec4(0.0, 0.0, 1.0, 0.0) * rows).xz;
    up = params.types.at[EMITTER.kind].mark.x >= 0.0 && dot(heading, heading) > 0.0 ? normalize(heading) * length(up) : up;
    state.look = packSnorm4x8(vec4(up, 1.0 - EMITTER.variety * random(seed), 0.0));
    begin_life(state, EMITTER.kind, random(seed));
    state.age = float(!lives);
    return state;
}

// A beam's points have no past.
State on_beam(uint emitter, float along) {
    uint kind = EMITTER.kind;
    vec3 from = vec3(EMITTER.world_from_shape[0].w, EMITTER.world_from_shape[1].w, EMITTER.world_from_shape[2].w);
    vec3 position = mix(from, EMITTER.beam_end, along);
    vec3 place = (position - from) * (PI / TYPE.turbulence.y) + float(EMITTER.seed % 1024u) * 7.0;
    position += eddies(place, 20.0 * params.time_s) * (TYPE.turbulence.x * sqrt(saturate(sin(PI * along))));
    return State(position, vec3(0.0), min(along, 0.9999), 1.0, false, packSnorm4x8(vec4(0.0, 1.0, 1.0, 0.0)) | kind << 24);
}

#if COLLIDES
// It keeps this far from a surface.
const float SKIN_M = 0.004;
// Further behind a surface than this and a step, it is taken to be passing behind.
const float THICKNESS_M = 0.15;
const float RESTING_M_PER_S = 0.35;

vec3 scene_at(ivec2 pixel) {
    pixel = clamp(pixel, ivec2(0), textureSize(sampled_2d[params.depth], 0) - 1);
    return offset_at(vec3(vec2(pixel) + 0.5, max(texelFetch(sampled_2d[params.depth], pixel, 0).r, 1e-12)));
}

// The nearer of the two neighbours lies on the same surface.
vec3 slope_at(ivec2 pixel, ivec2 way, vec3 center) {
    vec3 after = scene_at(pixel + way) - center;
    vec3 before = center - scene_at(pixel - way);
    return dot(before, before) > 0.0 && (dot(before, before) < dot(after, after) || dot(after, after) == 0.0) ? before : after;
}

// The plane that the picture shows behind or before a place. Out of the picture, it has no normal.
vec4 plane_at(vec3 offset, float reach_m) {
    vec4 clip = params.view.clip_from_offset * vec4(offset, 1.0);
    if (any(greaterThanEqual(abs(clip.xy), clip.ww))) {
        return vec4(0.0);
    }
    ivec2 pixel = ivec2((clip.xy / clip.w * 0.5 + 0.5) * vec2(textureSize(sampled_2d[params.depth], 0)));
    vec3 center = scene_at(pixel);
    vec3 to_eye = to_eye_from(offset);
    vec3 normal = to_eye;
    if (distance(center, offset) < 8.0 * reach_m) {
        normal = safe_normalize(cross(slope_at(pixel, ivec2(0, 1), center), slope_at(pixel, ivec2(1, 0), center)));
    }
    return vec4(normal, -dot(normal, center) - SKIN_M);
}

// It has just come from `from`, in so many seconds.
void collide(inout State state, uint kind, vec3 from, float step_s) {
    vec3 offset = state.position - params.view.eye;
    float reach_m = THICKNESS_M + distance(from, state.position);
    vec4 plane = plane_at(offset, reach_m);
    float height = dot(plane, vec4(offset, 1.0));
    if (state.rests) {
        state.rests = height < 4.0 * SKIN_M;
    } else if (height < 0.0 && height > -reach_m) {
        float approach = -dot(state.velocity, plane.xyz);
        float before = dot(plane, vec4(from - params.view.eye, 1.0));
        if (approach <= 0.0) {
            // It would come out through the surface.
            state.age = before < -2.0 * SKIN_M ? 1.0 : state.age;
            return;
        }
        float left = saturate(-height / max(before - height, 1e-9));
        state.position = mix(state.position, from, left);
        state.position -= plane.xyz * dot(plane, vec4(state.position - params.view.eye, 1.0));
        state.velocity = reflect(state.velocity - TYPE.gravity * (left * step_s), plane.xyz) * TYPE.elasticity;
        state.rests = length(state.velocity) < RESTING_M_PER_S && dot(TYPE.gravity, plane.xyz) <= 0.0;
        state.position += state.rests ? vec3(0.0) : state.velocity * (left * step_s);
        state.velocity = state.rests ? vec3(0.0) : state.velocity + TYPE.gravity * (left * step_s);
        if (TYPE.on_impact != NO_TYPE) {
            begin_life(state, TYPE.on_impact, float(scramble(state.look) >> 8) / 16777216.0);
        }
    }
}
#endif

void advance(inout State state, float time_s) {
    float steps = min(ceil(time_s / LONGEST_STEP_S - 0.01), MAX_STEPS);
    float step_s = time_s / max(steps, 1.0);
    [[dont_unroll]] for (steps = max(steps, float(time_s > 0.0)); steps > 0.0 && state.age < 1.0; steps--) {
        uint kind = state.look >> 24;
        vec3 from = state.position;
        state.age += step_s * state.per_s;
        if (!state.rests) {
            vec3 push = TYPE.gravity;
            if (TYPE.turbulence.x > 0.0) {
                push += eddies(from * (PI / TYPE.turbulence.y), params.time_s - steps * step_s) * TYPE.turbulence.x;
            }
            // Exact under drag, with a series where that would cancel.
            float x = TYPE.drag_per_s * step_s;
            float second = x < 0.1 ? 0.5 - x * (1.0 / 6.0 - x / 24.0) : (x - 1.0 + exp(-x)) / (x * x);
            float first = 1.0 - x * second;
            state.position += (state.velocity * first + push * (second * step_s)) * step_s;
            state.velocity = state.velocity * (1.0 - x * first) + push * (first * step_s);
        }
#if COLLIDES
        if (TYPE.elasticity >= 0.0) {
            collide(state, kind, from, step_s);
        }
#endif
    }
}

// A frame's gain in speed is only a few steps of a half float, so the usual rounding would add up. That by chance does not.
Particle packed(State state, uint seed) {
    uvec3 chances = uvec3(seed, seed >> 9, seed >> 19) & 0x1FFFu;
    vec3 velocity = uintBitsToFloat(floatBitsToUint(clamp(state.velocity, -6e4, 6e4)) + chances & ~0x1FFFu);
    float age = state.age < 1.0 ? (state.rests ? -1.0 : 1.0) * (1.0 + state.age) : 0.0;
    return Particle(state.position, age, uvec2(packHalf2x16(velocity.xy), packHalf2x16(vec2(velocity.z, state.per_s))), state.look);
}

void main() {
    uint slot = gl_GlobalInvocationID.x;
    if (slot >= params.slot_count) {
        return;
    }
    uint emitter = 0u;
    for (uint stride = 1u << findMSB(params.emitter_count); stride > 0u; stride /= 2u) {
        emitter += emitter + stride < params.emitter_count && params.emitters.at[emitter + stride].first_slot <= slot ? stride : 0u;
    }
    uint own = slot - EMITTER.first_slot;
    uint since = own < EMITTER.slot_count ? births_since(emitter, own) : ~0u;
    State state = State(vec3(0.0), vec3(0.0), 1.0, 0.0, false, 0u);
    float time_s = 0.0;
    if (since < EMITTER.born) {
        if (EMITTER.shape == BEAM) {
            state = on_beam(emitter, float(since) / max(float(EMITTER.born) - 1.0, 1.0));
        } else if (since < EMITTER.fresh || params.persists == 0u) {
            time_s = EMITTER.newest_age_s + float(since) * EMITTER.spacing_s;
            state = spawn(emitter, hash(ivec2(EMITTER.newest - since, 0), EMITTER.seed), time_s);
        } else {
            Particle it = params.particles.at[slot];
            time_s = params.step_s;
            state = State(it.position, velocity_of(it).xyz, it.age == 0.0 ? 1.0 : age_of(it), velocity_of(it).w, it.age < 0.0, it.look);
        }
    }
    advance(state, time_s);
    Particle particle = packed(state, hash(ivec2(floatBitsToInt(state.age), floatBitsToInt(state.position.y)), state.look));
    params.particles.at[slot] = particle;
#if COPIES
    params.copy.at[slot] = particle;
#endif
}
