# FILES="a.c b.h" narrows `make lint-c` and `make format` to those files.

FILES ?= $(shell find core api server tests -name node_modules -prune -o \
    \( -name '*.[ch]' -o -name '*.cpp' \) -print)
TIDY_TARGETS = $(addprefix tidy/,$(filter %.c %.cpp,$(FILES)))

.PHONY: lint lint-all lint-c lint-format lint-shell format

lint:
	@deploy/dependencies build test lint
	@$(MAKE) $(SUBMAKE_FLAGS) lint-all

lint-all: lint-c lint-shell

lint-c: lint-format $(TIDY_TARGETS)

lint-format:
	@clang-format --dry-run --Werror $(FILES)

format:
	@clang-format -i $(FILES)

tidy/%:
	@output=$$(clang-tidy --quiet $* -- $(if $(filter %.cpp,$*),-std=c++17,-std=c11) \
	    $(INCLUDES) $(TIDY_FLAGS) 2>&1) || { printf '%s\n' "$$output"; exit 1; }

lint-shell:
	@shellcheck $$(grep -rlE '^#!.*\b(ba)?sh$$' .ci deploy tests)
