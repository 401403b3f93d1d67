// The core's FASTA reader: a record that it accepts is exactly the letters below the header.
#include <cctype>
#include <cstdlib>

#include "text/fasta.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
    static const std::string spelling = [] {
        std::string table(256, '\0');
        for (int code = 0; code < 256; ++code) table[code] = std::isalpha(code) ? char(std::toupper(code)) : '\0';
        return table;
    }();
    tmpredict::CleanFasta reader(spelling, "*", 200);
    std::string_view text(reinterpret_cast<const char*>(data), size);
    while (const size_t taken = reader.read(text)) {
        const std::string_view record = text.substr(0, taken);
        std::string letters;
        for (char typed : record.substr(record.find('\n')))
            if (typed != '\n') letters += char(std::toupper(uint8_t(typed)));
        if (!letters.empty() && letters.back() == '*') letters.pop_back();
        const size_t lines = std::count(record.begin(), record.end(), '\n');
        if (letters != reader.residues || lines != reader.lines || text[taken] != '>') std::abort();
        text.remove_prefix(taken);
    }
    return 0;
}
