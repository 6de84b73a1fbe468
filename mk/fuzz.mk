# make fuzz   run each tests/fuzz/NAME_fuzz.c under libFuzzer, starting from fixtures/fuzz/NAME/.
# An input that fails is left in $(BUILD)/fuzz/; once it is mended, keep it among the fixtures.

FUZZ_SECONDS ?= 30
FUZZ_SOURCES := $(wildcard tests/fuzz/*_fuzz.c)

FORMATTED += $(FUZZ_SOURCES)

.PHONY: fuzz run-fuzzers

lint: $(FUZZ_SOURCES:%=tidy/%)

fuzz:
	$(MAKE) CC=clang-$(LLVM_VERSION) BUILD=$(BUILD)/fuzz \
		CFLAGS='$(SANITIZE) -fsanitize=fuzzer-no-link' run-fuzzers

run-fuzzers: $(FUZZ_SOURCES:tests/fuzz/%_fuzz.c=fuzz-%)

$(BUILD)/tests/fuzz/%_fuzz: $(BUILD)/tests/fuzz/%_fuzz.o $(BUILD)/libpicket.a
	$(CC) $(CFLAGS) -fsanitize=fuzzer $(LDFLAGS) $^ $(LIBS) -o $@

fuzz-%: $(BUILD)/tests/fuzz/%_fuzz
	@mkdir -p $(BUILD)/corpus/$*
	$< -max_total_time=$(FUZZ_SECONDS) -max_len=1024 -verbosity=0 -artifact_prefix=$(BUILD)/$*- \
		$(BUILD)/corpus/$* $(wildcard fixtures/fuzz/$*)
