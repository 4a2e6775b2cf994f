# Builds the shaderc that the shaderc-sys crate carries, in a third of the time that the crate takes.
cmake_minimum_required(VERSION 3.22)

set(CMAKE_BUILD_TYPE Release CACHE STRING "")
# Shaders are cached on disk, so the compiler's own speed matters less than the wait for it.
set(CMAKE_CXX_FLAGS_RELEASE "-O1 -DNDEBUG" CACHE STRING "")
project(emberline_shaderc C CXX)

set(CMAKE_POSITION_INDEPENDENT_CODE ON)
foreach(option SHADERC_SKIP_TESTS SHADERC_SKIP_EXAMPLES SHADERC_SKIP_COPYRIGHT_CHECK SPIRV_SKIP_EXECUTABLES)
    set(${option} ON CACHE BOOL "")
endforeach()
foreach(option ENABLE_SPVREMAPPER ENABLE_GLSLANG_BINARIES SPIRV_WERROR)
    set(${option} OFF CACHE BOOL "")
endforeach()
add_subdirectory("${SHADERC_SOURCE}" shaderc)

# Parsing these two headers, once for each of some 170 files, is most of the build.
target_precompile_headers(SPIRV-Tools-opt PRIVATE "${SHADERC_SOURCE}/spirv-tools/source/opt/pass.h")
target_precompile_headers(SPIRV-Tools-static PRIVATE "${SHADERC_SOURCE}/spirv-tools/source/val/validation_state.h")
