// The two hot loops, compiled once per instruction set. Each cluster has a lane of its own, so every path does
// the same operations in the same order and gives the same bits.
#pragma once
#include <cstdint>
#include <cstring>

namespace lanes {

// One row per context and one column per cluster, of count + 1 and of its logarithm.
struct Matrix {
    const float* level;
    const float* log_level;
    int64_t stride;
};

// Per cluster: its edges and vertices together, with the logarithm and the inverse of that.
struct Totals {
    const float* level;
    const float* log_level;
    const float* inverse;
};

struct Choice {
    float cost;
    int32_t cluster;
};

// By reference, since copying a struct that has just been filled in stalls the processor.
typedef void (*Affinities)(const Matrix&, const int32_t*, const int64_t*, int64_t, int64_t, int64_t, float*);
typedef Choice (*Cheapest)(const Totals&, float, const float*, const float*, const float*, float, int64_t);

struct Kernels {
    Affinities affinities, rough_affinities;
    Cheapest cheapest, cheapest_by_series;
};

#define PATH portable
#define WIDTH 4
#define TARGET
#include "lane_kernels.h"

#if defined(__x86_64__)
#define PATH avx2
#define WIDTH 8
#define TARGET __attribute__((target("avx2")))
#include "lane_kernels.h"

#define PATH avx512
#define WIDTH 16
#define TARGET __attribute__((target("avx512f")))
#include "lane_kernels.h"
#endif

// The kernels of a path, or null if this processor lacks it.
inline const Kernels* find(const char* name) {
#if defined(__x86_64__)
    if (!std::strcmp(name, "avx512")) return __builtin_cpu_supports("avx512f") ? &avx512::kernels : nullptr;
    if (!std::strcmp(name, "avx2")) return __builtin_cpu_supports("avx2") ? &avx2::kernels : nullptr;
#endif
    return std::strcmp(name, "portable") ? nullptr : &portable::kernels;
}

}  // namespace lanes
