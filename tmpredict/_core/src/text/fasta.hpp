// The common case of FASTA: records whose lines hold residues and nothing else.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>

namespace tmpredict {

// Writes `table[byte]` for each byte, several times as quickly as Python's `bytes.translate`.
template <class Out>
void translate(const char* bytes, size_t size, const char* table, Out* out) {
#pragma GCC unroll 8
    for (size_t i = 0; i < size; ++i) out[i] = uint8_t(table[uint8_t(bytes[i])]);
}

// Signs that letters are not residues. They cost little and need not be right: the Python reader decides.
namespace suspicion {

// Such as "NA" or "Unavailable".
inline bool may_be_notice(std::string_view text) {
    auto is_small = [](char letter) { return letter >= 'a'; };
    return text.size() <= 4 || (text.size() <= 12 && std::any_of(text.begin(), text.end(), is_small));
}

inline bool may_be_three_letter_code(std::string_view residues) {
    constexpr std::string_view names = "ALACYSASPGLUPHEGLYHISILELYSLEUMETASNPROGLNARGSERTHRVALTRPTYRSECPYLXAA";
    auto is_name = [&](const char* word) {
        for (size_t at = 0; at < names.size(); at += 3)
            if (names[at] == word[0] && names[at + 1] == word[1] && names[at + 2] == word[2]) return true;
        return false;
    };
    return residues.size() >= 6 && residues.size() % 3 == 0 && is_name(&residues[0]) && is_name(&residues[3]);
}

// Labels come in runs, of three or more on average. So do masked residues.
inline bool may_be_labels(std::string_view line) {
    if (line.size() < 10) return false;
    size_t runs = 1;
    for (size_t at = 1; at < line.size() && 3 * runs <= line.size(); ++at) runs += line[at] != line[at - 1];
    return 3 * runs <= line.size() && line.find("XXX") == line.npos;
}

}  // namespace suspicion

class CleanFasta {
public:
    // `spelling` has the residue for each of the 256 bytes, or 0. A `stop` may end a sequence, and is dropped.
    CleanFasta(std::string_view spelling, std::string_view stop, size_t max_length)
        : spelling_(spelling), stop_(stop), max_length_(max_length) {}

    // Of the last record read.
    std::string_view header;
    std::string residues;
    size_t lines = 0;

    // Reads the record that `text` starts with, and returns its size in bytes. That is 0 if it needs more care,
    // or if no header follows to show that it is complete.
    size_t read(std::string_view text) {
        const size_t body = text.find('\n');
        const size_t end = text.find('>', body);
        if (end == text.npos || text[end - 1] != '\n') return 0;
        header = text.substr(1, body - 1);
        residues.clear();
        lines = 1;
        size_t full_width = 0;
        std::string_view last_line;
        for (size_t first = body + 1, last; first < end; first = last + 1, ++lines) {
            last = text.find('\n', first);
            if (last == first) continue;
            if (!full_width) full_width = last - first;
            // Wrapping leaves only the last line short. A stop may stand past the end of a full one.
            if (!residues.empty() && last_line.size() != full_width) return 0;
            last_line = text.substr(first, last - first);
            if (last_line.size() > full_width + (last_line.back() == '*')) return 0;
            residues += last_line;
        }
        if (suspicion::may_be_notice(residues) || suspicion::may_be_labels(last_line)) return 0;
        if (!residues.empty() && stop_.find(residues.back()) != stop_.npos) residues.pop_back();
        translate(residues.data(), residues.size(), spelling_.data(), residues.data());
        if (suspicion::may_be_three_letter_code(residues)) return 0;
        return residues.size() <= max_length_ && residues.find('\0') == residues.npos ? end : 0;
    }

private:
    std::string_view spelling_;
    std::string_view stop_;
    size_t max_length_;
};

}  // namespace tmpredict
