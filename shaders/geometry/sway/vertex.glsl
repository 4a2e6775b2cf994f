// Moves a vertex as its material's sway says (Brinck and Maximov 2016). `Sway::reach` bounds these steps, for culling.
//
// Leaves go first, then branches and then the object, each about its pivot at rest. That nests them with no hierarchy stored.
// Every branch but those on a vertex's own pivots is the same throughout a draw.

#define INFLUENCE_IMAGES early_2d
#include "lib/noise.glsl"
#include "geometry/sway/wind.glsl"
#include "particles/influence/map.glsl"
#include "geometry/sway/moves.glsl"

layout(buffer_reference, scalar, buffer_reference_align = 4) readonly buffer PivotsAt { Pivots it; };

#define SWAY params.sway.rows.at[in_material]
#define BATCH params.sway.batches.at[in_batch]
#define RECORD PivotsAt(instance.record).it

const vec3 UP = vec3(0.0, 1.0, 0.0);

// Places are measured from its origin, along the world's axes.
struct Instance {
    mat3 axes;
    // In the world.
    vec3 origin;
    float scale;
    // The address of the vertex's pivots, or 0.
    uint64_t record;
};

Part part_at(Instance instance, uint level) {
    if (level == 0u || instance.record == 0ul) {
        return Part(vec3(0.0), 0.5, level == 0u ? BATCH.arms[0] * instance.scale : 0.0);
    }
    PivotPoint pivot_point = RECORD.pivot_points[level - 1u];
    return Part(instance.axes * pivot_point.pivot, float(pivot_point.seed) / 65536.0, pivot_point.seed == 0u ? 0.0 : BATCH.arms[level] * instance.scale);
}

// In cycles. An instance's changes smoothly with its place, so that it can be moved.
float lead_of(Instance instance, Part part) {
    return SWAY.variety * (part.seed - 0.5 + dot(instance.origin.xz, vec2(0.13, 0.19)));
}

vec3 wind_on(SwayMoment moment, Instance instance, Part part) {
    vec3 wind = wind_at(moment.wind_constants, instance.origin.xz + part.pivot.xz);
    if (SWAY.shelter > 0.0) {
        vec3 outward = safe_normalize(part.pivot - instance.axes * BATCH.center);
        wind *= 1.0 - SWAY.shelter * smoothstep(-0.3, 0.5, dot(outward, safe_normalize(wind)));
    }
    return wind;
}

// In the mesh's space.
void morph(SwayMoment moment, Instance instance, inout Vertex vertex) {
    Part part = part_at(instance, SWAY.about);
    vec4 marks = influence_at(moment.influence, instance.origin.xz + (SWAY.morph == BY_STEP ? part.pivot : instance.axes * vertex.place).xz);
    float weight = SWAY.morph == BY_WIND ? length(wind_on(moment, instance, part)) : SWAY.morph == BY_STEP ? min(length(marks.xy), 1.0) : marks.w;
    vertex.place += morph_of(RECORD.morph_and_column) * weight;
    if (RECORD.morphed_normal != 0u) {
        vertex.normal = mix(vertex.normal, normalize(from_octahedral(unpackSnorm2x16(RECORD.morphed_normal))), weight);
    }
}

// In the mesh's space.
void play_keys(SwayMoment moment, Instance instance, inout Vertex vertex) {
    uint column = instance.record == 0ul ? 0u : min(RECORD.morph_and_column.y >> 16, SWAY.key_columns - 1u);
    float frame = fract(cycles(moment.wind_constants.clock, SWAY.key_hz) + lead_of(instance, part_at(instance, SWAY.about))) * float(SWAY.key_frames);
    Key one = params.sway.keys.at[SWAY.first_key + uint(frame) % SWAY.key_frames * SWAY.key_columns + column];
    Key next = params.sway.keys.at[SWAY.first_key + (uint(frame) + 1u) % SWAY.key_frames * SWAY.key_columns + column];
    vec4 from = unpack_unorms(packUint2x32(one.turn)) * 2.0 - 1.0;
    vec4 to = unpack_unorms(packUint2x32(next.turn)) * 2.0 - 1.0;
    if (SWAY.key_kind == KEYS_HAVE_NORMALS) {
        vertex.normal = mix(from.xyz, to.xyz, fract(frame));
    } else if (SWAY.key_kind == KEYS_TURN_PARTS) {
        bool is_hinged = SWAY.about > 0u && instance.record != 0ul;
        if (part_at(instance, SWAY.about).arm == 0.0) {
            return;
        }
        vec3 pivot = is_hinged ? RECORD.pivot_points[SWAY.about - 1u].pivot : vec3(0.0);
        turn(vertex, pivot, normalize(mix(from, dot(from, to) < 0.0 ? -to : to, fract(frame))));
    }
    vertex.place += mix(one.offset, next.offset, fract(frame));
}

// Flutter and cloth, which are waves along the normal, and the wavering of maps.
void ripple(SwayMoment moment, Instance instance, inout Vertex vertex) {
    Part part = part_at(instance, BATCH.arms[2] > 0.0 ? 2u : 0u);
    vec3 wind = wind_on(moment, instance, part);
    float lead = lead_of(instance, part);
    vertex.look.yz = vec2(SWAY.uv_wind.amount * length(wind), phase(moment.wind_constants.clock, SWAY.uv_wind.hz, lead));
    if (part.arm == 0.0) {
        return;
    }
    vec3 arm = vertex.place - part.pivot;
    // The gradient of the height, and the height.
    vec4 wave = vec4(0.0);
    [[dont_unroll]] for (uint number = SWAY.flutter.amount == 0.0 ? 1u : 0u; number < (SWAY.cloth.amount == 0.0 ? 1u : 3u); number++) {
        Oscillator swing = number == 0u ? SWAY.flutter : SWAY.cloth;
        // Radians a metre, downwind and away from the pivot.
        vec2 per_m = vec2(0.0, 2.0 / part.arm);
        if (number > 0u) {
            // Two that cross.
            per_m = (number == 1u ? vec2(0.7, 0.7) : vec2(-0.6, 1.6)) * (2.0 * PI / (SWAY.cloth_wavelength * instance.scale));
            swing = number == 1u ? Oscillator(0.7 * swing.amount, swing.hz) : Oscillator(0.3 * swing.amount, 1.3 * swing.hz);
        }
        float angle = dot(vertex.place, safe_normalize(wind)) * per_m.x + length(arm) * per_m.y - phase(moment.wind_constants.clock, swing.hz, lead);
        wave += vec4((safe_normalize(wind) * per_m.x + safe_normalize(arm) * per_m.y) * cos(angle), sin(angle)) * swing.amount;
    }
    wave *= length(wind) * instance.scale;
    vec2 fraction = along(part, vertex.place);
    vec3 side = safe_normalize(vertex.normal);
    vec3 moved = arm + side * (wave.w * fraction.x);
    vertex.place = part.pivot + (BATCH.arms[2] > 0.0 ? safe_normalize(moved) * length(arm) : moved);
    shear(vertex, side, wave.xyz * fraction.x + safe_normalize(arm) * (wave.w * fraction.y));
}

// Turns the mesh's +Z to `ahead`.
void face(Instance instance, inout Vertex vertex, Part part, vec3 ahead, vec3 up) {
    vec3 z = safe_normalize(instance.axes[2]);
    vec3 x = safe_normalize(cross(instance.axes[1], z));
    vec3 right = safe_normalize(cross(up, ahead) + vec3(1e-9, 0.0, 0.0));
    mat3 turned = mat3(right, cross(ahead, right), ahead) * transpose(mat3(x, cross(z, x), z));
    vertex = Vertex(part.pivot + turned * (vertex.place - part.pivot), turned * vertex.normal, turned * vertex.tangent, vertex.look);
}

// What a part does as a whole.
void carry(SwayMoment moment, Instance instance, inout Vertex vertex, inout Part part) {
    float clock = moment.wind_constants.clock;
    float lead = lead_of(instance, part);
    vec3 shift = instance.axes * SWAY.bob.amount * sin(phase(clock, SWAY.bob.hz, lead));
    float size = 1.0 + SWAY.pulse.amount * sin(phase(clock, SWAY.pulse.hz, lead));
    if (SWAY.spin.amount != vec3(0.0)) {
        turn(vertex, part.pivot, quaternion_of(safe_normalize(instance.axes * SWAY.spin.amount) * phase(clock, SWAY.spin.hz, lead)));
    }
    if (SWAY.rock.amount != vec3(0.0)) {
        float angle = length(SWAY.rock.amount) * cos(phase(clock, SWAY.rock.hz, lead));
        turn(vertex, part.pivot, quaternion_of(safe_normalize(instance.axes * SWAY.rock.amount) * angle));
    }
    if (SWAY.ripples.hz != 0.0) {
        float age = cycles(clock, SWAY.ripples.hz) + lead;
        uint seed = hash(ivec2(floor(age), part.seed * 65536.0), 0u);
        float way = 2.0 * PI * random(seed);
        shift += vec3(cos(way), 0.0, sin(way)) * (sqrt(random(seed)) * SWAY.ripples.amount * instance.scale);
        size *= fract(age) * (2.0 - fract(age));
        vertex.look.x = square(1.0 - fract(age));
    }
    vec3 ahead = vec3(0.0);
    if (SWAY.swarm.amount != 0.0) {
        uint seed = uint(part.seed * 65536.0);
        // Two loops along each axis, whose sum is no longer than 1.
        [[dont_unroll]] for (uint loop = 0u; loop < 6u; loop++) {
            float hz = SWAY.swarm.hz * (0.6 + 0.8 * random(seed)) * (loop < 3u ? 1.0 : 2.3);
            float angle = phase(clock, hz, random(seed) + lead);
            vec3 axis = vec3(equal(uvec3(loop % 3u), uvec3(0u, 1u, 2u))) * vec3(0.66, 0.33, 0.66) * (loop < 3u ? 0.8 : 0.2);
            shift += axis * (sin(angle) * SWAY.swarm.amount * instance.scale);
            ahead += axis * (cos(angle) * hz);
        }
    }
    if (SWAY.wrap_m != vec3(0.0)) {
        bvec3 wraps = greaterThan(SWAY.wrap_m, vec3(0.0));
        vec3 box = max(SWAY.wrap_m, 1e-6);
        vec3 from_focus = instance.origin + part.pivot - moment.wind_constants.focus;
        vec3 within = fract(from_focus / box + fract(round(SWAY.drift_m_per_s / box * SWAY_PERIOD_S) * clock) + 0.5) - 0.5;
        shift += mix(vec3(0.0), within * box - from_focus, wraps);
        // It has shrunk away by the time it leaves.
        size *= saturate(5.0 - 10.0 * max_of(mix(vec3(0.0), abs(within), wraps)));
    }
    vertex.place = part.pivot + shift + (vertex.place - part.pivot) * size;
    part = Part(part.pivot + shift, part.seed, max(part.arm * size, 1e-12));
    vec3 up = UP;
    if (SWAY.billboard != 0u) {
        vec3 back = moment.wind_constants.orthographic_back;
        ahead = back != vec3(0.0) ? back : moment.wind_constants.eye - instance.origin - part.pivot;
        ahead.y = SWAY.billboard == UPRIGHT ? 0.0 : ahead.y;
        up = SWAY.billboard == UPRIGHT ? UP : moment.wind_constants.up;
    }
    if (ahead != vec3(0.0)) {
        face(instance, vertex, part, normalize(ahead), up);
    }
}

// Under its weight and what pushes it. Both bend it most near its pivot.
void give_way(SwayMoment moment, Instance instance, inout Vertex vertex, Part part) {
    vec2 push = influence_at(moment.influence, instance.origin.xz + part.pivot.xz).xy;
    push *= SWAY.push * inversesqrt(max(dot(push, push), 1.0));
    vec2 fraction = along(part, vertex.place);
    curl(vertex, part.pivot, vec3(push.x, -SWAY.droop, push.y), vec2(2.0 - fraction.x, 2.0 - 2.0 * fraction.x) * fraction);
}

void bend(SwayMoment moment, Instance instance, inout Vertex vertex, Part part, Oscillator swing) {
    vec3 wind = wind_on(moment, instance, part);
    float lead = lead_of(instance, part);
    float hz = swing.hz * (1.0 + 0.4 * SWAY.variety * (part.seed - 0.5));
    // It also wobbles across the wind, so that what points downwind moves too.
    vec3 wobble = cross(UP, wind) * sin(phase(moment.wind_constants.clock, 0.73 * hz, 3.0 * lead));
    wobble.y = length(wind) * sin(phase(moment.wind_constants.clock, 1.31 * hz, 2.0 * lead));
    vec3 force = (wind + 0.35 * wobble) * (swing.amount / 1.12);

    float lag_per_m = 2.0 * PI * hz * SWAY.inertia_s_per_m;
    float angle = phase(moment.wind_constants.clock, hz, lead) - lag_per_m * distance(vertex.place, part.pivot);
    vec2 fraction = along(part, vertex.place);
    curl(vertex, part.pivot, force, fraction * (0.65 + 0.35 * sin(angle)) - vec2(0.0, fraction.x * 0.35 * cos(angle) * lag_per_m));
}

#if CUSTOM_VERTEX
#include "material/vertex_hook.glsl"
#endif

uint64_t record_of(SwayMoment moment) {
    uint64_t first = BATCH.pivots == POSED_PIVOTS ? uint64_t(moment.posed) : BATCH.pivots;
    return first == 0ul ? 0ul : first + uint64_t(PIVOTS_BYTES) * uint(gl_VertexIndex);
}

// The vertex and the result are relative to the view's origin, as `rows` are.
Vertex swayed(SwayMoment moment, mat3x4 rows, vec3 position) {
    mat3 axes = transpose(mat3(rows));
    vec3 offset = vec3(rows[0].w, rows[1].w, rows[2].w);
    float scale = sqrt(max_of(vec3(dot(axes[0], axes[0]), dot(axes[1], axes[1]), dot(axes[2], axes[2]))));
    Vertex vertex = Vertex(position, normalize(from_octahedral(in_normal)), unpack_tangent(in_tangent), vec3(1.0, 0.0, 0.0));
    bool is_on = params.sway.is_on != 0u;
    Instance instance = Instance(axes, offset + params.sway.origin, scale, is_on ? record_of(moment) : 0ul);
#if CUSTOM_VERTEX
    if (is_on) {
        run_custom_vertex(moment, instance, vertex);
    }
#endif
    if (instance.record != 0ul && SWAY.morph != 0u) {
        morph(moment, instance, vertex);
    }
    if (is_on && SWAY.key_frames > 0u) {
        play_keys(moment, instance, vertex);
    }

    mat3 unit = of_unit_size(axes);
    vertex.normal = safe_normalize(cofactors(unit) * vertex.normal) * (determinant(unit) < 0.0 ? -1.0 : 1.0);
    vertex = Vertex(axes * vertex.place, vertex.normal, unit * vertex.tangent, vertex.look);
    if (is_on && vec3(SWAY.flutter.amount, SWAY.cloth.amount, SWAY.uv_wind.amount) != vec3(0.0)) {
        ripple(moment, instance, vertex);
    }
    [[dont_unroll]] for (int level = is_on ? 2 : -1; level >= 0; level--) {
        bool is_whole = level == SWAY.about && SWAY.carries != 0u;
        bool gives = level == SWAY.about && vec2(SWAY.push, SWAY.droop) != vec2(0.0);
        if (!is_whole && !gives && SWAY.bends[level].amount == 0.0) {
            continue;
        }
        Part part = part_at(instance, level);
        if (is_whole && part.arm > 0.0) {
            carry(moment, instance, vertex, part);
        }
        if (SWAY.bends[level].amount != 0.0 && part.arm > 0.0) {
            bend(moment, instance, vertex, part, SWAY.bends[level]);
        }
        if (gives && part.arm > 0.0) {
            give_way(moment, instance, vertex, part);
        }
    }
    vertex.place += offset;
    return vertex;
}
