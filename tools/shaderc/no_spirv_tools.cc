// What shaderc links from SPIRV-Tools. It calls them only to optimise, to assemble and to disassemble, and each of those fails with a message.

#include "libshaderc_util/spirv_tools_wrapper.h"

namespace shaderc_util {

static bool refuse(std::string* error) {
    *error = "this shaderc was built without SPIRV-Tools";
    return false;
}

bool SpirvToolsAssemble(Compiler::TargetEnv, Compiler::TargetEnvVersion, const string_piece, spv_binary*, std::string* error) {
    return refuse(error);
}

bool SpirvToolsDisassemble(Compiler::TargetEnv, Compiler::TargetEnvVersion, const std::vector<uint32_t>&, std::string* error) {
    return refuse(error);
}

bool SpirvToolsOptimize(Compiler::TargetEnv, Compiler::TargetEnvVersion, const std::vector<PassId>&, spvtools::OptimizerOptions&,
                        std::vector<uint32_t>*, std::string* error) {
    return refuse(error);
}

}  // namespace shaderc_util

spv_optimizer_options spvOptimizerOptionsCreate() { return nullptr; }
void spvOptimizerOptionsDestroy(spv_optimizer_options) {}
void spvOptimizerOptionsSetPreserveBindings(spv_optimizer_options, bool) {}
void spvBinaryDestroy(spv_binary) {}
