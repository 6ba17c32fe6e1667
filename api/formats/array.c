#include "api/formats/array.h"

#include <stdint.h>
#include <stdlib.h>

size_t shape_count(array_shape shape) {
    size_t count = shape.rank > 0;
    for (size_t axis = 0; axis < shape.rank; axis++) {
        if (__builtin_mul_overflow(count, shape.extent[axis], &count)) {
            count = SIZE_MAX;
        }
    }
    return count;
}

bool array_allocate(array_shape shape, const memory_budget *budget, number_array *array,
                    problem *failure) {
    double *numbers = budget_allocate(budget, shape_count(shape), sizeof *numbers, failure);
    *array = numbers ? (number_array){shape, numbers, numbers} : (number_array){0};
    return numbers != NULL;
}

void array_free(number_array *array) {
    free(array->allocation);
    *array = (number_array){0};
}
