# make bench                  everything below
# make bench-speed            time and memory on generated projects of BENCH_LINES lines,
#                             or on PROJECT=dir; PICKET_FLAGS go to picket

BENCH_LINES ?= 100000 1000000
BENCH_SOURCES := $(wildcard bench/*.c)
BENCH_PROJECTS = $(or $(PROJECT),$(BENCH_LINES:%=$(BUILD)/bench/project-%))
FORMATTED += $(BENCH_SOURCES)

.PHONY: bench bench-speed

lint: $(BENCH_SOURCES:%=tidy/%)

$(BUILD)/bench/generate $(BUILD)/bench/speed: %: %.o
	$(CC) $(CFLAGS) $(LDFLAGS) $^ $(shell pkg-config --libs glib-2.0 jansson) -o $@

$(BUILD)/bench/project-%/compile_commands.json: $(BUILD)/bench/generate $(wildcard bench/templates/*)
	$< bench/templates $(@D) $*

bench: bench-speed

bench-speed: $(BUILD)/bench/speed $(BUILD)/picket $(BENCH_PROJECTS:%=%/compile_commands.json)
	$< $(BUILD)/picket clang-$(LLVM_VERSION) '$(PICKET_FLAGS)' $(BENCH_PROJECTS)
