// The first stage of the filter: where a sequence has a word of the index, in a window that scores well.
//
// Each step is a loop of its own over a block of residues, so that the next one's memory can be fetched meanwhile.
// They avoid branches, which could not be predicted.
#pragma once

#include <algorithm>
#include <cstring>
#include <vector>

#include "families/library.hpp"

namespace tmpredict {

struct Cell {
    int position, column;  // the column counts from the start of the library
};

class WordHits {
public:
    static constexpr int kBlock = 128;

    WordHits(const Library& library, int least_score) : library_(library), least_score_(least_score) {}

    // Calls `visit(cell)` for the hits of `count` residues, at most kBlock. `query` has kMargin symbols to each side.
    template <class Visit>
    void for_each(const uint8_t* query, int first, int count, size_t n_patterns, Visit visit) {
        find_buckets(query + first, count, n_patterns);
        gather_hits();
        score_windows(query + first, count);
        for (size_t k = next_passing(0); k < n_hits_; k = next_passing(k + 1))
            visit(Cell{first + place_of(hits_[k]), column_of(hits_[k], library_.n_columns())});
    }

private:
    static constexpr int kAtOnce = 8;
    static constexpr int kAhead = 16;  // hits whose memory is asked for before it is needed
    static_assert(kAhead >= kAtOnce);  // the spare room after the hits serves both
    static constexpr int kWindowStart = -4;
    static constexpr int kWindow = 16;
    static constexpr int kEntryBytes = 3;
    static constexpr uint32_t kEntryMask = (1 << 8 * kEntryBytes) - 1;
    static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ && kBlock <= 256);

    using Hit = uint32_t;  // an entry of the index, and above it a place in the block
    struct Bucket {
        uint32_t place, first, stop;
    };

    static int place_of(Hit hit) { return hit >> 8 * kEntryBytes; }
    // A damaged file may name any column.
    static int column_of(Hit hit, int n_columns) { return std::min<int>(hit & kEntryMask, n_columns - 1); }
    const uint8_t* entry(uint32_t number) const { return library_.entries + kEntryBytes * size_t(number); }

    // The range of entries of each word. That of a word with an unknown residue is empty.
    void find_buckets(const uint8_t* symbols, int count, size_t n_patterns) {
        uint8_t classes[kBlock + kLongestPattern];
        uint8_t is_unknown[kBlock + kLongestPattern];
        for (int k = 0; k < count + kLongestPattern; ++k) {
            classes[k] = library_.classes[symbols[k]];
            is_unknown[k] = symbols[k] >= kAminoAcids;
        }
        buckets_.resize(count * n_patterns);
        Bucket* bucket = buckets_.data();
        const uint32_t* word_starts = library_.word_starts.data();
        const uint32_t n_classes = library_.n_classes;
        for (size_t pattern = 0; pattern < n_patterns; ++pattern) {
            uint32_t words[kBlock];
            uint8_t lacks[kBlock] = {};
            std::fill_n(words, count, pattern);
            for (int offset : library_.patterns[pattern]) {
                for (int k = 0; k < count; ++k) words[k] = words[k] * n_classes + classes[k + offset];
                for (int k = 0; k < count; ++k) lacks[k] |= is_unknown[k + offset];
            }
            for (int k = 0; k < count; ++k) {
                __builtin_prefetch(word_starts + words[k]);
                *bucket++ = {uint32_t(k), words[k], words[k] + !lacks[k]};
            }
        }
        size_t total = 0;
        for (Bucket& each : buckets_) {
            each = {each.place, word_starts[each.first], word_starts[each.stop]};
            __builtin_prefetch(entry(each.first));
            __builtin_prefetch(entry(each.stop));
            total += each.stop - each.first;
        }
        n_hits_ = total;
    }

    // Spreads four entries to a hit each. It reads two bytes past them.
    static void copy_four(const uint8_t* entries, Hit place, Hit* hits) {
        typedef uint64_t Pairs __attribute__((vector_size(16)));
        uint64_t low, high;
        std::memcpy(&low, entries, sizeof low);
        std::memcpy(&high, entries + 2 * kEntryBytes, sizeof high);
        const Pairs packed{low, high};
        const uint64_t places = uint64_t(place) << 32 | place;
        const Pairs spread = (packed & kEntryMask) | (packed << 8 & uint64_t(kEntryMask) << 32) | places;
        std::memcpy(hits, &spread, sizeof spread);
    }

    void gather_hits() {
        if (hits_.size() < n_hits_ + kAhead) hits_.resize(n_hits_ + kAhead);
        const size_t n_entries = library_.word_starts.back();
        Hit* hits = hits_.data();
        for (const Bucket bucket : buckets_) {
            const uint32_t size = bucket.stop - bucket.first;
            const uint8_t* entries = entry(bucket.first);
            const Hit place = bucket.place << 8 * kEntryBytes;
            if (size_t(bucket.stop) + kAtOnce < n_entries) {
                // Most buckets hold a few entries, so kAtOnce are copied regardless.
                uint32_t done = 0;
                do {
                    copy_four(entries + kEntryBytes * done, place, hits + done);
                    copy_four(entries + kEntryBytes * (done + 4), place, hits + done + 4);
                    done += kAtOnce;
                } while (done < size);
            } else {
                for (uint32_t k = 0; k < size; ++k) {
                    hits[k] = place;
                    std::memcpy(&hits[k], entries + kEntryBytes * k, kEntryBytes);
                }
            }
            hits += size;
        }
    }

    [[gnu::noinline]] void score_windows(const uint8_t* symbols, int count) {
        for (int k = 0; k < count + kWindow; ++k)
            std::copy_n(library_.scores_of(symbols[kWindowStart + k]), kPrototypes, &scores_[k * kPrototypes]);
        passes_.assign(n_hits_ + 1, 1);
        uint8_t* __restrict passes = passes_.data();
        const Hit* hits = hits_.data();
        const uint8_t* prototypes = library_.prototypes() + kWindowStart;
        const int n_columns = library_.n_columns();
        const int least = least_score_;
        for (size_t k = 0, end = n_hits_; k < end; ++k) {
            __builtin_prefetch(prototypes + (hits[k + kAhead] & kEntryMask) + kWindow / 2);
            const uint8_t* columns = prototypes + column_of(hits[k], n_columns);
            const int8_t* scores = &scores_[place_of(hits[k]) * kPrototypes];
            int sum = 0;
#pragma GCC unroll 16
            for (int step = 0; step < kWindow; ++step) sum += scores[step * kPrototypes + columns[step]];
            passes[k] = sum >= least;
        }
    }

    size_t next_passing(size_t from) const {
        return static_cast<const uint8_t*>(std::memchr(&passes_[from], 1, passes_.size() - from)) - passes_.data();
    }

    const Library& library_;
    const int least_score_;
    std::vector<Bucket> buckets_;
    std::vector<Hit> hits_;
    size_t n_hits_ = 0;
    std::vector<uint8_t> passes_;                      // for each hit, and a last 1
    int8_t scores_[(kBlock + kWindow) * kPrototypes];  // of each residue of the block's windows, with every prototype
};

}  // namespace tmpredict
