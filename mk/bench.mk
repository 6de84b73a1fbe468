# make bench                  everything below
# make bench-speed            time and memory on generated projects of BENCH_LINES lines,
#                             or on PROJECT=dir, over BENCH_ROUNDS rounds; PICKET_FLAGS go to picket
# make bench-explore          executions a second and memory, on a lock with three threads
# make bench-paper            verdicts and fence counts for the paper's 24 programs
# make bench-processor        store buffering on this processor, before and after a fix

BENCH_LINES ?= 100000 1000000
BENCH_ROUNDS ?= 3
BENCH_PROCESSOR ?= $(shell uname -m)
BENCH_SOURCES := $(wildcard bench/*.c)
BENCH_PROJECTS = $(or $(PROJECT),$(BENCH_LINES:%=$(BUILD)/bench/project-%))
FORMATTED += $(BENCH_SOURCES) $(wildcard bench/*.h)

.PHONY: bench bench-speed bench-explore bench-paper bench-processor

lint: $(BENCH_SOURCES:%=tidy/%)

$(BUILD)/bench/speed $(BUILD)/bench/executions: $(BUILD)/bench/measure.o
$(addprefix $(BUILD)/bench/,generate speed executions table): %: %.o
	$(CC) $(CFLAGS) $(LDFLAGS) $^ $(shell pkg-config --libs glib-2.0 jansson) -o $@

$(BUILD)/bench/project-%/compile_commands.json: $(BUILD)/bench/generate $(wildcard bench/templates/*)
	$< bench/templates $(@D) $*

# One at a time, or they would disturb each other's timing.
bench:
	$(MAKE) bench-speed
ifndef PROJECT
	$(MAKE) bench-explore
	$(MAKE) bench-paper
	$(MAKE) bench-processor
endif

bench-speed: $(BUILD)/bench/speed $(BUILD)/picket $(BENCH_PROJECTS:%=%/compile_commands.json)
	$< $(BUILD)/picket clang-$(LLVM_VERSION) $(BENCH_ROUNDS) '$(PICKET_FLAGS)' $(BENCH_PROJECTS)

bench-explore: $(BUILD)/bench/executions $(BUILD)/picket
	@$< $(BUILD)/picket examples/spinlock.c

bench-paper: $(BUILD)/bench/table $(BUILD)/picket
	@$< $(BUILD)/picket $(sort $(wildcard fixtures/paper/*.c))

$(BUILD)/bench/before $(BUILD)/bench/after: %: %.c
	$(CC) -std=c11 -O2 -pthread $< -o $@

$(BUILD)/bench/before.c: bench/store_buffering.c
	install -D -m 644 $< $@

$(BUILD)/bench/after.c: bench/store_buffering.c $(BUILD)/picket
	install -D -m 644 $< $@
	$(BUILD)/picket fix --no-db --from sc --to $(BENCH_PROCESSOR) --in-place $@ || { rm $@; exit 1; }

bench-processor: $(BUILD)/bench/before $(BUILD)/bench/after
	@printf 'before the fix: ' && $(BUILD)/bench/before
	@printf 'after the fix:  ' && $(BUILD)/bench/after
