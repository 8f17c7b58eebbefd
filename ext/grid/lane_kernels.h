// Included by lanes.h once for each PATH, WIDTH and TARGET. Single precision only ranks candidates.

namespace PATH {

#define INLINE TARGET __attribute__((always_inline)) static inline

typedef float Floats __attribute__((vector_size(4 * WIDTH)));
typedef int32_t Ints __attribute__((vector_size(4 * WIDTH)));
typedef float Quad __attribute__((vector_size(16)));

INLINE Floats load(const float* from) {
    Floats value;
    std::memcpy(&value, from, sizeof value);
    return value;
}

INLINE Floats choose(Ints mask, Floats yes, Floats no) { return (Floats)(((Ints)yes & mask) | ((Ints)no & ~mask)); }

INLINE float smallest(Floats values) {
    Quad quads[WIDTH / 4];
    std::memcpy(quads, &values, sizeof values);
    Quad least = quads[0];
    for (int i = 1; i < WIDTH / 4; i++) least = quads[i] < least ? quads[i] : least;
    const float low = least[0] < least[1] ? least[0] : least[1], high = least[2] < least[3] ? least[2] : least[3];
    return low < high ? low : high;
}

// log(1 + u) for u >= 0, to a relative 2e-6: 1 + u = 2^e (1 + f) with f near 0, then a polynomial in f.
INLINE Floats log_one_plus(Floats u) {
    const int32_t root_half = 0x3f3504f3;
    const Ints shifted = (Ints)(u + 1.0f) - root_half, e = shifted >> 23;
    const Floats f = choose(e == 0, u, (Floats)((shifted & 0x7fffff) + root_half) - 1.0f), square = f * f;
    const Floats high = (f * 0.11523083f - 0.18365417f) * square + (f * 0.20492072f - 0.24947767f);
    const Floats series = f + square * ((f * 0.33318428f - 0.5f) + square * high);
    return series + __builtin_convertvector(e, Floats) * 0.69314718f;
}

// log Gamma(x + c) - log Gamma(x) by Stirling's series, in a form where nothing large cancels.
INLINE Floats rise(Floats x, Floats log_x, float c) {
    const Floats inverse = 1.0f / x, y = x + c;
    const Floats rough_inverse_y = (Floats)(0x7ef311c7 - (Ints)y);
    return c * (log_x - 1.0f) + (y - 0.5f) * log_one_plus(c * inverse) + (rough_inverse_y - inverse) * 0.082f;
}

// The same to within about c / 50, at a fifth of the cost: c / 2 times the logarithm of the product of Gauss's two
// points, read off the bits of a float.
INLINE Floats rough_rise(Floats x, float c) {
    const Floats middle = x + 0.5f * (c - 1.0f);
    const Ints bits = (Ints)(middle * middle - (c * c - 1.0f) * (1.0f / 12)) - 0x3f78aa00;
    return __builtin_convertvector(bits, Floats) * (c * (0.5f * 0.69314718f / (1 << 23)));
}

template <bool ROUGH, int VECTORS>
INLINE void add_block(Matrix matrix, const int32_t* context, const int64_t* count, int64_t singles, int64_t length,
                      float* affinity) {
    Floats total[VECTORS] = {};
    for (int64_t entry = 0; entry < singles; entry++) {
        const float* row = matrix.log_level + context[entry] * matrix.stride;
        for (int v = 0; v < VECTORS; v++) total[v] += load(row + v * WIDTH);
    }
    for (int64_t entry = singles; entry < length; entry++) {
        const int64_t row = context[entry] * matrix.stride;
        const float c = (float)count[entry];
        for (int v = 0; v < VECTORS; v++) {
            const Floats level = load(matrix.level + row + v * WIDTH);
            total[v] += ROUGH ? rough_rise(level, c) : rise(level, load(matrix.log_level + row + v * WIDTH), c);
        }
    }
    std::memcpy(affinity, total, sizeof total);
}

// affinity[j] = sum over a profile's contexts of log((n_j + count)! / n_j!), n_j being cluster j's count there.
template <bool ROUGH>
TARGET static void affinities(const Matrix& matrix, const int32_t* context, const int64_t* count, int64_t singles,
                              int64_t length, int64_t clusters, float* affinity) {
    constexpr int MOST = ROUGH ? 8 : 4;
    for (int64_t first = 0; first < clusters; first += MOST * WIDTH) {
        const Matrix block = {matrix.level + first, matrix.log_level + first, matrix.stride};
        const int64_t left = (clusters - first + WIDTH - 1) / WIDTH;
#define ADD(VECTORS) add_block<ROUGH, VECTORS>(block, context, count, singles, length, affinity + first)
        switch (left < MOST ? left : MOST) {
            case 1: ADD(1); break;
            case 2: ADD(2); break;
            case 3: ADD(3); break;
            case 4: ADD(4); break;
            case 5: ADD(5); break;
            case 6: ADD(6); break;
            case 7: ADD(7); break;
            default: ADD(8);
        }
#undef ADD
    }
}

// The first cluster that minimises rise(totals, added) + bias - affinity - temperature * noise.
// The bias is infinite for clusters that are barred, and past the last one. Where few edges are added to many, a
// SERIES in their ratio will do.
template <bool SERIES>
TARGET static Choice cheapest(const Totals& totals, float added, const float* bias, const float* affinity,
                              const float* noise, float temperature, int64_t clusters) {
    const float linear = 0.5f * added * (added - 1.0f), square = linear * (2.0f * added - 1.0f) * (1.0f / 6);
    static const float ramp[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    const Floats infinity = Floats{} + __builtin_inff();
    Floats least = infinity, where = {};
    for (int64_t j = 0; j < clusters; j += WIDTH) {
        const Floats log_level = load(totals.log_level + j), inverse = load(totals.inverse + j);
        const Floats joining = SERIES ? added * log_level + inverse * (linear - inverse * square)
                                      : rise(load(totals.level + j), log_level, added);
        const Floats cost = joining - load(affinity + j) + (load(bias + j) - temperature * load(noise + j));
        const Ints better = cost < least;
        least = choose(better, cost, least);
        where = choose(better, load(ramp) + (float)j, where);
    }
    const float cost = smallest(least);
    return {cost, (int32_t)smallest(choose(least == cost, where, infinity))};
}

static const Kernels kernels = {affinities<false>, affinities<true>, cheapest<false>, cheapest<true>};

}  // namespace PATH

#undef INLINE
#undef PATH
#undef WIDTH
#undef TARGET
