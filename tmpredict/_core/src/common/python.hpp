// What every binding.cpp needs: typed arrays in, new NumPy arrays out, and signal handling.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <algorithm>
#include <cstdlib>
#include <initializer_list>
#include <new>

#include "common/interrupt.hpp"
#include "common/problem.hpp"

namespace tmpredict {

namespace nb = nanobind;

template <class T, int Dimensions = 1>
using Input = nb::ndarray<const T, nb::ndim<Dimensions>, nb::c_contig, nb::device::cpu>;

template <class T>
using Output = nb::ndarray<nb::numpy, T>;

// A new array, for a kernel that writes all of it. Needs the GIL.
template <class T>
Output<T> uninitialised(std::initializer_list<size_t> shape) {
    size_t size = 1;
    for (size_t extent : shape) size *= extent;
    void* data = std::malloc(std::max<size_t>(size, 1) * sizeof(T));
    if (!data) throw std::bad_alloc();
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

// Installs the signal check that `poll_interrupt` calls.
inline void set_up_module() {
    nb::set_leak_warnings(false);  // worker threads may still hold arrays at exit
    signal_check = [] {
        nb::gil_scoped_acquire gil;
        if (PyErr_CheckSignals() != 0) throw nb::python_error();
    };
}

}  // namespace tmpredict
