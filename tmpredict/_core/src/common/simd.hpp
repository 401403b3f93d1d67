// Vector types and helpers, as wide as the variant being compiled. Include it only from kernels.cpp.
#pragma once

#include <cstdint>
#include <cstring>
#include <utility>

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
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
typedef int16_t Shorts __attribute__((vector_size(4 * kWidth)));
typedef uint32_t Bits __attribute__((vector_size(4 * kWidth)));

constexpr size_t round_up(size_t count, size_t step = kWidth) { return (count + step - 1) / step * step; }

template <class To, class From>
inline To bit_cast(From from) {
    static_assert(sizeof(To) == sizeof(From));
    To to;
    std::memcpy(&to, &from, sizeof to);
    return to;
}

inline Floats splat(float value) { return value - Floats{}; }

template <class V>
inline V load_as(const void* from) {
    V value;
    std::memcpy(&value, from, sizeof value);
    return value;
}

inline Floats load(const float* from) { return load_as<Floats>(from); }

inline void store(float* to, Floats value) { std::memcpy(to, &value, sizeof value); }

inline Ints lane_numbers() {
    Ints numbers;
    for (int lane = 0; lane < kWidth; ++lane) numbers[lane] = lane;
    return numbers;
}

// Loads and stores that touch no memory past `count` values. The other lanes load as 0.
struct FirstLanes {
#if defined(__AVX512F__)
    __mmask16 mask;
    explicit FirstLanes(int count)
        : mask(_mm512_cmplt_epi32_mask(bit_cast<__m512i>(lane_numbers()), _mm512_set1_epi32(count))) {}
    Floats load(const float* from) const { return _mm512_maskz_loadu_ps(mask, from); }
    void store(float* to, Floats value) const { _mm512_mask_storeu_ps(to, mask, value); }
#elif defined(__AVX2__)
    int count;
    __m256i mask;
    explicit FirstLanes(int n) : count(n), mask(bit_cast<__m256i>(lane_numbers() < n)) {}
    Floats load(const float* from) const { return _mm256_maskload_ps(from, mask); }
    // In pieces, because a masked store is very slow on AMD's cores.
    void store(float* to, Floats value) const {
        if (count >= kWidth) return VARIANT::store(to, value);
        __m128 rest = _mm256_castps256_ps128(value);
        if (count & 4) {
            _mm_storeu_ps(to, rest);
            rest = _mm256_extractf128_ps(value, 1);
        }
        if (count & 2) {
            std::memcpy(to + (count & 4), &rest, 2 * sizeof(float));
            rest = _mm_movehl_ps(rest, rest);
        }
        if (count & 1) _mm_store_ss(to + count - 1, rest);
    }
#else
    int count;
    explicit FirstLanes(int n) : count(n) {}
    Floats load(const float* from) const {
        return count >= kWidth ? VARIANT::load(from)
                               : Floats{from[0], count > 1 ? from[1] : 0, count > 2 ? from[2] : 0, 0};
    }
    void store(float* to, Floats value) const {
        for (int lane = 0; lane < kWidth; ++lane)
            if (lane < count) to[lane] = value[lane];
    }
#endif
};

// Each lane takes the lane that `from` names, modulo the width.
inline Floats permute(Floats values, Ints from) {
#if defined(__AVX512F__)
    return _mm512_maskz_permutexvar_ps(0xffff, bit_cast<__m512i>(from), values);
#elif defined(__AVX2__)
    return _mm256_permutevar8x32_ps(values, bit_cast<__m256i>(from));
#else
    return Floats{values[from[0] & 3], values[from[1] & 3], values[from[2] & 3], values[from[3] & 3]};
#endif
}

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
#elif defined(__aarch64__)
    return vfmaq_f32(c, a, b);
#else
    return a * b + c;
#endif
}

// e^x for x <= 0, to about one part in 10^7; never less than e^-87, a normal float.
inline Floats exp(Floats x) {
    constexpr float kNoFraction = 0x1.8p23f;  // a sum with this holds a whole number in its lowest bits
    x = max(x, splat(-87.0f));
    const Floats rounded = multiply_add(x, splat(1.44269504f), splat(kNoFraction));
    for (float part_of_ln2 : {0.693359375f, -2.12194440e-4f})
        x = multiply_add(rounded - kNoFraction, splat(-part_of_ln2), x);
    // A least-squares fit of (e^x - 1 - x) / x^2, taken in pairs of terms for a short latency.
    const Floats square = x * x;
    Floats series = multiply_add(x, splat(0.00836898723f), splat(0.0416695443f));
    series = multiply_add(square, splat(0.00137511503f), series);
    series = multiply_add(square, series, multiply_add(x, splat(0.166665179f), splat(0.499999885f)));
    return bit_cast<Floats>(bit_cast<Bits>(multiply_add(square, series, x) + 1) + (bit_cast<Bits>(rounded) << 23));
}

// The lanes of `low` and then `high`, read from lane `First` on.
template <int First, size_t... Lane>
inline Floats window(Floats low, Floats high, std::index_sequence<Lane...>) {
    return __builtin_shufflevector(low, high, (First + Lane)...);
}

// The horizontal maximum.
template <int Span = kWidth / 2>
inline float largest_lane(Floats values) {
    values = max(values, window<Span>(values, values, std::make_index_sequence<kWidth>()));
    if constexpr (Span == 1) return values[0];
    else return largest_lane<Span / 2>(values);
}

// The horizontal sum, by halves.
template <int Span = kWidth / 2>
inline float sum_of_lanes(Floats values) {
    values += window<Span>(values, values, std::make_index_sequence<kWidth>());
    if constexpr (Span == 1) return values[0];
    else return sum_of_lanes<Span / 2>(values);
}

// Half the lanes of `a` and of `b`, from lane `Offset` on, in alternation.
template <int Offset, size_t... Lane>
inline Floats interleave(Floats a, Floats b, std::index_sequence<Lane...>) {
    return __builtin_shufflevector(a, b, (Offset + Lane / 2 + Lane % 2 * kWidth)...);
}

// Swaps rows and lanes of a square block.
[[gnu::always_inline]] inline void transpose(Floats (&block)[kWidth]) {
    constexpr auto lanes = std::make_index_sequence<kWidth>();
#pragma GCC unroll 4
    for (int stage = 1; stage < kWidth; stage *= 2) {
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

#if defined(__AVX2__) && !defined(__AVX512F__)
// Four columns of each lane's row. Loading halves in place leaves a third of the shuffles of `transpose`.
template <class Load>
[[gnu::always_inline]] inline void four_to_lanes(Load load_four, Floats* out) {
    Floats pairs[4];
#pragma GCC unroll 4
    for (int k = 0; k < 4; ++k) pairs[k] = _mm256_set_m128(load_four(k + 4), load_four(k));
    const Floats low[2] = {_mm256_unpacklo_ps(pairs[0], pairs[1]), _mm256_unpacklo_ps(pairs[2], pairs[3])};
    const Floats high[2] = {_mm256_unpackhi_ps(pairs[0], pairs[1]), _mm256_unpackhi_ps(pairs[2], pairs[3])};
    out[0] = _mm256_shuffle_ps(low[0], low[1], 0x44);
    out[1] = _mm256_shuffle_ps(low[0], low[1], 0xee);
    out[2] = _mm256_shuffle_ps(high[0], high[1], 0x44);
    out[3] = _mm256_shuffle_ps(high[0], high[1], 0xee);
}
#endif

// Gathers the row of `table` that each lane names into a vector for each column. `out` is padded to whole blocks.
[[gnu::noinline]] inline void rows_to_lanes(const float* table, int64_t width, const int32_t* rows, Floats* out) {
#if defined(__AVX2__) && !defined(__AVX512F__)
    if (width >= 4) {
        const float* from[kWidth];
        for (int lane = 0; lane < kWidth; ++lane) from[lane] = table + rows[lane] * width;
        for (int64_t next = 0; next < width; next += 4) {
            const int64_t first = next + 4 <= width ? next : width - 4;  // the last four may overlap those before
            four_to_lanes([&](int lane) { return _mm_loadu_ps(from[lane] + first); }, out + first);
        }
        for (int64_t column = width; column % kWidth; ++column) out[column] = Floats{};
        return;
    }
#endif
    for (int first = 0; first < width; first += kWidth) {
        const FirstLanes part(width - first);
        Floats block[kWidth];
#pragma GCC unroll 16
        for (int lane = 0; lane < kWidth; ++lane) block[lane] = part.load(table + first + rows[lane] * width);
        transpose(block);
#pragma GCC unroll 16
        for (int k = 0; k < kWidth; ++k) out[first + k] = block[k];
    }
}

// The inverse of `rows_to_lanes`. `values` is padded to whole blocks, and a lane with a negative row is left out.
[[gnu::noinline]] inline void lanes_to_rows(const Floats* values, const int32_t* rows, float* table, int64_t width) {
    for (int first = 0; first < width; first += kWidth) {
        const FirstLanes part(width - first);
        Floats block[kWidth];
#pragma GCC unroll 16
        for (int k = 0; k < kWidth; ++k) block[k] = values[first + k];
        transpose(block);
#pragma GCC unroll 16
        for (int lane = 0; lane < kWidth; ++lane)
            if (rows[lane] >= 0) part.store(table + first + rows[lane] * width, block[lane]);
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
