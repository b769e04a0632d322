#include "kernels/simd/vector/vector.h"

const px_kernels VECTOR_NAME(kernels) = {
    .isa = VECTOR_ISA,
    .local_costs = VECTOR_NAME(local_costs),
    .hausdorff = VECTOR_NAME(hausdorff),
    .walk_extremes = VECTOR_NAME(walk_extremes),
    .dots = VECTOR_NAME(dots),
    .philox = VECTOR_NAME(philox),
};
