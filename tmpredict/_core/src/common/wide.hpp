// A non-negative number with a double's precision and an exponent that cannot run out.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace tmpredict {

// The value is mantissa * 2^(512 * step), with the mantissa in [2^-256, 2^256) or zero. Most sums meet
// equal steps and cost one addition, where log-space arithmetic would need an exp and a log.
class Wide {
public:
    Wide() = default;
    explicit Wide(double value) : Wide(normalised(value, 0)) {}

    static Wide from_log(double log_value) {
        if (log_value == -HUGE_VAL) return Wide();
        log_value = std::clamp(log_value, -kLargestLog, kLargestLog);
        double step = std::floor(log_value / kLogStep + 0.5);
        return normalised(std::exp(log_value - step * kLogStep), static_cast<int64_t>(step));
    }

    bool is_zero() const { return mantissa_ == 0; }
    double log() const { return is_zero() ? -HUGE_VAL : std::log(mantissa_) + step_ * kLogStep; }
    double value() const {
        return step_ == 0 ? mantissa_ : std::ldexp(mantissa_, 512 * std::clamp<int64_t>(step_, -4, 4));
    }

    friend Wide operator*(Wide a, Wide b) { return normalised(a.mantissa_ * b.mantissa_, a.step_ + b.step_); }
    friend Wide operator/(Wide a, Wide b) { return normalised(a.mantissa_ / b.mantissa_, a.step_ - b.step_); }
    friend Wide operator+(Wide a, Wide b) {
        if (a.step_ == b.step_) return normalised(a.mantissa_ + b.mantissa_, a.step_);
        if (a.step_ < b.step_) std::swap(a, b);
        return a.step_ - b.step_ > 1 ? a : normalised(a.mantissa_ + b.mantissa_ * 0x1p-512, a.step_);
    }
    Wide& operator+=(Wide other) { return *this = *this + other; }
    Wide& operator*=(Wide other) { return *this = *this * other; }
    friend bool operator<(Wide a, Wide b) {
        return a.step_ != b.step_ ? a.step_ < b.step_ : a.mantissa_ < b.mantissa_;
    }
    friend bool operator==(Wide a, Wide b) { return a.step_ == b.step_ && a.mantissa_ == b.mantissa_; }
    friend bool operator>(Wide a, Wide b) { return b < a; }

private:
    static constexpr double kLogStep = 512 * 0.693147180559945309417;
    static constexpr double kLargestLog = 1e13;  // a product of 10^7 such factors still fits
    static constexpr int64_t kZeroStep = INT64_MIN / 4;

    // mantissa * 2^(512 * step), for a mantissa that is at most one step out of range.
    static Wide normalised(double mantissa, int64_t step) {
        Wide result;
        if (mantissa < 0x1p-256) {
            if (mantissa == 0) return result;
            mantissa *= 0x1p512;
            --step;
        } else if (mantissa >= 0x1p256) {
            mantissa *= 0x1p-512;
            ++step;
        }
        result.mantissa_ = mantissa;
        result.step_ = step;
        return result;
    }

    double mantissa_ = 0;
    int64_t step_ = kZeroStep;
};

}  // namespace tmpredict
