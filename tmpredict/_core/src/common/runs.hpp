// Stretches of equal bytes, such as those of one label.
#pragma once

#include <algorithm>
#include <cstring>

namespace tmpredict {

// The end of the run that starts at `first`. The range must not be empty.
template <class Byte>
const Byte* end_of_run(const Byte* first, const Byte* last) {
    while (last - first > 8 && std::memcmp(first, first + 1, 8) == 0) first += 8;
    return std::find_if(first, last, [value = *first](Byte other) { return other != value; });
}

}  // namespace tmpredict
