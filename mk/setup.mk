# make setup        install what building and testing need, on Debian
# make setup-lint   and what make lint and make fuzz need
# make demo         scan, explore, patch and check a copy of an example

BUILD_PACKAGES = gcc libc6-dev pkg-config libclang-$(LLVM_VERSION)-dev \
	libclang-common-$(LLVM_VERSION)-dev libglib2.0-dev libjansson-dev libsqlite3-dev libz3-dev patch
TEST_PACKAGES = libcmocka-dev clang-$(LLVM_VERSION) git bsdutils sqlite3 libck-dev mandoc dpkg-dev \
	gcc-aarch64-linux-gnu libc6-dev-arm64-cross gcc-arm-linux-gnueabihf libc6-dev-armhf-cross
LINT_PACKAGES = clang-format-$(LLVM_VERSION) clang-tidy-$(LLVM_VERSION) \
	libclang-rt-$(LLVM_VERSION)-dev shellcheck
SUDO = $(if $(filter 0,$(shell id -u)),,sudo)
APT = $(SUDO) env DEBIAN_FRONTEND=noninteractive apt-get

# The demo alone has no use for the cross compilers, which are large.
ONLY_DEMO = $(and $(filter demo,$(MAKECMDGOALS)),$(if $(filter test,$(MAKECMDGOALS)),,yes))

.PHONY: setup setup-lint demo lint-scripts

# Debian 12 has this libclang only in its security suite, which a root made by debootstrap lacks.
setup:
	$(APT) update
	@apt-cache show libclang-$(LLVM_VERSION)-dev >/dev/null 2>&1 || { \
		mirror=$$(apt-get indextargets --format '$$(REPO_URI)' 'Label: Debian' | head -n 1) && \
		test -n "$$mirror" && . /etc/os-release && \
		echo "Adding Debian's security suite to the package sources, for libclang $(LLVM_VERSION):" && \
		echo "deb $${mirror%/}-security $$VERSION_CODENAME-security main" | \
			$(SUDO) tee /etc/apt/sources.list.d/debian-security.list && \
		$(APT) update; }
	$(APT) install -y --no-install-recommends $(BUILD_PACKAGES) $(if $(ONLY_DEMO),,$(TEST_PACKAGES))

setup-lint: setup
	$(APT) install -y --no-install-recommends $(LINT_PACKAGES)

test: | $(filter setup,$(MAKECMDGOALS))

$(BUILD)/dependencies-found: | $(filter setup,$(MAKECMDGOALS))
	@grep -qs clang_Cursor_getGCCAssemblyTemplate $(LLVM_DIR)/include/clang-c/Index.h || { \
		echo "picket needs libclang 21 or newer, and $(LLVM_DIR) has none." >&2; \
		echo "On Debian, run 'make setup' or install libclang-22-dev. Elsewhere, set LLVM_DIR." >&2; \
		exit 1; }
	@pkg-config --exists $(PACKAGES) || { \
		echo "picket needs pkg-config and the development files of: $(PACKAGES)." >&2; \
		echo "On Debian, run 'make setup' or install: $(BUILD_PACKAGES)" >&2; \
		exit 1; }
	@mkdir -p $(@D) && touch $@

demo: $(BUILD)/picket
	@install -D -m 644 examples/mailbox.c $(BUILD)/demo/mailbox.c
	@cd $(BUILD)/demo && PATH="$(abspath $(BUILD)):$$PATH" && \
	show() { printf '\n$$ %s\n' "$$1"; eval "$$1"; } && \
	{ show 'picket scan mailbox.c'; test $$? -eq 1; } && \
	{ show 'picket explore mailbox.c'; test $$? -eq 1; } && \
	show 'picket fix --hazards mailbox.c > orders.patch' && \
	show 'cat orders.patch' && \
	show 'patch -p1 < orders.patch' && \
	show 'picket check mailbox.c'

lint: lint-scripts
lint-scripts:
	shellcheck .ci/run
