# make install, make uninstall   under $(DESTDIR)$(PREFIX)
# make deb                       a Debian package in $(DEB_FOLDER); needs dpkg-dev

PREFIX ?= /usr/local
DEB_MAINTAINER ?= picket project

INSTALL_ROOT = $(DESTDIR)$(PREFIX)
MANUAL = share/man/man1/picket.1
COMPLETION = share/bash-completion/completions/picket
DOC_FOLDER = share/doc/picket
DOCS = $(wildcard README.md docs/*)
DEB_FOLDER ?= $(BUILD)
DEB_WORK = $(DEB_FOLDER)/deb
DEB_ROOT = $(DEB_WORK)/debian/picket

.PHONY: install uninstall deb lint-manual

define install-under
install -D -m 755 $(BUILD)/picket "$1/bin/picket"
install -D -m 644 man/picket.1 "$1/$(MANUAL)"
install -D -m 644 cli/completion.bash "$1/$(COMPLETION)"
for doc in $(DOCS); do install -D -m 644 $$doc "$1/$(DOC_FOLDER)/$$doc" || exit; done
endef

install: $(BUILD)/picket
	$(call install-under,$(INSTALL_ROOT))

uninstall:
	for file in bin/picket $(MANUAL) $(COMPLETION) $(DOCS:%=$(DOC_FOLDER)/%); do \
		rm -f "$(INSTALL_ROOT)/$$file" || exit; done
	rmdir "$(INSTALL_ROOT)/$(DOC_FOLDER)/docs" "$(INSTALL_ROOT)/$(DOC_FOLDER)" 2>/dev/null || true

# No library tells of the headers that parsing needs, Clang's and libc's, so they are named here.
deb: $(BUILD)/picket
	@command -v dpkg-shlibdeps >/dev/null || { echo "'make deb' needs the package dpkg-dev." >&2; exit 1; }
	rm -rf $(DEB_WORK)
	umask 022 && mkdir -p $(DEB_ROOT)/DEBIAN
	$(call install-under,$(DEB_ROOT)/usr)
	strip $(DEB_ROOT)/usr/bin/picket
	gzip -9n $(DEB_ROOT)/usr/share/man/man1/picket.1
	touch $(DEB_WORK)/debian/control
	libraries=$$(cd $(DEB_WORK) && dpkg-shlibdeps -O debian/picket/usr/bin/picket) && \
	printf '%s\n' 'Package: picket' \
		"Version: $$($< --version | cut -d' ' -f2)" \
		"Architecture: $$(dpkg --print-architecture)" \
		'Maintainer: $(DEB_MAINTAINER)' \
		"Installed-Size: $$(du -sk $(DEB_ROOT) | cut -f1)" \
		"Depends: $${libraries#*=}, libclang-common-$(LLVM_VERSION)-dev, libc6-dev" \
		'Section: devel' 'Priority: optional' \
		'Description: find and fix C code that relies on a stronger memory model' \
		' picket decides whether a threaded C program can behave differently on a' \
		' weaker processor, such as ARM after x86, and inserts the cheapest fences' \
		' that prevent it.' > $(DEB_ROOT)/DEBIAN/control
	dpkg-deb --root-owner-group --build $(DEB_ROOT) $(DEB_FOLDER)

lint: lint-manual
lint-manual:
	mandoc -T lint man/picket.1
	shellcheck --shell=bash cli/completion.bash
