// The three arithmetics that every sweep is written for, once.
//
// `Lanes` and `Single` do the same float32 operations in the same order, so a sequence gets the same bits
// from either. `Exact` cannot underflow; it is for the sequences where they lost too much.
#pragma once

#include <cfloat>
#include <type_traits>

#include "common/problem.hpp"
#include "common/simd.hpp"
#include "common/wide.hpp"

namespace tmpredict::VARIANT {

// Sum holds summed path weights and Weight one lane of it. Real holds posteriors and logarithms.
struct Lanes {
    using Sum = Floats;
    using Weight = float;
    using Real = Floats;
    using Scalar = float;
    using Int = Ints;
    static constexpr int kLanes = kWidth;
    static constexpr bool kScaled = true;
};

struct Single {
    using Sum = float;
    using Weight = float;
    using Real = float;
    using Scalar = float;
    using Int = int32_t;
    static constexpr int kLanes = 1;
    static constexpr bool kScaled = true;
};

struct Exact {
    using Sum = Wide;
    using Weight = Wide;
    using Real = double;
    using Scalar = double;
    using Int = int32_t;
    static constexpr int kLanes = 1;
    static constexpr bool kScaled = false;
};

template <class V>
inline auto lane(const V& value, int index) {
    if constexpr (std::is_same_v<V, Floats> || std::is_same_v<V, Ints>) return value[index];
    else return value;
}

template <class V, class S>
inline void set_lane(V& value, int index, S scalar) {
    if constexpr (std::is_same_v<V, Floats> || std::is_same_v<V, Ints>) value[index] = scalar;
    else value = scalar;
}

template <class V, class S>
inline V broadcast(S scalar) {
    if constexpr (std::is_same_v<V, Floats>) return splat(scalar);
    else if constexpr (std::is_same_v<V, Ints>) return Ints{} + scalar;
    else return V(scalar);
}

// A positive weight stays positive in float32: zero must mean impossible.
template <class A>
inline typename A::Weight weight_from_log(double log_weight) {
    if constexpr (!A::kScaled) return Wide::from_log(log_weight);
    else return log_weight == kLogZero ? 0 : std::clamp<double>(std::exp(log_weight), FLT_MIN, FLT_MAX);
}

inline Floats to_real(Floats value) { return value; }
inline float to_real(float value) { return value; }
inline double to_real(Wide value) { return value.value(); }

inline double log_of_lane(float value) { return std::log(static_cast<double>(value)); }
inline double log_of_lane(Wide value) { return value.log(); }

// The natural logarithm, to about one part in 10^7; -inf for zero.
template <class A>
inline typename A::Real log_of(typename A::Sum x) {
    using Real = typename A::Real;
    using Int = typename A::Int;
    if constexpr (!A::kScaled) {
        return x.log();
    } else {
        Int exponent = (bit_cast<Int>(x) - 0x3f3504f3) >> 23;  // leaves a mantissa in [1/sqrt 2, sqrt 2)
        Real mantissa = bit_cast<Real>(bit_cast<Int>(x) - exponent * (1 << 23));
        Real t = (mantissa - 1) / (mantissa + 1), square = t * t;
        Real series = (((square * (2.0f / 9) + 2.0f / 7) * square + 2.0f / 5) * square + 2.0f / 3) * square + 2;
        Real whole;
        if constexpr (A::kLanes == 1) whole = exponent;
        else whole = __builtin_convertvector(exponent, Real);
        return x > 0 ? whole * 0.693147181f + series * t : broadcast<Real>(-HUGE_VALF);
    }
}

// The power of two that brings `total` into [1, 2). Multiplying by it rounds nothing.
template <class A>
inline typename A::Sum rescaling_of(typename A::Sum total) {
    using Int = typename A::Int;
    Int exponent = min(bit_cast<Int>(total) & 0x7f800000, broadcast<Int>(0x7e800000));
    return bit_cast<typename A::Sum>(0x7f000000 - exponent);
}

template <class A>
inline typename A::Int exponent_of(typename A::Sum power_of_two) {
    return (bit_cast<typename A::Int>(power_of_two) >> 23) - 127;
}

// Plans hold byte offsets, which saves the inner loops a shift for each load.
template <class V>
inline V& at(V* base, uint32_t offset) {
    using Byte = std::conditional_t<std::is_const_v<V>, const char, char>;
    return *reinterpret_cast<V*>(reinterpret_cast<Byte*>(base) + offset);
}

}  // namespace tmpredict::VARIANT
