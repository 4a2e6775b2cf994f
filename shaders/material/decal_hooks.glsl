// In a world whose decals have custom shaders, a file that includes those takes the place of this one. See `shader/hooks.rs`.

#undef FOR_HOOKS
#define FOR_HOOKS(CALL)
