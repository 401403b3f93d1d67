// The three arithmetics that every sweep is written for, once.
//
// `Lanes` has a sequence in each lane, and `Single` has one sequence with its states in the lanes. They do
// the same float32 operations in the same order, so a sequence gets the same bits from either.
// `Exact`, the wide arithmetic, cannot underflow; it is for the sequences where they lost too much.
#pragma once

#include <cfloat>
#include <type_traits>

#include "common/problem.hpp"
#include "common/simd.hpp"
#include "common/wide.hpp"

namespace tmpredict::VARIANT {

typedef double Doubles __attribute__((vector_size(8 * kWidth)));

// Sum is a cell of summed path weights, and Weight one sequence's part of it. Real and Scalar are the same
// for posteriors and logarithms. A *pack* is the `kPack` cells of a column that one instruction handles.
struct Lanes {
    using Sum = Floats;
    using Weight = float;
    using Real = Floats;
    using Scalar = float;
    using Int = Ints;
    using Double = Doubles;
    static constexpr int kLanes = kWidth;
    static constexpr int kPack = 1;
    static constexpr bool kScaled = true;
};

struct Single {
    using Sum = float;
    using Weight = float;
    using Real = float;
    using Scalar = float;
    using Int = int32_t;
    using Double = double;
    static constexpr int kLanes = 1;
    static constexpr int kPack = kWidth > 4 ? kWidth : 1;  // the baseline cannot permute
    static constexpr bool kScaled = true;
};

struct Exact {
    using Sum = Wide;
    using Weight = Wide;
    using Real = double;
    using Scalar = double;
    using Int = int32_t;
    using Double = double;
    static constexpr int kLanes = 1;
    static constexpr int kPack = 1;
    static constexpr bool kScaled = false;
};

template <class V>
constexpr bool kIsVector = std::is_same_v<V, Floats> || std::is_same_v<V, Ints> || std::is_same_v<V, Doubles>;

// An aligned column, seen as packs.
template <class Pack, class Cell>
inline auto* as_packs(Cell* cells) {
    return reinterpret_cast<std::conditional_t<std::is_const_v<Cell>, const Pack, Pack>*>(cells);
}

template <class V>
inline auto lane(const V& value, int index) {
    if constexpr (kIsVector<V>) return value[index];
    else return value;
}

template <class V, class S>
inline void set_lane(V& value, int index, S scalar) {
    if constexpr (kIsVector<V>) value[index] = scalar;
    else value = scalar;
}

template <class V, class S>
inline V broadcast(S scalar) {
    if constexpr (std::is_same_v<V, S>) return scalar;
    else if constexpr (std::is_same_v<V, Floats>) return splat(scalar);
    else if constexpr (std::is_same_v<V, Ints>) return Ints{} + scalar;
    else return V(scalar);
}

// e^log_weight. A positive weight stays positive in float32: zero must mean impossible.
template <class A>
inline typename A::Weight weight_from_log(double log_weight) {
    if constexpr (!A::kScaled) return Wide::from_log(log_weight);
    else return log_weight == kLogZero ? 0 : std::clamp<double>(std::exp(log_weight), FLT_MIN, FLT_MAX);
}

// a * b + c. This and the vector form in simd.hpp are either both fused or both not.
inline float multiply_add(float a, float b, float c) {
#if defined(__FMA__) || defined(__aarch64__)
    return __builtin_fmaf(a, b, c);
#else
    return a * b + c;
#endif
}
inline Floats multiply_add(Floats a, float b, Floats c) { return multiply_add(a, splat(b), c); }
inline Wide multiply_add(Wide a, Wide b, Wide c) { return a * b + c; }

inline void add_to(Doubles& total, Floats value) { total += __builtin_convertvector(value, Doubles); }
inline void add_to(double& total, float value) { total += value; }

inline Floats to_real(Floats value) { return value; }
inline float to_real(float value) { return value; }
inline double to_real(Wide value) { return value.value(); }

inline double log_of_lane(float value) { return std::log(static_cast<double>(value)); }
inline double log_of_lane(Wide value) { return value.log(); }

inline double log_of(Wide x) { return x.log(); }

// The natural logarithm of floats, to about one part in 10^7; -inf for zero.
template <class Real>
inline Real log_of(Real x) {
    using Int = std::conditional_t<std::is_same_v<Real, Floats>, Ints, int32_t>;
    Int exponent = (bit_cast<Int>(x) - 0x3f3504f3) >> 23;  // leaves a mantissa in [1/sqrt 2, sqrt 2)
    Real mantissa = bit_cast<Real>(bit_cast<Int>(x) - exponent * (1 << 23));
    Real t = (mantissa - 1) / (mantissa + 1);
    Real square = t * t;
    Real series = (((square * (2.0f / 9) + 2.0f / 7) * square + 2.0f / 5) * square + 2.0f / 3) * square + 2;
    Real whole;
    if constexpr (std::is_same_v<Real, Floats>) whole = __builtin_convertvector(exponent, Real);
    else whole = exponent;
    return x > 0 ? whole * 0.693147181f + series * t : broadcast<Real>(-HUGE_VALF);
}

// The power of two that brings `value` into [1, 2). Multiplying by it rounds nothing.
template <class A>
inline typename A::Sum rescaling_of(typename A::Sum value) {
    using Int = typename A::Int;
    Int exponent = min(bit_cast<Int>(value) & 0x7f800000, broadcast<Int>(0x7e800000));
    return bit_cast<typename A::Sum>(0x7f000000 - exponent);
}

// The base-2 logarithm of a power of two.
template <class A>
inline typename A::Int exponent_of(typename A::Sum power_of_two) {
    return (bit_cast<typename A::Int>(power_of_two) >> 23) - 127;
}

}  // namespace tmpredict::VARIANT
