// Lets Ctrl-C end a long computation that runs without the GIL.
#pragma once

#include <chrono>

namespace tmpredict {

// Set by the binding; throws if a signal handler raised an exception.
inline void (*signal_check)() = nullptr;

// Throws if a signal is pending. Call it every millisecond or so: it takes the GIL at most ten times a second.
inline void poll_interrupt() {
    using Clock = std::chrono::steady_clock;
    thread_local Clock::time_point last = Clock::now();
    if (Clock::time_point now = Clock::now(); now - last > std::chrono::milliseconds(100)) {
        last = now;
        if (signal_check) signal_check();
    }
}

}  // namespace tmpredict
