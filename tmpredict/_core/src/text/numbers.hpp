// Numbers as text, with the digits that printf gives. Each function writes at `out` and returns the new end.
#pragma once

#include <charconv>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace tmpredict {

constexpr size_t INTEGER_WIDTH = 20;

constexpr uint32_t power_of_ten(int exponent) { return exponent ? 10 * power_of_ten(exponent - 1) : 1; }

// A probability in units of its last decimal, with ties to even. Rounding errors may have carried it a
// little outside [0, 1]; it is brought back, and NaN counts as 0.
template <int Decimals>
uint32_t to_units(double probability) {
    constexpr double no_fraction = 0x1p52;  // adding this rounds to an integer, with no call to libm
    const double clamped = probability > 0 ? (probability < 1 ? probability : 1) : 0;
    return uint32_t(clamped * power_of_ten(Decimals) + no_fraction - no_fraction);
}

inline char* write_text(char* out, std::string_view text) {
    std::memcpy(out, text.data(), text.size());
    return out + text.size();
}

inline char* write_integer(char* out, size_t value) { return std::to_chars(out, out + INTEGER_WIDTH, value).ptr; }

// "%.*f" of a number below 10: Decimals + 2 characters.
template <int Decimals>
char* write_fixed(char* out, uint32_t units) {
    for (int place = Decimals + 1; place > 1; --place, units /= 10) out[place] = char('0' + units % 10);
    out[0] = char('0' + units);
    out[1] = '.';
    return out + Decimals + 2;
}

// "%.15g" of a number below 10 that has five decimals: at most 7 characters.
inline char* write_trimmed(char* out, uint32_t units) {
    if (units > 0 && units < 10) {
        *out++ = char('0' + units);
        return write_text(out, "e-05");
    }
    char* end = write_fixed<5>(out, units);
    while (end[-1] == '0') --end;
    return end[-1] == '.' ? end - 1 : end;
}

}  // namespace tmpredict
