cmake_minimum_required(VERSION 3.18)
project(tmpredict LANGUAGES CXX)

option(TMPREDICT_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
execute_process(COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
                OUTPUT_STRIP_TRAILING_WHITESPACE OUTPUT_VARIABLE nanobind_ROOT)
find_package(nanobind CONFIG REQUIRED)

set(core "${CMAKE_CURRENT_SOURCE_DIR}/tmpredict/_core/src")
# No silent fusing of multiply and add: a sequence must get the same bits alone as in a batch.
set(common_flags -Wall -Wextra -Wno-psabi -ffp-contract=off -fno-math-errno)
if(TMPREDICT_SANITIZE)
  list(APPEND common_flags -O0 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
endif()

set(variants baseline)
# Ask the compiler, as variant.hpp does: a wheel may be built for another CPU than the host's.
include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "" is_x86_64)
if(is_x86_64)
  list(APPEND variants avx2 avx512)
  set(avx2_flags -mavx2 -mfma)
  set(avx512_flags -mavx512f -mavx512dq -mavx512bw -mavx512vl -mfma)
endif()

# Each folder with a binding.cpp is one extension module. Its kernels.cpp is built once for each variant.
file(GLOB bindings CONFIGURE_DEPENDS "${core}/*/binding.cpp")
foreach(binding ${bindings})
  get_filename_component(folder "${binding}" DIRECTORY)
  get_filename_component(module "${folder}" NAME)
  file(GLOB sources CONFIGURE_DEPENDS "${folder}/*.cpp")
  list(REMOVE_ITEM sources "${folder}/kernels.cpp")
  nanobind_add_module(${module} STABLE_ABI NOMINSIZE NB_DOMAIN tmpredict NB_SUPPRESS_WARNINGS ${sources})
  target_include_directories(${module} PRIVATE "${core}")
  target_compile_options(${module} PRIVATE ${common_flags})
  if(EXISTS "${folder}/kernels.cpp")
    # The linker keeps the first copy of an inline function, so the plainest variant must come first.
    foreach(variant ${variants})
      add_library(${module}_${variant} STATIC "${folder}/kernels.cpp")
      target_include_directories(${module}_${variant} PRIVATE "${core}")
      target_compile_definitions(${module}_${variant} PRIVATE VARIANT=${variant})
      target_compile_options(${module}_${variant} PRIVATE ${common_flags} ${${variant}_flags})
      target_link_libraries(${module} PRIVATE ${module}_${variant})
    endforeach()
  endif()
  install(TARGETS ${module} LIBRARY DESTINATION tmpredict/_core)
endforeach()

install(DIRECTORY models/ DESTINATION tmpredict/shipped)
