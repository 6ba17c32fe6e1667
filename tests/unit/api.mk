WRAPPED := malloc calloc realloc aligned_alloc strdup free api_handle
$(BUILD)/tests/unit/test_api_allocation: TEST_LINK_FLAGS = $(WRAPPED:%=-Wl,--wrap=%)
$(call objects,tests/unit/test_api_measured.c): tests/reference/measured_fits.json
