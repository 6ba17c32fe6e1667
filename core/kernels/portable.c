/* Two lanes: SSE2 on x86-64 and NEON on ARM, and scalar code where there are no vectors. */
#define KERNEL_TABLE obi_portable_kernels
#define KERNEL_NAME "portable"
enum { LANES = 2, VALUE_VECTORS = 4, GRADIENT_VECTORS = 2, PRODUCT_VECTORS = 2 };

#include "core/kernels/template.h"
