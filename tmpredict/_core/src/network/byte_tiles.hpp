// Sums of products of bytes for a register tile, in two ways that give the same bits.
//
// `pack(pairs, words)` stores a row's inputs, where `pairs(p)` has the two bytes of pairs p, p + 1... in its lanes.
// `sums(words, panel, first_lane, out)` gives one tap's 16-bit sums, from 32-bit lane `first_lane` of a panel on.
#pragma once

#include "network/products.hpp"

namespace tmpredict::VARIANT {

constexpr int kTileVectors = 2 * kWidth == kBytePanel ? 1 : 2;

// In each 16-bit lane, the two unsigned bytes of `inputs` times the two signed ones of `weights`, summed.
inline Shorts pair_products(Shorts inputs, Shorts weights) {
#if defined(__AVX512BW__)
    return bit_cast<Shorts>(_mm512_maddubs_epi16(bit_cast<__m512i>(inputs), bit_cast<__m512i>(weights)));
#elif defined(__AVX2__)
    return bit_cast<Shorts>(_mm256_maddubs_epi16(bit_cast<__m256i>(inputs), bit_cast<__m256i>(weights)));
#else
    const Shorts first_weights = ((weights & 0xff) ^ 0x80) - 0x80;
    return (inputs & 0xff) * first_weights + (inputs >> 8 & 0xff) * (weights >> 8);
#endif
}

// Hides a value from GCC, which would load a weight again for each row, and reorder sums until they spill.
inline Shorts in_register(Shorts value) {
#if defined(__AVX2__)
    asm("" : "+v"(value));
#endif
    return value;
}

template <int Channels>
struct PairTile {
    static constexpr int kChannels = Channels;
    static constexpr int kWords = Channels / 2;  // of a row

    template <class Pairs>
    static void pack(Pairs pairs, uint32_t* words) {
        for (int pair = 0; pair < kWords; pair += kWidth) {
            const Bits both = pairs(pair);
            const Bits twice = both | both << 16;  // so that a plain broadcast fills 16-bit lanes
            std::memcpy(words + pair, &twice, sizeof twice);
        }
    }

    [[gnu::noinline]] static void sums(const uint32_t* words, const PairWeights* panel, int first_lane, Shorts* out) {
        Shorts totals[kRows * kTileVectors];
#pragma GCC unroll 32
        for (int k = 0; k < kRows * kTileVectors; ++k) totals[k] = Shorts{};
        const int8_t* from = reinterpret_cast<const int8_t*>(panel) + 4 * first_lane;
        for (int pair = 0; pair < kWords; ++pair) {
            Shorts weights[kTileVectors];
#pragma GCC unroll 2
            for (int k = 0; k < kTileVectors; ++k)
                weights[k] = in_register(load_as<Shorts>(from + pair * sizeof(PairWeights) + k * sizeof(Shorts)));
#pragma GCC unroll 32
            for (int k = 0; k < kRows * kTileVectors; ++k) {
                const Shorts inputs = bit_cast<Shorts>(Bits{} + words[k / kTileVectors * kWords + pair]);
                totals[k] = in_register(totals[k] + pair_products(inputs, weights[k % kTileVectors]));
            }
        }
#pragma GCC unroll 32
        for (int k = 0; k < kRows * kTileVectors; ++k) out[k] = in_register(totals[k]);
    }
};

#if defined(__AVX512BW__)
// With VNNI, which multiplies four bytes and adds them in one instruction. A word holds pairs p and p + 16.
struct QuadTile {
    static constexpr int kChannels = 64;
    static constexpr int kWords = kChannels / 4;

    static bool is_supported() { return __builtin_cpu_supports("avx512vnni"); }

    template <class Pairs>
    static void pack(Pairs pairs, uint32_t* words) {
        const Bits quads = (pairs(0) & 0xffff) | pairs(kWords) << 16;
        std::memcpy(words, &quads, sizeof quads);
    }

    [[gnu::noinline]] static void sums(const uint32_t* words, const PairWeights* panel, int, Shorts* out) {
        Bits even[kRows], odd[kRows];
#pragma GCC unroll 8
        for (int row = 0; row < kRows; ++row) even[row] = odd[row] = Bits{};
        for (int word = 0; word < kWords; ++word) {
            const Bits first = load_as<Bits>(panel + word);
            const Bits second = load_as<Bits>(panel + kWords + word);
            const Bits of_even = (first & 0xffff) | second << 16;
            const Bits of_odd = first >> 16 | (second & 0xffff0000);
#pragma GCC unroll 8
            for (int row = 0; row < kRows; ++row) {
                const Bits inputs = Bits{} + words[row * kWords + word];
                even[row] = with_products(even[row], inputs, of_even);
                odd[row] = with_products(odd[row], inputs, of_odd);
            }
        }
#pragma GCC unroll 8
        for (int row = 0; row < kRows; ++row) out[row] = bit_cast<Shorts>((even[row] & 0xffff) | odd[row] << 16);
    }

    // Not the intrinsic, around which GCC 12 copies every sum twice.
    static Bits with_products(Bits totals, Bits inputs, Bits weights) {
        asm("vpdpbusd %2, %1, %0" : "+v"(totals) : "v"(inputs), "v"(weights));
        return totals;
    }
};
#endif

}  // namespace tmpredict::VARIANT
