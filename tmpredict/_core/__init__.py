"""The compiled kernels: arrays in, arrays out. Private; the C++ is under src/."""
