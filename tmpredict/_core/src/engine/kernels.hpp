// What each SIMD variant provides. Outputs other than posteriors arrive zeroed; engine.pyi gives their meaning.
#pragma once

#include "common/problem.hpp"

namespace tmpredict {

enum class PathRule { kBestLabel, kBestState, kStateProduct, kLabelProduct, kLabelSum };

struct PosteriorOutput {
    double* log_partition;
    float* posteriors;
    uint8_t* labels;
    bool* wide;
};

struct ExpectationOutput {
    double* log_partition;
    float* column_posteriors;
    double* edge_counts;
};

struct FootprintInput {
    const uint8_t* labels;
    const double* log_partition;
    const bool* wide;
};

struct EngineKernels {
    void (*log_partition)(const Graph&, const Scores&, bool wide, double* log_partition);
    void (*quick_log_partition)(const Graph&, const Scores&, double* log_partition);
    void (*posteriors)(const Graph&, const Scores&, PathRule, bool wide, PosteriorOutput);
    void (*expectations)(const Graph&, const Scores&, bool wide, ExpectationOutput);
    void (*viterbi)(const Graph&, const Scores&, double* log_weight, int32_t* states);
    void (*footprint_probability)(const Graph&, const Scores&, FootprintInput, double* probability);
};

namespace baseline { extern const EngineKernels engine_kernels; }
namespace avx2 { extern const EngineKernels engine_kernels; }
namespace avx512 { extern const EngineKernels engine_kernels; }

// Scalar: its hypotheses differ from sequence to sequence.
void one_best(const Graph&, const Scores&, double* log_weight, uint8_t* labels);

}  // namespace tmpredict
