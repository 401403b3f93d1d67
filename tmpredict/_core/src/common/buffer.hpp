// Working memory, aligned for vectors.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <new>

namespace tmpredict::VARIANT {

template <class T>
class Buffer {
public:
    Buffer() = default;

    // Left uninitialised: large buffers are written before they are read.
    explicit Buffer(size_t size) {
        void* memory;
        if (posix_memalign(&memory, 64, std::max<size_t>(size * sizeof(T), 1)) != 0) throw std::bad_alloc();
        data_.reset(static_cast<T*>(memory));
    }

    Buffer(size_t size, const T& value) : Buffer(size) { std::fill_n(data(), size, value); }

    T* data() const { return data_.get(); }
    T& operator[](size_t index) const { return data_.get()[index]; }

private:
    struct Free {
        void operator()(T* memory) const { std::free(memory); }
    };
    std::unique_ptr<T, Free> data_;
};

}  // namespace tmpredict::VARIANT
