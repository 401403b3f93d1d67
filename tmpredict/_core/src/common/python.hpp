// What every binding.cpp needs: typed arrays in, new NumPy arrays out, the GIL, and signal handling.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <sys/mman.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <initializer_list>
#include <new>
#include <thread>

#include "common/interrupt.hpp"
#include "common/problem.hpp"

namespace tmpredict {

namespace nb = nanobind;

template <class T, int Dimensions = 1>
using Input = nb::ndarray<const T, nb::ndim<Dimensions>, nb::c_contig, nb::device::cpu>;

template <class T>
using Output = nb::ndarray<nb::numpy, T>;

// As NumPy does for its own large arrays. Lanes read a table of scores at many places at once.
inline void prefer_huge_pages([[maybe_unused]] void* data, [[maybe_unused]] size_t bytes) {
#ifdef MADV_HUGEPAGE
    constexpr uintptr_t kHugePage = 2 << 20;
    const uintptr_t first = (reinterpret_cast<uintptr_t>(data) + kHugePage - 1) / kHugePage * kHugePage;
    const uintptr_t stop = (reinterpret_cast<uintptr_t>(data) + bytes) / kHugePage * kHugePage;
    if (first < stop) madvise(reinterpret_cast<void*>(first), stop - first, MADV_HUGEPAGE);
#endif
}

// A new array, for a kernel that writes all of it. Needs the GIL.
template <class T>
Output<T> uninitialised(std::initializer_list<size_t> shape) {
    size_t size = 1;
    for (size_t extent : shape) size *= extent;
    void* data = std::malloc(std::max<size_t>(size, 1) * sizeof(T));
    if (!data) throw std::bad_alloc();
    prefer_huge_pages(data, size * sizeof(T));
    return Output<T>(data, shape, nb::capsule(data, [](void* memory) noexcept { std::free(memory); }));
}

template <class T>
Output<T> zeros(std::initializer_list<size_t> shape) {
    Output<T> array = uninitialised<T>(shape);
    std::fill_n(array.data(), array.size(), T());
    return array;
}

// engine.Scores: the view that kernels read, and the arrays that it borrows.
struct OwnedScores : Scores {
    Input<float, 2> row_array;
    Input<int32_t> index_array;
    Input<int64_t> offset_array;
};

// Releases the GIL for its lifetime. Use it instead of nb::gil_scoped_release, which aborts the process if a
// daemon thread comes back while Python exits, and under which `poll_interrupt` sees no signal.
class ReleasedGil {
public:
    ReleasedGil() { release(); }
    ~ReleasedGil() { acquire(); }
    ReleasedGil(const ReleasedGil&) = delete;
    ReleasedGil& operator=(const ReleasedGil&) = delete;

    // Runs Python's signal handlers, and throws what they raise.
    static void check_signals() {
        if (!state) return;
        acquire();
        struct ReleaseAgain {
            ~ReleaseAgain() { release(); }
        } at_end;
        if (PyErr_CheckSignals() != 0) throw nb::python_error();
    }

private:
    static inline thread_local PyThreadState* state = nullptr;  // set while this thread has released the GIL

    static void release() { state = PyEval_SaveThread(); }

    static void acquire() {
        try {
            PyEval_RestoreThread(state);
        } catch (...) {
            // An exiting Python ends the thread by unwinding its stack, whose destructors need the GIL.
            // Wait for the end of the process instead, as Python itself does from 3.14.
            for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
        }
        state = nullptr;
    }
};

// Installs the signal check that `poll_interrupt` calls.
inline void set_up_module() {
    nb::set_leak_warnings(false);  // worker threads may still hold arrays at exit
    signal_check = ReleasedGil::check_signals;
}

}  // namespace tmpredict
