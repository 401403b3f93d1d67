// Vector types and helpers, as wide as the variant being compiled. Include it only from kernels.cpp.
#pragma once

#include <cstdint>
#include <cstring>
#include <utility>

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace tmpredict::VARIANT {

#if defined(__AVX512F__)
constexpr int kWidth = 16;
#elif defined(__AVX2__)
constexpr int kWidth = 8;
#else
constexpr int kWidth = 4;
#endif

typedef float Floats __attribute__((vector_size(4 * kWidth)));
typedef int32_t Ints __attribute__((vector_size(4 * kWidth)));

template <class To, class From>
inline To bit_cast(From from) {
    static_assert(sizeof(To) == sizeof(From));
    To to;
    std::memcpy(&to, &from, sizeof to);
    return to;
}

inline Floats splat(float value) { return value - Floats{}; }

inline Floats load(const float* from) {
    Floats value;
    std::memcpy(&value, from, sizeof value);
    return value;
}

inline void store(float* to, Floats value) { std::memcpy(to, &value, sizeof value); }

template <class V>
inline V max(V a, V b) {
    return a > b ? a : b;
}

template <class V>
inline V min(V a, V b) {
    return a < b ? a : b;
}

// a * b + c, fused where the CPU can, so its last bit differs between variants.
inline Floats multiply_add(Floats a, Floats b, Floats c) {
#if defined(__AVX512F__)
    return _mm512_fmadd_ps(a, b, c);
#elif defined(__FMA__)
    return _mm256_fmadd_ps(a, b, c);
#else
    return a * b + c;
#endif
}

// e^x to about one part in 10^7; x is clamped to the range of normal floats.
inline Floats exp(Floats x) {
    x = min(max(x, splat(-87.0f)), splat(88.0f));
    Floats whole = (x * 1.44269504f + 0x1.8p23f) - 0x1.8p23f;
    Floats r = (x - whole * 0.693359375f) + whole * 2.12194440e-4f;  // ln 2 in two parts
    Floats series = splat(1.0f / 5040);
    for (float term : {1.0f / 720, 1.0f / 120, 1.0f / 24, 1.0f / 6, 0.5f, 1.0f, 1.0f}) series = series * r + term;
    return series * bit_cast<Floats>((__builtin_convertvector(whole, Ints) + 127) << 23);
}

inline Ints lane_numbers() {
    Ints numbers;
    for (int lane = 0; lane < kWidth; ++lane) numbers[lane] = lane;
    return numbers;
}

// The lanes of `low` and then `high`, read from lane `First` on.
template <int First, size_t... Lane>
inline Floats window(Floats low, Floats high, std::index_sequence<Lane...>) {
    return __builtin_shufflevector(low, high, (First + Lane)...);
}

template <int Span = kWidth / 2>
inline float largest_lane(Floats values) {
    values = max(values, window<Span>(values, values, std::make_index_sequence<kWidth>()));
    if constexpr (Span == 1) return values[0];
    else return largest_lane<Span / 2>(values);
}

template <int Offset, size_t... Lane>
inline Floats interleave(Floats a, Floats b, std::index_sequence<Lane...>) {
    return __builtin_shufflevector(a, b, (Offset + Lane / 2 + Lane % 2 * kWidth)...);
}

// Swaps rows and lanes of a square block.
inline void transpose(Floats (&block)[kWidth]) {
    constexpr auto lanes = std::make_index_sequence<kWidth>();
#pragma GCC unroll 4
    for (int round = 1; round < kWidth; round *= 2) {
        Floats mixed[kWidth];
#pragma GCC unroll 8
        for (int row = 0; row < kWidth / 2; ++row) {
            mixed[2 * row] = interleave<0>(block[row], block[row + kWidth / 2], lanes);
            mixed[2 * row + 1] = interleave<kWidth / 2>(block[row], block[row + kWidth / 2], lanes);
        }
#pragma GCC unroll 16
        for (int row = 0; row < kWidth; ++row) block[row] = mixed[row];
    }
}

// While it lives, this thread treats subnormal numbers as zero: they are slow, and underflow is accounted for.
class FlushSubnormals {
public:
    FlushSubnormals(const FlushSubnormals&) = delete;
#ifdef __x86_64__
    FlushSubnormals() : saved_(_mm_getcsr()) { _mm_setcsr(saved_ | 0x8040); }
    ~FlushSubnormals() { _mm_setcsr(saved_); }

private:
    unsigned saved_;
#else
    FlushSubnormals() {}
    ~FlushSubnormals() {}
#endif
};

}  // namespace tmpredict::VARIANT
