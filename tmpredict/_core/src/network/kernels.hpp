// The network's weights, and what each SIMD variant provides. network.pyi gives the shapes.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace tmpredict {

constexpr int kSymbols = 22;  // the amino acids, an unknown residue, and what lies past an end
constexpr int kPastEnd = 21;
constexpr int kTaps = 3;
constexpr int kBlock = 16;  // residues that share their context
constexpr int kWindows = 3;
constexpr int kWindow[kWindows][2] = {{-8, 0}, {1, 9}, {-24, 25}};  // in blocks, half open
constexpr int kClassPanel = 16;

// Rows are inputs and columns outputs.
struct Dense {
    std::vector<float> weights, bias;
};

// A convolution with the taps a, b, c, in Winograd's form: a, (a + b + c) / 2, (a - b + c) / 2 and c.
// Two outputs then take four matrix products instead of six. The second carries the bias.
using Convolution = std::array<Dense, 4>;

// The Euclidean lengths to which a row of inputs and an output's weights are scaled for 8 bits. Rounding 64 values
// adds at most 4 to a length.
constexpr float kInputLength = 250;
constexpr float kWeightLength = 124;
static_assert((kInputLength + 4) * (kWeightLength + 4) < INT16_MAX);
constexpr int kBytePanel = 32;

// The weights of a pair of inputs, c and c + inputs / 2, for a panel of outputs. These come in the order 0, 16, 1,
// 17..., so that no variant needs a shuffle.
struct alignas(64) PairWeights {
    int8_t of_output[kBytePanel][2];
};

struct ByteDense {
    std::vector<PairWeights> weights;  // [panels, taps, pairs]
    std::vector<float> steps;  // for each output, what a unit of its weights is worth, over 2^16
    std::vector<float> bias;
};

struct Member {
    std::vector<float> stem;
    std::vector<float> position;
    std::vector<Convolution> layers;
    Dense context;
    Dense head;  // up to the last class that is scored, padded to whole panels
    std::vector<ByteDense> byte_layers;  // these two stand in for `layers` and `head` in a network of 8 bits
    ByteDense byte_head;
};

struct Network {
    int channels;
    int classes;
    int stem_width;
    int n_positions;
    int context_layer;
    bool is_eight_bit;
    std::vector<int32_t> dilations;
    std::vector<float> limits;  // padded to whole panels
    std::vector<Member> members;
};

// `ceilings` is [symbols, classes], or null.
using ScoreSequences = void (*)(const Network&, const uint8_t* symbols, const int64_t* offsets,
                                int64_t n_sequences, const float* ceilings, float* scores);

namespace baseline { extern const ScoreSequences score_sequences; }
namespace avx2 { extern const ScoreSequences score_sequences; }
namespace avx512 { extern const ScoreSequences score_sequences; }

}  // namespace tmpredict
