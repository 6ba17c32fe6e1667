#include "core/kernels/kernels.h"

/* NULL if this processor cannot run it. */
static const obi_kernels *runnable(ob_kernel kernel) {
#ifdef __x86_64__
    bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    bool avx512 = avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
    if (avx512 && (kernel == OB_KERNEL_AVX512 || kernel == OB_KERNEL_BEST)) {
        return &obi_avx512_kernels;
    }
    if (avx2 && (kernel == OB_KERNEL_AVX2 || kernel == OB_KERNEL_BEST)) {
        return &obi_avx2_kernels;
    }
#endif
    return kernel == OB_KERNEL_PORTABLE || kernel == OB_KERNEL_BEST ? &obi_portable_kernels : NULL;
}

static const obi_kernels *choose(ob_kernel kernel) {
    const obi_kernels *kernels = runnable(kernel);
    return kernels ? kernels : runnable(OB_KERNEL_BEST);
}

bool ob_kernel_available(ob_kernel kernel) {
    return runnable(kernel) != NULL;
}

const char *ob_kernel_name(ob_kernel kernel) {
    return choose(kernel)->name;
}

const obi_kernels *obi_kernels_for(const ob_context *context) {
    return choose(context ? context->kernel : OB_KERNEL_BEST);
}
