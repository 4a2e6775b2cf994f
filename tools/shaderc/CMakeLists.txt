# Builds the shaderc that the shaderc-sys crate carries, without SPIRV-Tools, which is most of the crate's own build and is never called here.
cmake_minimum_required(VERSION 3.22)

set(CMAKE_BUILD_TYPE Release CACHE STRING "")
# Shaders are cached on disk, so the compiler's own speed matters less than the wait for it.
set(CMAKE_CXX_FLAGS_RELEASE "-O1 -DNDEBUG -w" CACHE STRING "")
project(emberline_shaderc CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
foreach(option ENABLE_OPT ENABLE_SPVREMAPPER ENABLE_GLSLANG_BINARIES BUILD_EXTERNAL GLSLANG_TESTS)
    set(${option} OFF CACHE BOOL "")
endforeach()
add_subdirectory("${SHADERC_SOURCE}/glslang" glslang EXCLUDE_FROM_ALL)

set(util "${SHADERC_SOURCE}/shaderc/libshaderc_util")
add_library(shaderc_combined STATIC
    "${SHADERC_SOURCE}/shaderc/libshaderc/src/shaderc.cc"
    "${util}/src/compiler.cc" "${util}/src/io_shaderc.cc" "${util}/src/message.cc" "${util}/src/resources.cc"
    "${util}/src/shader_stage.cc" "${util}/src/version_profile.cc"
    no_spirv_tools.cc
    $<TARGET_OBJECTS:glslang>)
target_compile_definitions(shaderc_combined PRIVATE ENABLE_HLSL)
target_include_directories(shaderc_combined PRIVATE
    "${SHADERC_SOURCE}/shaderc/libshaderc/include" "${util}/include" "${SHADERC_SOURCE}/glslang"
    "${SHADERC_SOURCE}/spirv-tools/include" "${SHADERC_SOURCE}/spirv-headers/include")
target_link_libraries(shaderc_combined PRIVATE glslang)
