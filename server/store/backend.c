#include "server/store/backend.h"

#include <stdarg.h>
#include <stdio.h>

store_status store_fail(store_fault *fault, store_status status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fault->text, sizeof fault->text, format, arguments);
    va_end(arguments);
    return status;
}

store_status store_fail_no_memory(store_fault *fault) {
    return store_fail(fault, STORE_NO_MEMORY,
                      "The store ran out of memory. Lower --model-cache, or add memory.");
}
