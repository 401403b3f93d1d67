// The common case of FASTA: records whose lines hold residues and nothing else.
#pragma once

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
        for (size_t first = body + 1, last; first < end; first = last + 1, ++lines) {
            last = text.find('\n', first);
            residues += text.substr(first, last - first);
        }
        if (!residues.empty() && stop_.find(residues.back()) != stop_.npos) residues.pop_back();
        translate(residues.data(), residues.size(), spelling_.data(), residues.data());
        return residues.size() <= max_length_ && residues.find('\0') == residues.npos ? end : 0;
    }

private:
    std::string_view spelling_;
    std::string_view stop_;
    size_t max_length_;
};

}  // namespace tmpredict
