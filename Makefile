# make setup   install the Debian packages      make test             run every test
# make         build build/picket               make test-sanitized   the same under ASan and UBSan
# make demo    find and mend an example's bug   make lint             check format and style
# mk/ has the rest: bench, fuzz, install, deb

# libclang's interface to inline assembly came with version 21.
LLVM_FOUND := $(wildcard $(foreach v,22 23 24 21,/usr/lib/llvm-$v/include/clang-c/Index.h))
LLVM_VERSION ?= $(or $(patsubst /usr/lib/llvm-%/include/clang-c/Index.h,%,$(firstword $(LLVM_FOUND))),22)
LLVM_DIR ?= /usr/lib/llvm-$(LLVM_VERSION)
CFLAGS ?= -O2 -g
BUILD ?= build

PACKAGES := glib-2.0 jansson sqlite3 z3
WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes \
	-Wmissing-prototypes -Wwrite-strings -Wformat=2 -Wundef -Wvla $(if $(WERROR),-Werror)
INCLUDES = -std=c11 -D_GNU_SOURCE -I. -isystem $(LLVM_DIR)/include \
	$(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(PACKAGES)))
# The loader finds Debian's libclang by itself, and has to be told of any other.
RPATH := -Wl,-rpath,$(abspath $(LLVM_DIR))/lib
LIBS = -L$(LLVM_DIR)/lib $(if $(filter /usr/lib/llvm-%,$(LLVM_DIR)),,$(RPATH)) -lclang \
	$(shell pkg-config --libs $(PACKAGES)) -pthread
SANITIZE := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer

SOURCES := $(wildcard $(addsuffix /*.c,base cfg cfg/* alias alias/* analyzer analyzer/* report report/* cli))
LIBRARY := $(filter-out cli/main.c,$(SOURCES))
TESTS := $(wildcard tests/*_test.c)
TEST_SUPPORT := $(wildcard tests/support/*.c)
C_FILES := $(SOURCES) $(TESTS) $(TEST_SUPPORT)

.PHONY: all test test-sanitized run-tests lint lint-includes format clean
.SECONDARY:

all: $(BUILD)/picket

$(BUILD)/%.o: %.c | $(BUILD)/dependencies-found
	@mkdir -p $(@D)
	$(CC) $(INCLUDES) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/libpicket.a: $(LIBRARY:%.c=$(BUILD)/%.o)
	@rm -f $@
	$(AR) qcs $@ $^

$(BUILD)/libsupport.a: $(TEST_SUPPORT:%.c=$(BUILD)/%.o)
	@rm -f $@
	$(AR) qcs $@ $^

$(BUILD)/picket: $(BUILD)/cli/main.o $(BUILD)/libpicket.a
	$(CC) $(CFLAGS) $(LDFLAGS) $^ $(LIBS) -o $@

$(BUILD)/tests/%_test: $(BUILD)/tests/%_test.o $(BUILD)/libsupport.a $(BUILD)/libpicket.a
	$(CC) $(CFLAGS) $(LDFLAGS) $^ $(LIBS) -lcmocka -o $@

# Tests run from the top folder, and find the binary in $PICKET.
run-%: $(BUILD)/tests/%_test $(BUILD)/picket
	PICKET=$(abspath $(BUILD)/picket) $<

run-tests: $(TESTS:tests/%_test.c=run-%)

# On every processor, unless -j says otherwise.
IN_PARALLEL = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc)) --output-sync=target

test:
	$(MAKE) $(IN_PARALLEL) run-tests

test-sanitized:
	$(MAKE) $(IN_PARALLEL) BUILD=$(BUILD)/sanitized CFLAGS='$(SANITIZE)' run-tests

FORMATTED = $(C_FILES) $(wildcard $(addsuffix *.h,$(sort $(dir $(C_FILES)))))

tidy/%:
	clang-tidy-$(LLVM_VERSION) --quiet $* -- $(INCLUDES) $(WARNINGS)

# tsort fails on a circle: first of files, taking each with its header, and then of folders.
lint-includes:
	@mkdir -p $(BUILD)
	grep -r '^#include "' --include='*.[ch]' base cfg alias analyzer report cli | \
		sed -E 's/\.[ch]:#include "(.*)\.h"/ \1/' >$(BUILD)/includes
	tsort $(BUILD)/includes >/dev/null
	awk '{ sub("/[^/]*$$", "", $$1); sub("/[^/]*$$", "", $$2); print }' $(BUILD)/includes | tsort >/dev/null

lint: lint-includes $(C_FILES:%=tidy/%)
	clang-format-$(LLVM_VERSION) --dry-run --Werror $(FORMATTED)

format:
	clang-format-$(LLVM_VERSION) -i $(FORMATTED)

clean:
	rm -rf $(BUILD)

-include $(wildcard mk/*.mk)
-include $(C_FILES:%.c=$(BUILD)/%.d)
