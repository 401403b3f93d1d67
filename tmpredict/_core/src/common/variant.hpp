// The run-time choice of an instruction set. Include it only from code built with baseline flags.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <vector>

namespace tmpredict {

// The variants that this CPU can run, from the plainest to the best.
inline std::vector<std::string> supported_variants() {
    std::vector<std::string> names{"baseline"};
#ifdef __x86_64__
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return names;
    names.push_back("avx2");
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl"))
        names.push_back("avx512");
#endif
    return names;
}

// Holds which variant a module uses. Call its methods with the GIL held.
class VariantChoice {
public:
    void use(const std::string& name) {
        std::vector<std::string> names = supported_variants();
        if (std::find(names.begin(), names.end(), name) == names.end()) {
            std::string message = "TMPREDICT_SIMD: this CPU cannot run '" + name + "'. Choose from: ";
            for (const std::string& each : names) message += (each == names[0] ? "" : ", ") + each;
            throw std::invalid_argument(message);
        }
        name_ = name;
    }

    const std::string& name() {
        if (name_.empty()) {
            const char* forced = std::getenv("TMPREDICT_SIMD");
            use(forced && *forced ? forced : supported_variants().back());
        }
        return name_;
    }

private:
    std::string name_;
};

// The `symbol` that kernels.cpp defines in the namespace of the chosen variant.
#ifdef __x86_64__
#define TMPREDICT_PICK(choice, symbol) \
    ((choice).name() == "avx512" ? avx512::symbol : (choice).name() == "avx2" ? avx2::symbol : baseline::symbol)
#else
#define TMPREDICT_PICK(choice, symbol) ((choice).name(), baseline::symbol)
#endif

}  // namespace tmpredict
